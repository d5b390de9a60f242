"""Patterns of slots, filled with the real pieces: each slot takes the longest that fits."""

import numpy as np

from bppkit.base.arrays import Floats, Ints2D, ints
from bppkit.greedy.fullest_subset import Shelf, full_shelf, largest_within, plan_of_buffers, take
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem


def fill_slots(problem: Problem, slots: Plan, values: Floats, least: Floats, most: int) -> Plan:
    """At most so many bins. The items of `slots` are lengths.

    A layout ends once the values of the pieces that it would get sum to less than its `least`.
    """
    shelf = full_shelf(problem)
    kinds = len(shelf.size)
    # Each layout uses up a kind, or a pattern, or leaves a kind too few for another like it.
    heads = ints(3, min(most, 3 * kinds + len(slots)) + 1)
    rows = ints(2, min(problem.pieces, 12 * kinds) + 2 * len(slots.item) + kinds)
    patterns = np.column_stack([slots.stock, slots.repeat, slots.start[:-1], slots.start[1:]])
    lengths = np.column_stack([slots.item, slots.count])
    stock = np.column_stack([problem.room, problem.supply])
    made = _fill(shelf, patterns, lengths, stock, values, least, most, heads, rows)
    return plan_of_buffers(heads, rows, made)


@inner
def _one_bin(shelf: Shelf, lengths: Ints2D, room: int) -> int:
    """Rows of kind and copies into `best`. What one slot leaves free serves the next.

    The pieces come longest first, so no slot takes a longer one than the slot before it.
    """
    for slot in range(len(lengths)):
        room -= lengths[slot, 0] * lengths[slot, 1]
    best, used, kind = shelf.best, 0, 0
    for slot in range(len(lengths)):
        length, wanted = lengths[slot, 0], lengths[slot, 1]
        while wanted:
            kind = largest_within(shelf, kind, length + room)
            if kind == len(shelf.size):
                return used
            if not used or best[used - 1, 0] != kind:
                best[used, 0], best[used, 1], used = kind, 0, used + 1
            copies, extra = (
                min(wanted, shelf.left[kind] - best[used - 1, 1]),
                shelf.size[kind] - length,
            )
            copies = min(copies, room // extra) if extra > 0 else copies
            best[used - 1, 1] += copies
            wanted, room = wanted - copies, room - copies * extra
            kind += best[used - 1, 1] == shelf.left[kind]
    return used


@kernel
def _fill(
    shelf: Shelf,
    patterns: Ints2D,
    lengths: Ints2D,
    stock: Ints2D,
    values: Floats,
    least: Floats,
    most: int,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    made = written = 0
    for p in range(len(patterns)):
        chosen, left = patterns[p, 0], patterns[p, 1]
        while left and most and stock[chosen, 1] and made + 1 < heads.shape[1]:
            used = _one_bin(shelf, lengths[patterns[p, 2] : patterns[p, 3]], stock[chosen, 0])
            repeat, value = min(left, most, stock[chosen, 1]), 0.0
            for d in range(used):
                repeat = min(repeat, shelf.left[shelf.best[d, 0]] // shelf.best[d, 1])
                value += values[shelf.best[d, 0]] * shelf.best[d, 1]
            if not used or (made and value < least[p]) or written + used > rows.shape[1]:
                break
            heads[0, made], heads[1, made], heads[2, made] = chosen, repeat, written
            for d in range(used):
                rows[0, written], rows[1, written] = shelf.best[d, 0], shelf.best[d, 1]
                take(shelf, shelf.best[d, 0], repeat * shelf.best[d, 1])
                written += 1
            made, left, most = made + 1, left - repeat, most - repeat
            stock[chosen, 1] -= repeat
    heads[2, made] = written
    return made
