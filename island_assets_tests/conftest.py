from functools import partial

import pytest
from hypothesis import settings

from island_assets_tests.folders import run_cli

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    return partial(run_cli, capsys)
