"""Views of the inputs that all studies share."""

from island_assets.warehouse.catalogue import ISLAND, SYNTHETIC, View, integer, number, time

_SERIES = (
    integer("hours", "h", "Hours with a known demand"),
    integer("filled_hours", "h", "Hours in which a value was filled in"),
    number("mean_demand_mw", "MW", "Mean demand"),
    number("peak_mw", "MW", "Highest hourly demand"),
    number("mean_wind_cf", "fraction", "Mean wind power available, as a share of its rating"),
    number("mean_pv_cf", "fraction", "Mean PV power available, as a share of its rating"),
)
_TOTALS = """count(demand_mw) AS hours, count_if(filled) AS filled_hours, avg(demand_mw) AS mean_demand_mw,
    max(demand_mw) AS peak_mw, avg(wind_cf) AS mean_wind_cf, avg(pv_cf) AS mean_pv_cf"""

VIEWS = (
    View(
        "island_summary",
        "Each island's demand, weather and fleet",
        (
            ISLAND,
            *_SERIES,
            integer("plants", "plants", "Thermal plants; a unit with no plant counts as one"),
            number("thermal_mw", "MW", "Their rating, each in its largest mode"),
            SYNTHETIC,
        ),
        f"""SELECT *, synthetic_series OR synthetic_fleet AS synthetic FROM islands
        JOIN (SELECT island, {_TOTALS} FROM timeseries GROUP BY island) USING (island)
        JOIN (
            SELECT island, count(*) AS plants, sum(mw) AS thermal_mw
            FROM (
                SELECT island, max(p_max_mw) AS mw FROM units
                GROUP BY island, plant, CASE WHEN plant IS NULL THEN unit END
            )
            GROUP BY island
        ) USING (island)""",
        "island",
    ),
    View(
        "monthly_series",
        "Each island's demand and weather, month by month",
        (ISLAND, time("month", "The start of the month"), *_SERIES, SYNTHETIC),
        f"""SELECT island, date_trunc('month', time) AS month, {_TOTALS}, bool_or(synthetic) AS synthetic
        FROM timeseries GROUP BY ALL""",
        "island, month",
    ),
)
