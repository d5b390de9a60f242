"""The sizes that a plan gives to open stock, and the cost that follows."""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import totals
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan

Sizes = list[tuple[Exact, ...] | None]  # for each layout; None on stock that is not open


class Opening(NamedTuple):
    """The rule that turns the extent of a layout into the open sides of its stock, and a cost.

    An extent is how far the items reach, in the problem's units. A side counts the instance's
    finest steps. The cost is the product of the open sides.
    """

    axes: tuple[int, ...]  # that are open
    step: int  # the instance's steps in one unit of an extent
    margins: tuple[int, ...]  # for each axis, its trims less one kerf
    unit: int = 0  # if not 0, a side is this times a power of two

    def side(self, axis: int, extent: int) -> int:
        """Return the shortest side that holds this extent."""
        side = int(extent) * self.step + self.margins[axis]
        if not self.unit:
            return side
        doublings = ((side - 1) // self.unit).bit_length()
        return self.unit << doublings

    def cost(self, extents: Sequence[int]) -> int:
        """Return the product of the open sides that these extents need."""
        return math.prod(self.side(axis, extents[axis]) for axis in self.axes)

    def extent_below(self, cost: int, axis: int, across: int = 0) -> int:
        """Return the longest extent on an axis that costs less than `cost`.

        `across` is the extent on the other axis, if that is open too.
        """
        side = (cost - 1) // (self.side(1 - axis, across) if len(self.axes) > 1 else 1)
        if self.unit:
            # Round down to a power of two, or to 0 below one unit.
            units = max(0, side) // self.unit
            side = self.unit * ((1 << units.bit_length()) >> 1)
        return (side - self.margins[axis]) // self.step


def opening_of(instance: Instance, axes: tuple[int, ...], step: int) -> Opening:
    """Return the opening for these open axes, with the instance's trims, kerf and rounding."""
    negated_trims = instance.trimmed((0,) * instance.dimension)
    margins = tuple(-instance.scaled(side + instance.kerf) for side in negated_trims)
    unit = instance.items.scale if instance.powers_of_two else 0
    return Opening(axes=axes, step=step, margins=margins, unit=unit)


def tight_sizes(instance: Instance, plan: Plan) -> tuple[Sizes, Exact]:
    """Return the least size of each layout on open stock, and the cost of all stock.

    Layouts of one stock and material share a size. The plan's positions are in the items' steps.
    """
    used = totals(plan.stock, plan.repeat, len(instance.stock)).tolist()
    cost = sum(kind.price * n for kind, n in zip(instance.stock, used) if not kind.open)
    if not (instance.is_open and len(plan)):
        return [], cost
    items = instance.items
    kerf = instance.scaled(instance.kerf)
    if instance.dimension == 1:
        reach = plan.loads(items.sizes[:, 0] + kerf)[:, None]
    else:
        ends = plan.at + plan.extents(items.sizes) + kerf
        reach = np.maximum.reduceat(ends, plan.start[:-1])
        reach -= np.array(list(map(instance.scaled, instance.corner)))
    members: dict[tuple[int, str | None], list[int]] = {}
    firsts = plan.item[plan.start[:-1]].tolist()
    for layout, (stock, item) in enumerate(zip(plan.stock.tolist(), firsts)):
        material = items.materials[item] if items.materials else None
        members.setdefault((stock, material), []).append(layout)
    sizes: Sizes = [None] * len(plan)
    for (stock, _), layouts in members.items():
        if (kind := instance.stock[stock]).open:
            opening = opening_of(instance, kind.open, step=1)
            extents = reach[layouts].max(axis=0)
            size = tuple(
                Fraction(opening.side(axis, extents[axis]), items.scale) if side is None else side
                for axis, side in enumerate(kind.given)
            )
            cost += kind.price * math.prod(size[axis] for axis in kind.open)
            for layout in layouts:
                sizes[layout] = size
    return sizes, cost


def closed_stock(instance: Instance, plan: Plan, sizes: Sizes) -> tuple[Instance, Plan]:
    """Return the instance and plan with each open stock fixed at the sizes that it takes.

    Such a kind's cost is that of all its bins together.
    """
    kinds: dict[tuple[int, tuple[Exact, ...] | None], int] = {}
    stock = [kinds.setdefault(key, len(kinds)) for key in zip(plan.stock.tolist(), sizes)]
    closed = []
    for index, size in kinds:
        kind = instance.stock[index]
        if size:
            cost = kind.price * math.prod(size[axis] for axis in kind.open)
            # A share of zeros has no size, which no stock may have.
            sides = tuple(side or Fraction(1, instance.items.scale) for side in size)
            kind = replace(kind, size=sides, open=(), cost=cost)
        closed.append(kind)
    # The stock is numbered anew, and only the geometry matters here.
    items = replace(instance.items, only_on=None, bins=None, pinned=None)
    fixed = replace(
        instance,
        items=items,
        stock=tuple(closed),
        longest_side=None,
        powers_of_two=False,
        existing_bins=(),
        bin_names=(),
    )
    return fixed, replace(plan, stock=np.array(stock))
