"""Charts as files, and as metadata that the Dagster UI shows."""

from base64 import b64encode
from collections.abc import Mapping
from typing import TYPE_CHECKING

import dagster as dg

from island_assets.defs.resources import Workspace
from island_assets.warehouse.files import atomic_path, safe_name

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def saved_charts(
    workspace: Workspace, partition: str, figures: Mapping[str, "Figure"]
) -> dict[str, dg.MetadataValue]:
    """Write each to <out>/charts/<partition>/<name>.png, and return metadata for the UI."""
    # Matplotlib is slow to import, and every Dagster process loads the definitions.
    from island_assets.report.figures import png

    folder = workspace.out_path / "charts" / (safe_name(partition) if partition else "")
    metadata: dict[str, dg.MetadataValue] = {}
    for name, figure in figures.items():
        content = png(figure)
        with atomic_path(folder / f"{name}.png") as path:
            path.write_bytes(content)
        metadata[name] = dg.MetadataValue.md(
            f"![{name}](data:image/png;base64,{b64encode(content).decode()})"
        )
    return metadata
