"""Finding a bin for a piece of the pool: its own, the best fit, a new one, or another's place."""

from bppkit.auto.existing_bins.packing import (
    BIN,
    FREE,
    HOME,
    KEY,
    KIND,
    MEMBER,
    NEXT,
    NONE,
    OPEN,
    PIECES,
    PINNED,
    PRICE,
    SMALLER,
    STOCK,
    TOP,
    WEIGHT,
    Packing,
    level_of,
    put,
    staying,
    takes,
)
from bppkit.auto.tuning.existing_bins import (
    BLINK_CHANCE,
    EJECTION_BINS,
    EJECTION_NEIGHBOURS,
    EJECTION_NOISE,
    EJECTION_PIECES,
    FITTING_DISCOUNT,
)
from bppkit.base.arrays import Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.rules.admission import add, admits, remove


@inner
def any_of(state: Packing, which: int, rng: Ints) -> int:
    """Return a random member of a set, which must have one."""
    return state.sets[which, MEMBER, below(rng, state.size[which])]


@inner
def _top_level(state: Packing) -> int:
    """Return the level of the bins with the most room."""
    while state.figure[TOP] > 0 and state.first_bin[state.figure[TOP]] == NONE:
        state.figure[TOP] -= 1
    return state.figure[TOP]


@inner
def _best_fit(state: Packing, p: int, rng: Ints, tries: int, blink: float) -> int:
    """Return the fullest open bin that admits a piece, among about so many, or NONE.

    A level's ring is left turned past the bins that refused, so the next call sees others.
    """
    kind, most = state.piece[p, KIND], max(4, tries // 4)
    lowest = level_of(state, state.rules.uses[kind, state.figure[KEY]])
    top = _top_level(state)
    for step in range(top + 1 - lowest):
        # Where the rules refuse most bins that are nearly full, the emptiest get the last tries.
        level = lowest + step if tries > 0 else top
        head = b = state.first_bin[level]
        if tries <= 0:
            top -= 1
        for _ in range(most if head != NONE else 0):
            if admits(state.rules, b, kind) and uniform(rng) >= blink:
                return b
            tries -= 1
            b = state.first_bin[level] = state.bin[b, NEXT]
            if b == head:
                break
        if tries < -2 * most:
            break
    return NONE


@inner
def _new_bin(state: Packing, p: int, rng: Ints, noise: float) -> int:
    """Return a free slot on the stock that has the most room for its price, or NONE."""
    if not state.size[FREE]:
        return NONE
    b, best, least = state.sets[FREE, MEMBER, state.size[FREE] - 1], NONE, 0.0
    for stock in range(len(state.stock)):
        state.bin[b, STOCK] = stock
        if takes(state, b, p):
            room = max(1, state.rules.limits[stock, state.figure[KEY]])
            rate = (state.stock[stock, PRICE] + noise) / room * (1 + noise * uniform(rng)) ** 4
            if best == NONE or rate < least:
                best, least = stock, rate
    state.bin[b, STOCK] = best
    return NONE if best == NONE else b


@inner
def place(state: Packing, p: int, rng: Ints, tries: int, shunned: int, noise: float) -> bool:
    """Put a piece of the pool where there is room, and return whether there was any.

    It does not go home to the shunned bin. With a noise of 1, some choices are random.
    """
    b = state.piece[p, HOME]
    if b in (NONE, shunned) or not takes(state, b, p):
        b = _best_fit(state, p, rng, tries, noise * BLINK_CHANCE)
    if b == NONE:
        b = _new_bin(state, p, rng, noise)
    if b != NONE:
        put(state, p, b)
    return b != NONE


@kernel
def place_all(state: Packing, pieces: Ints, rng: Ints, tries: int) -> None:
    """Place these pieces of the pool in turn, as far as there is room."""
    for p in pieces:
        place(state, p, rng, tries, NONE, 0.0)


@inner
def roomy_bin(state: Packing, rng: Ints) -> int:
    """Return a random open bin that is not full, if there is one. Small gaps are likelier."""
    top = _top_level(state)
    level = min(top, 1 + int(top * uniform(rng) ** 4))
    while level > 1 and state.first_bin[level] == NONE:
        level -= 1
    while state.first_bin[level] == NONE:
        level += 1
    state.first_bin[level] = state.bin[state.first_bin[level], NEXT]
    return state.first_bin[level]


@inner
def eject(state: Packing, p: int, rng: Ints, penalty: float, margin: float, shunned: int) -> int:
    """Put a piece of the pool in the place of another, and return that one, or NONE.

    The exchange is the one that adds least to the moves and to the penalty on the pool's weight.
    It must add less than the margin. The candidates are the pieces of a few bins, and in a large
    job also some that are a little smaller than this one.
    """
    bins, best = state.size[OPEN], NONE
    least = margin + EJECTION_NOISE / 2 + penalty * state.piece[p, WEIGHT]
    if not bins:
        return NONE
    most_room = state.rules.spare[state.first_bin[_top_level(state)], state.figure[KEY]]
    for turn in range(min(bins, EJECTION_BINS)):
        b = state.sets[OPEN, MEMBER, turn]
        if bins > EJECTION_BINS:
            b = roomy_bin(state, rng) if turn % 4 else any_of(state, OPEN, rng)
            if turn == 0 and state.piece[p, HOME] != NONE:
                b = state.piece[p, HOME]
        for _ in range(min(state.bin[b, PIECES], EJECTION_PIECES) if b != shunned else 0):
            q = state.first_piece[b] = state.piece[state.first_piece[b], NEXT]
            added = _exchange(state, p, q, rng, penalty, least, most_room)
            if added < least:
                best, least = q, added
    first, pieces = state.piece[p, SMALLER], len(state.piece)
    if first < pieces and pieces > EJECTION_BINS * EJECTION_PIECES // 2:
        # All of the next size are in reach, and at times a few times as many.
        reach = max(EJECTION_NEIGHBOURS, state.piece[state.by_use[first], SMALLER] - first)
        start = first + below(rng, (reach << below(rng, 3)) - EJECTION_NEIGHBOURS + 1)
        for q in state.by_use[start : start + EJECTION_NEIGHBOURS]:
            if state.piece[q, BIN] not in (NONE, shunned):
                added = _exchange(state, p, q, rng, penalty, least, most_room)
                if added < least:
                    best, least = q, added
    if best != NONE:
        put(state, p, state.piece[best, BIN])
        put(state, best, NONE)
    return best


@inner
def _exchange(
    state: Packing, p: int, q: int, rng: Ints, penalty: float, least: float, most_room: int
) -> float:
    """Return what it adds to put piece p in the place of q, or `least` if that is no less."""
    rules, key, b = state.rules, state.figure[KEY], state.piece[q, BIN]
    kind, other = state.piece[p, KIND], state.piece[q, KIND]
    if rules.uses[kind, key] - rules.uses[other, key] > rules.spare[b, key]:
        return least
    added, saved = penalty * state.piece[q, WEIGHT], staying(state, p, b)
    if rules.uses[other, key] <= most_room < rules.uses[kind, key]:
        added *= FITTING_DISCOUNT
    added += staying(state, q, b) - saved
    if added >= least or state.piece[q, PINNED] or (other == kind and not saved):
        return least
    remove(rules, b, other, 1)
    fits = admits(rules, b, kind)
    add(rules, b, other, 1)
    return added + EJECTION_NOISE * uniform(rng) if fits else least
