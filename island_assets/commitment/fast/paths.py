"""Shortest paths through hours and states, given a cost for each."""

import numpy as np

from island_assets.commitment.problem import Floats, Ints
from island_assets.jit import compiled, kernel


@kernel
def spread(values_eur: Floats, spare: Floats, sizes: Ints, switch_eur: Floats) -> None:
    """Replace each state's value by the least, over all states, of value plus switching cost."""
    count = len(values_eur)
    source, target = values_eur, spare
    # Each pass moves its axis from the front to the back, so every inner loop is long.
    for axis in range(len(sizes)):
        size = sizes[axis]
        run = count // size
        for after in range(size):
            first_eur = switch_eur[axis, 0, after]
            second_eur = switch_eur[axis, 1, after]
            for i in range(run):
                target[i * size + after] = min(source[i] + first_eur, source[run + i] + second_eur)
            for before in range(2, size):
                step_eur = switch_eur[axis, before, after]
                for i in range(run):
                    place = i * size + after
                    target[place] = min(target[place], source[before * run + i] + step_eur)
        source, target = target, source
    if len(sizes) % 2:
        for i in range(count):
            values_eur[i] = spare[i]


@kernel
def switch_cost(levels: Ints, switch_eur: Floats, before: int, after: int) -> float:
    total_eur = 0.0
    for axis in range(levels.shape[1]):
        total_eur += switch_eur[axis, levels[before, axis], levels[after, axis]]
    return total_eur


@compiled
def cost_to_go(cost_eur: Floats, sizes: Ints, switch_eur: Floats) -> Floats:
    """The least cost from each hour and state to the end, that hour included."""
    ahead_eur = np.empty_like(cost_eur)
    backward_eur = switch_eur.transpose(0, 2, 1).copy()
    later_eur, spare = np.zeros(cost_eur.shape[1]), np.empty(cost_eur.shape[1])
    for t in range(len(cost_eur) - 1, -1, -1):
        for s in range(len(later_eur)):
            ahead_eur[t, s] = later_eur[s] = later_eur[s] + cost_eur[t, s]
        spread(later_eur, spare, sizes, backward_eur)
    return ahead_eur


@compiled
def shortlist(
    cost_eur: Floats,
    ahead_eur: Floats,
    entry_eur: Floats,
    sizes: Ints,
    switch_eur: Floats,
    length: int,
    margin_eur: float,
) -> Ints:
    """For each hour, the states on a path within the margin of the best, best first; then -1."""
    chosen = np.full((len(cost_eur), length), -1)
    scores_eur = np.empty(length)
    behind_eur, spare = entry_eur.copy(), np.empty_like(entry_eur)
    worst_eur = (entry_eur + ahead_eur[0]).min() + margin_eur
    for t in range(len(cost_eur)):
        scores_eur[:] = worst_eur
        for s in range(len(behind_eur)):
            through_eur = behind_eur[s] + ahead_eur[t, s]
            if through_eur < scores_eur[-1]:
                slot = length - 1
                while slot > 0 and scores_eur[slot - 1] > through_eur:
                    scores_eur[slot], chosen[t, slot] = scores_eur[slot - 1], chosen[t, slot - 1]
                    slot -= 1
                scores_eur[slot], chosen[t, slot] = through_eur, s
            behind_eur[s] += cost_eur[t, s]
        spread(behind_eur, spare, sizes, switch_eur)
    return chosen


@compiled
def best_path(ahead_eur: Floats, entry_eur: Floats, levels: Ints, switch_eur: Floats) -> Ints:
    path = np.empty(len(ahead_eur), np.int64)
    path[0] = np.argmin(entry_eur + ahead_eur[0])
    for t in range(1, len(path)):
        # Staying comes first, so that it wins ties and prunes the rest.
        path[t] = path[t - 1]
        best_eur = ahead_eur[t, path[t]]
        for s in range(len(levels)):
            if ahead_eur[t, s] < best_eur:
                total_eur = ahead_eur[t, s] + switch_cost(levels, switch_eur, path[t - 1], s)
                if total_eur < best_eur:
                    path[t], best_eur = s, total_eur
    return path


@kernel
def path_switches_eur(levels: Ints, switch_eur: Floats, path: Ints) -> float:
    total_eur = 0.0
    for t in range(1, len(path)):
        total_eur += switch_cost(levels, switch_eur, path[t - 1], path[t])
    return total_eur
