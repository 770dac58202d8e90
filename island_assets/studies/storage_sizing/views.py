"""Views of the storage sizing study."""

from dataclasses import replace

from island_assets.studies.storage_sizing.tables import STORAGE_SIZING
from island_assets.warehouse.catalogue import SYNTHETIC, View

_CASE = STORAGE_SIZING.pick("island", "renewable", "penetration", "diesel_min_share", "farm_mw")
_REAL = ("energy_mwh", "power_mw", "investment_eur", "cost_with_storage_per_mwh", "saving")

VIEWS = (
    View(
        "best_storage_sizes",
        "The storage to build for each penetration and diesel minimum load, sized on every real day",
        (*_CASE, *(replace(STORAGE_SIZING.pick(f"real_{name}")[0], name=name) for name in _REAL), SYNTHETIC),
        f"SELECT * REPLACE ({', '.join(f'real_{name} AS {name}' for name in _REAL)}) FROM storage_sizing",
        "island, penetration, diesel_min_share",
    ),
)
