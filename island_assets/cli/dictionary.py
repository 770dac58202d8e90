"""Writes the manual's data dictionary, for `make docs`."""

import sys
from pathlib import Path

from island_assets.defs.registry import TABLES, VIEWS
from island_assets.warehouse.database import catalogue
from island_assets.warehouse.dictionary import markdown

if __name__ == "__main__":
    Path(sys.argv[1]).write_text(markdown(catalogue(TABLES, VIEWS)), encoding="utf-8")
