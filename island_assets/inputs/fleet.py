"""Reading units.csv."""

from difflib import get_close_matches
from pathlib import Path

from pydantic import ValidationError

from island_assets.inputs.problems import describe, fail_on
from island_assets.inputs.text import ROW, read_table
from island_assets.system import Unit, plants


def read_units(path: Path) -> tuple[Unit, ...]:
    known = Unit.model_fields
    table = read_table(path, [name for name, field in known.items() if field.is_required()])
    # Notes in extra columns are welcome, but a misspelt limit must not vanish.
    fail_on(
        [
            f"{path}: the column {name} is unknown; did you mean {near[0]}? If not, rename it"
            for name in table.columns
            if name not in known
            and (near := get_close_matches(name, set(known) - set(table.columns), cutoff=0.75))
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
