"""The knapsack under rules: a depth-first search over the kinds that may still join a pattern.

The kinds are in falling order of value for their length. Those that may join are a row of bits,
which each chosen kind thins out, as in a search for cliques. The table of the plain knapsack bounds
what they can add (Sadykov and Vanderbeck 2013).
"""

from typing import NamedTuple

from bppkit.base.arrays import Flags2D, Floats, Floats2D, Ints, Ints2D
from bppkit.kernels.jit import inner, kernel
from bppkit.lowerbounds.lp.knapsack import NODES, Knapsack, store, value_bound
from bppkit.rules.admission import Admission, add, admitted_copies, open_bin, remove

LEVELS = 64  # of the room, for each of which there is a row of the kinds that may fit
_ANY_LEAD = -1


class RuledKnapsack(NamedTuple):
    """The kinds in the order of the search, with their rules."""

    sack: Knapsack  # its rows are places in that order
    kind: Ints  # at each place
    partners: Ints2D  # for each place, a bit for each place that may share its bin
    fitting: Ints2D  # for each level of room, a bit for each valuable place that may fit
    open: Ints2D  # for each depth of the search, a bit for each place that may join
    rules: Admission
    rate: Floats2D  # places by limits: the most value for a unit of the limit, from each place on
    compared: Ints  # how many pairs of kinds a search without bits would have looked at


@kernel
def arrange(own: RuledKnapsack, compatible: Flags2D, capacity: int) -> None:
    """Fill the rows of bits for the present order of the kinds."""
    sack, count = own.sack, 0
    own.partners[:] = 0
    own.fitting[:] = 0
    while count < len(own.kind) and sack.value[count] > 0:
        count += 1
    for place in range(count):
        row = compatible[own.kind[place]]
        for other in range(count):
            own.partners[place, other >> 6] |= int(row[own.kind[other]]) << (other & 63)
        own.partners[place, place >> 6] &= ~(1 << (place & 63))
        for level in range(_level(sack.size[place], capacity), LEVELS + 1):
            own.fitting[level, place >> 6] |= 1 << (place & 63)


@inner
def _level(length: int, capacity: int) -> int:
    """Return the level of a length. What has a higher level than a room does not fit it."""
    return min(LEVELS, length // (capacity // LEVELS + 1))


@inner
def _ones(word: int) -> int:
    """Return the number of bits that are set."""
    count = 0
    while word:
        word &= word - 1
        count += 1
    return count


@inner
def _next_open(own: RuledKnapsack, depth: int, place: int) -> int:
    """Return the first place from this one on that may join at this depth, or -1."""
    for index in range(place >> 6, own.open.shape[1]):
        word = own.open[depth, index]
        if index == place >> 6:
            word &= -1 << (place & 63)
        if word:
            bit = 0
            for width in (32, 16, 8, 4, 2, 1):
                if not word >> bit & (1 << width) - 1:
                    bit += width
            return (index << 6) + bit
    return -1


@inner
def _most_to_add(own: RuledKnapsack, place: int, room: int) -> float:
    """Return a bound on the value that the places from this one on can add to the open bin."""
    most = value_bound(own.sack, place, room)
    for limit in range(own.rate.shape[1]):
        most = min(most, (own.rules.spare[0, limit] + 1e-20) * own.rate[place, limit])
    return most


@inner
def _copies(own: RuledKnapsack, compatible: Flags2D, place: int, room: int) -> int:
    """Return the most copies of a place's kind that the open bin can take."""
    kind, size, wanted = own.kind[place], own.sack.size[place], own.sack.limit[place]
    if size > room:
        return 0
    if wanted > 1:
        wanted = min(wanted, room // size if size else wanted) if compatible[kind, kind] else 1
    return admitted_copies(own.rules, 0, kind, wanted)


@inner
def _search(
    own: RuledKnapsack,
    compatible: Flags2D,
    stock: int,
    capacity: int,
    room: int,
    lead: int,
    floor: float,
    nodes: int,
) -> tuple[float, int, float]:
    """Write the best pattern above `floor` to `best`. It must hold the lead, if there is one.

    Return its value, its number of rows, and a bound on the patterns that the nodes did not reach.
    """
    sack, rules, path = own.sack, own.rules, own.sack.path
    open_bin(rules, 0, stock)
    for index in range(own.open.shape[1]):
        own.open[0, index] = own.fitting[_level(room, capacity), index]
    depth = length = 0
    value, whole_room = 0.0, room
    place = lead
    copies = 0 if lead == _ANY_LEAD else _copies(own, compatible, lead, room)
    while nodes > 0:
        nodes -= 1
        sack.counters[NODES] += 1
        if copies == 0:
            if depth == 0 and lead != _ANY_LEAD:
                return floor, length, 0.0
            place = _next_open(own, depth, place + 1)
            if place >= 0 and value + _most_to_add(own, place, room) > floor:
                copies = _copies(own, compatible, place, room)
            elif depth == 0:
                return floor, length, 0.0
            else:
                depth -= 1
                place, copies = path[depth, 0], path[depth, 1]
                remove(rules, 0, own.kind[place], copies)
                room += copies * sack.size[place]
                value -= copies * sack.value[place]
                copies -= 1
            continue
        rest, gain = room - copies * sack.size[place], value + copies * sack.value[place]
        path[depth, 0], path[depth, 1] = place, copies
        if gain > floor:
            floor, length = gain + 1e-12, depth + 1
            for row in range(length):
                sack.best[row, 0], sack.best[row, 1] = own.kind[path[row, 0]], path[row, 1]
        # A lead may be joined by any place, and every other place only by later ones.
        first = 0 if depth == 0 and lead != _ANY_LEAD else place + 1
        if gain + value_bound(sack, first, rest) <= floor:
            copies -= 1
            continue
        add(rules, 0, own.kind[place], copies)
        for index in range(first >> 6, own.open.shape[1]):
            bits = own.open[depth, index] & own.partners[place, index]
            own.open[depth + 1, index] = bits & own.fitting[_level(rest, capacity), index]
            if len(own.compared):
                own.compared[0] += _ones(own.open[depth, index])
        depth, room, value, place, copies = depth + 1, rest, gain, first - 1, 0
    return floor, length, value_bound(sack, path[0, 0] if depth else max(0, place), whole_room)


@kernel
def maximum(
    own: RuledKnapsack,
    compatible: Flags2D,
    stock: int,
    capacity: int,
    room: int,
    floor: float,
    nodes: int,
) -> float:
    """Store the best pattern above `floor`. Return a bound on all patterns, or the floor."""
    value, length, unseen = _search(own, compatible, stock, capacity, room, _ANY_LEAD, floor, nodes)
    if length:
        store(own.sack, own.sack.best, length)
    return max(value, unseen)


@kernel
def sample_patterns(
    own: RuledKnapsack,
    compatible: Flags2D,
    stock: int,
    capacity: int,
    room: int,
    floor: float,
    stable: Floats,
    place_of: Ints,
    nodes: int,
) -> None:
    """Store for each kind a good pattern above `floor` that holds it.

    Each use moves a kind's value halfway down to its value in `stable`, so that patterns differ.
    """
    sack = own.sack
    for lead in range(len(own.kind)):
        if sack.value[lead] <= 0:
            continue
        length = _search(own, compatible, stock, capacity, room, lead, floor, nodes)[1]
        if length:
            store(sack, sack.best, length)
            for row in range(length):
                kind = sack.best[row, 0]
                sack.value[place_of[kind]] -= (
                    max(0.0, sack.value[place_of[kind]] - stable[kind]) / 2
                )
