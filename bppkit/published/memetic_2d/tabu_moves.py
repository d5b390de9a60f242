"""The moves of the unified tabu search (Lodi, Martello and Vigo 1999), with BFDH inside.

A move takes one piece out of a weak target bin by repacking it with the contents of k other bins.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Floats2D, Ints, Ints2D, ints
from bppkit.kernels.array_tools import copy, sort_down
from bppkit.kernels.jit import inner, kernel
from bppkit.published.memetic_2d.levels import pack_levels
from bppkit.published.memetic_2d.piece_table import BFDH, BIN, Table, X, Y

BINS, PIECES, K, RANK = range(4)
_AREA_WEIGHT = 20.0
_MOST_TUPLES = 3000  # in one neighbourhood, which would otherwise grow with the k-th power
EXHAUSTED, IMPROVED, MOVED = range(3)


class Tabu(NamedTuple):
    spot: Ints2D  # the present solution
    order: Ints  # its pieces, in the order in which the inner heuristic takes them
    head: Ints  # of each bin: the first of its places in `order`
    following: Ints
    filling: Floats  # of each bin: low if it is easy to empty
    trial: Floats
    places: Ints
    subset: Ints
    chosen: Ints2D  # rows: the bins being tried, and the best such tuple
    memory: Floats2D  # for each k: the values of its last moves
    state: Ints


def make_tabu(pieces: int, neighbourhood: int, tenure: int) -> Tabu:
    lists = (
        ints(pieces),
        ints(pieces + 1),
        ints(pieces),
        np.zeros(pieces + 1),
        np.zeros(pieces + 1),
    )
    memory = np.zeros((neighbourhood, tenure))
    return Tabu(
        ints(pieces, 4), *lists, ints(pieces), ints(pieces), ints(2, neighbourhood), memory, ints(4)
    )


@inner
def _share(table: Table, tabu: Tabu, piece: int) -> float:
    """What a piece adds to the filling function: much for area, and less for being one more."""
    area = table.size[piece, 0] * table.size[piece, 1] / (table.width * table.height)
    return _AREA_WEIGHT * area - 1 / tabu.state[PIECES]


@inner
def index_bins(table: Table, tabu: Tabu) -> None:
    """Number the bins without gaps, and list their pieces."""
    count, name, bins = tabu.state[PIECES], tabu.head, 0
    name[:] = -1
    for piece in tabu.order[:count]:
        if name[tabu.spot[piece, BIN]] < 0:
            name[tabu.spot[piece, BIN]], bins = bins, bins + 1
        tabu.spot[piece, BIN] = name[tabu.spot[piece, BIN]]
    tabu.head[:], tabu.filling[:], tabu.state[BINS] = -1, 0.0, bins
    for place in range(count - 1, -1, -1):
        b = tabu.spot[tabu.order[place], BIN]
        tabu.following[place], tabu.head[b] = tabu.head[b], place
        tabu.filling[b] += _share(table, tabu, tabu.order[place])


@kernel
def begin(table: Table, tabu: Tabu, order: Ints) -> None:
    """Each piece in a bin of its own."""
    copy(order, tabu.order, len(order))
    tabu.state[PIECES], tabu.state[K], tabu.state[RANK] = len(order), 1, 0
    tabu.memory[:, :] = np.inf
    for place in range(len(order)):
        tabu.spot[order[place], X], tabu.spot[order[place], Y], tabu.spot[order[place], BIN] = (
            0,
            0,
            place,
        )
    index_bins(table, tabu)


@inner
def rank_bins(tabu: Tabu) -> None:
    """Into `places`: the bins by rising filling."""
    for b in range(tabu.state[BINS]):
        tabu.places[b], tabu.trial[b] = b, -tabu.filling[b]
    sort_down(tabu.places, tabu.state[BINS], tabu.trial)


@inner
def _gather(tabu: Tabu, count: int, b: int, without: int) -> int:
    place = tabu.head[b]
    while place >= 0:
        if place != without:
            tabu.places[count], count = place, count + 1
        place = tabu.following[place]
    return count


@inner
def _pack_places(table: Table, tabu: Tabu, count: int) -> int:
    places = tabu.places
    for i in range(1, count):
        while i and places[i - 1] > places[i]:
            places[i - 1], places[i], i = places[i], places[i - 1], i - 1
    for i in range(count):
        tabu.subset[i] = tabu.order[places[i]]
    return pack_levels(table, BFDH, tabu.subset[:count], 0)


@inner
def _repack(table: Table, tabu: Tabu, place: int, bins: Ints) -> tuple[int, int]:
    """Pack a piece with the contents of the bins. Returns the bins needed, and the pieces."""
    tabu.places[0], count = place, 1
    for b in bins:
        count = _gather(tabu, count, b, -1)
    needed = _pack_places(table, tabu, count)
    tabu.trial[:needed] = 0.0
    for piece in tabu.subset[:count]:
        tabu.trial[table.spot[piece, BIN]] += _share(table, tabu, piece)
    return needed, count


@inner
def _weakest(values: Floats, skip: int) -> int:
    found = -1
    for i in range(len(values)):
        if i != skip and (found < 0 or values[i] < values[found]):
            found = i
    return found


@inner
def _adopt(table: Table, tabu: Tabu, count: int, bins: Ints, skip: int) -> None:
    """Keep the trial packing, but for its bin `skip`, in these bins."""
    for piece in tabu.subset[:count]:
        b = table.spot[piece, BIN]
        if b != skip:
            tabu.spot[piece, X], tabu.spot[piece, Y] = table.spot[piece, X], table.spot[piece, Y]
            tabu.spot[piece, BIN] = bins[b - (0 <= skip < b)]


@inner
def _exchange(
    table: Table, tabu: Tabu, place: int, target: int, k: int, count: int, keep: bool
) -> float:
    """After a trial with k + 1 bins: its weakest joins the target's rest. Returns the penalty."""
    weakest = _weakest(tabu.trial[: k + 1], -1)
    others = tabu.trial[_weakest(tabu.trial[: k + 1], weakest)]
    merged = tabu.trial[weakest] + tabu.filling[target] - _share(table, tabu, tabu.order[place])
    if keep:
        _adopt(table, tabu, count, tabu.chosen[1], weakest)
    kept = 0
    for i in range(count):
        if table.spot[tabu.subset[i], BIN] == weakest:
            tabu.places[kept], kept = tabu.places[i], kept + 1
    count = _gather(tabu, kept, target, place)
    if _pack_places(table, tabu, count) > 1:
        return np.inf
    if keep:
        tabu.chosen[0, 0] = target
        _adopt(table, tabu, count, tabu.chosen[0], -1)
    return min(merged, others)


