"""The best plan for a few pieces on one kind of bar: the fewest bars, and then the longest offcut.

Some order of the pieces gives that plan by next fit. Dynamic programming keeps, for each subset,
the least pair of closed bars and length in the open one that any of its orders reaches.
"""

import numpy as np

from bppkit.base.arrays import Ints, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, plan_of_bars
from bppkit.model.problem import Problem
from bppkit.strategies import FEW_BARS

_LENGTH_BITS = 54  # a state has the open bar's length in these bits, and the closed bars above them
_LENGTH = (1 << _LENGTH_BITS) - 1


def best_bars(sizes: list[int], room: int) -> list[list[int]]:
    """Return the sizes in each bar of the best plan, in falling order. `sizes` must fall too."""
    bar_of = ints(len(sizes))
    tables = np.empty(1 << len(sizes), np.int64), np.empty(1 << len(sizes), np.int64)
    bars: list[list[int]] = [[] for _ in range(_divide(np.array(sizes), room, *tables, bar_of))]
    for size, bar in zip(sizes, bar_of.tolist()):
        bars[bar].append(size)
    return sorted(bars, reverse=True)


def best_plan(problem: Problem) -> Plan | None:
    """Return the best plan, or None unless the problem has a few pieces for enough like bars."""
    if problem.pieces > FEW_BARS or len(problem.cost) > 1 or problem.has_rules:
        return None
    kinds_of_size: dict[int, list[int]] = {}
    kinds = problem.kind_of_pieces()
    for kind, size in zip(kinds.tolist(), sizes := problem.measure[kinds].tolist()):
        kinds_of_size.setdefault(size, []).append(kind)
    if not sizes or max(sizes) > problem.room[0]:
        return None
    bars = best_bars(sorted(sizes, reverse=True), int(problem.room[0]))
    if len(bars) > problem.supply[0]:
        return None
    start = [0]
    item: list[int] = []
    count: list[int] = []
    for bar in bars:
        held = [kinds_of_size[size].pop(0) for size in bar]
        item += dict.fromkeys(held)
        count += map(held.count, dict.fromkeys(held))
        start.append(len(item))
    return plan_of_bars(ints(len(bars)), ints(len(bars)) + 1, *map(np.array, (start, item, count)))


@inner
def _after(state: int, size: int, room: int) -> int:
    """Return the state after next fit has placed one more piece."""
    return state + size if (state & _LENGTH) + size <= room else (state | _LENGTH) + 1 + size


@kernel
def _divide(sizes: Ints, room: int, best: Ints, size_of_bit: Ints, bar_of: Ints) -> int:
    """Write the bar of each piece, and return the number of bars. Sets are bit masks."""
    for piece in range(len(sizes)):
        size_of_bit[1 << piece] = sizes[piece]
    best[0] = 0
    for chosen in range(1, len(best)):
        least, rest = 1 << 62, chosen
        while rest:
            bit = rest & -rest
            least = min(least, _after(best[chosen ^ bit], size_of_bit[bit], room))
            rest ^= bit
        best[chosen] = least
    chosen = len(best) - 1
    while chosen:
        for piece in range(len(sizes)):
            before = chosen & ~(1 << piece)
            if before != chosen and _after(best[before], sizes[piece], room) == best[chosen]:
                bar_of[piece] = best[chosen] >> _LENGTH_BITS
                chosen = before
    return (best[len(best) - 1] >> _LENGTH_BITS) + 1
