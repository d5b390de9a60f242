"""Listing every way to complete the bin of one item that a better plan could use.

A depth-first search adds kinds to the bin, the longest first. It keeps a pattern if its value at
the LP's duals reaches a floor, its waste is small enough, and no other pattern dominates it.
"""

from bppkit.base.arrays import Floats, Ints, Ints2D
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.lowerbounds.lp.knapsack import NODES, PATTERNS, Knapsack, store, value_bound


@inner
def _unused_between(sack: Knapsack, low: int, high: int) -> bool:
    """Return whether an item with a size from low to high is left outside the pattern."""
    kind = first_at_most(sack.size, 0, high)
    while kind < len(sack.size) and sack.size[kind] >= low:
        if sack.limit[kind]:
            return True
        kind += 1
    return False


@inner
def _dominated(sack: Knapsack, depth: int, room: int) -> bool:
    """Return whether an item outside the pattern fits in, or could replace one or two of it.

    This is the dominance rule of Martello and Toth. The item that is branched on is never replaced.
    """
    if _unused_between(sack, 1, room):
        return True
    for a in range(1, depth):
        size = sack.size[sack.path[a, 0]]
        if _unused_between(sack, size + 1, size + room):
            return True
        for b in range(a + (sack.path[a, 1] == 1), depth):
            pair = size + sack.size[sack.path[b, 0]]
            if _unused_between(sack, pair, pair + room):
                return True
    return False


@kernel
def list_completions(
    sack: Knapsack, item: int, room: int, floor: float, waste: int, most: int, nodes: int
) -> int:
    """Store the undominated patterns with the item that reach the floor within the waste.

    Return how many there are, or -1 if that is above `most` or the nodes ran out.
    """
    path, size, limit, kinds = sack.path, sack.size, sack.limit, len(sack.size)
    path[0, 0], path[0, 1] = item, 1
    limit[item] -= 1
    depth = 1
    found = 0
    room -= size[item]
    value = sack.value[item]
    kind = first_at_most(size, 0, room)
    just_added = True
    while depth:
        nodes -= 1
        sack.counters[NODES] += 1
        if just_added and room <= waste and value >= floor and not _dominated(sack, depth, room):
            found = found + 1 if found < most and store(sack, path, depth) else -1
        just_added = False
        if found < 0 or nodes < 0:
            _give_back(limit, path, depth)
            return -1
        while kind < kinds and not limit[kind]:
            kind += 1
        if kind < kinds and value + value_bound(sack, kind, room) >= floor:
            copies = min(limit[kind], room // size[kind])
            path[depth, 0], path[depth, 1] = kind, copies
            depth += 1
        else:
            # Backtrack by one copy of the last kind.
            kind, copies = path[depth - 1, 0], -1
            path[depth - 1, 1] -= 1
            if path[depth - 1, 1] == 0:
                depth -= 1
        limit[kind] -= copies
        room, value = room - copies * size[kind], value + copies * sack.value[kind]
        just_added = copies > 0
        kind = first_at_most(size, kind + 1, room)
    return found


@kernel
def count_completions(
    sack: Knapsack, items: Ints, rooms: Ints, floors: Floats, waste: int, most: int, nodes: int
) -> tuple[int, int]:
    """Return the item with the fewest completions over all kinds of stock, and their number.

    The item is -1 if each has more than `most`, or needs more nodes.
    """
    chosen = -1
    for item in items:
        sack.counters[PATTERNS] = count = 0
        for stock in range(len(rooms)):
            if rooms[stock] >= sack.size[item] and count >= 0:
                found = list_completions(
                    sack, item, rooms[stock], floors[stock], waste, most - count, nodes
                )
                count = count + found if found >= 0 else -1
        if count >= 0:
            chosen, most = item, count - 1
            if most < 1:
                break
    return chosen, most + 1


@inner
def _give_back(limit: Ints, path: Ints2D, depth: int) -> None:
    """Make the copies on an abandoned search path available again."""
    for d in range(depth):
        limit[path[d, 0]] += path[d, 1]
