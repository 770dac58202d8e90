"""A study folder."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from island_assets.errors import InputError
from island_assets.inputs.cleaning import clean_series
from island_assets.inputs.fleet import read_units
from island_assets.inputs.formats import SUFFIXES
from island_assets.inputs.island import Island
from island_assets.inputs.problems import attempt, gathered_notes
from island_assets.inputs.sources import gather_series
from island_assets.inputs.text import read_settings
from island_assets.settings import IslandSettings, StudySettings
from island_assets.settings.files import SeriesFile
from island_assets.synthetic.fleet import generate_fleet
from island_assets.system import Unit

# Hidden files, our own results, and the files that editors and browsers keep while they work.
_SCRATCH = re.compile(
    r"[.~].*|islands\.(duckdb.*|link)|report\.html|.*(~|\.(tmp|swp|part|crdownload))|thumbs\.db|desktop\.ini",
    re.I | re.S,
)
# Dagster cannot keep these in a partition's key.
_UNUSABLE = re.compile(r"[|\x00-\x1f\ud800-\udfff]|\.\.\.")


@dataclass(frozen=True)
class StudyFolder:
    """`pinned` settings stand in for study.toml, so that an edit does not reach a run half way."""

    path: Path
    pinned: StudySettings | None = None

    def settings(self) -> StudySettings:
        return self.pinned or read_settings(self.path / "study.toml", StudySettings)

    def _folder_names(self) -> list[str]:
        if not self.path.is_dir():
            raise InputError(f"{self.path}: there is no such folder; `island-assets init` makes one")
        folders = (self.path / "islands").glob("*/")
        return sorted(folder.name for folder in folders if not folder.name.startswith("."))

    def island_names(self) -> list[str]:
        return [name for name in self._folder_names() if not _UNUSABLE.search(name)]

    def naming_problems(self) -> list[str]:
        return [
            f"{self.path / 'islands'}: rename {name!r} without |, ... or unprintable characters"
            for name in self._folder_names()
            if _UNUSABLE.search(name)
        ]

    def island_path(self, name: str) -> Path:
        if name not in (names := self.island_names()):
            raise InputError(
                f"{self.path / 'islands'}: there is no island {name!r}, only {', '.join(names) or 'none'}"
            )
        return self.path / "islands" / name

    def files(self, name: str | None = None) -> dict[str, Path]:
        """Every file in or below an island's folder; without a name, those at the top of the study folder."""
        folder = self.path if name is None else self.island_path(name)
        paths = folder.glob("*" if name is None else "**/*")
        return {
            path.relative_to(folder).as_posix().encode(errors="replace").decode(): path
            for path in sorted(paths)
            if path.is_file() and not any(map(_SCRATCH.fullmatch, path.relative_to(folder).parts))
        }

    def file_hashes(self, name: str | None = None) -> dict[str, str]:
        return {file: _hash(path) for file, path in self.files(name).items()}

    def raw_island(self, name: str) -> Island:
        """An island with its series as read. Raises every problem with its files at once."""
        folder = self.island_path(name)
        problems: list[str] = []
        with gathered_notes() as notes:
            given = attempt(lambda: read_settings(folder / "island.toml", IslandSettings), problems)
            settings = given or IslandSettings()
            files = settings.series or tuple(SeriesFile(file=file) for file in _named(folder, "timeseries"))
            fleet_file = settings.fleet.file or next(iter(_named(folder, "units")), None)
            series = units = None
            if given or files:
                series = attempt(lambda: _series(folder, files, settings), problems)
            if fleet_file:
                units = attempt(lambda: read_units(folder / fleet_file, settings.fleet), problems)
            elif given:
                units = attempt(lambda: _generated_fleet(folder, settings, series), problems)
        if problems or series is None or units is None:
            raise InputError(*problems)
        for source, existing_mw in (("wind", settings.existing_wind_mw), ("pv", settings.existing_pv_mw)):
            if existing_mw and not series[f"{source}_cf"].count():
                raise InputError(
                    f"{folder}: island.toml has existing_{source}_mw, which needs a {source}_cf column"
                )
        return Island(
            name,
            settings,
            units,
            series,
            synthetic_series=settings.synthetic or not files,
            synthetic_fleet=settings.synthetic or not fleet_file,
            notes=tuple(notes),
        )

    def island(self, name: str) -> Island:
        raw = self.raw_island(name)
        return replace(raw, series=clean_series(raw.series, raw.settings.timezone))


def _hash(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        # If the file matters, its reader will say why.
        return "unreadable"


def _named(folder: Path, stem: str) -> list[str]:
    """The file with this name in any format, if there is one."""
    pattern = re.compile(rf"{stem}({'|'.join(map(re.escape, SUFFIXES))}){{1,2}}", re.I)
    names = sorted(path.name for path in folder.glob("*") if pattern.fullmatch(path.name))
    if len(names) > 1:
        raise InputError(
            f"{folder}: there are both {' and '.join(names)}; keep one, or name it in island.toml"
        )
    return names


def _series(folder: Path, files: Sequence[SeriesFile], settings: IslandSettings) -> pl.DataFrame:
    if files:
        return gather_series(folder, files, settings)
    if settings.annual_demand_gwh is None:
        raise InputError(
            f"{folder / 'timeseries.csv'}: the file is missing; add it, name others under [[series]] in "
            "island.toml, or set annual_demand_gwh there to generate one"
        )
    # SciPy's signal package is slow to import.
    from island_assets.synthetic.series import generate_series

    return generate_series(settings, settings.annual_demand_gwh)


def _generated_fleet(folder: Path, settings: IslandSettings, series: pl.DataFrame | None) -> tuple[Unit, ...]:
    if settings.installed_mw is None:
        raise InputError(
            f"{folder / 'units.csv'}: the file is missing; add it, or set installed_mw in island.toml "
            "to generate a fleet"
        )
    if series is None:
        return ()
    demand_mw = series["demand_mw"].drop_nulls().to_numpy()
    return generate_fleet(settings.installed_mw, demand_mw, settings.average_cost_eur_per_mwh)
