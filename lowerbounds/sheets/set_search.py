"""The search for valuable sets of pieces that no simple test keeps from sharing a bin.

Every two and every three of a set must fit the bin together, and its shares must add up to at most
1 in every row. The rows are too many to keep track of. So a depth-first search watches a few, and
tries a set on all of them only when it would be the best so far. A row that fails is then watched.
"""

from typing import NamedTuple

from bppkit.base.arrays import Flags, Flags2D, Float32s2D, Floats, Ints, Ints2D
from bppkit.kernels.jit import inner, kernel

# What a bin is allowed of a row and of its area, so that rounding never refuses a set.
FULL, FULL_AREA = 1 + 1e-5, 1 + 1e-7
# The counters: the rows watched, the sets found, the nodes, the sets tried on all rows, and the
# leads whose search ran out of nodes.
WATCHED, FOUND, NODES, TRIED, UNFINISHED = range(5)
_NODES_A_CALL = 20_000


class SetSearch(NamedTuple):
    """The kinds that one stock takes, its rows, and the state of the search."""

    value: Floats
    area: Floats  # as a share of the bin
    demand: Ints
    pairs: Flags2D
    triples: Flags2D  # row a * kinds + b has the kinds that fit beside a and b
    shares: Float32s2D  # kinds by all rows
    sums: Float32s2D  # one row of working space
    watched: Ints  # rows of `shares`
    watched_shares: Float32s2D  # kinds by watched rows
    refused: Flags  # whether a watched row has refused a set
    load: Float32s2D  # depths by watched rows
    candidates: Ints2D  # for each depth the kinds that may join, the most for its area first
    listed: Ints  # the number of candidates at each depth
    place: Ints  # of the next candidate at each depth
    path: Ints
    used: Ints  # the copies of each kind in the path
    found: Ints2D  # sets by kinds
    counters: Ints


@kernel
def mark_fitting(kind: Ints, extents: Ints2D, room: Ints, axes: Ints2D, own: SetSearch) -> None:
    """Flag the pairs and triples of kinds that fit a bin. `axes` is space for pairs of shapes.

    Three shapes fit if each two can lie side by side, unless all must lie along one axis and are
    too long for it.
    """
    kinds = len(own.value)
    for a in range(len(kind)):
        for b in range(len(kind)):
            axes[a, b] = 0
            for axis in range(len(room)):
                axes[a, b] |= int(extents[a, axis] + extents[b, axis] <= room[axis]) << axis
            own.pairs[kind[a], kind[b]] |= axes[a, b] > 0
    for a in range(len(kind)):
        for b in range(a, len(kind)):
            for c in range(b if axes[a, b] else len(kind), len(kind)):
                i, j, k = kind[a], kind[b], kind[c]
                if own.triples[i * kinds + j, k] or not (axes[a, c] and axes[b, c]):
                    continue
                bits = axes[a, b] | axes[a, c] | axes[b, c]
                axis = bits >> 1  # if only one bit is set
                if bits & bits - 1 or (
                    extents[a, axis] + extents[b, axis] + extents[c, axis] <= room[axis]
                ):
                    for p, q, r in ((i, j, k), (j, k, i), (k, i, j)):
                        own.triples[p * kinds + q, r] = own.triples[q * kinds + p, r] = True


@inner
def _may_gain(own: SetSearch, depth: int, spare: float, missing: float) -> bool:
    """Return whether the candidates that are left could add more than is missing, if split."""
    for place in range(own.place[depth], own.listed[depth]):
        kind = own.candidates[depth, place]
        copies = own.demand[kind] - own.used[kind]
        if copies * own.area[kind] > spare:
            return spare * own.value[kind] > missing * own.area[kind]
        spare -= copies * own.area[kind]
        missing -= copies * own.value[kind]
        if missing < 0:
            return True
    return False