@inner
def _is_tabu(tabu: Tabu, k: int, value: float) -> bool:
    for remembered in tabu.memory[k - 1]:
        if abs(remembered - value) < 1e-9:
            return True
    return False


@inner
def _remember(tabu: Tabu, k: int, value: float) -> None:
    memory = tabu.memory[k - 1]
    for i in range(len(memory) - 1, 0, -1):
        memory[i] = memory[i - 1]
    memory[0] = value


@inner
def _next_tuple(bins: Ints, total: int) -> bool:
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
    k, place, least, best = tabu.state[K], tabu.head[target], np.inf, -1
    bins, alone = tabu.chosen[0, :k], tabu.following[tabu.head[target]] < 0
    tuples = _MOST_TUPLES // _gather(tabu, 0, target, -1) + tabu.state[BINS]
    while place >= 0 and k < tabu.state[BINS]:
        for i in range(k):
            bins[i] = i
        for _ in range(tuples):
            clash = False
            for b in bins:
                clash |= b == target
            if not clash:
                needed, count = _repack(table, tabu, place, bins)
                value = tabu.trial[_weakest(tabu.trial[:needed], -1)]
                if needed < k or (needed == k and (alone or not _is_tabu(tabu, k, value))):
                    _adopt(table, tabu, count, bins, -1)
                    _remember(tabu, k, value)
                    return IMPROVED if needed < k or alone else MOVED
                if needed == k + 1 and k > 1:
                    penalty = _exchange(table, tabu, place, target, k, count, False)
                    if penalty < least and not _is_tabu(tabu, k, penalty):
                        least, best = penalty, place
                        copy(bins, tabu.chosen[1], k)
            if not _next_tuple(bins, tabu.state[BINS]):
                break
        place = tabu.following[place]
    if best < 0:
        return EXHAUSTED
    _exchange(table, tabu, best, target, k, _repack(table, tabu, best, tabu.chosen[1, :k])[1], True)
    _remember(tabu, k, least)
    return MOVED


@kernel
def step(table: Table, tabu: Tabu, diversifications: int) -> bool:
    """One move, a wider neighbourhood, or a diversification. False if the search starts afresh."""
    state = tabu.state
    rank_bins(tabu)
    outcome = explore(table, tabu, tabu.places[min(state[RANK], state[BINS] - 1)])
    if outcome != EXHAUSTED:
        state[K] = max(1, state[K] - (outcome == IMPROVED))
        index_bins(table, tabu)
    elif state[K] < len(tabu.memory):
        state[K] += 1
    elif state[RANK] + 1 < min(state[BINS], diversifications):
        state[K], state[RANK] = 1, state[RANK] + 1
    else:
        return False
    return True


@kernel
def scatter(table: Table, tabu: Tabu) -> None:
    """Break up the weaker half of the bins, and forget the tabus."""
    rank_bins(tabu)
    bins = tabu.state[BINS]
    for b in tabu.places[: bins // 2]:
        place = tabu.following[tabu.head[b]]
        while place >= 0:
            piece = tabu.order[place]
            tabu.spot[piece, X], tabu.spot[piece, Y], tabu.spot[piece, BIN] = 0, 0, bins
            bins, place = bins + 1, tabu.following[place]
    tabu.memory[:, :] = np.inf
    tabu.state[K], tabu.state[RANK] = 1, 0
    index_bins(table, tabu)


@kernel
def export(tabu: Tabu, spot: Ints2D, first_bin: int) -> None:
    for piece in tabu.order[: tabu.state[PIECES]]:
        spot[piece, X], spot[piece, Y] = tabu.spot[piece, X], tabu.spot[piece, Y]
        spot[piece, BIN] = first_bin + tabu.spot[piece, BIN]
