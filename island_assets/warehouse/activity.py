"""Which runs are alive. Each holds a lock, which the system frees however the run ends."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout


def _folder(out: Path) -> Path:
    return out / "store" / "running"


def _registry(out: Path) -> FileLock:
    """Held while a run's file is made or removed, so that none is seen before it is locked."""
    _folder(out).mkdir(parents=True, exist_ok=True)
    return FileLock(_folder(out) / "registry.lock")


@contextmanager
def running(out: Path, run_id: str) -> Iterator[None]:
    lock = FileLock(_folder(out) / f"{run_id}.run")
    with _registry(out):
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def live_runs(out: Path) -> set[str]:
    live = set()
    with _registry(out):
        for path in _folder(out).glob("*.run"):
            try:
                with FileLock(path, timeout=0):
                    pass
            except Timeout:
                live.add(path.stem)
            else:
                with suppress(OSError):
                    path.unlink()
    return live
