"""The state of the search for few moves: where each piece is, and what that costs.

Every bin is legal at all times. A piece that is in none waits in the pool. The existing bins come
first, and the others are slots that take any stock. Open bins are listed by levels of the room that
they have left in the scarcest resource, so that best fit need not look at them all.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, Ints3D, ints, offsets, ranges
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import Problem
from bppkit.rules.admission import Admission, add, admits, make_admission, open_bin, remove

NONE = -1  # as a piece's bin, the pool
# Pieces and bins both begin with the links of a ring: of a bin's pieces, or of a level's bins.
NEXT, PREVIOUS = range(2)
# Further columns of a piece. BEGIN:END are its rows of `share`, with SIZE_OF_SET members.
KIND, HOME, PINNED, BIN, BEGIN, END, SIZE_OF_SET, WORTH, WEIGHT, BEST_BIN = range(2, 12)
SMALLER = 12  # where in `by_use` the pieces begin that use less of the scarcest resource
# Further columns of a bin. STAYING counts the pieces that are at home in it.
STOCK, PIECES, STAYING, LEVEL, BEST_STOCK = range(2, 7)
PRICE, SUPPLY = range(2)  # of a stock; the supply is what is left
# Sets that list their members: pieces in the pool, pieces that are in a bin but not at home, pieces
# that have moved since the best state was noted, open bins, and free slots.
POOL, AWAY, CHANGED, OPEN, FREE = range(5)
MEMBER, PLACE = range(2)
# The figures. KEY is the scarcest resource, and no open bin is above the level TOP.
LOSS, COST, MOVES, POOL_WEIGHT, BUDGET, KEY, LEVEL_WIDTH, TOP, WRITTEN = range(9)
_JOURNAL_ROWS = 4096
_LEAST_LEVELS, _MOST_LEVELS = 64, 1024
_WEIGHT_STEPS = 1 << 30  # for the bulkiest piece
_LEAST_WEIGHT = 0.05  # of the mean bulk, so that a piece of no size counts too


class Packing(NamedTuple):
    """Pieces in bins, with the tables that a step of the search needs."""

    rules: Admission  # with the length as a first limit
    piece: Ints2D
    by_use: Ints  # the pieces, by falling use of the scarcest resource
    share: Ints2D  # an existing bin, and how many members of a piece's set it holds
    bin: Ints2D
    first_piece: Ints  # of each bin's ring
    first_bin: Ints  # of each level's ring
    stock: Ints2D
    resident_start: Ints  # for each existing bin, where its pieces begin in `resident`
    resident: Ints
    sets: Ints3D  # for each set its members, and the place of each piece or bin among them
    size: Ints  # of each set
    figure: Ints
    gathered: Floats  # how much the free room lies in few bins, and the room of a useful gap
    journal: Ints2D  # the piece, bin and stock before each change, so that it can be undone


def make_packing(problem: Problem) -> Packing:
    """Return the state with every piece in the pool."""
    existing = problem.existing
    assert existing
    piece = _piece_table(problem)
    pieces, known = len(piece), len(existing.stock)
    bins = known + min(pieces, sum(problem.supply.tolist()))
    table = ints(bins, BEST_STOCK + 1)
    table[:known, STOCK] = existing.stock
    rules = make_admission(problem, bins, with_size=True)
    rules = rules._replace(limits=rules.limits.copy())
    sets, size = np.full((FREE + 1, 2, max(pieces, bins)), NONE), ints(FREE + 1)
    for which, members in ((POOL, np.arange(pieces)), (FREE, np.arange(known, bins))):
        size[which] = len(members)
        sets[which, MEMBER, : len(members)] = members
        sets[which, PLACE, members] = np.arange(len(members))
    figure = ints(WRITTEN + 1)
    figure[[LOSS, MOVES]] = problem.total_worth, existing.pieces
    figure[KEY] = NONE
    figure[POOL_WEIGHT] = piece[:, WEIGHT].sum()
    at_home = np.argsort(piece[:, HOME], kind="stable")[np.count_nonzero(piece[:, HOME] < 0) :]
    price = problem.cost * (problem.values is None and not problem.opening)
    return Packing(
        rules=rules,
        piece=piece,
        by_use=np.arange(pieces),
        share=np.column_stack([existing.bin, existing.weight]),
        bin=table,
        first_piece=np.full(bins, NONE),
        first_bin=np.full(min(max(_LEAST_LEVELS, pieces // 2), _MOST_LEVELS), NONE),
        stock=np.column_stack([price, problem.supply]),
        resident_start=offsets(np.bincount(piece[at_home, HOME], minlength=known)),
        resident=at_home,
        sets=sets,
        size=size,
        figure=figure,
        gathered=np.ones(2),
        journal=ints(_JOURNAL_ROWS, 3),
    )


def _piece_table(problem: Problem) -> Ints2D:
    """Return a row for each piece. A set is at home where it is pinned, or else where most is."""
    existing = problem.existing
    assert existing
    kind = problem.kind_of_pieces()
    piece = ints(len(kind), SMALLER + 1)
    piece[:, KIND], piece[:, WORTH] = kind, problem.worth[kind]
    piece[:, [HOME, BIN, BEST_BIN]] = NONE
    piece[:, WEIGHT] = bulk_weights(problem)[kind]
    first = np.searchsorted(existing.kind, existing.kind)
    is_set = np.zeros(len(first), bool)
    if problem.identity is not None:
        is_set = (problem.identity[existing.kind] > 0) & (problem.demand[existing.kind] == 1)
    before = offsets(existing.copies)
    begin = offsets(problem.demand)[existing.kind] + (before[:-1] - before[first]) * ~is_set
    usable = existing.stock[existing.bin] >= 0
    order = np.lexsort((existing.weight, usable, existing.pinned))[::-1]
    row, own = (
        np.repeat(order, existing.copies[order]),
        ranges(begin[order], existing.copies[order]),
    )
    np.add.at(piece[:, SIZE_OF_SET], own, existing.weight[row])
    own, best = np.unique(own, return_index=True)
    row = row[best]
    piece[own, HOME] = np.where(usable, existing.bin, NONE)[row]
    piece[own, PINNED] = existing.pinned[row]
    last = np.searchsorted(existing.kind, existing.kind, "right")
    piece[own, BEGIN] = np.where(is_set[row], first[row], row)
    piece[own, END] = np.where(is_set[row], last[row], row + 1)
    return piece


def bulk_weights(problem: Problem) -> Ints:
    """Return how hard a piece of each kind is to place, as a whole number above 0."""
    bulk = problem.bulk + _LEAST_WEIGHT * problem.bulk.mean()
    return np.ceil(bulk / bulk.max() * _WEIGHT_STEPS).astype(np.int64)


@inner
def _enter(state: Packing, which: int, member: int) -> None:
    """Add a piece or a bin to a set, unless it is there."""
    if state.sets[which, PLACE, member] == NONE:
        state.sets[which, PLACE, member] = state.size[which]
        state.sets[which, MEMBER, state.size[which]] = member
        state.size[which] += 1


@inner
def leave(state: Packing, which: int, member: int) -> None:
    """Take a piece or a bin out of a set, if it is there."""
    place = state.sets[which, PLACE, member]
    if place != NONE:
        state.size[which] -= 1
        last = state.sets[which, MEMBER, state.size[which]]
        state.sets[which, MEMBER, place], state.sets[which, PLACE, last] = last, place
        state.sets[which, PLACE, member] = NONE


@inner
def _link(table: Ints2D, first: Ints, ring: int, row: int) -> None:
    """Add a row at the end of a ring."""
    head = first[ring]
    if head == NONE:
        first[ring] = table[row, NEXT] = table[row, PREVIOUS] = row
    else:
        tail = table[head, PREVIOUS]
        table[row, NEXT], table[row, PREVIOUS] = head, tail
        table[tail, NEXT] = table[head, PREVIOUS] = row


@inner
def _unlink(table: Ints2D, first: Ints, ring: int, row: int) -> None:
    """Take a row out of its ring."""
    after, before = table[row, NEXT], table[row, PREVIOUS]
    table[before, NEXT], table[after, PREVIOUS] = after, before
    if first[ring] == row:
        first[ring] = NONE if after == row else after


@inner
def level_of(state: Packing, room: int) -> int:
    """Return the level of a bin that has so much of the scarcest resource left; 0 if full."""
    return min(-(-max(room, 0) // state.figure[LEVEL_WIDTH]), len(state.first_bin) - 1)


@inner
def _use_of_gap(state: Packing, b: int) -> float:
    """Return a convex measure of a bin's free room, whose slope reaches 1 at a useful gap."""
    room, useful = float(state.rules.spare[b, state.figure[KEY]]), state.gathered[1]
    return room - useful / 2 if room > useful else room * room / (2 * useful)