@inner
def _passes_watched_rows(own: SetSearch, depth: int) -> bool:
    """Add the path's last piece to the loads, and return whether all of them stay within 1."""
    before, after, shares = (
        own.load[depth],
        own.load[depth + 1],
        own.watched_shares[own.path[depth]],
    )
    over = False
    for row in range(own.counters[WATCHED]):
        after[row] = before[row] + shares[row]
        over |= after[row] > FULL
    if over:
        row = 0
        while after[row] <= FULL:
            row += 1
        own.refused[row] = True
    return not over


@inner
def _passes_all_rows(own: SetSearch, depth: int) -> bool:
    """Return whether the path keeps every row. If not, watch the row that it exceeds most."""
    sums, new = own.sums[0], own.counters[WATCHED]
    if new == len(own.watched):
        return True
    own.counters[TRIED] += 1
    sums[:] = 0
    for level in range(depth + 1):
        shares = own.shares[own.path[level]]
        for row in range(len(sums)):
            sums[row] += shares[row]
    over = False
    for row in range(len(sums)):
        over |= sums[row] > FULL
    if not over:
        return True
    worst = 0
    for row in range(len(sums)):
        if sums[row] > sums[worst]:
            worst = row
    own.watched[new], own.refused[new] = worst, True
    own.counters[WATCHED] += 1
    for kind in range(len(own.value)):
        own.watched_shares[kind, new] = own.shares[kind, worst]
    for level in range(depth):
        own.load[level + 1, new] = own.load[level, new] + own.shares[own.path[level], worst]
    return False


@inner
def _list_candidates(own: SetSearch, depth: int, spare: float) -> None:
    """List the kinds that may follow the path's last piece."""
    last, count = own.path[depth], 0
    for place in range(own.place[depth] - 1, own.listed[depth]):
        kind = own.candidates[depth, place]
        fits = own.pairs[last, kind] and own.area[kind] <= spare
        if fits and own.used[kind] < own.demand[kind]:
            for level in range(depth):
                fits &= own.triples[last * len(own.value) + own.path[level], kind]
            own.candidates[depth + 1, count] = kind
            count += fits
    own.listed[depth + 1], own.place[depth + 1] = count, 0


@inner
def _best_with_lead(own: SetSearch, floor: float, nodes: int) -> float:
    """Store the best set above the floor that begins with the next lead, and return its value."""
    depth, value, spare, best = 0, 0.0, FULL_AREA, floor
    lead, slot = own.place[0], own.counters[FOUND]
    while depth or own.place[0] == lead:
        is_open = nodes > 0 and depth + 1 < len(own.path)
        if not (is_open and _may_gain(own, depth, spare, best - value)):
            own.counters[UNFINISHED] += not is_open
            if not depth:
                own.place[0] = own.listed[0]
                break
            depth -= 1
            kind = own.path[depth]
            own.used[kind] -= 1
            value, spare = value - own.value[kind], spare + own.area[kind]
            continue
        nodes -= 1
        own.counters[NODES] += 1
        kind = own.path[depth] = own.candidates[depth, own.place[depth]]
        own.place[depth] += 1
        is_best = value + own.value[kind] > best
        # Up to three pieces are known to fit.
        if not _passes_watched_rows(own, depth) or (
            is_best and depth >= 3 and not _passes_all_rows(own, depth)
        ):
            continue
        own.used[kind] += 1
        value, spare = value + own.value[kind], spare - own.area[kind]
        if is_best:
            best, own.counters[FOUND] = value * (1 + 1e-9), slot + 1
            for other in range(len(own.used)):
                own.found[slot, other] = own.used[other]
        _list_candidates(own, depth, spare)
        depth += 1
    return best


@kernel
def search_leads(own: SetSearch, floor: float, nodes: int) -> float:
    """Store a set above the floor for each of the next few leads, with so many nodes for each.

    Return the best value, or the floor. `place[0]` moves on, and ends at `listed[0]`.
    """
    most, last = floor, own.counters[NODES] + _NODES_A_CALL
    while own.place[0] < own.listed[0] and own.counters[NODES] < last:
        most = max(most, _best_with_lead(own, floor, nodes))
    return most
