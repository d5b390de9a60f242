"""Loading in steps: the boxes of a step lie side by side, so one view from above shows them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats
from bppkit.report.document import Document, Table
from bppkit.report.drawing import WIDTH, lettering
from bppkit.report.layouts import Layout
from bppkit.report.scene import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    Box,
    Dot,
    Scene,
    Text,
    colour_of,
    shortened,
)
from bppkit.report.wording import length, size

MOST_BOXES = 3000  # of a container, that are drawn and listed
_MARGIN, _MOST_HEIGHT = 18.0, 270.0
_EARLIER, _EARLIER_EDGE = "#dfe3e6", "#aab2b9"


class Step(NamedTuple):
    title: str
    scene: Scene
    table: Table


def corners(layout: Layout) -> tuple[Floats, Floats]:
    low, sides = np.array([(p.at, p.extent) for p in layout.placed[:MOST_BOXES]], float).swapaxes(
        0, 1
    )
    return low, low + sides


def loading_steps(document: Document, layout: Layout) -> Iterator[Step]:
    low, high = corners(layout)
    slack, first, number = 1e-9 * high.max(), 0, 0
    for box in range(1, len(low) + 1):
        if box < len(low):
            depth = np.minimum(high[first:box], high[box]) - np.maximum(low[first:box], low[box])
            if not (depth[:, :2] > slack).all(axis=1).any():
                continue
        number, boxes = (
            number + 1,
            f"box {box}" if box == first + 1 else f"boxes {first + 1} to {box}",
        )
        more = len(layout.placed) - box if box == len(low) else 0
        title = f"Step {number}: {boxes}" + f"; the CSV report has the other {more:,}" * bool(more)
        yield Step(
            title, _from_above(document, layout, first, box), _table(document, layout, first, box)
        )
        first = box


def _table(document: Document, layout: Layout, first: int, end: int) -> Table:
    rows = [
        [
            str(number),
            f"#{document.numbers[box.part]} {box.part.label}".rstrip(),
            size(document.instance, box.extent, False),
            *(length(document.instance, value) for value in box.at),
        ]
        for number, box in enumerate(layout.placed[first:end], first + 1)
    ]
    return Table(["Box", "Part", "As it stands", "x", "y", "z"], rows)


def _from_above(document: Document, layout: Layout, first: int, end: int) -> Scene:
    long, wide = map(float, layout.stock[:2])
    scale = min((WIDTH - 2 * _MARGIN) / long, _MOST_HEIGHT / wide)
    floor = Box(_MARGIN, 4, long * scale, wide * scale, PAPER)
    bottom = floor.y + floor.height
    scene = Scene(WIDTH, bottom + _MARGIN, [floor])
    for index, placed in enumerate(layout.placed[:end]):
        x, y, w, h = (float(value) * scale for value in (*placed.at[:2], *placed.extent[:2]))
        box, part = Box(_MARGIN + x, bottom - y - h, w, h, _EARLIER, _EARLIER_EDGE), placed.part
        if index < first:
            scene.shapes.append(box)
            continue
        number = document.numbers[part]
        box, name = box._replace(fill=colour_of(number), stroke=INK, part=number), f"#{number}"
        label, own = shortened(part.label, max(w, h) / 7), str(index + 1)
        choices = [[own, f"{name} {label}".rstrip()], [own, name], [own]]
        scene.shapes += [box, *lettering(box, choices, INK, 11)]
    x_side, y_side = (size(document.instance, (side,)) for side in layout.stock[:2])
    scene.shapes += [
        Dot(_MARGIN, bottom, 3, ACCENT),
        Text(_MARGIN - 8, bottom + 9, "0", 10, ACCENT),
        Text(_MARGIN + floor.width / 2, bottom + 10, f"x, {x_side}", 9, MUTED),
        Text(8, floor.y + floor.height / 2, f"y, {y_side}", 9, MUTED, upward=True),
    ]
    return scene
