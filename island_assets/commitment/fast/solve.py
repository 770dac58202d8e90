"""The fast solver's loop: find a path, dispatch it, learn its prices, and prove a bound."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from island_assets.commitment.fast.dispatch import Dispatch, dispatch
from island_assets.commitment.fast.grid import build_grid, limit_costs_eur
from island_assets.commitment.fast.labels import Beam
from island_assets.commitment.fast.market import EV, STORAGE, Terms, rules_of, terms_of
from island_assets.commitment.fast.paths import best_path, path_switches_eur
from island_assets.commitment.fast.program import NotSolvedError
from island_assets.commitment.fast.relaxation import Relaxation, relax
from island_assets.commitment.fast.states import build_lattice
from island_assets.commitment.fast.stores import ev_limits, storage_limits, within_reach
from island_assets.commitment.fast.table import build_table
from island_assets.commitment.fast.timing import cold_starts_eur, respect_minimum_times
from island_assets.commitment.fast.wrap import Searcher
from island_assets.commitment.problem import Floats, Ints, Period, Solution, relative_gap


@dataclass(frozen=True)
class Effort:
    """How hard one round looks. It changes the gap and the time, never whether a bound holds."""

    states: int  # shortlisted in each hour
    hour_margin: float  # how far above the best a path may be, as a share of an hour's cost...
    gap_margin: float  # ...or of the gap so far, if that is more
    find_width: int
    prove_width: int
    store_steps: tuple[float, ...]  # grid prices, as shares of the fleet's marginal cost
    dsm_steps: tuple[float, ...]


EFFORTS = (
    Effort(16, 0.2, 0.0, 16, 48, (-0.25, -0.05, 0.05, 0.25, 2), (-0.1, 0.1)),
    Effort(24, 0.3, 0.5, 32, 192, (-1, -0.25, -0.05, 0.05, 0.25, 2), (-0.1, 0.1)),
    Effort(40, 0.4, 1.0, 64, 512, (-1, -0.25, -0.05, 0.05, 0.25, 2), (-0.1, 0.1)),
)
_MOST_ROUNDS = 8
# Besides the best schedule, how many recent ones lend their prices to the grid.
_REMEMBERED = 2
# Labels merge within these shares of an hour's cost and of an hour's energy.
_MERGE_COST, _MERGE_ENERGY = 0.0005, 0.007


@dataclass(frozen=True)
class _Candidate:
    path: Ints
    dispatch: Dispatch
    cost_eur: float


def _idle(period: Period, terms: Terms) -> Terms:
    """The period with stores that only stand by as reserve, and EVs that charge evenly."""
    ev = period.ev
    charged_mwh = ev_limits(ev).driven_mwh[-1] / ev.efficiency
    none_mw = np.zeros(period.hours)
    demand_mw = terms.demand_mw + charged_mwh * ev.plugged / max(ev.plugged.sum(), 1)
    return terms._replace(demand_mw=demand_mw, storage_mw=0.0, ev_mw=none_mw, dsm_mw=none_mw)


def _with_path(states: Ints, path: Ints) -> Ints:
    listed = np.column_stack((states, np.full(len(states), -1)))
    missing = np.flatnonzero((listed != path[:, None]).all(axis=1))
    listed[missing, (listed[missing] < 0).argmax(axis=1)] = path[missing]
    return listed


class _Solver:
    def __init__(self, period: Period, target_gap: float) -> None:
        self.period, self.target_gap = period, target_gap
        self.terms = terms = terms_of(period)
        self.lattice = build_lattice(period.units)
        marginals = [
            unit.linear_eur_per_mwh + unit.quadratic_eur_per_mw2h * (unit.p_min_mw + unit.p_max_mw)
            for unit in period.units
        ]
        self.marginal_eur_per_mwh = max(float(np.median(marginals)), 1.0)
        self.hour_mwh = max(float(terms.demand_mw.mean()), 1e-3)
        self.hour_eur = self.marginal_eur_per_mwh * self.hour_mwh
        self.rules = rules_of(period, tolerance_eur=1e-7 * self.hour_eur)
        storage, ev = period.storage, period.ev
        storage_mw = np.full(period.hours, terms.storage_mw)
        self.stored = within_reach(storage_limits(storage, period.hours), storage_mw, storage.efficiency)
        self.parked = within_reach(ev_limits(ev), terms.ev_mw, ev.efficiency)
        self.tried: list[_Candidate] = []
        self.bound_eur = -np.inf

    @property
    def best(self) -> _Candidate:
        return min(self.tried, key=lambda candidate: candidate.cost_eur)

    def closes(self, bound_eur: float) -> bool:
        return relative_gap(self.best.cost_eur, bound_eur) <= self.target_gap

    def try_path(self, path: Ints) -> bool:
        """Dispatch a path, unless it was tried before."""
        if any(np.array_equal(path, candidate.path) for candidate in self.tried):
            return False
        lattice = self.lattice
        result = dispatch(self.period, self.terms, lattice.on[path], 1e-4 * self.hour_eur)
        switches_eur = path_switches_eur(lattice.levels, lattice.switch_eur, path)
        switches_eur += lattice.entry_eur[path[0]] + cold_starts_eur(lattice, path)
        self.tried.append(_Candidate(path, result, float(result.running_eur + switches_eur)))
        return True

    def start(self) -> None:
        """A first schedule, which leans on no stored energy. Without stores it is the optimum."""
        terms, lattice, hours = self.terms, self.lattice, self.period.hours
        flexible = terms.backing_mw.any() or terms.dsm_mw.any()
        idle = relax(
            self.rules,
            _idle(self.period, terms),
            lattice,
            prices=np.zeros((hours, 4)),
            hourly_eur=np.zeros(hours),
            length=EFFORTS[0].states,
            margin_eur=EFFORTS[0].hour_margin * self.hour_eur,
            settled_eur=self.hour_eur * (0.1 if flexible else 1e-7),
        )
        path = best_path(idle.ahead_eur, lattice.entry_eur, lattice.levels, lattice.switch_eur)
        self.try_path(respect_minimum_times(lattice, path))
        if not flexible:
            self.bound_eur = idle.bound_eur

    def relax_at(self, prices: Floats, length: int, margin_eur: float) -> Relaxation:
        stored_once_eur, stored_eur = limit_costs_eur(self.stored, prices[:, STORAGE])
        parked_once_eur, parked_eur = limit_costs_eur(self.parked, prices[:, EV])
        relaxation = relax(
            self.rules,
            self.terms,
            self.lattice,
            prices,
            stored_eur + parked_eur,
            length,
            margin_eur,
            0.1 * margin_eur,
        )
        self.bound_eur = max(self.bound_eur, relaxation.bound_eur + stored_once_eur + parked_once_eur)
        return relaxation

    def searcher(self, effort: Effort, centre: Floats, relaxation: Relaxation) -> Searcher:
        best = self.best
        recent = [candidate for candidate in self.tried if candidate is not best][-_REMEMBERED:]
        known = [centre, *(candidate.dispatch.prices for candidate in (best, *recent))]
        grid = build_grid(
            self.terms,
            self.stored,
            self.parked,
            known,
            effort.store_steps,
            effort.dsm_steps,
            self.marginal_eur_per_mwh,
        )
        table = build_table(
            self.rules, self.terms, self.lattice, grid, _with_path(relaxation.states, best.path)
        )
        return Searcher(self.lattice, grid, table, relaxation, self.parked)

    def improve(self) -> None:
        centre, level, relaxation = self.best.dispatch.prices, 0, None
        for remaining in reversed(range(_MOST_ROUNDS)):
            effort = EFFORTS[level]
            if relaxation is None:
                gap_eur = self.best.cost_eur - self.bound_eur if level else 0.0
                margin_eur = max(effort.hour_margin * self.hour_eur, effort.gap_margin * gap_eur)
                relaxation = self.relax_at(centre, effort.states, margin_eur)
                if self.closes(self.bound_eur):
                    return
            searcher = self.searcher(effort, centre, relaxation)
            beam = Beam(
                effort.find_width, margin_eur, _MERGE_COST * self.hour_eur, _MERGE_ENERGY * self.hour_mwh
            )
            found = searcher.find(beam)
            learned = found is not None and self.try_path(found[0])
            if self.closes(self.bound_eur):
                return
            # No proof on this grid can exceed the estimate, so refine the grid first.
            if found and learned and remaining and not self.closes(found[1]):
                continue
            self.bound_eur = max(self.bound_eur, searcher.prove(beam._replace(width=effort.prove_width)))
            if self.closes(self.bound_eur) or (effort is EFFORTS[-1] and not learned):
                return
            level, relaxation = min(level + 1, len(EFFORTS) - 1), None
            # One schedule's prices can be extreme, so the centre only moves part of the way.
            reach = self.marginal_eur_per_mwh
            centre = centre + 0.5 * np.clip(self.best.dispatch.prices - centre, -reach, reach)


def solve_fast(period: Period, target_gap: float) -> Solution:
    """Stops at the target gap, or when its effort is spent. Raises NotSolvedError if it has no schedule."""
    solver = _Solver(period, target_gap)
    solver.start()
    if not solver.closes(solver.bound_eur):
        with suppress(NotSolvedError):
            solver.improve()
    best = solver.best
    return Solution(best.dispatch.schedule, best.cost_eur, float(solver.bound_eur), "fast")
