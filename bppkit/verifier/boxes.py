"""The geometry of loaded containers: bounds, ways of standing, overlap, support and order."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np

from bppkit.base.arrays import Ints, ranges
from bppkit.model.solution import Solution

_PAIRS_AT_ONCE = 500_000
_MOST_FAULTS = 50  # of one kind
_WAYS = np.array(list(permutations(range(3))))


def find_faults(solution: Solution) -> list[str]:
    """Return the faults of the 3D layouts: first those of single boxes, then those of pairs."""
    plan, instance, scale = solution.plan, solution.instance, solution.scale
    items, layout, low, turn = instance.items, plan.layout_of_entries(), plan.at, plan.turn
    if scale // items.scale * int(items.sizes.max(initial=0)) >= 1 << 60:
        return ["the positions have too many digits"]

    def named(bad: np.ndarray, cause: str) -> list[str]:
        """Return a message for each of the first entries that are marked as bad."""
        entries = np.flatnonzero(bad)[:_MOST_FAULTS]
        return [f"layout {layout[e]}: item {plan.item[e]} {cause}" for e in entries]

    high = low + items.sizes[plan.item[:, None], _WAYS[turn]] * (scale // items.scale)
    rooms = np.array([[int(side * scale) for side in kind.size] for kind in instance.stock])
    forbidden = (turn != 0) & ~items.rotate[plan.item]
    if items.vertical is not None:
        forbidden |= ~items.vertical[plan.item, _WAYS[turn, 2]]
    outside = ((low < 0) | (high > rooms[plan.stock[layout]])).any(axis=1)
    faults = named(turn < 0, "has a size that is not its own") or [
        *named(forbidden, "stands in a way that it may not"),
        *named(outside, "leaves its container"),
    ]
    if faults or not len(plan):
        return faults
    bears = np.ones(len(items), bool) if items.stackable is None else items.stackable
    overlapping, early, crushing = np.zeros((3, len(low)), bool)
    area_type = np.int64 if int(rooms.max()) < 1 << 28 else object
    resting = np.zeros(len(low), area_type)
    for under, over in _pairs_sharing_floor(low, high, layout):
        depth = np.minimum(high[under], high[over]) - np.maximum(low[under], low[over])
        touch = depth[:, 2] == 0
        overlapping[over[depth[:, 2] > 0]] = True
        early[over[over < under]] = True  # the entries stand in the order of loading
        crushing[over[touch & ~bears[plan.item[under]]]] = True
        np.add.at(resting, over[touch], depth[touch, :2].astype(area_type).prod(axis=1))
    base = (high - low)[:, :2].astype(object).prod(axis=1)
    share = instance.support
    unsupported = (low[:, 2] > 0) & (
        resting.astype(object) * share.denominator < base * share.numerator
    )
    return named(overlapping, "overlaps another") or [
        *named(early, "is loaded before one below it"),
        *named(crushing, "rests on one that may bear nothing"),
        *named(unsupported, "lacks support"),
    ]


def _pairs_sharing_floor(low: Ints, high: Ints, layout: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield, in batches, the pairs of entries that overlap when seen from above, the lower first.

    Each floor is cut into strips along x. Within a strip, a sweep along y finds the pairs.
    """
    width = max(1, int((high - low)[:, 0].mean()))
    first = low[:, 0] // width
    count = (high[:, 0] - 1) // width - first + 1
    # A row for each entry in each strip that it touches.
    entry, strip = np.repeat(np.arange(len(low)), count), ranges(first, count)
    # Layout, strip and y become one key, so that a single sort sweeps all strips.
    group = _ranks(layout[entry] * (1 << 32) + _ranks(strip))
    ends = _ranks(np.append(low[entry, 1], high[entry, 1])).reshape(2, -1)
    begin, end = group * (2 * len(entry)) + ends
    order = np.argsort(begin, kind="stable")
    entry, strip, rows = entry[order], strip[order], np.arange(len(order))
    # A row's partners are the later rows that begin before it ends.
    partners = np.searchsorted(begin[order], end[order]) - rows - 1
    for part in np.split(rows, np.flatnonzero(np.diff(partners.cumsum() // _PAIRS_AT_ONCE)) + 1):
        own = np.repeat(part, partners[part])
        a, b = entry[own], entry[ranges(part + 1, partners[part])]
        start = np.maximum(low[a, 0], low[b, 0])
        # A pair counts only in the strip where its overlap starts.
        once = (start < np.minimum(high[a, 0], high[b, 0])) & (start // width == strip[own])
        a, b = a[once], b[once]
        swap = low[a, 2] > low[b, 2]
        yield np.where(swap, b, a), np.where(swap, a, b)


def _ranks(values: Ints) -> Ints:
    """Replace each value by its position among the distinct values."""
    return np.unique(values, return_inverse=True)[1]
