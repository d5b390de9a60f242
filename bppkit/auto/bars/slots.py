"""Filling patterns of slots with the real pieces: each slot takes the longest that fits.

A slot is the place of one piece in a pattern of the LP, whose lengths may be rounded up.
"""

import numpy as np

from bppkit.base.arrays import Floats, Ints2D, ints
from bppkit.greedy.fullest_subset import Shelf, all_waiting, largest_within, plan_of_buffers, take
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem


def fill_slots(problem: Problem, slots: Plan, values: Floats, least: Floats, most: int) -> Plan:
    """Return a plan of at most `most` bins in the patterns of `slots`, whose items are lengths.

    A pattern is given up once the values of the pieces that it would get sum to less than its
    `least`.
    """
    waiting = all_waiting(problem)
    kinds = len(waiting.size)
    # Each layout uses up a kind, or a pattern, or leaves a kind too few for another like it.
    heads = ints(3, min(most, 3 * kinds + len(slots)) + 1)
    rows = ints(2, min(problem.pieces, 12 * kinds) + 2 * len(slots.item) + kinds)
    patterns = np.column_stack([slots.stock, slots.repeat, slots.start[:-1], slots.start[1:]])
    lengths = np.column_stack([slots.item, slots.count])
    stock = np.column_stack([problem.room, problem.supply])
    made = _fill(waiting, patterns, lengths, stock, values, least, most, heads, rows)
    return plan_of_buffers(heads, rows, made)


@inner
def _fill_one_bin(waiting: Shelf, lengths: Ints2D, room: int) -> int:
    """Write one bin's kinds and copies to `best`, and return the number of rows.

    What one slot leaves free serves the next. The pieces come longest first, so no slot takes a
    longer one than the slot before it.
    """
    for slot in range(len(lengths)):
        room -= lengths[slot, 0] * lengths[slot, 1]
    best, used, kind = waiting.best, 0, 0
    for slot in range(len(lengths)):
        length, wanted = lengths[slot, 0], lengths[slot, 1]
        while wanted:
            kind = largest_within(waiting, kind, length + room)
            if kind == len(waiting.size):
                return used
            if not used or best[used - 1, 0] != kind:
                best[used, 0], best[used, 1] = kind, 0
                used += 1
            copies = min(wanted, waiting.left[kind] - best[used - 1, 1])
            extra = waiting.size[kind] - length
            if extra > 0:
                copies = min(copies, room // extra)
            best[used - 1, 1] += copies
            wanted, room = wanted - copies, room - copies * extra
            if best[used - 1, 1] == waiting.left[kind]:
                kind += 1
    return used


@kernel
def _fill(
    waiting: Shelf,
    patterns: Ints2D,
    lengths: Ints2D,
    stock: Ints2D,
    values: Floats,
    least: Floats,
    most: int,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    """Fill the patterns in turn into the buffers of `plan_of_buffers`; return the layouts made.

    A row of `patterns` has the stock, the repeat, and the start and end of its rows in `lengths`.
    Those have a length and its slots. A row of `stock` has the room and the supply.
    """
    made = written = 0
    for p in range(len(patterns)):
        chosen, left = patterns[p, 0], patterns[p, 1]
        while left and most and stock[chosen, 1] and made + 1 < heads.shape[1]:
            used = _fill_one_bin(
                waiting, lengths[patterns[p, 2] : patterns[p, 3]], stock[chosen, 0]
            )
            repeat, value = min(left, most, stock[chosen, 1]), 0.0
            for d in range(used):
                repeat = min(repeat, waiting.left[waiting.best[d, 0]] // waiting.best[d, 1])
                value += values[waiting.best[d, 0]] * waiting.best[d, 1]
            if not used or (made and value < least[p]) or written + used > rows.shape[1]:
                break
            heads[0, made], heads[1, made], heads[2, made] = chosen, repeat, written
            for d in range(used):
                rows[0, written], rows[1, written] = waiting.best[d, 0], waiting.best[d, 1]
                take(waiting, waiting.best[d, 0], repeat * waiting.best[d, 1])
                written += 1
            made += 1
            left -= repeat
            most -= repeat
            stock[chosen, 1] -= repeat
    heads[2, made] = written
    return made
