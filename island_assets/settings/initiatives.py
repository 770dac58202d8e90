"""Settings of the initiatives study and its unit commitment."""

from datetime import date
from itertools import pairwise
from math import sqrt
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from island_assets.settings.base import ClockHour, Count, Efficiency, NonNegative, Positive, Section, Share

S = TypeVar("S", bound=Section)


def _rising_from_zero(levels: tuple[float, ...]) -> tuple[float, ...]:
    if not levels or levels[0] != 0:
        raise ValueError("the first level must be 0, which is the base case")
    if any(higher <= lower for lower, higher in pairwise(levels)):
        raise ValueError("each level must be above the one before")
    return levels


Levels = Annotated[tuple[NonNegative, ...], AfterValidator(_rising_from_zero)]
ShareLevels = Annotated[tuple[Share, ...], AfterValidator(_rising_from_zero)]


class Operation(Section):
    """Reserve rules and the prices of everything but fuel."""

    reserve_rule: Literal["n-1", "largest-output", "demand-share"] = "n-1"
    reserve_demand_share: NonNegative = 0.1
    renewable_loss_share: Share = 0.3
    down_reserve_share: Share = 0.5
    reserve_shortfall_eur_per_mwh: Positive = 1_000.0
    unserved_eur_per_mwh: Positive = 10_000.0
    renewable_eur_per_mwh: NonNegative = 0.0
    curtailment_eur_per_mwh: NonNegative = 0.0
    storage_eur_per_mwh: NonNegative = 0.0
    dsm_eur_per_mwh: NonNegative = 0.0
    ev_eur_per_mwh: NonNegative = 0.0


class Initiatives(Section):
    """The levels of each action, from Table 1 of Sigrist et al. (2017)."""

    wind: Levels = (0, 0.25, 0.5, 0.75, 1)
    pv: Levels = (0, 0.25, 0.5, 0.75, 1)
    storage: Levels = (0, 0.025, 0.05, 0.075, 0.1)
    dsm: ShareLevels = (0, 0.01, 0.02, 0.03, 0.04)
    ev: ShareLevels = (0, 0.05, 0.1, 0.15, 0.2)


class StorageSettings(Section):
    duration_h: Positive = 4.0
    round_trip_efficiency: Efficiency = 0.8
    initial_share: Share = 0.5
    reserve_backing_h: NonNegative = 0.25

    @property
    def one_way_efficiency(self) -> float:
        return sqrt(self.round_trip_efficiency)

    @model_validator(mode="after")
    def _starts_above_its_floor(self) -> Self:
        if self.reserve_backing_h / self.one_way_efficiency > self.initial_share * self.duration_h:
            raise ValueError(
                "storage would start with less energy than it must keep for reserve: "
                "raise duration_h or initial_share, or lower reserve_backing_h"
            )
        return self


class DsmSettings(Section):
    daily_shift_h: NonNegative = 10.0
    available_hours: tuple[ClockHour, ...] = tuple(range(24))


class EvSettings(Section):
    charger_kw: Positive = 3.3
    battery_kwh: Positive = 30.0
    efficiency: Efficiency = 0.9
    arrival_share: Share = 0.5
    plug_in_hour: ClockHour = 22
    leave_hour: ClockHour = 8
    cars_per_inhabitant: NonNegative = 0.5

    @property
    def night_h(self) -> int:
        return (self.leave_hour - self.plug_in_hour) % 24

    @model_validator(mode="after")
    def _fills_overnight(self) -> Self:
        needed_h = self.battery_kwh * (1 - self.arrival_share) / self.efficiency / self.charger_kw
        # A clock change can take one hour from the night, or from the day.
        if not needed_h + 1 <= self.night_h <= 22:
            raise ValueError(
                f"a car needs {needed_h:.1f} h to fill and is plugged in for {self.night_h} h: "
                "the stay must be at least 1 h longer than the charge, and at most 22 h"
            )
        return self


class Changes(Section):
    """Changes to another section. Only the keys that were given count, and only they are saved."""

    def applied_to(self, base: S) -> S:
        return base.model_copy(update=self.model_dump())

    @model_serializer(mode="wrap")
    def _given(self, every_key: SerializerFunctionWrapHandler) -> dict[str, Any]:
        return {key: value for key, value in every_key(self).items() if key in self.model_fields_set}


class Finance(Section):
    life_years: Annotated[int, Field(ge=1, le=100, strict=True)] = 15
    discount_rate: Annotated[float, Field(ge=0, le=1, strict=True)] = 0.08
    wind_eur_per_kw: NonNegative = 1_000.0
    pv_eur_per_kw: NonNegative = 2_300.0
    storage_eur_per_kw: NonNegative = 2_800.0
    dsm_eur_per_kw: NonNegative = 650.0
    ev_eur_per_car: NonNegative = 2_400.0
    fixed_om_share: Share = 0.0
    ev_revenue_eur_per_mwh: NonNegative = 0.0


class Solver(Section):
    method: Literal["fast", "milp"] = "fast"
    target_gap: Share = 0.0002
    tight_gap: Share = 0.00002
    fallback_gap: Share = 0.01
    milp_time_limit_s: Positive = 30.0
    workers: Count = 0


class Results(Section):
    top_initiatives: Count = 10
    full_year_initiatives: Count = 5
    default_co2_t_per_mwh: NonNegative = 0.7


class Weeks(Section):
    """How the periods that stand for a year are chosen."""

    method: Literal["seasonal", "minimax", "anchored", "named", "all"] = "seasonal"
    count: Annotated[int, Field(ge=1, strict=True)] = 6
    starts: tuple[date, ...] = ()
    weights: tuple[Positive, ...] = ()

    @model_validator(mode="after")
    def _keys_fit_the_method(self) -> Self:
        if (self.method == "named") != bool(self.starts) or len(set(self.starts)) < len(self.starts):
            raise ValueError('method = "named" goes with `starts`, a list of different dates')
        if self.weights and len(self.weights) != len(self.starts):
            raise ValueError("give one weight for each date in `starts`, or none")
        if self.count != Weeks.model_fields["count"].default and self.method not in ("minimax", "anchored"):
            raise ValueError('`count` goes with method = "minimax" or "anchored"')
        return self


class Prices(Section):
    """What thermal units pay, beyond the costs in the fleet's file."""

    fuel_factor: Positive = 1.0
    carbon_eur_per_t: NonNegative = 0.0


class Prototypes(Section):
    count: Annotated[int, Field(ge=1, le=50, strict=True)] = 5
    seed: Count = 0
    run: Annotated[bool, Field(strict=True)] = True


class Sensitivity(Changes, Finance):
    pass


class Scenario(Changes, Prices):
    pass
