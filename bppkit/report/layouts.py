"""The layouts of a plan as a person tells them apart, in exact lengths."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.exact import Exact
from bppkit.model.instance import Instance
from bppkit.model.items import Banding
from bppkit.model.orientation import ways
from bppkit.model.solution import Solution
from bppkit.report.wording import item_label, item_material, item_size, printable, rules_of
from bppkit.saw.cut_sequence import Box, best_sawing, box_area, frame_of
from bppkit.saw.offcuts import boxes_of, corner_waste, worth_keeping
from bppkit.saw.preference import PREFERENCES
from bppkit.saw.steps import splits_of, steps_of

Sides = tuple[Exact, ...]
Span = tuple[Sides, Sides]  # a corner and a size


class Part(NamedTuple):
    """Items that a person cannot tell apart."""

    label: str
    size: Sides
    material: str
    locked: bool
    weight: Exact
    banding: tuple[str, ...]
    finished: Sides
    amounts: tuple[str, ...]
    rules: str  # of a box


class Placed(NamedTuple):
    part: Part
    at: Sides
    extent: Sides
    copies: int = 1
    turned: bool = False

    def banded_edges(self) -> list[Span]:
        """Each as a corner and an extent that is flat on one axis."""
        if not self.part.banding:
            return []
        (x, y), (w, h) = self.at, self.extent
        bottom, top, left, right = (
            ((x, y), (w, 0)),
            ((x, y + h), (w, 0)),
            ((x, y), (0, h)),
            ((x + w, y), (0, h)),
        )
        edges = (right, left, bottom, top) if self.turned else (bottom, top, left, right)
        return [edge for edge, band in zip(edges, self.part.banding) if band]


class Cut(NamedTuple):
    step: int  # from 1
    line: Span  # the middle of the kerf


class Step(NamedTuple):
    name: str
    copies: int
    begun: bool
    piece: Sides
    axis: int
    fence: Exact
    times: int
    shaves: bool
    gives: list[Part | str | Sides]  # parts, pieces by name, and offcuts by size


@dataclass
class Layout:
    stock: Sides
    placed: tuple[Placed, ...]
    repeat: int = 0
    number: int = 0
    index: int = 0  # in the plan
    cuts: list[Cut] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    waste: list[Span] = field(default_factory=list)  # the largest first
    offcuts: list[Span] = field(default_factory=list)  # the waste that is worth keeping


def part_of(instance: Instance, item: int) -> Part:
    items = instance.items
    edges: Banding = (
        items.banding[item] if items.banding and instance.dimension == 2 else None
    ) or ()
    return Part(
        item_label(instance, item),
        item_size(instance, item),
        item_material(instance, item),
        instance.dimension == 2 and not items.rotate[item],
        items.weights[item] if items.weights else 1,
        tuple(printable(band or "") for band in edges),
        (items.finished[item] if items.finished else None) or (),
        tuple(
            str(column[item]) for column in (items.values, *(items.uses or {}).values()) if column
        ),
        ", ".join(rules_of(instance, item)) if instance.dimension == 3 else "",
    )


def distinct_layouts(solution: Solution, most: int) -> list[Layout]:
    """The first so many, numbered from 1."""
    shown: dict[tuple, Layout] = {}
    plan = solution.plan
    for index in range(min(len(plan), 20 * most)):
        stock, placed = solution.instance.stock[plan.stock[index]].size, _placed(solution, index)
        key = (stock, tuple(sorted(placed)))
        if key not in shown and len(shown) < most:
            layout = shown[key] = Layout(stock, placed, number=len(shown) + 1, index=index)
            if len(stock) < 3:
                (_end_bar if len(stock) == 1 else _saw_sheet)(solution, index, layout)
            layout.offcuts = [
                w for w in layout.waste if worth_keeping(solution.instance, stock, w[1])
            ]
        if key in shown:
            shown[key].repeat += int(plan.repeat[index])
    return list(shown.values())


def _placed(solution: Solution, index: int) -> tuple[Placed, ...]:
    plan, instance, scale = solution.plan, solution.instance, solution.scale
    entries = plan.entries(index)
    parts = [part_of(instance, item) for item in plan.item[entries].tolist()]
    if instance.dimension > 1:
        orders = ways(instance.dimension).tolist()
        return tuple(
            Placed(
                part,
                tuple(Fraction(value, scale) for value in at),
                tuple(part.size[side] for side in orders[turn]),
                1,
                bool(turn),
            )
            for part, (*at, turn) in zip(parts, plan.spot[entries].tolist())
        )
    runs: list[Placed] = []
    at = instance.corner[0]
    for part, count in zip(parts, plan.count[entries].tolist()):
        if runs and runs[-1].part == part:
            runs[-1] = runs[-1]._replace(copies=runs[-1].copies + count)
        else:
            runs.append(Placed(part, (at,), part.size, count))
        at += count * (part.size[0] + instance.kerf)
    return tuple(runs)


def _end_bar(solution: Solution, _: int, layout: Layout) -> None:
    instance, last = solution.instance, layout.placed[-1]
    end = last.at[0] + last.copies * (last.extent[0] + instance.kerf)
    spare = instance.corner[0] + instance.trimmed(layout.stock)[0] - end
    layout.waste = [((end,), (spare,))] * (spare > 0)


def _saw_sheet(solution: Solution, index: int, layout: Layout) -> None:
    instance, scale = solution.instance, solution.scale
    frame = frame_of(instance, int(solution.plan.stock[index]), scale)
    boxes, kerf = boxes_of(solution, solution.plan.take(np.array([index]))), frame.kerf
    cuts = solution.cuts[index] if solution.cuts else None
    if (
        cuts is None
        and instance.guillotine
        and (way := best_sawing(frame, boxes, PREFERENCES[None]))
    ):
        cuts = way.cuts

    def span(box: Box) -> Span:
        x, y, *size = (
            Fraction(v, scale) for v in (*box[:2], box[2] - box[0] - kerf, box[3] - box[1] - kerf)
        )
        return (x, y), tuple(size)

    splits = splits_of(cuts or [], kerf)
    parts = {box: placed.part for box, placed in zip(boxes, layout.placed)}
    pieces = (half for split in splits.values() for half in (split.low, split.high))
    free = [box for box in pieces if box not in parts and box not in splits and box_area(box, kerf)]
    waste = map(span, corner_waste(frame.usable, boxes, kerf) if cuts is None else free)
    layout.waste = sorted(waste, key=lambda piece: -math.prod(piece[1]))
    lines = {}
    for split in splits.values():
        (x, y), (w, h) = span(split.low)
        half = Fraction(instance.kerf, 2)
        lines[split.number] = (
            ((x, y + h + half), (w, 0)) if split.axis else ((x + w + half, y), (0, h))
        )
    for number, step in enumerate(steps_of(splits, parts, kerf), 1):
        layout.cuts += [Cut(number, lines[cut]) for time in step.cuts for cut in time]
        gives: list[Part | str | Sides] = [
            thing if isinstance(thing, str) else parts.get(thing) or span(thing)[1]
            for thing in step.gives
            if isinstance(thing, str)
            or thing in parts
            or worth_keeping(instance, layout.stock, span(thing)[1])
        ]
        fence = Fraction(step.fence, scale)
        layout.steps.append(
            Step(
                *step[:3], span(step.piece)[1], step.axis, fence, len(step.cuts), step.shaves, gives
            )
        )
