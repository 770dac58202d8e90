"""Writing files so that a reader, or a crash, never sees half of one."""

import hashlib
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

import polars as pl

# Stamped on everything stored. Raise it, with a migration, when old files would be misread.
FORMAT_VERSION = 1


def safe_name(name: str) -> str:
    """A file name for any text, distinct even where the file system ignores case."""
    readable = re.sub(r"[^a-z0-9]+", "_", name.lower())[:40]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"


def sync_folder(folder: Path) -> None:
    """Make a rename outlast a power cut, where the system can."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def atomic_path(target: Path) -> Iterator[Path]:
    """A temporary path that replaces the target if the block succeeds."""
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f"{uuid4().hex}.tmp")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(target)
        sync_folder(target.parent)
    finally:
        temporary.unlink(missing_ok=True)


def write_parquet(target: Path, frame: pl.DataFrame, metadata: dict[str, str] | None = None) -> None:
    # Through memory, so that a full disk raises the system's own error.
    content = io.BytesIO()
    frame.write_parquet(content, metadata=metadata)
    with atomic_path(target) as path:
        path.write_bytes(content.getbuffer())