@inner
def _list_by_room(state: Packing, b: int) -> None:
    """Enter an open bin at its level."""
    state.gathered[0] += _use_of_gap(state, b)
    level = level_of(state, state.rules.spare[b, state.figure[KEY]])
    state.bin[b, LEVEL], state.figure[TOP] = level, max(level, state.figure[TOP])
    _link(state.bin, state.first_bin, level, b)


@inner
def staying(state: Packing, p: int, b: int) -> int:
    """Return the moves that are saved if a piece ends in this bin."""
    for row in range(state.piece[p, BEGIN], state.piece[p, END]):
        if state.share[row, 0] == b:
            return state.share[row, 1]
    return 0


@inner
def _count_bin(state: Packing, b: int, change: int) -> None:
    """Book a bin as opened (1) or as closed (-1)."""
    stock = state.bin[b, STOCK]
    state.figure[COST] += change * state.stock[stock, PRICE]
    state.stock[stock, SUPPLY] -= change
    if change > 0:
        open_bin(state.rules, b, stock)
        _enter(state, OPEN, b)
        leave(state, FREE, b)
    else:
        leave(state, OPEN, b)
        if b >= len(state.resident_start) - 1:
            _enter(state, FREE, b)


@inner
def _book(state: Packing, p: int, b: int, change: int) -> None:
    """Book a piece into (1) or out of (-1) a bin or the pool."""
    if b == NONE:
        state.figure[LOSS] += change * state.piece[p, WORTH]
        state.figure[POOL_WEIGHT] += change * state.piece[p, WEIGHT]
        return
    if state.bin[b, PIECES]:
        _unlink(state.bin, state.first_bin, state.bin[b, LEVEL], b)
        state.gathered[0] -= _use_of_gap(state, b)
    else:
        _count_bin(state, b, 1)
    saved = change * staying(state, p, b)
    state.figure[MOVES] -= saved
    state.bin[b, STAYING] += saved
    state.bin[b, PIECES] += change
    if change > 0:
        add(state.rules, b, state.piece[p, KIND], 1)
        _link(state.piece, state.first_piece, b, p)
    else:
        remove(state.rules, b, state.piece[p, KIND], 1)
        _unlink(state.piece, state.first_piece, b, p)
    if state.bin[b, PIECES]:
        _list_by_room(state, b)
    else:
        _count_bin(state, b, -1)


