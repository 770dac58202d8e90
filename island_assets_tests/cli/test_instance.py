"""The Dagster instance in the results folder."""

import pytest

from island_assets.cli import instance
from island_assets.inputs.folder import StudyFolder
from island_assets.support.errors import InputError
from island_assets_tests.folders import write_study


@pytest.mark.parametrize("name", ["clients [2024]", "what if?", "50%25"])
def test_its_settings_and_history_are_those_of_the_folder_whatever_its_name(tmp_path, monkeypatch, name):
    monkeypatch.setattr(instance, "user_cache_path", lambda _: tmp_path / "cache")
    with instance.open_instance(StudyFolder(write_study(tmp_path / "data")), tmp_path / name) as opened:
        assert not opened.telemetry_enabled
        assert opened.get_dynamic_partitions("island") == ["isle"]
    assert {path.name for path in tmp_path.iterdir()} == {"cache", "data", name}


def test_a_name_that_dagster_would_misread_is_refused_where_no_link_can_be_made(tmp_path, monkeypatch):
    (tmp_path / "cache").touch()
    monkeypatch.setattr(instance, "user_cache_path", lambda _: tmp_path / "cache")
    with pytest.raises(InputError, match="choose another with --out"):
        instance.open_instance(StudyFolder(write_study(tmp_path / "data")), tmp_path / "a [b]")
