"""The layouts of a plan as a person tells them apart, in exact lengths."""

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints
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

# Several layouts of a plan may look alike, so this many are examined for each that is shown.
EXAMINED_PER_SHOWN = 20


class Part(NamedTuple):
    """Items that a person cannot tell apart."""

    label: str
    size: Sides
    material: str
    locked: bool  # it may not turn, because of its grain
    weight: Exact
    banding: tuple[str, ...]
    finished: Sides  # its size with the banding on, if that was deducted
    amounts: tuple[str, ...]  # its value, and what it uses of limits
    rules: str  # its set, and those of a box


class Placed(NamedTuple):
    """A part at its position in a layout. On a bar it is a run of `copies` equal pieces."""

    part: Part
    at: Sides
    extent: Sides
    copies: int = 1
    turned: bool = False

    def banded_edges(self) -> list[Span]:
        """Return the banded edges as they lie, each a span that is flat on one axis."""
        if not self.part.banding:
            return []
        (x, y), (w, h) = self.at, self.extent
        bottom = (x, y), (w, 0)
        top = (x, y + h), (w, 0)
        left = (x, y), (0, h)
        right = (x + w, y), (0, h)
        edges = (right, left, bottom, top) if self.turned else (bottom, top, left, right)
        return [edge for edge, band in zip(edges, self.part.banding) if band]


class Cut(NamedTuple):
    """A cut as it is drawn, with the number of the step that makes it."""

    step: int  # from 1
    line: Span  # the middle of the kerf


class Step(NamedTuple):
    """A step at the saw in exact lengths. `saw.steps.Step` explains the fields."""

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
    """A layout as the reports show it. `repeat` counts the bins that look like it."""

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
    """Return all that the reports say about an item."""
    items = instance.items
    edges: Banding = ()
    if items.banding and instance.dimension == 2:
        edges = items.banding[item] or ()
    amount_columns = (items.values, *(items.uses or {}).values())
    rules = list(rules_of(instance, item)) if instance.dimension == 3 else []
    if name := items.together and items.together[item]:
        rules.insert(0, f"set {printable(name).removeprefix('set ')}")
    return Part(
        label=item_label(instance, item),
        size=item_size(instance, item),
        material=item_material(instance, item),
        locked=instance.dimension == 2 and not items.rotate[item],
        weight=items.weights[item] if items.weights else 1,
        banding=tuple(printable(band or "") for band in edges),
        finished=(items.finished[item] if items.finished else None) or (),
        amounts=tuple(str(column[item]) for column in amount_columns if column),
        rules=", ".join(rules),
    )


def distinct_layouts(solution: Solution, most: int, bins: Ints | None = None) -> list[Layout]:
    """Return the first `most` layouts that look different, numbered from 1.

    If `bins` gives the first bin of each layout, that is its number, and no two are joined.
    """
    shown: dict[tuple, Layout] = {}
    plan = solution.plan
    for index in range(min(len(plan), EXAMINED_PER_SHOWN * most)):
        stock = solution.instance.stock[plan.stock[index]].size
        placed = _placed(solution, index)
        key = (stock, tuple(sorted(placed))) if bins is None else (index,)
        if key not in shown and len(shown) < most:
            number = len(shown) + 1 if bins is None else int(bins[index])
            layout = shown[key] = Layout(stock, placed, number=number, index=index)
            if len(stock) == 1:
                layout.waste = _rest_of_bar(solution.instance, layout)
            elif len(stock) == 2:
                _add_sawing(solution, layout)
            layout.offcuts = [
                w for w in layout.waste if worth_keeping(solution.instance, stock, w[1])
            ]
        if key in shown:
            shown[key].repeat += int(plan.repeat[index])
    return list(shown.values())


def _placed(solution: Solution, index: int) -> tuple[Placed, ...]:
    """Return the parts of one layout with their positions. Equal neighbours on a bar form a run."""
    plan, instance, scale = solution.plan, solution.instance, solution.scale
    entries = plan.entries(index)
    parts = [part_of(instance, item) for item in plan.item[entries].tolist()]
    if instance.dimension > 1:
        orders = ways(instance.dimension).tolist()
        return tuple(
            Placed(
                part,
                at=tuple(Fraction(value, scale) for value in at),
                extent=tuple(part.size[side] for side in orders[turn]),
                turned=bool(turn),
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


def _rest_of_bar(instance: Instance, layout: Layout) -> list[Span]:
    """Return what is left after the last piece of a bar, in a list of one or none."""
    last = layout.placed[-1]
    end = last.at[0] + last.copies * (last.extent[0] + instance.kerf)
    spare = instance.corner[0] + instance.trimmed(layout.stock)[0] - end
    return [((end,), (spare,))] if spare > 0 else []


def _add_sawing(solution: Solution, layout: Layout) -> None:
    """Fill in the waste, cuts and steps of a sheet. Cuts that a file lacks are worked out."""
    instance, scale = solution.instance, solution.scale
    frame = frame_of(instance, int(solution.plan.stock[layout.index]), scale)
    kerf = frame.kerf
    boxes = boxes_of(solution, solution.plan.take(np.array([layout.index])))
    cuts = solution.cuts[layout.index] if solution.cuts else None
    if cuts is None and instance.guillotine:
        sawing = best_sawing(frame, boxes, PREFERENCES[None])
        cuts = sawing.cuts if sawing else None

    def span(box: Box) -> Span:
        """Convert a box to an exact corner and size, without its kerf."""
        x0, y0, x1, y1 = box
        corner = Fraction(x0, scale), Fraction(y0, scale)
        return corner, (Fraction(x1 - x0 - kerf, scale), Fraction(y1 - y0 - kerf, scale))

    splits = splits_of(cuts or [], kerf)
    parts = {box: placed.part for box, placed in zip(boxes, layout.placed)}
    if cuts is None:
        waste = corner_waste(frame.usable, boxes, kerf)
    else:
        pieces = (half for split in splits.values() for half in (split.low, split.high))
        waste = [b for b in pieces if b not in parts and b not in splits and box_area(b, kerf)]
    layout.waste = sorted(map(span, waste), key=lambda piece: -math.prod(piece[1]))

    lines: dict[int, Span] = {}
    half_kerf = Fraction(instance.kerf, 2)
    for split in splits.values():
        (x, y), (w, h) = span(split.low)
        if split.axis:
            lines[split.number] = (x, y + h + half_kerf), (w, 0)
        else:
            lines[split.number] = (x + w + half_kerf, y), (0, h)

    for number, step in enumerate(steps_of(splits, parts, kerf), 1):
        layout.cuts += [Cut(number, lines[cut]) for time in step.cuts for cut in time]
        gives: list[Part | str | Sides] = []
        for result in step.gives:
            if isinstance(result, str):
                gives.append(result)
            elif result in parts:
                gives.append(parts[result])
            elif worth_keeping(instance, layout.stock, sides := span(result)[1]):
                gives.append(sides)
        layout.steps.append(
            Step(
                name=step.name,
                copies=step.copies,
                begun=step.begun,
                piece=span(step.piece)[1],
                axis=step.axis,
                fence=Fraction(step.fence, scale),
                times=len(step.cuts),
                shaves=step.shaves,
                gives=gives,
            )
        )
