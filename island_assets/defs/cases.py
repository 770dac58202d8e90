"""Assets with a partition for each island and case, such as an initiative or a retrofit."""

from collections.abc import Mapping

import dagster as dg


def record_cases(
    context: dg.OpExecutionContext,
    asset: dg.AssetKey,
    island: str,
    dimension: str,
    is_new: Mapping[str, bool],
) -> None:
    """Mark as materialized the cases that were just computed, and those that Dagster has no record of."""
    recorded = context.instance.get_materialized_partitions(asset)
    for case, new in is_new.items():
        key = dg.MultiPartitionKey({"island": island, dimension: case})
        if new or key not in recorded:
            context.log_event(dg.AssetMaterialization(asset, partition=key))
