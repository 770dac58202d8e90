"""Validation of a study folder, for `check` and before `run`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from island_assets.defs.registry import STUDIES
from island_assets.defs.study import Study
from island_assets.errors import InputError
from island_assets.inputs import quality
from island_assets.inputs.folder import StudyFolder
from island_assets.inputs.problems import attempt
from island_assets.settings import StudySettings
from island_assets.terminal import printable


@dataclass(frozen=True)
class Plan:
    """The studies to run on each island that could be read, and what is wrong with the rest."""

    studies: dict[str, list[Study]]
    problems: list[str]


def _studies(names: Sequence[str]) -> list[Study]:
    known = [study.name for study in STUDIES]
    if unknown := [name for name in names if name not in known]:
        raise InputError(f"there is no study {unknown[0]!r}, only {', '.join(known)}")
    return [study for study in STUDIES if not names or study.name in names]


def make_plan(folder: StudyFolder, study_names: Sequence[str], island_names: Sequence[str]) -> Plan:
    """Prints what it notices on the way. Bad study settings stop everything."""
    studies, problems = _studies(study_names), [] if island_names else folder.naming_problems()
    for name in island_names:
        folder.island_path(name)
    if not (names := list(dict.fromkeys(island_names)) or folder.island_names()):
        raise InputError(f"{folder.path}: there is no island; each needs a folder islands/<name>", *problems)
    settings = attempt(folder.settings, problems)
    planned: dict[str, list[Study]] = {}
    for name in names:
        if (island := attempt(partial(folder.island, name), problems)) is None:
            continue
        used = settings or StudySettings()
        notices = [notice for test in quality.CHECKS for notice in test(island)]
        planned[name], known = [], len(problems)
        for study in studies:
            if study.runs_on(island, used):
                found = attempt(partial(study.check, island, used), problems)
                notices += found or []
                planned[name] += [] if found is None else [study]
        summary = f"{name}: {len(island.units)} units, {len(island.series):,} h"
        summary += f", mean demand {island.mean_demand_mw:.4g} MW"
        print(printable(summary + (" (synthetic data)" if island.synthetic else "")))
        if len(problems) > known:
            notices.append("its data can be loaded, but not every study can run on it; see the errors")
        for notice in notices:
            print(printable(f"  note: {notice}"))
    if settings is None:
        raise InputError(*problems)
    return Plan(planned, problems)


def check_folder(data: Path) -> None:
    if problems := make_plan(StudyFolder(data), [], []).problems:
        raise InputError(*problems)
    print("The inputs are valid.")
