"""From a series as read to one row for every hour."""

from datetime import timedelta

import polars as pl

from island_assets.inputs.series import QUANTITIES

LONGEST_FILLED_H = 3


def _filled(name: str) -> pl.Expr:
    missing = pl.col(name).is_null()
    short = pl.len().over(missing.rle_id()) <= LONGEST_FILLED_H
    return pl.when(~missing | short).then(pl.col(name).interpolate()).alias(name)


def clean_series(raw: pl.DataFrame, timezone: str) -> pl.DataFrame:
    """Hourly means. Short gaps are interpolated and marked; long ones stay null."""
    minutes = raw["time"].head(1).dt.replace_time_zone("UTC").dt.convert_time_zone(timezone).dt.minute()[0]
    first = raw["time"][0].replace(second=0, microsecond=0) - timedelta(minutes=minutes)
    # Hours follow the island's clock, which may be half an hour off UTC's.
    hour = pl.lit(first) + pl.duration(hours=(pl.col("time") - first).dt.total_hours())
    hourly = raw.group_by(time=hour).agg(pl.col(*QUANTITIES).mean()).sort("time").upsample("time", every="1h")
    mended = [_filled(name).is_not_null() & pl.col(name).is_null() for name in QUANTITIES]
    return hourly.select("time", *(_filled(name) for name in QUANTITIES), filled=pl.any_horizontal(mended))
