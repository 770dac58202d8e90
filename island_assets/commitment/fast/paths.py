"""Shortest paths through hours and states, given a cost for each.

These passes touch every state, so they work in single precision, relative to each hour's least
value. `rounding_eur` is what a bound must give up for that.
"""

import numpy as np
from numpy.typing import NDArray

from island_assets.commitment.fast.states import Lattice
from island_assets.commitment.problem import Floats, Ints
from island_assets.jit import compiled, kernel, vectorised

Singles = NDArray[np.float32]

_EPSILON = 2.0**-23
# Stands for infinity, which vectorised code may assume never occurs.
FAR_EUR = np.float32(1e30)


@vectorised
def _rotate(source: Singles, target: Singles, size: int, step: Singles) -> None:
    """Switch along the slowest axis, and make it the fastest. Fixed sizes compile to vector code."""
    run = len(source) // size
    a, b, c, d = source, source[run:], source[2 * run :], source[3 * run :]
    if size == 2:
        ab, ba = step[0, 1], step[1, 0]
        for i in range(run):
            x, y = a[i], b[i]
            target[2 * i], target[2 * i + 1] = min(x, y + ba), min(y, x + ab)
    elif size == 3:
        ab, ac, ba, bc, ca, cb = step[0, 1], step[0, 2], step[1, 0], step[1, 2], step[2, 0], step[2, 1]
        for i in range(run):
            x, y, z = a[i], b[i], c[i]
            target[3 * i] = min(x, y + ba, z + ca)
            target[3 * i + 1] = min(y, x + ab, z + cb)
            target[3 * i + 2] = min(z, x + ac, y + bc)
    elif size == 4:
        ab, ac, ad, ba, bc, bd = step[0, 1], step[0, 2], step[0, 3], step[1, 0], step[1, 2], step[1, 3]
        ca, cb, cd, da, db, dc = step[2, 0], step[2, 1], step[2, 3], step[3, 0], step[3, 1], step[3, 2]
        for i in range(run):
            x, y, z, w = a[i], b[i], c[i], d[i]
            target[4 * i] = min(x, y + ba, z + ca, w + da)
            target[4 * i + 1] = min(y, x + ab, z + cb, w + db)
            target[4 * i + 2] = min(z, x + ac, y + bc, w + dc)
            target[4 * i + 3] = min(w, x + ad, y + bd, z + cd)
    else:
        for i in range(run):
            for after in range(size):
                best = FAR_EUR
                for before in range(size):
                    best = min(best, source[before * run + i] + step[before, after])
                target[size * i + after] = best


@kernel
def spread(values_eur: Singles, spare: Singles, sizes: Ints, steps_eur: Singles) -> None:
    """Replace each state's value by the least, over all states, of value plus switching cost."""
    source, target = values_eur, spare
    for axis in range(len(sizes)):
        _rotate(source, target, sizes[axis], steps_eur[axis])
        source, target = target, source
    if len(sizes) % 2:
        for i in range(len(spare)):
            values_eur[i] = spare[i]


@kernel
def _ordered(bits: np.int32) -> np.int32:
    """Between a float's bits and an integer that sorts as the float does, either way."""
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@kernel
def least(values_eur: Singles) -> np.float32:
    # The compiler vectorises a running minimum of integers, but not of floats.
    best = np.int32(0x7FFFFFFF)
    for i in range(len(values_eur)):
        best = min(best, _ordered(np.float32(values_eur[i]).view(np.int32)))
    return np.int32(_ordered(best)).view(np.float32)


@kernel
def add_hour(values_eur: Singles, cost_eur: Singles) -> float:
    """Add an hour's costs, then take the least value off them all, and return it."""
    for i in range(len(values_eur)):
        values_eur[i] += cost_eur[i]
    best = least(values_eur)
    for i in range(len(values_eur)):
        values_eur[i] -= best
    return float(best)


@kernel
def rounding_eur(lattice: Lattice, least_eur: float) -> float:
    """The most that one hour's roundings can add to a value that matters."""
    return _EPSILON * ((len(lattice.sizes) + 3) * lattice.widest_switch_eur + 2 * abs(least_eur))


@kernel
def switch_cost(levels: Ints, switch_eur: Floats, before: int, after: int) -> float:
    total_eur = 0.0
    for axis in range(levels.shape[1]):
        total_eur += switch_eur[axis, levels[before, axis], levels[after, axis]]
    return total_eur


