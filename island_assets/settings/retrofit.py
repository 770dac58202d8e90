"""Settings of the retrofit study."""

from island_assets.settings.base import Section


class Retrofit(Section):
    """[retrofit] in study.toml."""


class RetrofitSite(Section):
    """[retrofit] in island.toml."""