@kernel
def put(state: Packing, p: int, b: int) -> None:
    """Move a piece into a bin, whether that admits it or not, or into the pool."""
    source, row = state.piece[p, BIN], state.figure[WRITTEN]
    if row < len(state.journal):
        state.journal[row, 0], state.journal[row, 1] = p, source
        state.journal[row, 2] = 0 if source == NONE else state.bin[source, STOCK]
        state.figure[WRITTEN] += 1
    _book(state, p, source, -1)
    _book(state, p, b, 1)
    state.piece[p, BIN] = b
    _enter(state, CHANGED, p)
    leave(state, POOL if source == NONE else AWAY, p)
    if b == NONE or b != state.piece[p, HOME]:
        _enter(state, POOL if b == NONE else AWAY, p)


@inner
def empty(state: Packing, b: int, most: int) -> None:
    """Put up to so many pieces of a bin into the pool, but none that is pinned."""
    for _ in range(min(state.bin[b, PIECES], most)):
        p = state.first_piece[b]
        state.first_piece[b] = state.piece[p, NEXT]
        if not state.piece[p, PINNED]:
            put(state, p, NONE)


@inner
def undo(state: Packing) -> None:
    """Take back the changes in the journal."""
    written, state.figure[WRITTEN] = state.figure[WRITTEN], len(state.journal)
    for row in range(written - 1, -1, -1):
        p, b = state.journal[row, 0], state.journal[row, 1]
        if b != NONE:
            state.bin[b, STOCK] = state.journal[row, 2]
        put(state, p, b)


@inner
def affords(state: Packing, stock: int) -> bool:
    """Return whether the supply and the budget allow one more bin of this stock."""
    spare = state.figure[BUDGET] - state.figure[COST]
    return state.stock[stock, SUPPLY] > 0 and state.stock[stock, PRICE] <= spare


@inner
def takes(state: Packing, b: int, p: int) -> bool:
    """Return whether a bin admits a piece. An empty one must also be affordable."""
    if not state.bin[b, PIECES]:
        if state.bin[b, STOCK] == NONE or not affords(state, state.bin[b, STOCK]):
            return False
        open_bin(state.rules, b, state.bin[b, STOCK])
    return admits(state.rules, b, state.piece[p, KIND])
