"""Charts, and the report. A module here that defines a CHAPTER adds it to the report: see parts.py."""

from pathlib import Path


def report_path(out: Path) -> Path:
    return out / "report.html"
