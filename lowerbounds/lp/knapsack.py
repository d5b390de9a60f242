"""Bounded knapsacks for column generation, at any capacity.

A table over a coarse capacity bounds what the items from each position on can add. A depth-first
search on the exact sizes follows it. Where the table is as fine as the capacity, it never errs.
"""

from typing import NamedTuple

from bppkit.base.arrays import Floats, Floats2D, Ints, Ints2D
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel

# The counters: the bits by which the table's capacity is coarser, the nodes searched so far, and
# the patterns found.
SHIFT, NODES, PATTERNS = 0, 1, 2


class Knapsack(NamedTuple):
    """The items, the table of bounds, and the patterns found.

    A pattern's lead is its longest kind.
    """

    size: Ints  # falling
    limit: Ints  # copies of each kind that are left
    value: Floats
    table: Floats2D  # table[i, c] bounds the value of kinds i and later in c << shift of room
    row_of: Ints  # kinds that add nothing share the row of the next one
    path: Ints2D  # for each depth of the search: the kind and its count
    best: Ints2D  # the best path so far
    start: Ints  # of each pattern found, in `kind` and `copies`
    kind: Ints
    copies: Ints
    counters: Ints


@inner
def _combine(target: Floats, keep: Floats, source: Floats, width: int, gain: float) -> None:
    """Write a row of the table: the better of `keep`, and `source` with one more bundle."""
    for c in range(min(width, len(target))):
        target[c] = keep[c]
    tail, kept = target[width:], keep[width:]
    for c in range(len(tail)):
        taken = source[c] + gain
        tail[c] = taken if taken > kept[c] else kept[c]


