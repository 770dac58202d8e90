"""Settings of the storage sizing study."""

from island_assets.settings.base import Section


class StorageSizing(Section):
    """[storage_sizing] in study.toml."""


class StorageSizingSite(Section):
    """[storage_sizing] in island.toml."""
