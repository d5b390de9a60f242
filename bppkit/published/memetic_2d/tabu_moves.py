"""The moves of the unified tabu search (Lodi, Martello and Vigo 1999), with BFDH inside.

A filling function rates how hard each bin is to empty, and a weak bin, one that rates low, is the
target. A move takes one piece out of it by repacking that piece with the contents of k other bins.
If no move is found, k grows. Past the largest k, the next weakest bin becomes the target. A move is
tabu if its value equals that of a recent move with the same k.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Floats2D, Ints, Ints2D, ints
from bppkit.kernels.array_tools import copy, sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.published.memetic_2d.levels import pack_levels
from bppkit.published.memetic_2d.piece_table import BFDH, BIN, Table, X, Y, extent

# The entries of `Tabu.state`. K is the neighbourhood, and the target is the RANK-th weakest bin.
BINS, PIECES, K, RANK = range(4)
_AREA_WEIGHT = 20.0  # in the filling function, against the number of pieces
_MOST_TUPLES = 3000  # in one neighbourhood, which would otherwise grow with the k-th power
EXHAUSTED, IMPROVED, MOVED = range(3)  # what `explore` found: no move, fewer bins, or another move


class Tabu(NamedTuple):
    """The present solution of a tabu search, its tabu lists, and its working space.

    A place is a position in `order`. The places of each bin form a linked list.
    """

    spot: Ints2D  # the present solution
    order: Ints  # its pieces; `_comes_later` says in which order the inner heuristic takes them
    head: Ints  # of each bin: the first of its places in `order`
    following: Ints  # of each place: the next one of the same bin, or -1
    filling: Floats  # of each bin: low if it is easy to empty
    trial: Floats  # the filling of each bin of a trial packing
    places: Ints  # the places of a trial packing, or the bins in order of filling
    subset: Ints  # the pieces at those places
    tried_bins: Ints  # the k bins that are being tried
    best_bins: Ints  # the k bins of the move with the least penalty so far
    memory: Floats2D  # for each k: the values of its last moves
    state: Ints


def make_tabu(pieces: int, neighbourhood: int, tenure: int) -> Tabu:
    """Return the arrays for a search with k up to `neighbourhood` and tabu lists of `tenure`."""
    return Tabu(
        spot=ints(pieces, 4),
        order=ints(pieces),
        head=ints(pieces + 1),
        following=ints(pieces),
        filling=np.zeros(pieces + 1),
        trial=np.zeros(pieces + 1),
        places=ints(pieces),
        subset=ints(pieces),
        tried_bins=ints(neighbourhood),
        best_bins=ints(neighbourhood),
        memory=np.zeros((neighbourhood, tenure)),
        state=ints(4),
    )


@inner
def _filling_of(table: Table, tabu: Tabu, piece: int) -> float:
    """Return what a piece adds to its bin's filling: more for its area, less for its number."""
    area = table.size[piece, 0] * table.size[piece, 1] / (table.width * table.height)
    return _AREA_WEIGHT * area - 1 / tabu.state[PIECES]


@inner
def index_bins(table: Table, tabu: Tabu) -> None:
    """Number the bins without gaps, list their places, and compute their fillings."""
    count = tabu.state[PIECES]
    new_number = tabu.head  # free until the lists are rebuilt below
    new_number[:] = -1
    bins = 0
    for piece in tabu.order[:count]:
        if new_number[tabu.spot[piece, BIN]] < 0:
            new_number[tabu.spot[piece, BIN]] = bins
            bins += 1
        tabu.spot[piece, BIN] = new_number[tabu.spot[piece, BIN]]
    tabu.state[BINS] = bins
    tabu.head[:] = -1
    tabu.filling[:] = 0.0
    for place in range(count - 1, -1, -1):
        b = tabu.spot[tabu.order[place], BIN]
        tabu.following[place], tabu.head[b] = tabu.head[b], place
        tabu.filling[b] += _filling_of(table, tabu, tabu.order[place])


@kernel
def begin(table: Table, tabu: Tabu, order: Ints) -> None:
    """Start a search over these pieces, with each in a bin of its own."""
    copy(order, tabu.order, len(order))
    tabu.state[PIECES], tabu.state[K], tabu.state[RANK] = len(order), 1, 0
    tabu.memory[:, :] = np.inf
    for place in range(len(order)):
        piece = order[place]
        tabu.spot[piece, X], tabu.spot[piece, Y], tabu.spot[piece, BIN] = 0, 0, place
    index_bins(table, tabu)


