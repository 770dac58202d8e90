"""study.toml."""

from island_assets.settings.base import Section
from island_assets.settings.initiatives import (
    DsmSettings,
    EvSettings,
    Finance,
    Initiatives,
    Operation,
    Results,
    Solver,
    StorageSettings,
)
from island_assets.settings.retrofit import Retrofit
from island_assets.settings.storage_cost import StorageCost
from island_assets.settings.storage_sizing import StorageSizing


class StudySettings(Section):
    operation: Operation = Operation()
    initiatives: Initiatives = Initiatives()
    storage: StorageSettings = StorageSettings()
    dsm: DsmSettings = DsmSettings()
    ev: EvSettings = EvSettings()
    finance: Finance = Finance()
    solver: Solver = Solver()
    results: Results = Results()
    storage_sizing: StorageSizing = StorageSizing()
    storage_cost: StorageCost = StorageCost()
    retrofit: Retrofit = Retrofit()
