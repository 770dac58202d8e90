"""Solving many periods on all cores or on a cluster, keeping each result as it arrives."""

from collections.abc import Iterable
from functools import partial
from time import monotonic

import polars as pl

from island_assets.commitment.problem import Period
from island_assets.compute import map_unordered
from island_assets.progress import Report, silent
from island_assets.settings import Solver
from island_assets.studies.initiatives.periods import Task
from island_assets.studies.initiatives.records import Record, solve_key, solve_record
from island_assets.studies.initiatives.solves import Solves

# The most work that a crash can lose.
_SAVE_EVERY_S = 5.0
# Starting workers takes longer than solving this few.
_FEW = 24


def _solve_all(
    periods: list[Period], solver: Solver, solves: Solves, report: Report, scheduler: str | None
) -> None:
    workers = 1 if len(periods) <= _FEW and solver.method == "fast" else solver.workers
    records = map_unordered(partial(solve_record, solver=solver), periods, workers, scheduler)
    batch: list[Record] = []
    saved = monotonic()
    report(0, len(periods))
    try:
        for done, record in enumerate(records, start=1):
            batch.append(record)
            if monotonic() - saved > _SAVE_EVERY_S:
                solves.add(batch)
                batch, saved = [], monotonic()
            report(done, len(periods))
    finally:
        solves.add(batch)
        records.close()


def sweep(
    tasks: Iterable[Task],
    solver: Solver,
    solves: Solves,
    report: Report = silent,
    scheduler: str | None = None,
) -> pl.DataFrame:
    """Solve the tasks that have no sound stored solve, marking them `is_new`. One record for each task."""
    stored = set(solves.totals().filter(audit_findings="")["solve_key"])
    rows, missing = [], {}
    for task in tasks:
        key = solve_key(task.period, solver)
        rows.append((task.initiative, task.week, key, key not in stored))
        if key not in stored:
            missing[key] = task.period
    if missing:
        # Keys are in no order of difficulty, which keeps the estimate of time left honest.
        _solve_all([missing[key] for key in sorted(missing)], solver, solves, report, scheduler)
    schema = {"initiative": pl.String, "week": pl.Int64, "solve_key": pl.String, "is_new": pl.Boolean}
    index = pl.DataFrame(rows, schema=schema, orient="row")
    return index.join(solves.totals(), on="solve_key", how="left", maintain_order="left")
