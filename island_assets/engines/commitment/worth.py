"""What a period's cost can be at the least, and which gaps are too small to be worth closing."""

from island_assets.engines.commitment.problem import Period
from island_assets.model.units import Unit

# An island with nothing added is taken to burn at least this share of what it would with no renewables.
_THERMAL_SHARE = 0.25


def _running_eur(unit: Unit, mw: float) -> float:
    return unit.no_load_eur_per_h + (unit.linear_eur_per_mwh + unit.quadratic_eur_per_mw2h * mw) * mw


def _least_running_eur(unit: Unit) -> float:
    outputs_mw = [unit.p_min_mw, unit.p_max_mw]
    if unit.quadratic_eur_per_mw2h:
        vertex_mw = -unit.linear_eur_per_mwh / (2 * unit.quadratic_eur_per_mw2h)
        outputs_mw.append(min(max(vertex_mw, unit.p_min_mw), unit.p_max_mw))
    return min(_running_eur(unit, mw) for mw in outputs_mw)


def least_cost_eur(period: Period) -> float:
    """A bound that needs no search: zero, but for the fee on renewables and units that are paid to run."""
    paid_eur = sum(min(_least_running_eur(unit), 0.0) for unit in period.units)
    return period.hours * paid_eur + period.operation.renewable_eur_per_mwh * float(period.renewable_mw.sum())


def thermal_only_eur(period: Period) -> float:
    """What the period's demand would cost from the cheapest unit at full load."""
    cheapest_eur_per_mwh = min(_running_eur(unit, unit.p_max_mw) / unit.p_max_mw for unit in period.units)
    return max(cheapest_eur_per_mwh, 0.0) * float(period.demand_mw.sum())


def stake_eur(period: Period) -> float:
    """A low estimate of the period's cost with nothing added.

    A saving's error is in euros, so a gap that is small beside this is small in any period.
    """
    return _THERMAL_SHARE * thermal_only_eur(period)
