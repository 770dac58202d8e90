"""Table and view definitions. They drive the stored types, the database's comments and the UI's schemas."""

from dataclasses import dataclass
from typing import Literal

import polars as pl

Kind = Literal["text", "integer", "number", "flag", "time"]

_DTYPES: dict[Kind, pl.DataType] = {
    "text": pl.String(),
    "integer": pl.Int64(),
    "number": pl.Float64(),
    "flag": pl.Boolean(),
    # Without a zone, so that no SQL client shifts it to its own.
    "time": pl.Datetime("us"),
}
SQL_TYPES: dict[Kind, str] = {
    "text": "VARCHAR",
    "integer": "BIGINT",
    "number": "DOUBLE",
    "flag": "BOOLEAN",
    "time": "TIMESTAMP",
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    unit: str
    meaning: str

    @property
    def comment(self) -> str:
        return f"{self.meaning} [{self.unit}]"


def text(name: str, meaning: str) -> Column:
    return Column(name, "text", "text", meaning)


def flag(name: str, meaning: str) -> Column:
    return Column(name, "flag", "true or false", meaning)


def time(name: str, meaning: str) -> Column:
    return Column(name, "time", "UTC", meaning)


def integer(name: str, unit: str, meaning: str) -> Column:
    return Column(name, "integer", unit, meaning)


def number(name: str, unit: str, meaning: str) -> Column:
    return Column(name, "number", unit, meaning)


ISLAND = text("island", "The island: the name of its folder")
SYNTHETIC = flag("synthetic", "Whether it rests on generated or assumed data")


@dataclass(frozen=True)
class Table:
    """`partition` is the column by which the table is stored and refreshed in parts, if any."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    partition: str | None = "island"

    @property
    def schema(self) -> dict[str, pl.DataType]:
        return {column.name: _DTYPES[column.kind] for column in self.columns}

    def pick(self, *names: str) -> tuple[Column, ...]:
        """These columns, for a view that shows them."""
        columns = {column.name: column for column in self.columns}
        return tuple(columns[name] for name in names)

    def conform(self, frame: pl.DataFrame) -> pl.DataFrame:
        """Exactly this table's columns, in its order and types."""
        return frame.select(pl.col(name).cast(dtype) for name, dtype in self.schema.items())


@dataclass(frozen=True)
class View:
    """`columns` are taken from the query by name, and `order` is what follows ORDER BY."""

    name: str
    meaning: str
    columns: tuple[Column, ...]
    query: str
    order: str
