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
    """Sides count the instance's finest steps. The cost is the product of the open ones."""

    axes: tuple[int, ...]
    step: int  # of an extent
    margins: tuple[int, ...]  # for each axis, its trims less one kerf
    unit: int = 0  # if not 0, a side is this times a power of two

    def side(self, axis: int, extent: int) -> int:
        side = int(extent) * self.step + self.margins[axis]
        return self.unit << ((side - 1) // self.unit).bit_length() if self.unit else side

    def cost(self, extents: Sequence[int]) -> int:
        return math.prod(self.side(axis, extents[axis]) for axis in self.axes)

    def extent_below(self, cost: int, axis: int, across: int = 0) -> int:
        """The longest extent that costs less. `across` is that of a second open side."""
        side = (cost - 1) // (self.side(1 - axis, across) if len(self.axes) > 1 else 1)
        if self.unit:
            side = self.unit * (1 << (max(0, side) // self.unit).bit_length() >> 1)
        return (side - self.margins[axis]) // self.step


def opening_of(instance: Instance, axes: tuple[int, ...], step: int) -> Opening:
    lost = instance.trimmed((0,) * instance.dimension)
    margins = tuple(-instance.scaled(side + instance.kerf) for side in lost)
    return Opening(axes, step, margins, instance.items.scale * instance.powers_of_two)


def tight_sizes(instance: Instance, plan: Plan) -> tuple[Sizes, Exact]:
    """The least size of each layout, and the cost of all stock. Positions are in items' steps."""
    used = totals(plan.stock, plan.repeat, len(instance.stock)).tolist()
    cost = sum(kind.price * n for kind, n in zip(instance.stock, used) if not kind.open)
    if not (instance.is_open and len(plan)):
        return [], cost
    items, kerf = instance.items, instance.scaled(instance.kerf)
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
            opening, extents = opening_of(instance, kind.open, 1), reach[layouts].max(axis=0)
            size = tuple(
                Fraction(opening.side(axis, extents[axis]), items.scale) if side is None else side
                for axis, side in enumerate(kind.given)
            )
            cost += kind.price * math.prod(size[axis] for axis in kind.open)
            for layout in layouts:
                sizes[layout] = size
    return sizes, cost


def closed_stock(instance: Instance, plan: Plan, sizes: Sizes) -> tuple[Instance, Plan]:
    """The same layouts on stock of their own sizes. Each kind costs what all its bins do."""
    kinds: dict[tuple[int, tuple[Exact, ...] | None], int] = {}
    stock = [kinds.setdefault(key, len(kinds)) for key in zip(plan.stock.tolist(), sizes)]
    closed = tuple(
        replace(kind, size=size, open=(), cost=kind.price * math.prod(size[a] for a in kind.open))
        if size
        else kind
        for index, size in kinds
        for kind in [instance.stock[index]]
    )
    fixed = replace(instance, stock=closed, longest_side=None, powers_of_two=False)
    return fixed, replace(plan, stock=np.array(stock))
