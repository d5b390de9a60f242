"""The ways in which a step of the search takes pieces out of their bins."""

from bppkit.auto.existing_bins.insertion import any_of, roomy_bin
from bppkit.auto.existing_bins.packing import (
    AWAY,
    BIN,
    HOME,
    KIND,
    NEXT,
    NONE,
    OPEN,
    PIECES,
    PINNED,
    POOL,
    STAYING,
    STOCK,
    Packing,
    affords,
    empty,
    put,
    takes,
)
from bppkit.auto.tuning.existing_bins import (
    CLOSE_CHANCE,
    FORCE_CHANCE,
    MOST_REMOVED,
    SEND_HOME_CHANCE,
    SHAKE_RESIDENT_CHANCE,
    SHAKEN_BINS,
)
from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner
from bppkit.kernels.random_streams import below, uniform
from bppkit.rules.admission import admits

_LOOKED_AT = 12  # pieces of a bin, among which one is drawn
_MOST_PUSHED_OUT = 4  # by one piece
_CANDIDATES = 3  # bins, of which the one where fewest pieces stay is closed


@inner
def ruin(state: Packing, rng: Ints) -> int:
    """Take some pieces out of their bins. Return a bin that they are to shun, or NONE."""
    if not state.size[OPEN]:
        return NONE
    draw, waiting, away = uniform(rng), state.size[POOL], state.size[AWAY]
    if draw < CLOSE_CHANCE:
        return _close(state, rng)
    if draw < CLOSE_CHANCE + FORCE_CHANCE and waiting:
        b = roomy_bin(state, rng) if below(rng, 2) else any_of(state, OPEN, rng)
        _force(state, any_of(state, POOL, rng), b, rng)
        return b if below(rng, 4) else NONE
    if draw > 1 - SEND_HOME_CHANCE and waiting + away:
        p = any_of(state, POOL if below(rng, waiting + away) < waiting else AWAY, rng)
        home = state.piece[p, HOME]
        if home != NONE and state.bin[home, PIECES]:
            _force(state, p, home, rng)
        elif home != NONE and below(rng, 2):
            return _reopen(state, home, rng)
        else:
            _force(state, p, any_of(state, OPEN, rng), rng)
    else:
        for _ in range(below(rng, SHAKEN_BINS + 1)):
            _shake(state, rng)
    return NONE


@inner
def _draw_piece(state: Packing, b: int, rng: Ints, away: bool) -> int:
    """Return a random piece of a bin that is not pinned, or NONE. `away` prefers strangers."""
    chosen, highest = NONE, 0.0
    for _ in range(min(state.bin[b, PIECES], _LOOKED_AT)):
        p = state.first_piece[b] = state.piece[state.first_piece[b], NEXT]
        key = uniform(rng) + (away and state.piece[p, HOME] != b)
        if key >= highest and not state.piece[p, PINNED]:
            chosen, highest = p, key
    return chosen


@inner
def _force(state: Packing, p: int, b: int, rng: Ints) -> None:
    """Push pieces out of a bin until it admits this one, and put that in."""
    if state.piece[p, BIN] != NONE:
        put(state, p, NONE)
    for _ in range(_MOST_PUSHED_OUT):
        if not state.bin[b, PIECES] or admits(state.rules, b, state.piece[p, KIND]):
            break
        other = _draw_piece(state, b, rng, uniform(rng) >= SHAKE_RESIDENT_CHANCE)
        if other != NONE:
            put(state, other, NONE)
    if takes(state, b, p):
        put(state, p, b)


@inner
def _shake(state: Packing, rng: Ints) -> None:
    """Take a few pieces out of a random bin, mostly those that are not at home in it."""
    if not state.size[OPEN]:
        return
    b = any_of(state, OPEN, rng)
    if state.size[POOL] and not below(rng, 3):
        b = roomy_bin(state, rng)
    elif state.size[AWAY] and below(rng, 4):
        b = state.piece[any_of(state, AWAY, rng), BIN]
    for _ in range(1 + below(rng, 3)):
        p = _draw_piece(state, b, rng, True)
        if p != NONE and state.piece[p, HOME] != b:
            put(state, p, NONE)
    if uniform(rng) < SHAKE_RESIDENT_CHANCE:
        p = _draw_piece(state, b, rng, False)
        if p != NONE:
            put(state, p, NONE)


@inner
def _close(state: Packing, rng: Ints) -> int:
    """Empty a bin in which few pieces are at home, but for its pinned ones, and return it."""
    b = any_of(state, OPEN, rng)
    for _ in range(below(rng, 2 * _CANDIDATES)):
        other = any_of(state, OPEN, rng)
        if state.bin[other, STAYING] < state.bin[b, STAYING]:
            b = other
    empty(state, b, MOST_REMOVED // 2)
    return b


@inner
def _reopen(state: Packing, b: int, rng: Ints) -> int:
    """Send an empty bin's pieces home. Return a bin that was closed to pay for it, or NONE."""
    closed = NONE
    for _ in range(2):
        if state.size[OPEN] and not affords(state, state.bin[b, STOCK]):
            closed = _close(state, rng)
    begin = state.resident_start[b]
    for p in state.resident[begin : min(state.resident_start[b + 1], begin + MOST_REMOVED)]:
        if takes(state, b, p):
            put(state, p, b)
    return closed
