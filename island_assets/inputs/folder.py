"""A study folder."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from island_assets.errors import InputError
from island_assets.inputs.cleaning import clean_series
from island_assets.inputs.fleet import read_units
from island_assets.inputs.island import Island
from island_assets.inputs.problems import attempt
from island_assets.inputs.series import read_series
from island_assets.inputs.text import read_settings
from island_assets.settings import IslandSettings, StudySettings
from island_assets.synthetic.fleet import generate_fleet
from island_assets.synthetic.series import generate_series
from island_assets.system import Unit


@dataclass(frozen=True)
class StudyFolder:
    path: Path

    def settings(self) -> StudySettings:
        return read_settings(self.path / "study.toml", StudySettings)

    def island_names(self) -> list[str]:
        if not self.path.is_dir():
            raise InputError(f"{self.path}: there is no such folder; `island-assets init` makes one")
        folders = (self.path / "islands").glob("*/")
        return sorted(folder.name for folder in folders if not folder.name.startswith("."))

    def island_path(self, name: str) -> Path:
        if name not in (names := self.island_names()):
            raise InputError(
                f"{self.path / 'islands'}: there is no island {name!r}, only {', '.join(names) or 'none'}"
            )
        return self.path / "islands" / name

    def file_hashes(self, name: str) -> dict[str, str]:
        files = sorted(path for path in self.island_path(name).iterdir() if path.is_file())
        return {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}

    def raw_island(self, name: str) -> Island:
        """An island with its series as read. Raises every problem with its files at once."""
        folder = self.island_path(name)
        problems: list[str] = []
        given = attempt(lambda: read_settings(folder / "island.toml", IslandSettings), problems)
        settings = given or IslandSettings()
        series_file, units_file = folder / "timeseries.csv", folder / "units.csv"
        series = units = None
        if given or series_file.exists():
            series = attempt(lambda: _series(series_file, settings), problems)
        if units_file.exists() or (given and series is not None):
            units = attempt(lambda: _units(units_file, settings, series), problems)
        if problems or series is None or units is None:
            raise InputError(*problems)
        for source, existing_mw in (("wind", settings.existing_wind_mw), ("pv", settings.existing_pv_mw)):
            if existing_mw and not series[f"{source}_cf"].count():
                raise InputError(
                    f"{series_file}: island.toml has existing_{source}_mw, which needs a {source}_cf column"
                )
        return Island(
            name,
            settings,
            units,
            series,
            synthetic_series=settings.synthetic or not series_file.exists(),
            synthetic_fleet=settings.synthetic or not units_file.exists(),
        )

    def island(self, name: str) -> Island:
        raw = self.raw_island(name)
        return replace(raw, series=clean_series(raw.series, raw.settings.timezone))


def _series(path: Path, settings: IslandSettings) -> pl.DataFrame:
    if path.exists():
        return read_series(path, settings.timezone)
    if settings.annual_demand_gwh is None:
        raise InputError(
            f"{path}: the file is missing; add it, or set annual_demand_gwh in island.toml to generate one"
        )
    return generate_series(settings, settings.annual_demand_gwh)


def _units(path: Path, settings: IslandSettings, series: pl.DataFrame | None) -> tuple[Unit, ...]:
    if path.exists() or series is None:
        return read_units(path)
    if settings.installed_mw is None:
        raise InputError(
            f"{path}: the file is missing; add it, or set installed_mw in island.toml to generate a fleet"
        )
    demand_mw = series["demand_mw"].drop_nulls().to_numpy()
    return generate_fleet(settings.installed_mw, demand_mw, settings.average_cost_eur_per_mwh)
