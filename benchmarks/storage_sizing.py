"""Times storage-sizing on measured data, and prints its sizes at the prices of Tedeschi et al. (2013).

python benchmarks/storage_sizing.py ISLAND_FOLDER SEA_STATES POWER_MATRIX
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

_COST_RISES = """SELECT penetration, cost_rise, energy_mwh, power_mw, saving, real_energy_mwh, real_saving
    FROM sizing_cost_rises WHERE cost_rise IN (0, 0.7)"""
_REDUCTION = "SELECT penetration, diesel_min_share, reduction_cost_per_mwh, audit_error FROM storage_sizing"
_DAYS = "SELECT avg(energy_penetration), avg(correlation) FROM sizing_days"


def _cli(*arguments: str | Path) -> None:
    subprocess.run([sys.executable, "-m", "island_assets.cli", *arguments], check=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("island", "sea_states", "power_matrix"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--amortisation", default="annuity", choices=["annuity", "compound"])
    parser.add_argument("--penetrations", type=float, nargs="+", default=[0.5, 1])
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        data, out = Path(scratch, "data"), Path(scratch, "out")
        island = data / "islands" / given.island.name
        island.mkdir(parents=True)
        for file in (*given.island.iterdir(), given.sea_states, given.power_matrix):
            shutil.copyfile(file, island / file.name)
        (data / "study.toml").write_text(
            f"[storage_sizing]\namortisation = '{given.amortisation}'\npenetrations = {given.penetrations}\n"
        )
        with (island / "island.toml").open("a", encoding="utf-8") as settings:
            settings.write(
                "\n[storage_sizing]\ndiesel_eur_per_mwh = 600\n"
                f"waves.file = '{given.sea_states.name}'\n"
                f"waves.power_matrix = '{given.power_matrix.name}'\n"
            )
        before = os.times()
        _cli("run", "--data", data, "--out", out, "--study", "storage-sizing")
        after = os.times()
        processor_s = sum(after[:4]) - sum(before[:4])
        print(f"\n{after.elapsed - before.elapsed:.1f} s wall, {processor_s:.1f} s processor\n", flush=True)
        for query in (_COST_RISES, _REDUCTION, _DAYS):
            _cli("sql", query, "--out", out, "--csv")


if __name__ == "__main__":
    main()
