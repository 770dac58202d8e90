"""Working copies of the tables: one Parquet file for each table and partition.

Every part records the content hash of each part that it was made from. It is current while those
are unchanged and current themselves. Only current parts are read or published, so results from
old and new inputs never mix.
"""

import hashlib
import io
from collections.abc import Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import polars as pl
from pydantic import BaseModel

from island_assets import __version__
from island_assets.errors import StoreError
from island_assets.warehouse.catalogue import Table
from island_assets.warehouse.files import FORMAT_VERSION, atomic_path, safe_name

_METADATA_KEY = "island_assets"


class Stamp(BaseModel):
    """Where a part came from."""

    format_version: int
    product_version: str
    partition: str
    content_hash: str
    made_from: dict[str, str]
    settings: dict[str, Any]
    written_at: datetime


def _read_stamp(source: Path | io.BytesIO, path: Path) -> Stamp:
    stamp = Stamp.model_validate_json(pl.read_parquet_metadata(source)[_METADATA_KEY])
    if stamp.format_version > FORMAT_VERSION:
        raise StoreError(f"{path} was written by island-assets {stamp.product_version}: upgrade to read it")
    return stamp


class Store:
    """Use one for each step: what it writes is recorded as made from all that it has read."""

    def __init__(self, out: Path) -> None:
        self._root = out / "store" / "tables"
        self._read: dict[str, str] = {}

    @staticmethod
    def _name(table: Table, partition: str) -> str:
        return f"{table.name}/{safe_name(partition)}.parquet"

    def _is_current(self, stamp: Stamp) -> bool:
        for name, content_hash in stamp.made_from.items():
            path = self._root / name
            if not path.exists():
                return False
            source = _read_stamp(path, path)
            if source.content_hash != content_hash or not self._is_current(source):
                return False
        return True

    def read(self, table: Table, partition: str = "") -> pl.DataFrame:
        name = self._name(table, partition)
        path = self._root / name
        if path.exists():
            # One read, so that the stamp and the rows come from the same file.
            content = path.read_bytes()
            stamp = _read_stamp(io.BytesIO(content), path)
            if self._is_current(stamp):
                self._read[name] = stamp.content_hash
                return pl.read_parquet(content)
        of = f" of {partition}" if partition else ""
        raise StoreError(f"The table {table.name}{of} is missing or out of date: materialize it first")

    def write(
        self, table: Table, partition: str, frame: pl.DataFrame, settings: Mapping[str, Any] | None = None
    ) -> pl.DataFrame:
        """Store a part with the settings that shaped it, and return it as stored."""
        if table.partition:
            frame = frame.with_columns(pl.lit(partition).alias(table.partition)).head(len(frame))
        frame = table.conform(frame)
        stamp = Stamp(
            format_version=FORMAT_VERSION,
            product_version=__version__,
            partition=partition,
            content_hash=hashlib.sha256(frame.hash_rows().to_numpy().tobytes()).hexdigest(),
            made_from=self._read,
            settings=dict(settings or {}),
            written_at=datetime.now(UTC),
        )
        with atomic_path(self._root / self._name(table, partition)) as path:
            frame.write_parquet(path, metadata={_METADATA_KEY: stamp.model_dump_json()})
        return frame

    def current_parts(self, table: Table) -> Iterator[tuple[Path, Stamp]]:
        for path in sorted((self._root / table.name).glob("*.parquet")):
            stamp = _read_stamp(path, path)
            if self._is_current(stamp):
                yield path, stamp
