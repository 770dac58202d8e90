"""Failures that a user can act on, and so are shown without a traceback."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


class InputError(Exception):
    """Bad input. Each problem names its file, its row where it has one, and the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)


class SolveError(Exception):
    """A period could not be solved with the given settings."""


class StoreError(Exception):
    """Stored results are missing, out of date or unreadable."""


@contextmanager
def plain_interrupts(*others: type[BaseException]) -> Iterator[None]:
    """Ctrl-C comes out of Numba as the cause of a SystemError, and out of DuckDB as a RuntimeError.

    `others` are what a signal's handler may raise in place of KeyboardInterrupt.
    """
    try:
        yield
    except (SystemError, RuntimeError) as error:
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__:
            cause = cause.__cause__
        if isinstance(cause, (KeyboardInterrupt, *others)) or str(cause) == "Query interrupted":
            raise KeyboardInterrupt from None
        raise


def show_tracebacks(shown: bool) -> None:
    """Dagster records a traceback with every failure, and heeds only Python's own limit on its length."""
    if not shown:
        sys.tracebacklimit = 0
    elif getattr(sys, "tracebacklimit", None) == 0:
        del sys.tracebacklimit
