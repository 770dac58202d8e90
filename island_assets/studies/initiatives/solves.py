"""An island's stored solves: batches of records in Parquet files that never change."""

from collections.abc import Collection, Sequence
from pathlib import Path
from time import time_ns
from typing import Any, get_type_hints
from uuid import uuid4

import polars as pl

from island_assets.studies.initiatives.records import Record
from island_assets.warehouse.files import FORMAT_VERSION, atomic_path, safe_name

_DTYPES: dict[Any, Any] = {
    str: pl.String,
    float: pl.Float64,
    int: pl.Int64,
    bytes: pl.Binary,
    list[float]: pl.List(pl.Float64),
}
_SCHEMA = {name: _DTYPES[kind] for name, kind in get_type_hints(Record).items()}


class Solves:
    def __init__(self, out: Path, island: str) -> None:
        self._folder = out / "store" / "solves" / f"v{FORMAT_VERSION}" / safe_name(island)

    def add(self, records: Sequence[Record]) -> None:
        if records:
            with atomic_path(self._folder / f"{time_ns()}-{uuid4().hex[:8]}.parquet") as path:
                pl.DataFrame([vars(record) for record in records], schema=_SCHEMA).write_parquet(path)

    def _scan(self) -> pl.LazyFrame:
        batches = sorted(self._folder.glob("*.parquet"))
        return (
            pl.scan_parquet(batches, glob=False, hive_partitioning=False)
            if batches
            else pl.LazyFrame(schema=_SCHEMA)
        )

    @staticmethod
    def _one_each(records: pl.DataFrame) -> pl.DataFrame:
        """The first sound record of each key, so that two runs at once agree on which counts."""
        ordered = records.sort(pl.col("audit_findings") != "", maintain_order=True)
        return ordered.unique("solve_key", keep="first", maintain_order=True)

    def totals(self) -> pl.DataFrame:
        """Every record, without its schedule."""
        return self._one_each(self._scan().drop("schedule").collect())

    def schedules(self, keys: Collection[str]) -> dict[str, bytes]:
        wanted = self._scan().filter(pl.col("solve_key").is_in(list(keys))).collect()
        return dict(self._one_each(wanted).select("solve_key", "schedule").rows())
