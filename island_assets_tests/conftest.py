from functools import partial

import pytest
from filelock import FileLock
from hypothesis import settings

from island_assets.cli.run import run_studies
from island_assets.report import report_path
from island_assets_tests.archipelagos import write_archipelago
from island_assets_tests.folders import run_cli, write_every_study

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture
def cli(capsys):
    return partial(run_cli, capsys)


@pytest.fixture(scope="session")
def published(tmp_path_factory, worker_id):
    """The results of every study on small islands, made once for all test processes. Do not change them."""
    base = tmp_path_factory.getbasetemp()
    root = (base if worker_id == "master" else base.parent) / "published"
    with FileLock(f"{root}.lock"):
        if not report_path(root / "out").exists():
            run_studies(write_archipelago(write_every_study(root / "data")), root / "out", [], [], [], None)
    return root / "out"
