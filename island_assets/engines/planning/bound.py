"""A cost that no plan can beat, and the lines to build: branch and bound over a merged model."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from island_assets.engines.planning.clock import now_s, until
from island_assets.engines.planning.interior import solve_relaxed
from island_assets.engines.planning.model.whole import Model
from island_assets.engines.planning.program import Program
from island_assets.support.arrays import Flags, Floats
from island_assets.support.errors import SolveError

_WHOLE = 1e-4


@dataclass(frozen=True)
class Branch:
    """Some lines decided, and a bound on every plan that decides them so."""

    decided: dict[int, bool]
    bound_eur: float
    parent: "Branch | None" = None

    def raised(self, bound_eur: float) -> "Branch":
        return replace(self, bound_eur=max(self.bound_eur, bound_eur))


def within(model: Model, branch: Branch) -> Program:
    """A line that is not built leaves the program, which is solved far sooner where that parts two grids."""
    program, built = model.program, model.investments.built[:, 0]
    low, high, columns = program.low.copy(), program.high.copy(), built[list(branch.decided)]
    low[columns] = high[columns] = list(branch.decided.values())
    absent = [line for line, is_built in branch.decided.items() if not is_built]
    flows = model.flow_mw.columns[np.isin(model.flow_mw.items, absent)]
    low[flows] = high[flows] = 0.0
    with_flow, with_angle = (
        program.rows_with(np.isin(np.arange(len(low)), own)) for own in (flows, model.angle_rad.columns)
    )
    return replace(program.without_rows(np.intersect1d(with_flow, with_angle)), low=low, high=high)


def _solved(model: Model, branch: Branch) -> tuple[Branch, Floats | None, float]:
    answer = solve_relaxed(within(model, branch))
    return branch.raised(answer.bound_eur), answer.x, answer.cost_eur


def sharpened(model: Model, branches: list[Branch], enough_eur: float) -> list[Branch]:
    """A search leaves some branches with their parent's bound. Their own may spare a finer model the work."""
    return [
        _solved(model, branch)[0]
        if branch.parent and branch.parent.bound_eur == branch.bound_eur < enough_eur
        else branch
        for branch in branches
    ]


def choose_lines(
    model: Model, branches: list[Branch], enough_eur: float, gap: float, settle_s: float
) -> tuple[list[Branch], Floats | None]:
    """Tighter branches, which still cover every plan; and the best solution with whole lines, if any.

    A branch is left once its bound is enough, or within the gap of that solution; a gap below zero looks
    beyond it. From the time `settle_s`, the search settles for any solution.
    """
    columns, waiting, left = model.investments.built[:, 0], list(branches), []
    best: Floats | None = None
    best_eur = np.inf
    while waiting and (best is None or now_s() < settle_s):
        waiting.sort(key=lambda branch: -branch.bound_eur)
        branch = waiting.pop()
        # Follow the nearer side down, to reach whole lines soon.
        with until():
            while branch.bound_eur < enough_eur:
                branch, x, cost_eur = _solved(model, branch)
                if x is None or branch.bound_eur >= enough_eur:
                    break
                doubt = np.minimum(x[columns], 1 - x[columns])
                if not (doubt > _WHOLE).any():
                    if cost_eur < best_eur:
                        best, best_eur, enough_eur = x, cost_eur, min(enough_eur, cost_eur * (1 - gap))
                    break
                line = int(np.argmax((doubt > _WHOLE) * (1 + doubt * model.program.cost[columns])))
                nearer = bool(x[columns[line]] > 0.5)
                waiting.append(Branch(branch.decided | {line: not nearer}, branch.bound_eur, branch))
                branch = Branch(branch.decided | {line: nearer}, branch.bound_eur, branch)
        left.append(branch)
    return left + waiting, best


def line_bounds_eur(
    outlines: Sequence[tuple[Model, float]],
    branches: list[Branch],
    built: Flags,
    cost_eur: float,
    deadline_s: float,
) -> Floats:
    """By line: a bound on the plans without it, and on those with it.

    The outlines are ever finer models, each with the bound that it gave. They are solved again with the
    choice that the plan did not make, until that is ruled out or a finer one has no hope of doing so.
    """
    lines = outlines[0][0].problem.system.lines
    bounds_eur = np.zeros((len(lines), 2))
    for line, side in product(range(len(lines)), (False, True)):
        open_to_it = (branch.bound_eur for branch in branches if branch.decided.get(line, side) == side)
        bounds_eur[line, int(side)] = min(open_to_it)
    with until(deadline_s), suppress(SolveError):
        for line in np.flatnonzero([line.status == "candidate" for line in lines]).tolist():
            other, loss_eur = int(not built[line]), np.inf
            for model, base_eur in outlines:
                if bounds_eur[line, other] < cost_eur * (1 + _WHOLE) and base_eur + loss_eur > cost_eur:
                    bound_eur = _solved(model, Branch({line: bool(other)}, 0.0))[0].bound_eur
                    bounds_eur[line, other] = max(bounds_eur[line, other], bound_eur)
                    loss_eur = bound_eur - base_eur
    return bounds_eur
