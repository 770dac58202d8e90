"""Solving a linear program over mean days with PIQP, which is several times faster there than HiGHS."""

import numpy as np
import piqp
from scipy import sparse

from island_assets.engines.planning.clock import OutOfTimeError, now_s, time_left_s
from island_assets.engines.planning.highs import Answer, Relaxed
from island_assets.engines.planning.program import Program

_EUR = 1e-4
_SETTINGS = {"eps_abs": 1e-7, "eps_rel": 1e-8, "eps_duality_gap_rel": 1e-6}
# With less regularisation, as by default, rounding errors can stall it for a hundred iterations.
_SETTINGS |= {"reg_lower_limit": 1e-8, "reg_finetune_lower_limit": 1e-10}
_MOST_ITERATIONS = 150
# Below this many variables the simplex method is as quick, and exact.
_SMALL = 5000


def _solved(solver: piqp.SparseSolver) -> bool:
    """PIQP takes no time limit, so one iteration is timed, and it gets as many as there is time for."""
    iterations = _MOST_ITERATIONS
    if np.isfinite(time_left_s()):
        solver.settings.max_iter, began_s = 1, now_s()
        solver.solve()
        # It factorises once before it iterates.
        each_s = max(now_s() - began_s, 1e-6) / 2
        iterations = int(np.clip(time_left_s() / each_s, 1, iterations))
    solver.settings.max_iter = iterations
    status = solver.solve()
    if status == piqp.PIQP_MAX_ITER_REACHED and iterations < _MOST_ITERATIONS:
        raise OutOfTimeError
    is_stalled = status in (piqp.PIQP_MAX_ITER_REACHED, piqp.PIQP_NUMERICS)
    if is_stalled and not solver.settings.iterative_refinement_always_enabled:
        # Slower steps that are more exact still take a small part of the time that HiGHS would.
        solver.settings.iterative_refinement_always_enabled = True
        return _solved(solver)
    return bool(status == piqp.PIQP_SOLVED)


def solve_relaxed(program: Program) -> Answer:
    """Without integrality. The solution need not be a vertex."""
    time_left_s()
    free, x = program.low < program.high, program.low.copy()
    if free.sum() >= _SMALL:
        rest, solver = program.restricted(free, x), piqp.SparseSolver()
        for name, value in _SETTINGS.items():
            setattr(solver.settings, name, value)
        is_equal, count = rest.row_low == rest.row_high, len(rest.cost)
        equal, at_most = (
            sparse.csc_matrix(rest.matrix[np.flatnonzero(rows)]) for rows in (is_equal, ~is_equal)
        )
        sides = rest.row_high[is_equal], rest.row_high[~is_equal]
        solver.setup(
            sparse.csc_matrix((count, count)),
            rest.cost * _EUR,
            equal,
            sides[0],
            at_most,
            None,
            sides[1],
            rest.low,
            rest.high,
        )
        # Any other verdict, even that there is no solution, is left to HiGHS.
        if _solved(solver):
            x[free], info = solver.result.x, solver.result.info
            prices, rows = np.zeros(len(program.row_low)), program.rows_with(free)
            prices[rows[is_equal]], prices[rows[~is_equal]] = (
                -solver.result.y / _EUR,
                -solver.result.z_u / _EUR,
            )
            bound_eur = min(info.primal_obj, info.dual_obj) / _EUR + rest.offset
            return Answer(x, program.cost_eur(x), bound_eur, prices)
    return Relaxed(program).solve()
