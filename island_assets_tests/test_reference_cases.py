"""Real fleets, against optima computed independently."""

import csv

import pytest

from island_assets_tests.folders import SHARED, needs_shared, query


@needs_shared
@pytest.mark.parametrize("case", ["el_hierro_day", "el_hierro_week", "la_palma_week"])
def test_costs_and_bounds_bracket_the_known_optimum(case, cli, tmp_path):
    data = SHARED / "cases" / case
    assert cli("run", "--data", data, "--out", tmp_path).code == 0
    rows = query(tmp_path, "SELECT initiative, cost_eur, lower_bound_eur, solver FROM week_costs")
    known = {
        row["initiative"]: row for row in csv.DictReader((data / "expected.csv").read_text().splitlines())
    }
    assert sorted(row[0] for row in rows) == sorted(known)
    for initiative, cost_eur, bound_eur, solver in rows:
        low_eur, high_eur = (float(known[initiative][f"optimum_{end}_eur"]) for end in ("low", "high"))
        allowed = 1e-5 if "s0-d0" in initiative else 1e-3
        assert low_eur - 0.01 <= cost_eur <= high_eur * (1 + allowed) + 0.01
        assert bound_eur <= high_eur + 0.01
        assert solver == "fast"
