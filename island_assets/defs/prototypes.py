"""Assets that cluster islands. They belong to the study folder as a whole."""

from collections.abc import Iterator

import dagster as dg

from island_assets.defs.charts import saved_charts
from island_assets.defs.resources import Workspace
from island_assets.defs.tables import described, materialized
from island_assets.selection.prototypes import CLUSTER_ERRORS, ISLAND_CLUSTERS, TABLES, cluster_tables


@dg.multi_asset(specs=[dg.AssetSpec(**described(table)) for table in TABLES], group_name="prototypes")
def prototypes(workspace: Workspace) -> Iterator[dg.MaterializeResult]:
    from island_assets.report.prototypes import error_curve, principal_components

    folder, store = workspace.folder, workspace.store()
    used = {"prototypes": folder.prototype_settings().model_dump(), "files": folder.file_hashes()}
    charts = {ISLAND_CLUSTERS: principal_components, CLUSTER_ERRORS: error_curve}
    for table, frame in cluster_tables(folder).items():
        figures = {table.name: charts[table](frame)} if len(frame) else {}
        yield materialized(table, store.write(table, "", frame, used), **saved_charts(workspace, "", figures))
