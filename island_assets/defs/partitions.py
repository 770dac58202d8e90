"""Keeping Dagster's dynamic partitions in step with the study folder."""

import dagster as dg

from island_assets.defs.registry import STUDIES
from island_assets.defs.resources import Workspace
from island_assets.errors import InputError
from island_assets.inputs.folder import StudyFolder


def partition_keys(folder: StudyFolder) -> dict[str, list[str]]:
    keys = {"island": folder.island_names()}
    for study in STUDIES:
        keys |= study.partition_keys(folder)
    return keys


def sync_partitions(instance: dg.DagsterInstance, folder: StudyFolder) -> None:
    for name, keys in partition_keys(folder).items():
        known = set(instance.get_dynamic_partitions(name))
        instance.add_dynamic_partitions(name, [key for key in keys if key not in known])
        for key in known - set(keys):
            instance.delete_dynamic_partition(name, key)


@dg.sensor(default_status=dg.DefaultSensorStatus.RUNNING, minimum_interval_seconds=30)
def study_folder_partitions(context: dg.SensorEvaluationContext, workspace: Workspace) -> dg.SkipReason:
    """Adds and removes partitions as islands and initiatives come and go."""
    try:
        sync_partitions(context.instance, workspace.folder)
    except InputError as error:
        return dg.SkipReason(str(error))
    return dg.SkipReason("The partitions match the study folder")
