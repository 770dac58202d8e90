"""The asset that publishes every table."""

import dagster as dg

from island_assets.defs.partitions import partition_keys
from island_assets.defs.registry import TABLES
from island_assets.defs.resources import Workspace
from island_assets.warehouse.database import database_path, publish

JOB = "publish"


@dg.asset(deps=[table.name for table in TABLES], group_name="published", kinds={"duckdb"})
def database(workspace: Workspace) -> dg.MaterializeResult:
    """islands.duckdb: a snapshot of every table, holding only results of the current inputs."""
    rows = publish(workspace.out_path, TABLES, partition_keys(workspace.folder))
    path = dg.MetadataValue.path(database_path(workspace.out_path))
    return dg.MaterializeResult(metadata={"path": path, "rows": dg.MetadataValue.json(rows)})


DEFINITIONS = dg.Definitions(
    assets=[database],
    jobs=[dg.define_asset_job(JOB, [database], description="Publish the tables to DuckDB")],
)