@kernel
def fill_table(sack: Knapsack, capacity: int) -> None:
    """Fill the table of bounds by dynamic programming, for the present values and limits."""
    kinds, table = len(sack.size), sack.table
    row = sack.row_of[kinds] = kinds
    spare = kinds + 1
    table[row, :] = 0.0
    for i in range(kinds - 1, -1, -1):
        copies = sack.limit[i] if sack.value[i] > 0 else 0
        if sack.size[i]:
            copies = min(copies, capacity // sack.size[i])
        # Bundles of 1, 2, 4 ... copies alternate between two rows, and end in row i.
        bundles = 0
        while (1 << bundles) <= copies:
            bundles += 1
        for b in range(bundles):
            bundle = min(1 << b, copies)
            copies -= bundle
            target = i if (bundles - b) % 2 else spare
            width = (bundle * sack.size[i]) >> sack.counters[SHIFT]
            _combine(table[target], table[row], table[row], width, bundle * sack.value[i])
            row = target
        sack.row_of[i] = row


@kernel
def value_bound(sack: Knapsack, kind: int, room: int) -> float:
    """Return a bound on the value that the kinds from this one on can put into the room."""
    return sack.table[sack.row_of[kind], room >> sack.counters[SHIFT]]


@inner
def best_from(sack: Knapsack, lead: int, room: int, floor: float, nodes: int) -> tuple[float, int]:
    """Write the best pattern above `floor` whose largest kind is `lead` to `best`.

    Return its value and its number of rows. That is 0 if there is none, or -1 if the nodes ran out
    before any was found.
    """
    path, kinds = sack.path, len(sack.size)
    depth = length = 0
    value, kind = 0.0, lead
    copies = min(sack.limit[kind], room // sack.size[kind])
    while nodes > 0:
        nodes -= 1
        sack.counters[NODES] += 1
        if copies > 0:
            rest, gain = room - copies * sack.size[kind], value + copies * sack.value[kind]
            if gain + value_bound(sack, kind + 1, rest) <= floor:
                copies -= 1
                continue
            path[depth, 0], path[depth, 1] = kind, copies
            depth += 1
            room, value = rest, gain
            if value > floor:
                floor, length = value + 1e-12, depth
                for d in range(depth):
                    sack.best[d, 0], sack.best[d, 1] = path[d, 0], path[d, 1]
            kind = first_at_most(sack.size, kind + 1, room)
        elif depth == 0:
            return floor, length
        else:
            kind += 1
        if kind < kinds and value + value_bound(sack, kind, room) > floor:
            copies = sack.limit[kind] if sack.value[kind] > 0 else 0
            if copies > 1:
                copies = min(copies, room // sack.size[kind])
        else:
            depth -= 1
            kind, copies = path[depth, 0], path[depth, 1]
            room, value = room + copies * sack.size[kind], value - copies * sack.value[kind]
            copies -= 1
    return floor, -1 if length == 0 else length


@kernel
def store(sack: Knapsack, rows: Ints2D, length: int) -> bool:
    """Append a pattern to those found, and return whether there was room for it."""
    index = sack.counters[PATTERNS]
    first = sack.start[index]
    if index + 1 >= len(sack.start) or first + length > len(sack.kind):
        return False
    for d in range(length):
        sack.kind[first + d], sack.copies[first + d] = rows[d, 0], rows[d, 1]
    sack.start[index + 1] = first + length
    sack.counters[PATTERNS] += 1
    return True


@inner
def _value_bound_with_lead(sack: Knapsack, lead: int, room: int) -> float:
    """Return a bound on the value of the patterns whose largest kind is `lead`."""
    copies = min(sack.limit[lead], room // sack.size[lead]) if sack.value[lead] > 0 else 0
    if copies > 64:
        return value_bound(sack, lead, room)
    most = 0.0
    for c in range(1, copies + 1):
        most = max(
            most, c * sack.value[lead] + value_bound(sack, lead + 1, room - c * sack.size[lead])
        )
    return most


@kernel
def find_patterns(sack: Knapsack, room: int, floor: float, nodes: int) -> bool:
    """Store for each kind a good pattern above `floor` that it leads, within so many nodes in all.

    Return whether any pattern above the floor is sure to have been noticed.
    """
    exact = sack.counters[SHIFT] == 0
    before = sack.counters[NODES]
    nodes_per_lead = max(nodes // 20, 4 * len(sack.size))
    certain = True
    for lead in range(len(sack.size)):
        most = _value_bound_with_lead(sack, lead, room)
        if most <= floor:
            continue
        if sack.counters[NODES] - before > nodes:
            return False
        # A high aim prunes most of the search, so it is tried first.
        aim = most - 1e-10 if exact else floor + 0.6 * (most - floor)
        length = best_from(sack, lead, room, max(aim, floor), 4 * len(sack.size))[1]
        if length <= 0:
            length = best_from(sack, lead, room, floor, nodes_per_lead)[1]
        if length > 0:
            store(sack, sack.best, length)
        certain = certain and length >= 0
    return certain


@kernel
def maximum(sack: Knapsack, room: int, floor: float, nodes: int) -> float:
    """Return the most value that fits, or `floor` if higher; a bound on it if the nodes run out."""
    for lead in range(len(sack.size)):
        if _value_bound_with_lead(sack, lead, room) > floor:
            before = sack.counters[NODES]
            floor = best_from(sack, lead, room, floor, nodes)[0]
            nodes -= sack.counters[NODES] - before
            if nodes <= 0:
                return max(floor, value_bound(sack, lead, room))
    return floor


@kernel
def sample_patterns(sack: Knapsack, room: int, floor: float, stable: Floats, nodes: int) -> None:
    """Store for each kind a good pattern above `floor` that it leads.

    Left alone, all would take the same few overvalued items, and few could enter the basis
    together. So each use moves an item's value halfway down to its value in `stable`.
    """
    for lead in range(len(sack.size)):
        if _value_bound_with_lead(sack, lead, room) <= floor:
            continue
        length = best_from(sack, lead, room, floor, nodes)[1]
        if length > 0:
            store(sack, sack.best, length)
            for d in range(length):
                kind = sack.best[d, 0]
                sack.value[kind] -= max(0.0, sack.value[kind] - stable[kind]) / 2
