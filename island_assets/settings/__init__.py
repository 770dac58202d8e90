"""The contents of study.toml and island.toml. Every default lives in this package."""

from island_assets.settings.initiatives import Finance, Initiatives, Operation, Solver
from island_assets.settings.island import IslandSettings
from island_assets.settings.study import StudySettings

__all__ = ["Finance", "Initiatives", "IslandSettings", "Operation", "Solver", "StudySettings"]
