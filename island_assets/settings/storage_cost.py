"""Settings of the storage cost study."""

from island_assets.settings.base import Section


class StorageCost(Section):
    """[storage_cost] in study.toml."""


class StorageCostSite(Section):
    """[storage_cost] in island.toml."""
