"""Representative weeks: one a season, which together match the whole series."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.spatial import KDTree

from island_assets.errors import InputError
from island_assets.finance import YEAR_H
from island_assets.inputs.island import Island

Floats = NDArray[np.float64]

_WEEK_H = 168
_SEASONS = ("Dec-Feb", "Mar-May", "Jun-Aug", "Sep-Nov")


def _moments(island: Island) -> Floats:
    """For each hour, each quantity and its square, as shares of their means. Gaps are NaN."""
    values = island.series.select(island.quantities).to_numpy()
    moments = np.hstack((values, values**2))
    means = np.nanmean(moments, axis=0)
    return moments / np.where(means > 0, means, 1)


def _sums(groups: Sequence[Floats], width: int) -> Floats:
    """Every sum of one row from each group."""
    sums = np.zeros((1, width))
    for group in groups:
        sums = (sums[:, None] + group).reshape(-1, width)
    return sums


def _closest_sum(groups: Sequence[Floats], target: Floats) -> tuple[int, ...]:
    """One row from each group, whose sum is nearest the target: exact, by meeting in the middle."""
    half = len(groups) // 2
    left, right = _sums(groups[:half], len(target)), _sums(groups[half:], len(target))
    distances, nearest = KDTree(right).query(target - left)
    best = int(distances.argmin())
    return tuple(
        map(int, np.unravel_index(best * len(right) + nearest[best], [len(group) for group in groups]))
    )


def choose_weeks(island: Island) -> pl.DataFrame:
    """The rows of representative_weeks. Weights times hours add up to a year."""
    times, moments = island.series["time"], _moments(island)
    whole = np.asarray(~np.isnan(moments).any(axis=1))
    hours = len(times)
    if hours <= _WEEK_H and hours % 24 == 0 and whole.all():
        return pl.DataFrame(
            {"week": 1, "season": "all", "start_time": times[:1], "hours": hours, "weight": YEAR_H / hours}
        )

    local = island.local_time
    season = (local.dt.month().to_numpy() % 12) // 3
    midnights = np.flatnonzero((local.dt.hour() == 0).to_numpy()[: max(hours - _WEEK_H + 1, 0)])
    starts = np.array([start for start in midnights if whole[start : start + _WEEK_H].all()], dtype=np.int64)
    if not len(starts):
        raise InputError(
            f"{island.name}: the series ({hours} h, {hours - whole.sum()} in long gaps) has no whole "
            "week from local midnight, and is not up to seven whole days without a gap"
        )
    start_season = season[starts + _WEEK_H // 2]
    seasons = np.unique(start_season)
    # A season weighs what it does in a year, however often the series has it or lacks hours of it.
    days = np.array([len(np.unique(local.dt.strftime("%m%d").to_numpy()[season == s])) for s in seasons])
    shares = days / days.sum()
    target = shares @ np.array([moments[whole & (season == s)].mean(axis=0) for s in seasons])
    means = sliding_window_view(moments, _WEEK_H, axis=0)[starts].mean(axis=2)
    picks = _closest_sum(
        [share * means[start_season == s] for s, share in zip(seasons, shares, strict=True)], target
    )
    chosen = [int(starts[start_season == s][pick]) for s, pick in zip(seasons, picks, strict=True)]
    weeks = pl.DataFrame(
        {
            "season": [_SEASONS[s] for s in seasons],
            "start_time": times.gather(chosen),
            "hours": _WEEK_H,
            "weight": shares * YEAR_H / _WEEK_H,
        }
    )
    return weeks.sort("start_time").with_row_index("week", offset=1)
