"""What a plan means at the saw: the sequence of cuts, and the largest offcut."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.gravity import placed_sizes, stock_sizes
from bppkit.model import Instance
from bppkit.plan import TURNED, Plan
from bppkit.solution import Cut, Offcut

# x0, y0, x1, y1, each box one kerf longer and higher than what it stands for
Box = tuple[int, int, int, int]


class Sawing(NamedTuple):
    cuts: list[Cut]
    waste: list[Box]
    stages: int  # that separate items; trimming one item does not count


def bar_offcut(instance: Instance, plan: Plan) -> Offcut | None:
    if not len(plan):
        return None
    kerf, trim = instance.scaled(instance.kerf), instance.scaled(instance.trim)
    lengths = instance.items.sizes[:, 0]
    end = trim + plan.loads(lengths + kerf if kerf else lengths)
    spare = stock_sizes(instance)[plan.stock, 0] - trim - end
    layout, scale = int(spare.argmax()), instance.items.scale
    at, size = Fraction(int(end[layout]), scale), Fraction(int(spare[layout]), scale)
    return Offcut(layout, (at,), (size,)) if size > 0 else None


def sheet_cuts_and_offcut(
    instance: Instance, plan: Plan
) -> tuple[list[list[Cut] | None], Offcut | None]:
    kerf, trim = instance.scaled(instance.kerf), instance.scaled(instance.trim)
    corners = plan.spot[:, :TURNED]
    boxes = np.hstack([corners, corners + placed_sizes(instance.items.sizes, plan) + kerf]).tolist()
    sheets = (stock_sizes(instance) - trim + kerf).tolist()
    cuts: list[list[Cut] | None] = []
    largest, offcut = 0, None
    for layout, stock in enumerate(plan.stock.tolist()):
        usable, inside = (
            (trim, trim, sheets[stock][0], sheets[stock][1]),
            boxes[plan.entries(layout)],
        )
        if instance.guillotine:
            sawing = best_sawing(usable, inside, kerf, instance.stages)
            cuts.append(sawing.cuts if sawing else None)
            waste = sawing.waste if sawing else []
        else:
            waste = corner_waste(usable, inside)
        for box in waste:
            if _area(box, kerf) > largest:
                largest, offcut = _area(box, kerf), (layout, box)
    if offcut is None:
        return cuts, None
    x0, y0, x1, y1 = offcut[1]
    x, y, *size = (
        Fraction(v, instance.items.scale) for v in (x0, y0, x1 - x0 - kerf, y1 - y0 - kerf)
    )
    return cuts, Offcut(offcut[0], (x, y), tuple(size))


def _area(box: Box, kerf: int) -> int:
    return max(0, box[2] - box[0] - kerf) * max(0, box[3] - box[1] - kerf)


def corner_waste(usable: Box, boxes: list[Box]) -> list[Box]:
    """The maximal empty rectangles that reach the upper right corner."""
    waste, top = [], usable[1]
    for box in sorted(boxes, key=lambda box: -box[2]):
        if box[3] > top:
            waste.append((box[2], top, usable[2], usable[3]))
            top = box[3]
    return [*waste, (usable[0], top, usable[2], usable[3])]


def best_sawing(usable: Box, boxes: list[Box], kerf: int, stages: int | None) -> Sawing | None:
    """Of the two directions for the first cut, the one with the larger offcut, or fewer cuts."""
    ways = [_saw(usable, boxes, kerf, axis) for axis in (1, 0)]
    return max(
        (way for way in ways if way and way.stages <= (stages or way.stages)),
        key=lambda way: (max((_area(box, kerf) for box in way.waste), default=0), -len(way.cuts)),
        default=None,
    )


def _saw(usable: Box, boxes: list[Box], kerf: int, first_axis: int) -> Sawing | None:
    """Cut each piece into all its strips, then finish one strip before the next."""
    cuts: list[Cut] = []
    waste = []
    deepest = 0
    todo = [(usable, boxes, first_axis, 1, True)]
    while todo:
        piece, inside, axis, stage, is_sheet = todo.pop()
        strips = _strips(inside, axis)
        if len(strips) > 1:
            deepest = max(deepest, stage)
        elif len(inside) > 1 and not is_sheet:
            return None
        before, following = len(cuts), []
        for low, high, members in strips:
            for edge, held in ((low, None), (high, members)):
                if edge == piece[axis]:
                    continue
                x0, y0, x1, y1 = piece
                if edge < piece[axis + 2]:
                    cuts.append((stage, axis, edge - kerf, x0, y0, x1 - x0 - kerf, y1 - y0 - kerf))
                part = (x0, y0, x1, edge) if axis else (x0, y0, edge, y1)
                piece = (x0, edge, x1, y1) if axis else (edge, y0, x1, y1)
                if held is None:
                    waste.append(part)
                elif len(held) > 1 or tuple(held[0]) != part:
                    following.append((part, held))
        waste.append(piece)
        stage += len(cuts) > before
        todo += [(part, held, 1 - axis, stage, False) for part, held in reversed(following)]
    return Sawing(cuts, [box for box in waste if _area(box, kerf)], deepest)


def _strips(boxes: list[Box], axis: int) -> list[list]:
    """The start, end and members of each run of boxes that no cut along the axis can part."""
    strips: list[list] = []
    for box in sorted(boxes, key=lambda box: box[axis]):
        if not strips or box[axis] >= strips[-1][1]:
            strips.append([box[axis], box[axis + 2], [box]])
        else:
            strips[-1][1] = max(strips[-1][1], box[axis + 2])
            strips[-1][2].append(box)
    return strips
