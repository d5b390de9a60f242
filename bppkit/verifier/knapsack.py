"""Exact integer searches that recheck a certificate. None uses a float or an LP solver."""

from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints, Ints2D
from bppkit.base.exact import common_divisor

# The limits on memory and work, past which a check is too hard.
_TABLE_ENTRIES = 8_000_000
_MOST_STATES = 1_000_000
_MOST_WORK = 41_000_000
_STATE_WORK = 100  # of a state of the search, where a cell of a table is 1
_COVER_NODES = 100_000
_BEAM_WIDTH = 200  # the states that the first, inexact pass keeps


class TooHard(Exception):
    """The check would take unreasonably long."""


class Work:
    """A count of the work of one check, which gives up past a limit."""

    def __init__(self, most: int) -> None:
        self.left = most

    def spend(self, amount: int) -> None:
        """Count so much work."""
        self.left -= amount
        if self.left < 0:
            raise TooHard


def suffix_table(sizes: Ints, values: Ints, counts: Ints, capacity: int, grain: int) -> Ints2D:
    """Return the most value that the items from each on can put into each number of grains.

    Sizes are rounded down to whole grains, so with a grain above 1 it is only a bound.
    """
    table, all_value = np.zeros((len(sizes) + 1, capacity // grain + 1), np.int64), 0
    items = list(enumerate(zip(sizes.tolist(), values.tolist(), counts.tolist())))
    for item, (size, value, count) in reversed(items):
        left = min(count, capacity // size if size else count) if value else 0
        if (all_value := all_value + left * value) >= 1 << 62:
            raise TooHard
        row, copies = table[item], 1
        row[:] = table[item + 1]
        while copies := min(copies, left):
            width = copies * size // grain
            np.maximum(row[width:], row[: len(row) - width] + copies * value, out=row[width:])
            left, copies = left - copies, 2 * copies
    return table


def most_value(
    sizes: Ints, values: Ints, counts: Ints, capacity: int, work: Work | None = None
) -> int:
    """Return the most value that fits the capacity, with each item used at most its count.

    Copies are bundled in powers of two, which makes it a 0-1 knapsack. A table over all loads
    solves that if it is small, and a search over undominated loads otherwise. A caller with
    many knapsacks passes its `work`, and then gets the search, whose time follows its states.
    """
    bundles = []
    for size, value, count in sorted(zip(sizes.tolist(), values.tolist(), counts.tolist()))[::-1]:
        if not value:
            continue
        left = min(count, capacity // size)
        copies = 1
        while left:
            copies = min(copies, left)
            bundles.append((size * copies, value * copies))
            left -= copies
            copies *= 2
    if sum(value for _, value in bundles) >= 1 << 62 or len(bundles) > _TABLE_ENTRIES // 64:
        raise TooHard
    if not bundles or (work is None and capacity * len(bundles) <= 4 * _TABLE_ENTRIES):
        best = np.zeros(capacity + 1 if bundles else 1, np.int64)
        for size, value in bundles:
            np.maximum(best[size:], best[: capacity + 1 - size] + value, out=best[size:])
        return int(best[-1])
    return _by_frontier(bundles, capacity, work or Work(_STATE_WORK * _MOST_WORK))


def _by_frontier(bundles: list[tuple[int, int]], capacity: int, work: Work) -> int:
    """Solve a 0-1 knapsack over (size, value) bundles by keeping the undominated loads.

    A table over rounded-down sizes bounds what the remaining bundles can add. A load that cannot
    beat the best value even so is dropped.
    """
    grain = capacity // min(16384, _TABLE_ENTRIES // len(bundles)) + 1
    cells = capacity // grain + 1
    rest_bound = np.zeros((len(bundles) + 1, cells), np.int64)
    for i in range(len(bundles) - 1, -1, -1):
        width, value = bundles[i][0] // grain, bundles[i][1]
        rest_bound[i] = rest_bound[i + 1]
        np.maximum(
            rest_bound[i, width:],
            rest_bound[i + 1, : cells - width] + value,
            out=rest_bound[i, width:],
        )
    best = 0
    work.spend(8 * rest_bound.size)
    # A narrow first pass finds a good value, which prunes the exact second one.
    for most_states in (_BEAM_WIDTH, None):
        room, worth = np.array([capacity]), np.array([0])
        for i, (size, value) in enumerate(bundles):
            fits = room >= size
            room = np.concatenate([room, room[fits] - size])
            worth = np.concatenate([worth, worth[fits] + value])
            best = max(best, int(worth.max(initial=0)))
            upper_bound = worth + rest_bound[i + 1, room // grain]
            alive = np.flatnonzero(upper_bound > best)
            if most_states:
                alive = alive[np.argsort(-upper_bound[alive])[:most_states]]
            alive = alive[np.argsort(-room[alive], kind="stable")]
            room, worth = room[alive], worth[alive]
            undominated = np.diff(np.maximum.accumulate(worth), prepend=-1) > 0
            room, worth = room[undominated], worth[undominated]
            work.spend(_STATE_WORK * len(room))
            if len(room) > _MOST_STATES:
                raise TooHard
    return best


def cheaper_cover_exists(
    stock: list[tuple[int, Fraction, int]], total: int, budget: Fraction
) -> bool:
    """Return whether some choice of bins holds the total value within the budget.

    Each kind of stock is given as (value held, cost, number). A depth-first search decides how many
    to buy of each, the cheapest for its value first, and prunes by `split_cost`.
    """
    step = common_divisor(cost for _, cost, _ in stock)
    kinds = [(held, int(cost / step), number) for held, cost, number in stock if held]
    kinds.sort(key=lambda kind: Fraction(kind[1], kind[0]))
    # A node has the kind to decide, the value missing, the money left, and the most to buy of it.
    todo = [(0, total, budget // step, kinds[0][2] if kinds else None)]
    for _ in range(_COVER_NODES):
        if not todo:
            return False
        index, missing, money, most = todo.pop()
        if missing <= 0 and money >= 0:
            return True
        if most is None or missing <= 0:
            continue
        held, cost, _ = kinds[index]
        most = min(most, -(-missing // held))
        split = split_cost([(held, cost, most), *kinds[index + 1 :]], missing)
        if split is not None and split <= money:
            if most:
                todo.append((index, missing, money, most - 1))
            following = kinds[index + 1][2] if index + 1 < len(kinds) else None
            todo.append((index + 1, missing - most * held, money - most * cost, following))
    raise TooHard


def split_cost(kinds: list[tuple[int, int, int]], missing: int) -> int | None:
    """Return the cost, rounded up, of holding `missing` if bins could be bought in fractions.

    The kinds are (value held, cost, number), and are bought in order. Returns None if all of them
    together hold too little.
    """
    spent = 0
    for held, cost, number in kinds:
        if held * number >= missing:
            return spent - (-missing * cost // held)  # a division that rounds up
        spent += cost * number
        missing -= held * number
    return None
