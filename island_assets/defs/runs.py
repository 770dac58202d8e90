"""The tags on runs, and clearing away runs whose process has died."""

from pathlib import Path
from time import time

import dagster as dg

from island_assets.warehouse.activity import live_runs

# The fingerprint of the inputs that a refresh was launched for.
INPUTS_TAG = "island_assets/inputs"
# The run holds only studies that can run on its island.
PLANNED_TAG = "island_assets/planned"
# The island that a refresh is for, or the archipelago.
SUBJECT_TAG = "island_assets/subject"
DIED_TAG = "island_assets/died"

# How long a run may have each status without holding its lock.
_GRACE_S = {
    dg.DagsterRunStatus.STARTING: 300,
    dg.DagsterRunStatus.STARTED: 60,
    dg.DagsterRunStatus.CANCELING: 60,
}


def fail_dead_runs(instance: dg.DagsterInstance, out: Path) -> None:
    """Dagster would count a killed run as running for ever, and queue all others behind it."""
    live = live_runs(out)
    for record in instance.get_run_records(dg.RunsFilter(statuses=list(_GRACE_S))):
        run = record.dagster_run
        if run.run_id not in live and time() - record.update_timestamp.timestamp() > _GRACE_S[run.status]:
            instance.add_run_tags(run.run_id, {DIED_TAG: "true"})
            instance.report_run_failed(run, "The run's process has died.")
