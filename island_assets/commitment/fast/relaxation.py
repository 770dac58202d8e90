"""The whole lattice at one price an hour: a first bound, and the states worth a closer look."""

from dataclasses import dataclass

import numpy as np

from island_assets.commitment.fast.hour import Rules
from island_assets.commitment.fast.market import Terms, hourly_markets, quick_costs, tighten_costs
from island_assets.commitment.fast.paths import cost_to_go, shortlist
from island_assets.commitment.fast.states import Lattice
from island_assets.commitment.problem import Floats, Ints

_TIGHTENING_ROUNDS = 50


@dataclass(frozen=True)
class Relaxation:
    cost_eur: Floats  # hour x state
    ahead_eur: Floats  # the least cost from that hour and state to the end
    states: Ints  # the shortlist of each hour, then -1
    bound_eur: float


def relax(
    rules: Rules,
    terms: Terms,
    lattice: Lattice,
    prices: Floats,
    hourly_eur: Floats,
    length: int,
    margin_eur: float,
    settled_eur: float,
) -> Relaxation:
    """Start from quick bounds, and tighten the shortlisted ones until they rise by `settled_eur`
    or less. `hourly_eur` is added to every state's cost."""
    markets = hourly_markets(terms, prices)
    cost_eur, tight = quick_costs(rules, markets, lattice.units, lattice.on, hourly_eur)
    for _ in range(_TIGHTENING_ROUNDS):
        ahead_eur = cost_to_go(cost_eur, lattice.sizes, lattice.switch_eur)
        states = shortlist(
            cost_eur, ahead_eur, lattice.entry_eur, lattice.sizes, lattice.switch_eur, length, margin_eur
        )
        rise_eur = tighten_costs(
            rules, markets, lattice.units, lattice.on, hourly_eur, states, cost_eur, tight
        )
        if rise_eur <= settled_eur:
            break
    return Relaxation(cost_eur, ahead_eur, states, float(np.min(lattice.entry_eur + ahead_eur[0])))
