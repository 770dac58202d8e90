"""Reading units.csv."""

from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from island_assets.errors import InputError
from island_assets.inputs import limits
from island_assets.inputs.cells import is_total
from island_assets.inputs.problems import describe, fail_on, note
from island_assets.inputs.text import ROW, read_table
from island_assets.settings.files import TableLayout
from island_assets.system import Unit, plants

_NAMES = ("unit", "plant", "technology")


def read_units(path: Path, layout: TableLayout | None = None) -> tuple[Unit, ...]:
    known = Unit.model_fields
    if layout and (unknown := layout.columns.keys() - known.keys()):
        raise InputError(f"{path}: `columns` has the unknown name {min(unknown)}; use {', '.join(known)}")
    required = [name for name, field in known.items() if field.is_required()]
    table = read_table(path, required, layout, [name for name in known if name not in _NAMES])
    if len(table) > limits.UNITS:
        raise InputError(f"{path}: there are {len(table):,} units; the limit is {limits.UNITS}")
    if extra := [name for name in table.columns if name not in (*known, ROW)]:
        note(path, f"these columns are not read: {', '.join(extra)}")
    # Notes in extra columns are welcome, but a misspelt limit must not vanish.
    fail_on(
        [
            f"{path}: the column {name} is unknown; did you mean {near[0]}? If not, rename it"
            for name in extra
            if (near := get_close_matches(name, set(known) - set(table.columns), cutoff=0.75))
        ]
    )
    units: list[Unit] = []
    problems: list[str] = []
    for row in table.iter_rows(named=True):
        where = f"{path}, row {row[ROW]}"
        try:
            unit = Unit.model_validate({name: row[name] for name in known if row.get(name) is not None})
        except ValidationError as error:
            problems += describe(error, Unit, where)
            continue
        if is_total(unit.unit):
            problems.append(f"{where}: {unit.unit!r} looks like a total, not a unit; remove or rename it")
        if any(other.unit == unit.unit for other in units):
            problems.append(f"{where}: another row is also named {unit.unit}")
        units.append(unit)
    fail_on(problems)
    for modes in plants(units):
        statuses_h = [h for g in modes if (h := units[g].initial_status_h) is not None]
        if len(statuses_h) not in (0, len(modes)) or sum(h > 0 for h in statuses_h) > 1:
            problems.append(
                f"{path}, row {table[ROW][modes[0]]}: give initial_status_h for every mode of "
                f"{units[modes[0]].plant} or for none, with at most one of them on"
            )
    fail_on(problems)
    return tuple(units)
