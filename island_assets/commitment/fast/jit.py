"""Compilation with Numba, cached on disk."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from platformdirs import user_cache_path

from island_assets.digest import source_digest

F = TypeVar("F", bound=Callable[..., Any])

# Numba notices a change to a function's own file, but not to the files of the functions it
# calls. A folder for each version of this package keeps stale machine code from running.
_CACHE = (
    Path(numba.config.CACHE_DIR or user_cache_path("island-assets"))  # type: ignore[attr-defined]
    / source_digest(Path(__file__).parent)[:16]
)


def _compile(function: F, **options: Any) -> F:
    config: Any = numba.config
    shared, config.CACHE_DIR = config.CACHE_DIR, str(_CACHE)
    try:
        return cast(F, numba.njit(cache=True, error_model="numpy", **options)(function))
    finally:
        config.CACHE_DIR = shared


def compiled(function: F) -> F:
    return _compile(function)


def kernel(function: F) -> F:
    """For hot functions that allocate nothing: they skip Numba's reference counting."""
    return _compile(function, _nrt=False)
