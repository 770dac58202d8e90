"""Ctrl-C, as it comes out of the libraries."""

import signal

import duckdb
import pytest

from island_assets.support.errors import plain_interrupts


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs signals")
def test_ctrl_c_during_a_query_is_ctrl_c():
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with duckdb.connect(config={"threads": 1}) as connection:
            with pytest.raises(KeyboardInterrupt), plain_interrupts():
                signal.setitimer(signal.ITIMER_REAL, 0.1)
                connection.execute("SELECT sum(hash(i)) FROM range(100_000_000_000) t(i)")
            connection.interrupt()
    finally:
        signal.signal(signal.SIGALRM, before)


@pytest.mark.parametrize("error", [SystemError, RuntimeError])
def test_other_errors_stay_as_they_are(error):
    with pytest.raises(error), plain_interrupts():
        raise error("a fault") from ValueError()
