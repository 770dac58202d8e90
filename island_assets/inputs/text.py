"""Reading text files: settings and tables."""

import codecs
import csv
import io
import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import polars as pl
from pydantic import BaseModel, ValidationError

from island_assets.errors import InputError
from island_assets.inputs.problems import describe, fail_on

M = TypeVar("M", bound=BaseModel)

# The column that holds each row's line number in its file.
ROW = "#row"


def read_text(path: Path) -> str:
    try:
        content = path.read_bytes()
        wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        return content.decode("utf-16" if wide else "utf-8-sig")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, row {line}: the text is not UTF-8; save it as UTF-8") from None


def read_settings(path: Path, model: type[M]) -> M:
    """The defaults, if the file does not exist."""
    try:
        return model.model_validate(tomllib.loads(read_text(path)) if path.exists() else {})
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: {error}") from None
    except ValidationError as error:
        raise InputError(*describe(error, model, str(path))) from None


def read_table(path: Path, required: Sequence[str]) -> pl.DataFrame:
    """Trimmed text cells under lower-case names, with empty cells as null.

    Empty rows are skipped, and so is anything above the row that names the required columns.
    """
    content = read_text(path)
    for delimiter in ",;\t":
        reader = csv.reader(io.StringIO(content, newline=""), delimiter=delimiter)
        try:
            rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader]
        except csv.Error as error:
            raise InputError(f"{path}, row {reader.line_num}: {error}") from None
        for position, (line, cells) in enumerate(rows[:50]):
            names = [re.sub(r"\s+", "_", cell.lower()) for cell in cells]
            if required[0] in names and len(names) > 1:
                fail_on(
                    [
                        f"{path}, row {line}: there is no column {name}"
                        for name in required
                        if name not in names
                    ]
                )
                fail_on(
                    [
                        f"{path}, row {line}: two columns are named {name}"
                        for name in set(names)
                        if name and names.count(name) > 1
                    ]
                )
                return _frame(path, names, [row for row in rows[position + 1 :] if any(row[1])])
    raise InputError(f"{path}: no header row names the columns {', '.join(required)}")


def _frame(path: Path, names: list[str], rows: list[tuple[int, list[str]]]) -> pl.DataFrame:
    if not rows:
        raise InputError(f"{path}: there are no rows below the header")
    width = max(k for k, name in enumerate(names) if name) + 1
    fail_on(
        [
            f"{path}, row {line}: there are more cells than columns"
            for line, cells in rows
            if any(cells[width:])
        ]
    )
    columns = {
        name: pl.Series([cells[k] or None if k < len(cells) else None for _, cells in rows], dtype=pl.String)
        for k, name in enumerate(names)
        if name
    }
    return pl.DataFrame({ROW: [line for line, _ in rows], **columns})
