"""The whole lattice at one price an hour: a first bound, and the states worth a closer look."""

from dataclasses import dataclass
from functools import lru_cache
from threading import get_ident

import numpy as np

from island_assets.commitment.fast.curve import empty_curve, load_state
from island_assets.commitment.fast.hour import Rules
from island_assets.commitment.fast.market import Markets, Terms, hourly_markets, market_bound
from island_assets.commitment.fast.paths import Singles, cost_to_go, shortlist
from island_assets.commitment.fast.screen import screen
from island_assets.commitment.fast.states import Lattice
from island_assets.commitment.problem import Flags, Floats, Ints
from island_assets.jit import compiled

_MOST_ROUNDS = 50
# Rounds times states. Past this, only a screen that is badly out earns another round.
_CHEAP_WORK = 50_000


@dataclass(frozen=True)
class Relaxation:
    """The next relaxation overwrites these tables."""

    cost_eur: Singles  # hour x state
    hourly_eur: Floats  # what each hour costs besides, whatever the state
    ahead_eur: Singles  # the cost from each hour and state to the end, above the hour's least
    states: Ints  # the shortlist of each hour, then -1
    bound_eur: float


@compiled
def _tighten(
    rules: Rules, markets: Markets, lattice: Lattice, chosen: Ints, cost_eur: Singles, tight: Flags
) -> float:
    """Give the chosen states their exact cost. Returns the largest rise of any hour's best state."""
    units = lattice.units
    running, curve, spare = np.empty_like(units), empty_curve(len(units)), empty_curve(len(units))
    rise_eur = 0.0
    for t in range(len(chosen)):
        for s in chosen[t]:
            if s >= 0 and not tight[t, s]:
                state = load_state(units, lattice.on[s], running, curve)
                exact_eur = market_bound(rules, markets, t, state, running, curve, spare)
                if s == chosen[t, 0]:
                    rise_eur = max(rise_eur, exact_eur - cost_eur[t, s])
                cost_eur[t, s], tight[t, s] = exact_eur - abs(exact_eur) * 2.0**-24, True
    return rise_eur


class Relaxer:
    """Keeps its tables between calls, as fresh memory costs more than filling them."""

    def __init__(self, rules: Rules, lattice: Lattice, hours: int) -> None:
        self._rules, self._lattice = rules, lattice
        self._cost_eur, self._ahead_eur = _tables(hours, len(lattice.on), get_ident())

    def relax(
        self,
        terms: Terms,
        prices: Floats,
        hourly_eur: Floats,
        length: int,
        margin_eur: float,
        settled_eur: float,
    ) -> Relaxation:
        """Screen every state, then tighten the shortlist until its best rise by `settled_eur` or less."""
        lattice, cost_eur, ahead_eur = self._lattice, self._cost_eur, self._ahead_eur
        markets, tight = hourly_markets(terms, prices), np.zeros(cost_eur.shape, dtype=bool)
        screen(self._rules, terms, lattice, markets, cost_eur)
        for done in range(1, _MOST_ROUNDS + 1):
            bound_eur = cost_to_go(lattice, cost_eur, ahead_eur)
            states = shortlist(lattice, cost_eur, ahead_eur, length, margin_eur)
            rise_eur = _tighten(self._rules, markets, lattice, states, cost_eur, tight)
            if rise_eur <= (settled_eur if done * len(lattice.on) < _CHEAP_WORK else margin_eur):
                break
        return Relaxation(cost_eur, hourly_eur, ahead_eur, states, bound_eur + float(hourly_eur.sum()))


@lru_cache(maxsize=1)
def _tables(hours: int, states: int, _thread: int) -> tuple[Singles, Singles]:
    return np.empty((hours, states), np.float32), np.empty((hours, states), np.float32)
