"""Reading timeseries.csv."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from island_assets.inputs.problems import fail_on
from island_assets.inputs.text import ROW, read_table

# Each quantity, and the highest value that it can take.
QUANTITIES = {"demand_mw": float("inf"), "wind_cf": 1.0, "pv_cf": 1.0}


def _utc(timezone: str) -> pl.Expr:
    """ISO 8601 stamps in UTC. Those without an offset are on the island's clock."""
    stamp = pl.col("time").str.replace(" ", "T").str.replace(r"(T\d\d:\d\d)(Z|[+-].*)?$", "${1}:00${2}")
    marked = stamp.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%#z", time_unit="us", strict=False)
    clock = stamp.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False)
    # When the clocks go back an hour comes twice, and the file's order says which is which.
    which = pl.when(clock.is_first_distinct()).then(pl.lit("earliest")).otherwise(pl.lit("latest"))
    local = clock.dt.replace_time_zone(timezone, ambiguous=which, non_existent="null")
    return pl.coalesce(marked, local.dt.convert_time_zone("UTC")).dt.replace_time_zone(None)


def read_series(path: Path, timezone: str, quantities: Mapping[str, float] = QUANTITIES) -> pl.DataFrame:
    """The file's rows in time order. Only the first quantity is required; what is absent is null."""
    required = next(iter(quantities))
    cells = read_table(path, ["time", required])
    cells = cells.with_columns(
        pl.lit(None, pl.String).alias(name) for name in quantities if name not in cells
    )
    series = cells.select(
        ROW, _utc(timezone), *(pl.col(name).cast(pl.Float64, strict=False) for name in quantities)
    )
    problems = [
        f"{path}, row {row}: {cell or ''!r} is not a time in {timezone}; write it like 2023-01-31T18:00:00Z"
        for row, cell in cells.filter(series["time"].is_null()).select(ROW, "time").rows()
    ]
    for name, highest in quantities.items():
        sound = (series[name].is_finite() & series[name].is_between(0, highest)).fill_null(False)
        allowed = "of 0 or more" if highest == float("inf") else f"from 0 to {highest:g}"
        problems += [
            f"{path}, row {row}: {name} is {cell!r}, not a number {allowed} with a decimal point"
            for row, cell in cells.filter(~sound & cells[name].is_not_null()).select(ROW, name).rows()
        ]
    fail_on(problems)
    series = series.unique(["time", *quantities], keep="first", maintain_order=True)
    repeats = series.with_columns(first=pl.col(ROW).first().over("time")).filter(
        pl.col(ROW) != pl.col("first")
    )
    fail_on(
        [
            f"{path}, row {row}: row {first} has the same time and other values"
            for row, first in repeats.select(ROW, "first").rows()
        ]
    )
    if not (series[required] > 0).any():
        fail_on([f"{path}: {required} is empty or zero in every row"])
    return series.sort("time").drop(ROW)