@inner
def rank_bins(tabu: Tabu) -> None:
    """List the bins in `tabu.places`, by rising filling."""
    for b in range(tabu.state[BINS]):
        tabu.places[b], tabu.trial[b] = b, -tabu.filling[b]
    sort_down(tabu.places, tabu.state[BINS], tabu.trial)


@inner
def _append_places(tabu: Tabu, count: int, b: int, without: int) -> int:
    """Append bin b's places, except `without`, to the `count` listed. Return the new count."""
    place = tabu.head[b]
    while place >= 0:
        if place != without:
            tabu.places[count] = place
            count += 1
        place = tabu.following[place]
    return count


@inner
def _comes_later(table: Table, tabu: Tabu, a: int, b: int) -> bool:
    """Return whether the inner heuristic takes the piece at place a after that at place b."""
    if table.tabu_sorts_subsets:
        height_a, height_b = extent(table, tabu.order[a])[1], extent(table, tabu.order[b])[1]
        if height_a != height_b:
            return height_a < height_b
    return a > b


@inner
def _pack_places(table: Table, tabu: Tabu, count: int) -> int:
    """Pack the pieces at the first `count` places by BFDH, and return the bins used.

    The result is a trial packing, in `table.spot`.
    """
    places = tabu.places
    for i in range(1, count):
        while i and _comes_later(table, tabu, places[i - 1], places[i]):
            places[i - 1], places[i] = places[i], places[i - 1]
            i -= 1
    for i in range(count):
        tabu.subset[i] = tabu.order[places[i]]
    return pack_levels(table, BFDH, tabu.subset[:count], 0)


@inner
def _repack(table: Table, tabu: Tabu, place: int, bins: Ints) -> tuple[int, int]:
    """Pack one piece with the contents of the bins. Return the numbers of bins and pieces."""
    tabu.places[0], count = place, 1
    for b in bins:
        count = _append_places(tabu, count, b, -1)
    needed = _pack_places(table, tabu, count)
    tabu.trial[:needed] = 0.0
    for piece in tabu.subset[:count]:
        tabu.trial[table.spot[piece, BIN]] += _filling_of(table, tabu, piece)
    return needed, count


@inner
def _weakest(values: Floats, skip: int) -> int:
    """Return the position of the least value, other than `skip`."""
    found = -1
    for i in range(len(values)):
        if i != skip and (found < 0 or values[i] < values[found]):
            found = i
    return found


@inner
def _adopt(table: Table, tabu: Tabu, count: int, bins: Ints, skip: int) -> None:
    """Move the trial packing into these bins of the solution, except for its bin `skip`."""
    for piece in tabu.subset[:count]:
        b = table.spot[piece, BIN]
        if b != skip:
            tabu.spot[piece, X], tabu.spot[piece, Y] = table.spot[piece, X], table.spot[piece, Y]
            tabu.spot[piece, BIN] = bins[b - 1 if 0 <= skip < b else b]


@inner
def _exchange(
    table: Table, tabu: Tabu, place: int, target: int, k: int, count: int, keep: bool
) -> float:
    """Merge the weakest bin of a trial with k + 1 bins with what remains of the target.

    Returns the penalty, which is the least filling of the bins that result, or infinity if the
    merged pieces need more than one bin. The move is made only with `keep`.
    """
    weakest = _weakest(tabu.trial[: k + 1], -1)
    others = tabu.trial[_weakest(tabu.trial[: k + 1], weakest)]
    merged = (
        tabu.trial[weakest] + tabu.filling[target] - _filling_of(table, tabu, tabu.order[place])
    )
    if keep:
        _adopt(table, tabu, count, tabu.best_bins, weakest)
    kept = 0
    for i in range(count):
        if table.spot[tabu.subset[i], BIN] == weakest:
            tabu.places[kept] = tabu.places[i]
            kept += 1
    count = _append_places(tabu, kept, target, place)
    if _pack_places(table, tabu, count) > 1:
        return np.inf
    if keep:
        tabu.tried_bins[0] = target
        _adopt(table, tabu, count, tabu.tried_bins, -1)
    return min(merged, others)


@inner
def _is_tabu(tabu: Tabu, k: int, value: float) -> bool:
    """Return whether a recent move in the k-th neighbourhood had this value."""
    for remembered in tabu.memory[k - 1]:
        if abs(remembered - value) < 1e-9:
            return True
    return False


