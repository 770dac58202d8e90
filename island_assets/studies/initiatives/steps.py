"""The study's steps for one island. Each reads stored tables and writes its own."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import polars as pl

from island_assets.errors import SolveError
from island_assets.inputs.tables import stored_island
from island_assets.progress import Report
from island_assets.selection.weeks import choose_weeks
from island_assets.settings import StudySettings
from island_assets.studies.initiatives import ranking
from island_assets.studies.initiatives.checks import audit_failures
from island_assets.studies.initiatives.costs import week_costs
from island_assets.studies.initiatives.dispatch import hourly_dispatch
from island_assets.studies.initiatives.periods import tasks
from island_assets.studies.initiatives.portfolio import BASE_CASE, portfolio
from island_assets.studies.initiatives.solves import Solves
from island_assets.studies.initiatives.sweep import Swept, sweep
from island_assets.studies.initiatives.tables import (
    DISPATCH,
    INITIATIVE_RESULTS,
    INITIATIVES,
    REPRESENTATIVE_WEEKS,
    UNIT_DISPATCH,
    WEEK_COSTS,
)
from island_assets.warehouse.catalogue import Table
from island_assets.warehouse.store import Store


class Steps:
    def __init__(self, out: Path, name: str, settings: StudySettings) -> None:
        self._store, self._solves, self._settings = Store(out), Solves(out, name), settings
        self._island = stored_island(self._store, name)

    def _read(self, table: Table) -> pl.DataFrame:
        return self._store.read(table, self._island.name).drop("island")

    def _write(self, table: Table, frame: pl.DataFrame, *sections: str) -> pl.DataFrame:
        used: dict[str, Any] = self._settings.model_dump(include=set(sections))
        return self._store.write(table, self._island.name, frame, used)

    def weeks(self) -> pl.DataFrame:
        return self._write(REPRESENTATIVE_WEEKS, choose_weeks(self._island))

    def initiatives(self) -> pl.DataFrame:
        return self._write(INITIATIVES, portfolio(self._island, self._settings), "initiatives", "ev")

    def solve(self, report: Report, only: Collection[str] | None = None) -> Swept:
        initiatives = self._read(INITIATIVES)
        if only is not None:
            initiatives = initiatives.filter(pl.col("initiative").is_in(list(only)))
        todo = tasks(self._island, self._settings, initiatives, self._read(REPRESENTATIVE_WEEKS))
        return sweep(todo, self._settings.solver, self._solves, report)

    def week_costs(self, swept: Swept) -> pl.DataFrame:
        costs = week_costs(swept.records, self._island.units, self._settings.results.default_co2_t_per_mwh)
        return self._write(WEEK_COSTS, costs, "operation", "storage", "dsm", "ev", "solver", "results")

    def results(self) -> pl.DataFrame:
        costs = self._read(WEEK_COSTS)
        # Dagster's blocking check holds only within a run.
        if failures := audit_failures(costs):
            raise SolveError(
                f"{self._island.name}: {len(failures)} schedules failed the audit, first {failures[0]}"
            )
        totals = ranking.yearly(self._read(INITIATIVES), self._read(REPRESENTATIVE_WEEKS), costs)
        ranked = ranking.rank(totals, self._settings.finance)
        return self._write(
            INITIATIVE_RESULTS, ranked.with_columns(synthetic=self._island.synthetic), "finance"
        )

    def dispatch(self, also: Collection[str]) -> dict[Table, pl.DataFrame]:
        results = self._read(INITIATIVE_RESULTS)
        top = results.filter(pl.col("rank") <= self._settings.results.top_initiatives)["initiative"]
        weeks, costs = self._read(REPRESENTATIVE_WEEKS), self._read(WEEK_COSTS)
        frames = hourly_dispatch(self._island, {BASE_CASE, *top, *also}, results, weeks, costs, self._solves)
        return {
            table: self._write(table, frame, "results")
            for table, frame in zip((DISPATCH, UNIT_DISPATCH), frames, strict=True)
        }
