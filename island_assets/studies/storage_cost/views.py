"""Views of the storage cost study."""

from island_assets.studies.storage_cost.tables import POINT, STORAGE_COSTS
from island_assets.warehouse.catalogue import View

VIEWS = (
    View(
        "cheapest_storage",
        "The cheapest technology for each contribution, autonomy and input price",
        (
            *STORAGE_COSTS.pick("island", *POINT, "technology", "energy_mwh", "power_mw", "investment_eur"),
            *STORAGE_COSTS.pick("cost_eur_per_kwh", "cost_low_eur_per_kwh", "cost_high_eur_per_kwh"),
            *STORAGE_COSTS.pick("margin_eur_per_kwh", "is_clearly_cheapest", "is_reference", "synthetic"),
        ),
        "FROM storage_costs WHERE is_cheapest",
        ", ".join(("island", *POINT)),
    ),
)
