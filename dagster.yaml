# Copied to <out>/dagster/dagster.yaml when that does not exist yet.
telemetry:
  enabled: false

# No sign-up dialog over the first page.
nux:
  enabled: false

# One run already uses every core.
concurrency:
  runs:
    max_concurrent_runs: 1

# Assets log through Dagster. Capturing the console would break the progress bar of `run`.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager
