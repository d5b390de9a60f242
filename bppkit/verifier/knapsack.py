"""Exact integer searches that recheck a certificate. None uses a float or an LP solver."""

from fractions import Fraction

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.base.exact import common_divisor

_TABLE_ENTRIES = 8_000_000
_MOST_STATES = 1_000_000
_MOST_WORK = 40_000_000
_COVER_NODES = 100_000


class TooHard(Exception):
    """The check would take unreasonably long."""


def most_value(sizes: Ints, values: Ints, counts: Ints, capacity: int) -> int:
    """The most value that fits the capacity, with each item used at most its count."""
    bundles = []
    for size, value, count in sorted(zip(sizes.tolist(), values.tolist(), counts.tolist()))[::-1]:
        left, copies = min(count, capacity // size) if value else 0, 1
        while left:
            copies = min(copies, left)
            bundles.append((size * copies, value * copies))
            left, copies = left - copies, 2 * copies
    if sum(value for _, value in bundles) >= 1 << 62 or len(bundles) > _TABLE_ENTRIES // 64:
        raise TooHard
    if capacity * len(bundles) <= 4 * _TABLE_ENTRIES:
        best = np.zeros(capacity + 1 if bundles else 1, np.int64)
        for size, value in bundles:
            np.maximum(best[size:], best[: capacity + 1 - size] + value, out=best[size:])
        return int(best[-1])
    return _by_frontier(bundles, capacity)


def _by_frontier(bundles: list[tuple[int, int]], capacity: int) -> int:
    """Keep the undominated loads that a table over rounded-down sizes cannot rule out."""
    grain = capacity // min(16384, _TABLE_ENTRIES // len(bundles)) + 1
    cells = capacity // grain + 1
    hope = np.zeros((len(bundles) + 1, cells), np.int64)
    for i in range(len(bundles) - 1, -1, -1):
        width, value = bundles[i][0] // grain, bundles[i][1]
        hope[i] = hope[i + 1]
        np.maximum(hope[i, width:], hope[i + 1, : cells - width] + value, out=hope[i, width:])
    best = work = 0
    # A narrow first pass finds a good value, which prunes the exact second one.
    for most_states in (200, None):
        room, worth = np.array([capacity]), np.array([0])
        for i, (size, value) in enumerate(bundles):
            fits = room >= size
            room = np.concatenate([room, room[fits] - size])
            worth = np.concatenate([worth, worth[fits] + value])
            best = max(best, int(worth.max(initial=0)))
            promise = worth + hope[i + 1, room // grain]
            alive = np.flatnonzero(promise > best)
            if most_states:
                alive = alive[np.argsort(-promise[alive])[:most_states]]
            alive = alive[np.argsort(-room[alive], kind="stable")]
            room, worth = room[alive], worth[alive]
            rising = np.diff(np.maximum.accumulate(worth), prepend=-1) > 0
            room, worth = room[rising], worth[rising]
            work += len(room)
            if len(room) > _MOST_STATES or work > _MOST_WORK:
                raise TooHard
    return best


def cheaper_cover_exists(
    stock: list[tuple[int, Fraction, int]], total: int, budget: Fraction
) -> bool:
    """Whether bins, each given as (value held, cost, number), hold the total within the budget."""
    step = common_divisor(cost for _, cost, _ in stock)
    kinds = [(held, int(cost / step), number) for held, cost, number in stock if held]
    kinds.sort(key=lambda kind: Fraction(kind[1], kind[0]))
    todo = [(0, total, budget // step, None if not kinds else kinds[0][2])]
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
    """The cost, rounded up, if bins could be bought in parts and in order; None if too few."""
    spent = 0
    for held, cost, number in kinds:
        if held * number >= missing:
            return spent - -missing * cost // held
        spent, missing = spent + cost * number, missing - held * number
    return None