@inner
def _remember(tabu: Tabu, k: int, value: float) -> None:
    """Put a move's value on the k-th tabu list, in place of the oldest."""
    memory = tabu.memory[k - 1]
    for i in range(len(memory) - 1, 0, -1):
        memory[i] = memory[i - 1]
    memory[0] = value


@inner
def _next_tuple(bins: Ints, total: int) -> bool:
    """Advance `bins` to the next combination out of `total`. Return False after the last."""
    for i in range(len(bins) - 1, -1, -1):
        if bins[i] < total - len(bins) + i:
            bins[i] += 1
            for j in range(i + 1, len(bins)):
                bins[j] = bins[j - 1] + 1
            return True
    return False


@inner
def explore(table: Table, tabu: Tabu, target: int) -> int:
    """Make the first good move of the k-th neighbourhood, or else the one of least penalty."""
    k = tabu.state[K]
    bins = tabu.tried_bins[:k]
    place = tabu.head[target]
    alone = tabu.following[place] < 0  # then a move empties the target
    least_penalty, best_place = np.inf, -1
    tuples = _MOST_TUPLES // _append_places(tabu, 0, target, -1) + tabu.state[BINS]
    while place >= 0 and k < tabu.state[BINS]:
        for i in range(k):
            bins[i] = i
        for _ in range(tuples):
            has_target = False
            for b in bins:
                has_target |= b == target
            if not has_target:
                needed, count = _repack(table, tabu, place, bins)
                value = tabu.trial[_weakest(tabu.trial[:needed], -1)]
                if needed < k or (needed == k and (alone or not _is_tabu(tabu, k, value))):
                    _adopt(table, tabu, count, bins, -1)
                    _remember(tabu, k, value)
                    return IMPROVED if needed < k or alone else MOVED
                if needed == k + 1 and k > 1:
                    penalty = _exchange(table, tabu, place, target, k, count, False)
                    if penalty < least_penalty and not _is_tabu(tabu, k, penalty):
                        least_penalty, best_place = penalty, place
                        copy(bins, tabu.best_bins, k)
            if not _next_tuple(bins, tabu.state[BINS]):
                break
        place = tabu.following[place]
    if best_place < 0:
        return EXHAUSTED
    _, count = _repack(table, tabu, best_place, tabu.best_bins[:k])
    _exchange(table, tabu, best_place, target, k, count, True)
    _remember(tabu, k, least_penalty)
    return MOVED


@kernel
def step(table: Table, tabu: Tabu, diversifications: int) -> bool:
    """Make a move, or else widen the neighbourhood, or else take the next target.

    Returns False once `diversifications` targets, or all bins, have failed.
    """
    state = tabu.state
    rank_bins(tabu)
    outcome = explore(table, tabu, tabu.places[min(state[RANK], state[BINS] - 1)])
    if outcome != EXHAUSTED:
        if outcome == IMPROVED:
            state[K] = max(1, state[K] - 1)
        index_bins(table, tabu)
    elif state[K] < len(tabu.memory):
        state[K] += 1
    elif state[RANK] + 1 < min(state[BINS], diversifications):
        state[K], state[RANK] = 1, state[RANK] + 1
    else:
        return False
    return True


@kernel
def diversify(table: Table, tabu: Tabu) -> None:
    """Give each piece of the weaker half of the bins its own bin, and clear the tabu lists."""
    rank_bins(tabu)
    bins = tabu.state[BINS]
    for b in tabu.places[: bins // 2]:
        place = tabu.following[tabu.head[b]]
        while place >= 0:
            piece = tabu.order[place]
            tabu.spot[piece, X], tabu.spot[piece, Y], tabu.spot[piece, BIN] = 0, 0, bins
            bins += 1
            place = tabu.following[place]
    tabu.memory[:, :] = np.inf
    tabu.state[K], tabu.state[RANK] = 1, 0
    index_bins(table, tabu)


@kernel
def export(tabu: Tabu, spot: Ints2D, first_bin: int) -> None:
    """Copy the present solution into `spot`, with its bins numbered from `first_bin`."""
    for piece in tabu.order[: tabu.state[PIECES]]:
        spot[piece, X], spot[piece, Y] = tabu.spot[piece, X], tabu.spot[piece, Y]
        spot[piece, BIN] = first_bin + tabu.spot[piece, BIN]
