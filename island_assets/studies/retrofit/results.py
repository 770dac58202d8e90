"""From the runs of every seed to one answer for each case, with its spread."""

import polars as pl

from island_assets.studies.retrofit.economics import CASE
from island_assets.studies.retrofit.tables import WITH_RANGE

# Closer than this, in EUR a year, is a tie, which goes to the retrofit listed first.
_TIE_DIGITS = 2


def _is_best(*over: str) -> pl.Expr:
    return pl.col("net_benefit").round(_TIE_DIGITS).rank("ordinal", descending=True).over(over) == 1


def _ramps_hold(allowed_h: float) -> pl.Expr:
    return pl.col("ramp_shortfall_h") <= allowed_h


def over_seeds(runs: pl.DataFrame, allowed_h: float) -> pl.DataFrame:
    cases = runs.with_columns(best=_is_best("seed", "wind_kw")).group_by(*CASE, maintain_order=True)
    return cases.agg(
        pl.col(pl.Float64).exclude("wind_kw").mean(),
        pl.col(WITH_RANGE).min().name.suffix("_low"),
        pl.col(WITH_RANGE).max().name.suffix("_high"),
        seeds=pl.len(),
        best_seeds=pl.col("best").sum(),
        ramps_hold=_ramps_hold(allowed_h).all(),
    ).with_columns(is_best=_is_best("wind_kw"))


def wind_limits(runs: pl.DataFrame, allowed_h: float) -> pl.DataFrame:
    """The largest size up to which the ramps always hold."""
    kw, by_seed = pl.col("wind_kw"), pl.col("kw")
    first_failure_kw = kw.filter(~_ramps_hold(allowed_h)).min().fill_null(float("inf"))
    seeds = runs.group_by("retrofit", "seed", maintain_order=True).agg(
        kw=kw.filter(kw < first_failure_kw).max(), reached=first_failure_kw.is_finite()
    )
    return seeds.group_by("retrofit", maintain_order=True).agg(
        max_wind_kw=pl.when(by_seed.null_count() == 0).then(by_seed.min()),
        max_wind_high_kw=by_seed.max(),
        limit_reached=pl.col("reached").any(),
    )


def duration_curves(runs: pl.DataFrame) -> pl.DataFrame:
    points = runs.select("seed", *CASE, "thermal_kw").explode("thermal_kw")
    share = (pl.int_range(pl.len()) / (pl.len() - 1)).over("seed", *CASE)
    curves = points.with_columns(time_share=share).group_by(*CASE, "time_share", maintain_order=True)
    return curves.agg(pl.col("thermal_kw").mean())
