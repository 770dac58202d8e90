"""Assets that load and clean each island's files."""

from collections.abc import Callable, Iterator

import dagster as dg

from island_assets.defs.resources import Workspace
from island_assets.defs.tables import described, materialized, verdict
from island_assets.inputs import quality
from island_assets.inputs.cleaning import clean_series
from island_assets.inputs.island import Island
from island_assets.inputs.tables import ISLANDS, RAW_TIMESERIES, TIMESERIES, UNITS, raw_tables, stored_island

ISLAND_PARTITIONS = dg.DynamicPartitionsDefinition(name="island")
GROUP, JOB = "inputs", "load_inputs"


@dg.multi_asset(
    specs=[dg.AssetSpec(**described(table)) for table in (ISLANDS, UNITS, RAW_TIMESERIES)],
    partitions_def=ISLAND_PARTITIONS,
    group_name=GROUP,
)
def island_files(context: dg.AssetExecutionContext, workspace: Workspace) -> Iterator[dg.MaterializeResult]:
    name, folder, store = context.partition_key, workspace.folder, workspace.store()
    files = folder.file_hashes(name)
    for table, frame in raw_tables(folder.raw_island(name)).items():
        yield materialized(table, store.write(table, name, frame, files))


@dg.asset(
    **described(TIMESERIES),
    deps=[ISLANDS.name, RAW_TIMESERIES.name],
    partitions_def=ISLAND_PARTITIONS,
    group_name=GROUP,
)
def timeseries(context: dg.AssetExecutionContext, workspace: Workspace) -> dg.MaterializeResult:
    name, store = context.partition_key, workspace.store()
    raw = store.read(RAW_TIMESERIES, name)
    clean = clean_series(raw, store.read(ISLANDS, name)["timezone"].item())
    return materialized(
        TIMESERIES, store.write(TIMESERIES, name, clean.with_columns(synthetic=raw["synthetic"][0]))
    )


def _as_check(test: Callable[[Island], list[str]]) -> dg.AssetChecksDefinition:
    @dg.asset_check(
        asset=timeseries,
        name=test.__name__,
        description=test.__doc__,
        additional_deps=[UNITS.name],
        partitions_def=ISLAND_PARTITIONS,
    )
    def check(context: dg.AssetCheckExecutionContext, workspace: Workspace) -> dg.AssetCheckResult:
        return verdict(test(stored_island(workspace.store(), context.partition_key)))

    return check


DEFINITIONS = dg.Definitions(
    assets=[island_files, timeseries],
    asset_checks=[_as_check(test) for test in quality.CHECKS],
    jobs=[
        dg.define_asset_job(
            JOB, dg.AssetSelection.groups(GROUP), description="Load and clean one island's files"
        )
    ],
)
