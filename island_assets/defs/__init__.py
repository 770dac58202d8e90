"""Dagster assets, checks, partitions and jobs. No modelling happens here."""

import warnings

import dagster as dg

# Checks by partition and backfill policies are not yet stable, so Dagster's version is pinned.
for _category in (dg.PreviewWarning, dg.BetaWarning):
    warnings.filterwarnings("ignore", category=_category)
