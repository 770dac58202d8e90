"""From the records of a sweep to the rows of `week_costs`."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from island_assets.studies.initiatives.ranking import gap
from island_assets.system import Unit


def week_costs(records: pl.DataFrame, units: Sequence[Unit], default_co2_t_per_mwh: float) -> pl.DataFrame:
    """CO2 is added here, so that a change of its factors needs no solve."""
    unit_mwh = records["unit_mwh"].list.to_array(len(units)).to_numpy()
    factors = [unit.co2_t_per_mwh for unit in units]
    return records.with_columns(
        gap("cost_eur"),
        thermal_mwh=unit_mwh.sum(axis=1),
        co2_t=unit_mwh @ np.array([default_co2_t_per_mwh if f is None else f for f in factors]),
        co2_assumed=None in factors,
    )
