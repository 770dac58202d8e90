"""The two-stage stochastic program (equations 13 to 20), as a linear program.

Diesel has one price and storage gains no energy, so storage only ever moves surplus (output that would
be dumped) to hours of deficit (diesel above its minimum). Through a spell of surplus the charge only
rises, and through one of deficit it only falls. One variable for each spell is therefore exact.
"""

from dataclasses import dataclass

import highspy
import numpy as np

from island_assets.support.arrays import Floats
from island_assets.support.errors import SolveError
from island_assets.support.highs import run_highs

# A rating that is free is still no larger than is of use.
_LEAST_PRICE = 1e-6
# The columns of the first stage. One for each spell follows.
_POWER, _ENERGY, _INITIAL = range(3)


@dataclass(frozen=True)
class Size:
    power_mw: float
    energy_mwh: float
    initial_mwh: float
    recovered_mwh_per_day: float


class _Model:
    """Each row is a sum of factors by column, which lies between two bounds."""

    def __init__(self) -> None:
        # Of each column: its upper bound, and the energy that a unit of it delivers on an average day.
        self.most, self.recovered = [1.0, np.inf, np.inf], [0.0, 0.0, 0.0]
        self._rows: list[tuple[float, dict[int, float], float]] = [(-np.inf, {_INITIAL: 1, _ENERGY: -1}, 0)]

    def add_day(self, surplus: Floats, chance: float, efficiency: float) -> None:
        """The second stage of one day."""
        gained: dict[int, float] = {}
        for spell in np.split(surplus, np.flatnonzero(np.diff(surplus > 0)) + 1):
            sizes, moved, charges = np.sort(np.abs(spell)), len(self.most), spell[0] > 0
            self.most.append(sizes.sum())
            self.recovered.append(0.0 if charges else chance)
            # Equation 16: the spell moves at most the sum of min(size, power), which is concave in power.
            for limited, rest in zip(range(len(sizes), 0, -1), sizes.cumsum() - sizes, strict=True):
                self._rows.append((-np.inf, {moved: 1, _POWER: -limited}, rest))
            # Equations 17 to 19.
            gained[moved] = efficiency if charges else -1 / efficiency
            stored = gained | {_INITIAL: 1}
            self._rows.append((-np.inf, stored | {_ENERGY: -1}, 0) if charges else (0, stored, np.inf))
        self._rows.append((0, gained, 0))  # equation 20

    def loaded(self) -> highspy.Highs:
        """Its cost is equation 15 over the price of diesel, without the terms that storage cannot change."""
        highs, count = highspy.Highs(), len(self.most)
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        highs.addVars(count, np.zeros(count), np.array(self.most))
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), -np.array(self.recovered))
        low, sums, high = zip(*self._rows, strict=True)
        ends = np.cumsum([0, *map(len, sums)], dtype=np.int32)
        status = highs.addRows(
            len(sums),
            np.array(low, dtype=float),
            np.array(high, dtype=float),
            ends[-1],
            ends[:-1],
            np.array([column for row in sums for column in row], dtype=np.int32),
            np.array([factor for row in sums for factor in row.values()], dtype=float),
        )
        if status == highspy.HighsStatus.kError:
            raise SolveError("HiGHS refused the storage's model: is an efficiency out of all proportion?")
        return highs


class Program:
    """Built once for some days, then solved from its last basis for any prices."""

    def __init__(self, surplus_mw: Floats, probability: Floats, one_way_efficiency: float) -> None:
        """`surplus_mw` is renewable output plus minimum diesel less demand, by day and hour."""
        # Solver tolerances are absolute, so every island is brought to the same size.
        self._unit_mw = float(np.abs(surplus_mw).max()) or 1.0
        useful, model = (surplus_mw > 0).any(axis=1) & (surplus_mw < 0).any(axis=1), _Model()
        for day, chance in zip(surplus_mw[useful], probability[useful], strict=True):
            model.add_day(day / self._unit_mw, chance, one_way_efficiency)
        self._highs, self._recovered = model.loaded(), np.array(model.recovered)

    def solve(
        self, power_eur_per_mw_day: float, energy_eur_per_mwh_day: float, diesel_eur_per_mwh: float
    ) -> Size:
        highs = self._highs
        highs.changeColCost(_POWER, max(power_eur_per_mw_day / diesel_eur_per_mwh, _LEAST_PRICE))
        highs.changeColCost(_ENERGY, max(energy_eur_per_mwh_day / diesel_eur_per_mwh, _LEAST_PRICE))
        run_highs(highs)
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            raise SolveError(f"HiGHS could not size the storage: {highs.modelStatusToString(status)}")
        found = np.array(highs.getSolution().col_value)
        values = *found[[_POWER, _ENERGY, _INITIAL]], self._recovered @ found
        return Size(*(self._unit_mw * float(value) if value > 1e-9 else 0.0 for value in values))