@compiled
def cost_to_go(lattice: Lattice, cost_eur: Singles, ahead_eur: Singles) -> float:
    """Fill the least cost from each hour and state to the end, less the hour's least.
    Returns a bound on the cost of any path."""
    steps_eur = lattice.switch_eur.transpose(0, 2, 1).copy().astype(np.float32)
    later_eur, spare = np.zeros(cost_eur.shape[1], np.float32), np.empty(cost_eur.shape[1], np.float32)
    total_eur = 0.0
    for t in range(len(cost_eur) - 1, -1, -1):
        least_eur = add_hour(later_eur, cost_eur[t])
        total_eur += least_eur - rounding_eur(lattice, least_eur)
        row = ahead_eur[t]
        for s in range(len(row)):
            row[s] = later_eur[s]
        spread(later_eur, spare, lattice.sizes, steps_eur)
    return total_eur + (lattice.entry_eur + ahead_eur[0]).min()


@vectorised
def _sum(first: Singles, second: Singles, total: Singles) -> None:
    for i in range(len(total)):
        total[i] = first[i] + second[i]


@compiled
def shortlist(
    lattice: Lattice, cost_eur: Singles, ahead_eur: Singles, length: int, margin_eur: float
) -> Ints:
    """For each hour, the states on a path within the margin of the best, best first; then -1."""
    chosen, scores_eur = np.full((len(cost_eur), length), -1), np.empty(length, np.float32)
    steps_eur, behind_eur = lattice.switch_eur.astype(np.float32), lattice.entry_eur.astype(np.float32)
    through_eur = np.empty_like(behind_eur)
    for t in range(len(cost_eur)):
        _sum(behind_eur, ahead_eur[t], through_eur)
        scores_eur[:] = np.nextafter(np.float32(least(through_eur) + margin_eur), FAR_EUR)
        for first in range(0, len(through_eur), 256):
            block = through_eur[first : first + 256]
            if least(block) >= scores_eur[-1]:
                continue
            for i in range(len(block)):
                if block[i] < scores_eur[-1]:
                    slot = length - 1
                    while slot > 0 and scores_eur[slot - 1] > block[i]:
                        scores_eur[slot], chosen[t, slot] = scores_eur[slot - 1], chosen[t, slot - 1]
                        slot -= 1
                    scores_eur[slot], chosen[t, slot] = block[i], first + i
        add_hour(behind_eur, cost_eur[t])
        spread(behind_eur, through_eur, lattice.sizes, steps_eur)
    return chosen


@compiled
def listed_moves(lattice: Lattice, states: Ints) -> Floats:
    """Switching costs by hour, option of the hour before, and option. The first hour's are those of entry."""
    moves_eur = np.full((len(states), states.shape[1], states.shape[1]), np.inf)
    for t in range(len(states)):
        for a in range(states.shape[1]):
            for b in range(states.shape[1]):
                if states[t, b] >= 0 and t == 0:
                    moves_eur[t, a, b] = lattice.entry_eur[states[t, b]]
                elif states[t, b] >= 0 and states[t - 1, a] >= 0:
                    moves_eur[t, a, b] = switch_cost(
                        lattice.levels, lattice.switch_eur, states[t - 1, a], states[t, b]
                    )
    return moves_eur


@compiled
def best_listed_path(states: Ints, moves_eur: Floats, cost_eur: Floats) -> tuple[float, Ints]:
    """The cheapest path through the listed states, after its cost."""
    hours, length = states.shape
    values_eur = np.full((hours + 1, length), np.inf)
    values_eur[0] = 0.0
    for t in range(hours):
        after_eur = values_eur[t + 1]
        for a in range(length):
            before_eur, row_eur = values_eur[t, a], moves_eur[t, a]
            for b in range(length):
                after_eur[b] = min(after_eur[b], before_eur + row_eur[b])
        after_eur += cost_eur[t]
    path = np.empty(hours, np.int64)
    option = np.argmin(values_eur[-1])
    for t in range(hours - 1, -1, -1):
        path[t] = states[t, option]
        option = np.argmin(values_eur[t] + moves_eur[t, :, option])
    return values_eur[-1].min(), path


@kernel
def path_switches_eur(levels: Ints, switch_eur: Floats, path: Ints) -> float:
    total_eur = 0.0
    for t in range(1, len(path)):
        total_eur += switch_cost(levels, switch_eur, path[t - 1], path[t])
    return total_eur
