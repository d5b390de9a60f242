"""Listing every way to complete the bin of one item that a better plan could use."""

from bppkit.base.arrays import Floats, Ints, Ints2D
from bppkit.kernels.array_tools import first_at_most
from bppkit.kernels.jit import inner, kernel
from bppkit.lowerbounds.lp.knapsack import NODES, PATTERNS, Knapsack, promise, store


@inner
def _unused_between(sack: Knapsack, low: int, high: int) -> bool:
    """Whether an item with a size from low to high is left outside the pattern."""
    kind = first_at_most(sack.size, 0, high)
    while kind < len(sack.size) and sack.size[kind] >= low:
        if sack.limit[kind]:
            return True
        kind += 1
    return False


@inner
def _dominated(sack: Knapsack, depth: int, room: int) -> bool:
    """Whether an outside item fits in, or could take the place of one or two (Martello
    and Toth).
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

    Returns how many there are, or -1 if that is above `most` or the nodes ran out.
    """
    path, size, limit, kinds = sack.path, sack.size, sack.limit, len(sack.size)
    path[0, 0], path[0, 1] = item, 1
    limit[item] -= 1
    depth, found, room, value = 1, 0, room - size[item], sack.value[item]
    kind, fresh = first_at_most(size, 0, room), True
    while depth:
        nodes -= 1
        sack.counters[NODES] += 1
        if fresh and room <= waste and value >= floor and not _dominated(sack, depth, room):
            found = found + 1 if found < most and store(sack, path, depth) else -1
        fresh = False
        if found < 0 or nodes < 0:
            _give_back(limit, path, depth)
            return -1
        while kind < kinds and not limit[kind]:
            kind += 1
        if kind < kinds and value + promise(sack, kind, room) >= floor:
            copies = min(limit[kind], room // size[kind])
            path[depth, 0], path[depth, 1] = kind, copies
            depth += 1
        else:
            kind, copies = path[depth - 1, 0], -1
            path[depth - 1, 1] -= 1
            depth -= path[depth - 1, 1] == 0
        limit[kind] -= copies
        room, value = room - copies * size[kind], value + copies * sack.value[kind]
        fresh = copies > 0
        kind = first_at_most(size, kind + 1, room)
    return found


@kernel
def count_completions(
    sack: Knapsack, items: Ints, rooms: Ints, floors: Floats, waste: int, most: int, nodes: int
) -> tuple[int, int]:
    """The item with the fewest completions in all rooms, and how many; -1 if all exceed `most`."""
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
    for d in range(depth):
        limit[path[d, 0]] += path[d, 1]
