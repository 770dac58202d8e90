"""The supply curve of the units that run in one state."""

from typing import NamedTuple

import numpy as np

from island_assets.engines.commitment.accounts import borne_mw, column
from island_assets.engines.commitment.fast.literals import plain
from island_assets.model.settings import Operation
from island_assets.model.units import Unit
from island_assets.support.arrays import Flags, Floats, Ints
from island_assets.support.jit import compiled, kernel

# Columns of a table of units. The last two are the most up reserve that it can give, and the sudden
# loss that its inertia bears.
P_MIN, P_MAX, NO_LOAD, LINEAR, QUADRATIC, RESERVE_CAP, INERTIA = range(7)
# Columns of a curve: marginal cost, total output and the largest unit's output at each corner.
PRICE, TOTAL, LARGEST = range(3)


def unit_table(units: tuple[Unit, ...], operation: Operation) -> Floats:
    names = ("p_min_mw", "p_max_mw", "no_load_eur_per_h", "linear_eur_per_mwh", "quadratic_eur_per_mw2h")
    columns = [column(units, name) for name in names]
    cap_mw = np.minimum(column(units, "max_reserve_mw"), columns[P_MAX] - columns[P_MIN])
    return np.column_stack((*columns, cap_mw, borne_mw(units, operation)))


class Running(NamedTuple):
    """Totals over the running units."""

    units: int
    corners: int
    minimum_mw: float
    capacity_mw: float
    largest_minimum_mw: float
    largest_rating_mw: float
    minimum_eur: float
    inertia_mw: float
    largest_inertia_mw: float
    capped: bool  # whether any gives less reserve than its headroom


@compiled
def empty_curve(unit_count: int) -> Floats:
    # The rows past the corners are where `_draw_curve` sorts its prices.
    return np.empty((6 * unit_count + 1, 3))


@kernel
def _draw_curve(running: Floats, count: int, curve: Floats) -> int:
    """Fill `curve` for the first `count` units. Returns its corners."""
    first = end = 4 * count + 1
    for g in range(count):
        for mw in (running[g, P_MIN], running[g, P_MAX]):
            price = running[g, LINEAR] + 2 * running[g, QUADRATIC] * mw
            slot = end
            while slot > first and curve[slot - 1, PRICE] > price:
                curve[slot, PRICE] = curve[slot - 1, PRICE]
                slot -= 1
            curve[slot, PRICE] = price
            end += 1
    corners = 0
    for slot in range(first, end):
        price = curve[slot, PRICE]
        if slot > first and price == curve[slot - 1, PRICE]:
            continue
        # A unit with a flat marginal cost jumps at its price, which makes two corners.
        low = high = largest_low = largest_high = 0.0
        for g in range(count):
            least, most = running[g, P_MIN], running[g, P_MAX]
            slope = 2 * running[g, QUADRATIC]
            at_least, at_most = running[g, LINEAR] + slope * least, running[g, LINEAR] + slope * most
            if at_least < price < at_most:
                below = above = least + (most - least) * (price - at_least) / (at_most - at_least)
            else:
                below = least if price <= at_least else most
                above = most if price >= at_most else least
            low += below
            high += above
            largest_low, largest_high = max(largest_low, below), max(largest_high, above)
        curve[corners, PRICE], curve[corners, TOTAL], curve[corners, LARGEST] = price, low, largest_low
        corners += 1
        if high > low:
            curve[corners, PRICE], curve[corners, TOTAL] = price, high
            curve[corners, LARGEST] = largest_high
            corners += 1
    if corners == 0:
        curve[0, PRICE] = curve[0, TOTAL] = curve[0, LARGEST] = 0.0
        corners = 1
    return corners


@kernel
def load_state(units: Floats, on: Flags, running: Floats, curve: Floats) -> Running:
    """Copy the units that are on into `running` and draw their curve."""
    count, capped = plain(0), False
    inertia_mw = largest_inertia_mw = 0.0
    minimum_mw = capacity_mw = largest_minimum_mw = largest_rating_mw = minimum_eur = 0.0
    for g in range(len(units)):
        if on[g]:
            for k in range(units.shape[1]):
                running[count, k] = units[g, k]
            count += 1
            least = units[g, P_MIN]
            minimum_mw += least
            capacity_mw += units[g, P_MAX]
            largest_minimum_mw = max(largest_minimum_mw, least)
            largest_rating_mw = max(largest_rating_mw, units[g, P_MAX])
            minimum_eur += units[g, NO_LOAD] + (units[g, LINEAR] + units[g, QUADRATIC] * least) * least
            inertia_mw += units[g, INERTIA]
            largest_inertia_mw = max(largest_inertia_mw, units[g, INERTIA])
            capped |= units[g, RESERVE_CAP] < units[g, P_MAX] - least
    corners = _draw_curve(running, count, curve)
    return Running(
        count,
        corners,
        minimum_mw,
        capacity_mw,
        largest_minimum_mw,
        largest_rating_mw,
        minimum_eur,
        inertia_mw,
        largest_inertia_mw,
        capped,
    )


class Loaded(NamedTuple):
    """The curves of listed states, each drawn once."""

    slots: Ints  # hour x option, or -1
    totals: Floats  # slot x field of Running
    running: Floats
    curves: Floats


@compiled
def load_states(units: Floats, on: Flags, states: Ints) -> Loaded:
    places, slots, distinct = np.zeros(len(on), np.int32), states.copy(), np.empty(states.size, np.int64)
    count, rows = 0, len(empty_curve(len(units)))
    for t in range(len(states)):
        for option, s in enumerate(states[t]):
            if s >= 0 and not places[s]:
                distinct[count], places[s] = s, count + 1
                count += 1
            slots[t, option] = places[s] - 1 if s >= 0 else -1
    loaded = Loaded(slots, np.empty((count, 10)), np.empty((count, *units.shape)), np.empty((count, rows, 3)))
    for slot in range(count):
        state = load_state(units, on[distinct[slot]], loaded.running[slot], loaded.curves[slot])
        row = loaded.totals[slot]
        row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9] = state
    return loaded


@kernel
def totals_of(loaded: Loaded, slot: int) -> Running:
    row = loaded.totals[slot]
    return Running(
        int(row[0]), int(row[1]), row[2], row[3], row[4], row[5], row[6], row[7], row[8], row[9] > 0
    )
