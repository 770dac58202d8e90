"""How hard the fast solver looks. Effort changes the gap and the time, never whether a bound holds."""

from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Effort:
    """Each level after the first begins by looking for better central prices."""

    states: int  # shortlisted in each hour
    hour_margin: float  # how far above the best a path may be, as a share of an hour's cost...
    gap_margin: float  # ...or of the gap so far, if that is more
    find_width: int
    prove_width: int  # 0 only scouts for schedules and states


_FIRST = Effort(16, 0.2, 0.0, 16, 48)
_SECOND = Effort(16, 0.3, 0.0, 16, 64)
_SMALL = (_FIRST, _SECOND, _SECOND, Effort(24, 0.3, 0.5, 32, 192), Effort(40, 0.4, 1.0, 64, 512))

# In a large lattice a proof is dear, and is wasted until the central prices are good.
_WIDER = Effort(32, 0.2, 0.0, 32, 64)
_LARGE = (replace(_FIRST, states=32, prove_width=0), *[_WIDER] * 4, Effort(96, 0.3, 0.0, 64, 256))
_LARGE_FROM_STATES = 20_000

# Rounds past the usual number are for tight targets and for gaps that are still wide.
_USUAL_ROUNDS, MOST_ROUNDS = 4, 12
_TIGHT_TARGET, _WIDE_GAP = 0.0001, 0.002


def efforts(state_count: int) -> tuple[Effort, ...]:
    return _LARGE if state_count >= _LARGE_FROM_STATES else _SMALL


def is_last_round(number: int, gap: float, target_gap: float) -> bool:
    persists = target_gap < _TIGHT_TARGET or gap > _WIDE_GAP
    return number >= (MOST_ROUNDS if persists else _USUAL_ROUNDS)
