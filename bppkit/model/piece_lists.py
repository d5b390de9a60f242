"""A plan as lists with a row for each piece, in which bins go by their numbers."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, offsets, ranges
from bppkit.base.exact import Number, plain_list
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan


class Placement(NamedTuple):
    """Where one piece lies."""

    bin: int  # -1 if the piece is unplaced
    position: tuple[Number, ...] | None
    size: tuple[Number, ...]  # as it lies


def first_bins(instance: Instance, plan: Plan) -> Ints:
    """Return the number of each layout's first bin. New bins follow the existing ones."""
    number = plan.numbers
    new = len(instance.existing_bins) + offsets(plan.repeat * (number < 0))[:-1]
    return np.where(number < 0, new, number)


def bin_numbers(instance: Instance, plan: Plan) -> Ints:
    """Return the number of each bin in use, layout by layout."""
    return ranges(first_bins(instance, plan), plan.repeat)


def assignment_of(instance: Instance, plan: Plan) -> Ints:
    """Return the bin of every item copy, in input order; -1 for one that is unplaced."""
    pieces, firsts = instance.pieces, first_bins(instance, plan)
    entries = np.diff(plan.start)
    if pieces == len(instance.items) and plan.bins == len(plan):
        # Each item is one piece and each layout one bin, so nothing needs expanding.
        result = np.full(pieces, -1)
        result[plan.item] = np.repeat(firsts, entries)
        return result
    # Expand each entry to all bins of its layout, and then to all its copies in a bin.
    repeat = np.repeat(plan.repeat, entries)
    bins = ranges(np.repeat(firsts, entries), repeat)
    copies = np.repeat(plan.count, repeat)
    bins = np.repeat(bins, copies)
    items = np.repeat(np.repeat(plan.item, repeat), copies)
    result = np.full(pieces, -1)
    first = offsets(instance.items.quantities)[:-1]
    result[ranges(first, plan.placed(len(first)))] = bins[np.lexsort((bins, items))]
    return result


def placements_of(instance: Instance, plan: Plan, scale: int) -> list[Placement]:
    """Return where each item copy lies, in input order. Positions count steps of 1 / scale."""
    items, numbers = instance.items, bin_numbers(instance, plan)
    plan = plan.one_per_bin().one_per_piece()
    bins = plan.layout_of_entries()
    if instance.dimension == 1:
        sizes = items.sizes[plan.item]
        steps = sizes[:, 0] + instance.scaled(instance.kerf)
        before = np.cumsum(steps) - steps
        within_bar = before - before[plan.start[:-1]][bins]
        at = (within_bar + instance.scaled(instance.corner[0]))[:, None]
    else:
        sizes, at = plan.extents(items.sizes), plan.at
    scale = items.scale if instance.dimension == 1 else scale
    rows = [
        Placement(-1, None, tuple(size))
        for size in plain_list(np.repeat(items.sizes, items.quantities, axis=0), items.scale)
    ]
    bins = numbers[bins]
    order = np.lexsort((bins, plan.item))
    places = ranges(offsets(items.quantities)[:-1], plan.placed(len(items)))
    columns = (plain_list(at[order], scale), plain_list(sizes[order], items.scale))
    for place, bin_, corner, size in zip(places.tolist(), bins[order].tolist(), *columns):
        rows[place] = Placement(bin_, tuple(corner), tuple(size))
    return rows
