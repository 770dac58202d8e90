"""Which cases are solved together, to share their work on the grids that they have in common."""

from collections.abc import Hashable, Iterable

from island_assets.engines.planning.problem import Problem

# A batch is stored when it ends, so this many cases are what a crash can cost a core.
_MOST_CASES = 6


def _size(batch: list[Problem]) -> float:
    """Roughly in proportion to its work. Each case after the first takes about half as long."""
    sizes = [
        len(problem.weeks.week)
        * (
            len(problem.system.lines)
            + len(problem.system.fleets)
            + 3 * sum(store.max_mw > 0 for store in problem.system.stores)
        )
        for problem in batch
    ]
    return (sum(sizes) + max(sizes)) / 2


def in_batches(problems: Iterable[Problem], cores: int) -> list[list[Problem]]:
    """Cases that differ only in lines or cars go together, unless that would leave a core idle.

    The largest batch is first, so that no core ends alone on it.
    """
    families: dict[Hashable, list[Problem]] = {}
    for problem in problems:
        key = problem.terms, problem.system.generators, problem.system.stores
        families.setdefault(key, []).append(problem)
    batches = list(families.values())
    while len(longest := max(batches, key=len)) > (1 if len(batches) < cores else _MOST_CASES):
        half = len(longest) // 2
        batches.append(longest[half:])
        del longest[half:]
    return sorted(batches, key=_size, reverse=True)
