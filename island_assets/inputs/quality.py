"""Checks on an island's data. What they find is worth knowing, but stops no study."""

from collections.abc import Callable

import polars as pl

from island_assets.finance import YEAR_H
from island_assets.inputs.island import Island
from island_assets.system import plants


def no_gaps(island: Island) -> list[str]:
    """Every hour has every value."""
    filled = island.series.filter("filled")
    empty = island.series.filter(pl.any_horizontal(pl.col(island.quantities).is_null()))
    notices = []
    if len(filled):
        notices.append(f"{len(filled)} h in short gaps were interpolated, from {filled['time'][0]} UTC")
    if len(empty):
        notices.append(f"{len(empty)} h in longer gaps are left out, from {empty['time'][0]} UTC")
    return notices


def covers_a_year(island: Island) -> list[str]:
    """The series is long enough to stand for a year."""
    hours = island.series["demand_mw"].count()
    if hours >= 0.9 * YEAR_H:
        return []
    return [f"the series has only {hours} h of demand, which yearly figures scale up to {YEAR_H} h"]


def peak_within_fleet(island: Island) -> list[str]:
    """The fleet can meet the peak."""
    capacity_mw = sum(max(island.units[g].p_max_mw for g in modes) for modes in plants(island.units))
    peak_mw, time = (
        island.series.drop_nulls("demand_mw").sort("demand_mw").select("demand_mw", "time").row(-1)
    )
    if peak_mw <= capacity_mw:
        return []
    return [f"demand reaches {peak_mw:g} MW at {time} UTC, above the fleet's {capacity_mw:g} MW"]


CHECKS: tuple[Callable[[Island], list[str]], ...] = (no_gaps, covers_a_year, peak_within_fleet)
