"""Solving a program with HiGHS."""

from dataclasses import dataclass

import highspy
import numpy as np

from island_assets.engines.planning.clock import OutOfTimeError, time_left_s
from island_assets.engines.planning.program import Program
from island_assets.support.arrays import Floats, Ints
from island_assets.support.highs import run_highs

# Costs are passed in thousands of euros, which suits the solver's tolerances.
_EUR = 1e-3
_QUICK = {
    "mip_allow_restart": False,
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
    },
}


@dataclass(frozen=True)
class Answer:
    """`x` is None if no solution was found. The bound is infinite if there is none to find."""

    x: Floats | None
    cost_eur: float
    bound_eur: float
    prices: Floats | None = None  # of a linear program: the rise in cost with each row's side


def _loaded(program: Program, whole: bool, **options: float | str) -> highspy.Highs:
    highs, matrix = highspy.Highs(), program.matrix
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    highs.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        program.offset * _EUR,
        program.cost * _EUR,
        program.low,
        program.high,
        program.row_low,
        program.row_high,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (program.is_whole & whole).astype(np.int32),
    )
    return highs


class Relaxed:
    """A program without integrality, which is solved again from its last basis when bounds change."""

    def __init__(self, program: Program) -> None:
        self._highs = _loaded(program, whole=False)

    def bound(self, columns: Ints, low: Floats, high: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), low, high)

    def _run(self) -> None:
        # HiGHS counts the time of all its runs together.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + time_left_s())
        run_highs(self._highs)
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kTimeLimit:
            raise OutOfTimeError

    def solve(self) -> Answer:
        highs, known = self._highs, (highspy.HighsModelStatus.kOptimal, highspy.HighsModelStatus.kInfeasible)
        self._run()
        if highs.getModelStatus() not in known:
            highs.clearSolver()
            self._run()
        if (status := highs.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
            return Answer(None, np.inf, np.inf if status in known else -np.inf)
        cost_eur = highs.getObjectiveValue() / _EUR
        found = highs.getSolution()
        return Answer(np.array(found.col_value), cost_eur, cost_eur, np.array(found.row_dual) / _EUR)


def solve_whole(
    program: Program,
    gap_eur: float,
    start: Floats | None = None,
    time_limit_s: float = np.inf,
    most_nodes: int = 10**9,
    quick: bool = False,
) -> Answer:
    """A quick search does without the heuristics that solve smaller programs of their own."""
    limits = {
        "mip_abs_gap": gap_eur * _EUR,
        "time_limit": min(time_limit_s, time_left_s()),
        "mip_max_nodes": most_nodes,
    }
    # A commitment that is nearly whole lets a unit give that share of its rating while off.
    highs = _loaded(
        program,
        whole=True,
        mip_rel_gap=0.0,
        mip_feasibility_tolerance=1e-8,
        **limits,
        **(_QUICK if quick else {}),
    )
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    run_highs(highs)
    info, status = highs.getInfo(), highs.getModelStatus()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Answer(None, np.inf, np.inf)
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    cost_eur = info.objective_function_value / _EUR if found else np.inf
    solved_eur = cost_eur if status == highspy.HighsModelStatus.kOptimal else -np.inf
    bound_eur = info.mip_dual_bound / _EUR if program.is_whole.any() else solved_eur
    return Answer(np.array(highs.getSolution().col_value) if found else None, cost_eur, bound_eur)
