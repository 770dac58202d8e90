"""The data and settings that the published results rest on."""

import json
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from duckdb import DuckDBPyConnection

from island_assets.inputs.island import Island
from island_assets.report.parts import Grid
from island_assets.report.published import recorded_settings
from island_assets.report.wording import amount
from island_assets.warehouse.catalogue import Table

# For each table of a TOML file, its keys and their values.
Listing = dict[str, dict[str, str]]


def _shown(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(f"({_shown(v)})" if isinstance(v, list) else _shown(v) for v in value)
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def _flattened(settings: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, str, str]]:
    for key, value in settings.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{path}.{key}" if path else key)
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from _flattened({f"{key} {k}": entry for k, entry in enumerate(value, start=1)}, path)
        elif value not in (None, [], ""):
            yield path, key, _shown(value)


def study_settings(connection: DuckDBPyConnection, tables: Sequence[Table]) -> Listing:
    """Where islands were run with different settings, each value names its islands."""
    users: dict[tuple[str, str], dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    everyone = set()
    for partition, sections in recorded_settings(connection, tables):
        everyone.add(partition)
        if "weeks" in sections and sections["weeks"].get("method") not in ("minimax", "anchored"):
            # No other method reads it.
            sections["weeks"].pop("count", None)
        for path, key, value in _flattened(sections):
            users[path, key][value].add(partition)
    listing: Listing = defaultdict(dict)
    for (path, key), values in users.items():
        listing[path][key] = "; ".join(
            value if names == everyone else f"{value} ({', '.join(sorted(names))})"
            for value, names in values.items()
        )
    return listing


def island_settings(islands: Sequence[Island]) -> Listing:
    """What each island.toml sets away from its default."""
    listing: Listing = defaultdict(dict)
    for island in islands:
        given = island.settings.model_dump(mode="json", exclude_defaults=True, exclude={"source", "studies"})
        for path, key, value in _flattened(given):
            listing[island.name][f"{path}.{key}" if path else key] = value
    return listing


def data_grid(islands: Sequence[Island]) -> Grid:
    kinds = {True: "synthetic", False: "as supplied"}
    rows = [
        (
            island.name,
            f"{island.series['time'][0]:%Y-%m-%d} to {island.series['time'][-1]:%Y-%m-%d}, "
            + kinds[island.synthetic_series],
            amount(island.mean_demand_mw, "MW"),
            f"{len(island.units)} units, {kinds[island.synthetic_fleet]}"
            if island.units
            else "In the archipelago's tables",
            island.settings.source or "Not stated",
        )
        for island in islands
    ]
    return Grid("The islands' data", ("Island", "Series", "Mean demand", "Fleet", "Source"), rows)
