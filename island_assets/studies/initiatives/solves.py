"""An island's stored solves: batches of records in Parquet files."""

from collections.abc import Callable, Collection, Sequence
from pathlib import Path
from time import time_ns
from typing import Any, get_type_hints
from uuid import uuid4

import polars as pl
from filelock import FileLock

from island_assets.studies.initiatives.records import Record
from island_assets.warehouse.catalogue import Table
from island_assets.warehouse.files import FORMAT_VERSION, safe_name, write_parquet
from island_assets.warehouse.store import Store

_DTYPES: dict[Any, Any] = {
    str: pl.String,
    float: pl.Float64,
    int: pl.Int64,
    bytes: pl.Binary,
    list[float]: pl.List(pl.Float64),
}
_SCHEMA = {name: _DTYPES[kind] for name, kind in get_type_hints(Record).items()}


# How many solves that no table names are kept for each island: two sweeps of the default size.
_SPARE = 25_000


class Solves:
    def __init__(self, out: Path, island: str) -> None:
        self._store, self._island = Store(out), island
        self._folder = out / "store" / "solves" / f"v{FORMAT_VERSION}" / safe_name(island)

    def add(self, records: Sequence[Record]) -> None:
        if records:
            batch = pl.DataFrame([vars(record) for record in records], schema=_SCHEMA)
            write_parquet(self._folder / f"{time_ns()}-{uuid4().hex[:8]}.parquet", batch)

    def _lock(self) -> FileLock:
        """Keeps readers apart from pruning."""
        self._folder.mkdir(parents=True, exist_ok=True)
        return FileLock(self._folder / "solves.lock")

    def _batches(self) -> list[Path]:
        """Oldest first. A damaged one is dropped, and its weeks are solved again."""
        for path in self._folder.glob("*.parquet"):
            try:
                pl.read_parquet_metadata(path)
            except pl.exceptions.PolarsError:
                path.unlink()
        return sorted(self._folder.glob("*.parquet"))

    def _scan(self) -> pl.LazyFrame:
        batches = self._batches()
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
        with self._lock():
            return self._one_each(self._scan().drop("schedule").collect())

    def schedules(self, keys: Collection[str]) -> dict[str, bytes]:
        with self._lock():
            wanted = self._scan().filter(pl.col("solve_key").is_in(list(keys))).collect()
        return dict(self._one_each(wanted).select("solve_key", "schedule").rows())

    def prune(self, tables: Sequence[Table], is_alone: Callable[[], bool], spare: int = _SPARE) -> None:
        """Keep the solves that these tables name, an interrupted run's, and the newest `spare` of the rest.

        `is_alone` says whether no other run is alive. One that starts later waits, and sees what is left.
        """
        parts = [part for table in tables if (part := self._store.stored_part(table, self._island))]
        if not parts or not self._folder.exists():
            return
        with self._lock():
            if not is_alone():
                return
            named = {key for part in parts for key in _keys(part)}
            finished_ns = max(part.stat().st_mtime_ns for part in parts)
            for batch in reversed(self._batches()):
                if int(batch.stem.partition("-")[0]) > finished_ns:
                    continue
                keys = _keys(batch)
                kept = [key for key in keys if key in named]
                spare -= len(keys) - len(kept)
                if spare >= 0 or len(kept) == len(keys):
                    continue
                if kept:
                    rows = pl.read_parquet(batch.read_bytes())
                    write_parquet(batch, rows.filter(pl.col("solve_key").is_in(kept)))
                else:
                    batch.unlink()


def _keys(path: Path) -> list[str]:
    return (
        pl.read_parquet(path, columns=["solve_key"], glob=False, hive_partitioning=False)
        .to_series()
        .to_list()
    )
