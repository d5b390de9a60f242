"""Loading in steps: the boxes of a step lie side by side, so one view from above shows them all."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats
from bppkit.report.document import Document, Table
from bppkit.report.layouts import Layout
from bppkit.report.scene import (
    ACCENT,
    INK,
    MUTED,
    PAPER,
    WIDTH,
    Box,
    Dot,
    Scene,
    Text,
    colour_of,
    lettering,
    shortened,
)
from bppkit.report.wording import length, size

MOST_BOXES = 3000  # of a container, that are drawn and listed
_MARGIN, _MOST_HEIGHT = 18.0, 270.0
_EARLIER, _EARLIER_EDGE = "#dfe3e6", "#aab2b9"


class Step(NamedTuple):
    """One step of loading: its title, its view from above, and the table of its boxes."""

    title: str
    scene: Scene
    table: Table


def corners(layout: Layout) -> tuple[Floats, Floats]:
    """Return the low and the high corner of each box that is drawn."""
    boxes = layout.placed[:MOST_BOXES]
    low = np.array([box.at for box in boxes], float)
    return low, low + np.array([box.extent for box in boxes], float)


def loading_steps(document: Document, layout: Layout) -> Iterator[Step]:
    """Yield the steps of loading. A step ends before a box that would cover one of its own."""
    low, high = corners(layout)
    tolerance = 1e-9 * high.max()
    first = number = 0
    for end in range(1, len(low) + 1):
        is_last = end == len(low)
        if not is_last:
            overlap = np.minimum(high[first:end], high[end]) - np.maximum(low[first:end], low[end])
            if not (overlap[:, :2] > tolerance).all(axis=1).any():
                continue
        number += 1
        boxes = f"box {end}" if end == first + 1 else f"boxes {first + 1} to {end}"
        title = f"Step {number}: {boxes}"
        if is_last and end < len(layout.placed):
            title += f"; the CSV report has the other {len(layout.placed) - end:,}"
        scene = _from_above(document, layout, first, end)
        yield Step(title, scene, _table(document, layout, first, end))
        first = end


def _table(document: Document, layout: Layout, first: int, end: int) -> Table:
    """Return the table of the boxes from `first` up to `end`, with their positions."""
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
    """Draw the boxes from `first` up to `end` from above, over the earlier ones in grey."""
    long, wide = map(float, layout.stock[:2])
    scale = min((WIDTH - 2 * _MARGIN) / long, _MOST_HEIGHT / wide)
    floor = Box(_MARGIN, 4, long * scale, wide * scale, PAPER)
    bottom = floor.y + floor.height
    scene = Scene(WIDTH, bottom + _MARGIN, [floor])
    for index, placed in enumerate(layout.placed[:end]):
        x, y, w, h = (float(value) * scale for value in (*placed.at[:2], *placed.extent[:2]))
        box = Box(_MARGIN + x, bottom - y - h, w, h, _EARLIER, _EARLIER_EDGE)
        if index < first:
            scene.shapes.append(box)
            continue
        number = document.numbers[placed.part]
        box = box._replace(fill=colour_of(number), stroke=INK, part=number)
        label = shortened(placed.part.label, max(w, h) / 7)
        order = str(index + 1)
        choices = [[order, f"#{number} {label}".rstrip()], [order, f"#{number}"], [order]]
        scene.shapes += [box, *lettering(box, choices, INK, 11)]
    x_side, y_side = (size(document.instance, (side,)) for side in layout.stock[:2])
    scene.shapes += [
        Dot(_MARGIN, bottom, 3, ACCENT),
        Text(_MARGIN - 8, bottom + 9, "0", 10, ACCENT),
        Text(_MARGIN + floor.width / 2, bottom + 10, f"x, {x_side}", 9, MUTED),
        Text(8, floor.y + floor.height / 2, f"y, {y_side}", 9, MUTED, upward=True),
    ]
    return scene
