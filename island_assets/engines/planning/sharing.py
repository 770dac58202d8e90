"""Cases that differ only in lines or cars have most of their grids in common, and plan each only once."""

from collections.abc import Callable, Hashable

from island_assets.engines.planning.clock import is_over
from island_assets.engines.planning.problem import Problem
from island_assets.engines.planning.search import Search


class Searches:
    """Every state that a search has reached. A case gets from here just what it would have found alone."""

    def __init__(self) -> None:
        self._known: dict[Hashable, Search] = {}

    def _kept(self, key: Hashable, search: Search) -> Search:
        # At the time limit it may have been cut short, and the next case has time of its own.
        if not is_over():
            self._known[key] = search
        return search

    def begun(self, grid: Problem) -> Search:
        key = grid.system, grid.terms
        return self._known.get(key) or self._kept(key, Search(grid))

    def after(self, search: Search, way: Callable[[Search], None]) -> Search:
        if known := self._known.get((search, way)):
            return known
        way(further := search.fork())
        return self._kept((search, way), further)
