"""Writing files so that a reader, or a crash, never sees half of one."""

import hashlib
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from uuid import uuid4

# Stamped on everything stored. Raise it, with a migration, when old files would be misread.
FORMAT_VERSION = 1


def safe_name(name: str) -> str:
    """A file name for any text, distinct even where the file system ignores case."""
    readable = re.sub(r"[^a-z0-9]+", "_", name.lower())[:40]
    return f"{readable}-{hashlib.sha256(name.encode()).hexdigest()[:12]}"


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
    finally:
        temporary.unlink(missing_ok=True)
