"""Where the factor L of a symmetric matrix has entries, in panels of columns that share their rows."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from island_assets.support.arrays import Ints
from island_assets.support.jit import compiled

# A panel may hold this share of zeros and this many more, as wide ones are quicker.
_ZEROS_SHARE, _ZEROS = 0.12, 6

Places = NDArray[np.uint32]


class Pattern(NamedTuple):
    """Panel `p` has the columns from `firsts[p]` to `firsts[p + 1]`. Its rows begin with those columns."""

    firsts: Ints
    panel_of: Ints  # by column
    row_starts: Ints
    rows: Ints
    value_starts: Ints  # a panel's values are stored column by column
    # For each panel and each later one that it changes: the places of its rows among the other's.
    places: Places


@compiled
def _parents(starts: Ints, earlier: Ints) -> Ints:
    """The elimination tree, by Liu's method."""
    count = len(starts) - 1
    parents, roots = np.full(count, count), np.full(count, count)
    for i in range(count):
        for k in range(starts[i], starts[i + 1]):
            j = earlier[k]
            while j < i:
                above, roots[j] = roots[j], i
                if above == count:
                    parents[j] = i
                j = above
    return parents


@compiled
def _ranks(parents: Ints) -> Ints:
    """Each column's place in an order that keeps subtrees together, each just before its root."""
    count = len(parents)
    sizes, ranks, ends = np.full(count + 1, 1), np.full(count, 0), np.full(count + 1, count)
    for j in range(count):
        sizes[parents[j]] += sizes[j]
    for j in range(count - 1, -1, -1):
        ranks[j] = ends[j] = ends[parents[j]] - 1
        ends[parents[j]] -= sizes[j]
    return ranks


@compiled
def _panels(starts: Ints, earlier: Ints, parents: Ints) -> tuple[Ints, Ints]:
    """Each column's panel, and the entries that it has below the diagonal."""
    count = len(parents)
    below, seen, panel_of = np.full(count, 0), np.full(count, -1), np.full(count, 0)
    for i in range(count):
        seen[i] = i
        for k in range(starts[i], starts[i + 1]):
            j = earlier[k]
            while seen[j] != i:
                below[j], seen[j] = below[j] + 1, i
                j = parents[j]
    width, entries = 1, below[0]
    for j in range(1, count):
        width, entries = width + 1, entries + below[j]
        stored = width * below[j] + width * (width - 1) // 2
        panel_of[j] = panel_of[j - 1]
        if parents[j - 1] != j or stored - entries > _ZEROS_SHARE * stored + _ZEROS:
            panel_of[j], width, entries = panel_of[j] + 1, 1, below[j]
    return panel_of, below


@compiled
def _rows(starts: Ints, earlier: Ints, panel_of: Ints, parent_panels: Ints, row_starts: Ints) -> Ints:
    rows, ends, seen = np.full(row_starts[-1], 0), row_starts.copy(), np.full(len(row_starts), -1)
    for i in range(len(panel_of)):
        p = panel_of[i]
        rows[ends[p]], seen[p] = i, i
        ends[p] += 1
        for k in range(starts[i], starts[i + 1]):
            p = panel_of[earlier[k]]
            while seen[p] != i:
                rows[ends[p]], seen[p] = i, i
                ends[p] += 1
                p = parent_panels[p]
    return rows


@compiled
def _places(firsts: Ints, panel_of: Ints, row_starts: Ints, rows: Ints, places: Places) -> int:
    """Counts them, and fills them in if there is room."""
    filled = 0
    for p in range(len(firsts) - 1):
        target, end = -1, row_starts[p + 1]
        for at in range(row_starts[p] + firsts[p + 1] - firsts[p], end):
            if panel_of[rows[at]] != target:
                target, place = panel_of[rows[at]], 0
                for k in range(at, end if len(places) else 0):
                    while rows[row_starts[target] + place] != rows[k]:
                        place += 1
                    places[filled + k - at] = place
                filled += end - at
    return filled


def _lower(matrix: sparse.coo_array, ranks: Ints) -> tuple[Ints, Ints]:
    """For each row in this order, the earlier ones that it is joined to."""
    first, second = ranks[matrix.row], ranks[matrix.col]
    ends = np.maximum(first, second), np.minimum(first, second)
    lower = sparse.csr_array((matrix.data, ends), shape=matrix.shape)
    return lower.indptr.astype(np.int64), lower.indices.astype(np.int64)


def analysed(matrix: sparse.coo_array, ranks: Ints) -> tuple[Pattern, Ints]:
    """From one triangle of the matrix, and each row's place in an order that makes few entries.

    Also returns the places in an order that makes the same entries, and is the pattern's.
    """
    ranks = _ranks(_parents(*_lower(matrix, ranks)))[ranks]
    lower = _lower(matrix, ranks)
    parents = _parents(*lower)
    panel_of, below = _panels(*lower, parents)
    firsts = np.searchsorted(panel_of, np.arange(panel_of[-1] + 2))
    widths, lasts = np.diff(firsts), firsts[1:] - 1
    heights = widths + below[lasts]
    row_starts, value_starts = (np.append(0, np.cumsum(sizes)) for sizes in (heights, heights * widths))
    rows = _rows(*lower, panel_of, np.append(panel_of, len(widths))[parents[lasts]], row_starts)
    shape = firsts, panel_of, row_starts, rows
    places = np.empty(_places(*shape, np.empty(0, np.uint32)), np.uint32)
    _places(*shape, places)
    return Pattern(*shape, value_starts, places), ranks


def cells(pattern: Pattern, first: Ints, second: Ints) -> Ints:
    """Where these entries of the matrix are among the factor's values."""
    rows, columns = np.maximum(first, second), np.minimum(first, second)
    count, heights, panels = len(pattern.panel_of), np.diff(pattern.row_starts), pattern.panel_of[columns]
    keys = np.repeat(np.arange(len(heights)) * count, heights) + pattern.rows
    places = np.searchsorted(keys, panels * count + rows) - pattern.row_starts[panels]
    return pattern.value_starts[panels] + (columns - pattern.firsts[panels]) * heights[panels] + places
