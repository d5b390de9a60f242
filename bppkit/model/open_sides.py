"""The sizes that a plan gives to open stock, and the cost that follows."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from bppkit.base.arrays import totals
from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.opening import Opening
from bppkit.model.plan import Plan

Sizes = list[tuple[Exact, ...] | None]  # for each layout; None on stock that is not open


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
