"""The Dagster code location. ISLAND_ASSETS_DATA and ISLAND_ASSETS_OUT choose its folders."""

import os
from pathlib import Path

import dagster as dg

from island_assets.bundle import EXAMPLE
from island_assets.defs import database, inputs
from island_assets.defs.partitions import study_folder_partitions
from island_assets.defs.registry import STUDIES
from island_assets.defs.resources import Progress, Workspace
from island_assets.defs.studies.initiatives import week_solves

_workspace = Workspace(
    data=str(Path(os.environ.get("ISLAND_ASSETS_DATA", EXAMPLE)).resolve()),
    out=str(Path(os.environ.get("ISLAND_ASSETS_OUT", "out")).resolve()),
)
_refresh = dg.define_asset_job(
    "refresh_island",
    dg.AssetSelection.all() - dg.AssetSelection.assets(week_solves),
    description="Everything for one island, from its files to DuckDB",
)

defs = dg.Definitions.merge(
    inputs.DEFINITIONS,
    *(study.definitions for study in STUDIES),
    database.DEFINITIONS,
    dg.Definitions(
        jobs=[_refresh],
        sensors=[study_folder_partitions],
        resources={"workspace": _workspace, "progress": Progress()},
        # Steps are short or use all cores themselves, so a process for each would only add start-up time.
        executor=dg.in_process_executor,
    ),
)
