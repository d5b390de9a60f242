"""The stretches in which a long roll is drawn, so that its parts stay legible."""

import math
from fractions import Fraction
from statistics import median

from bppkit.report.layouts import Layout, Span

_LEGIBLE_PART, _MOST_DEPTH = 70, 420  # in points
_MOST_WINDOWS = 60


def windows(layout: Layout, room: float, is_roll: bool) -> list[Span]:
    stock = layout.stock
    whole: list[Span] = [((0,) * len(stock), stock)]
    if not is_roll:
        return whole
    axis = int(stock[1] > stock[0])
    part = median(float(min(placed.extent)) for placed in layout.placed[:999])
    along, across = (_MOST_DEPTH, room) if axis else (room, _MOST_DEPTH)
    scale = min(_LEGIBLE_PART / part, across / float(stock[1 - axis]))
    count = min(_MOST_WINDOWS, math.ceil(float(stock[axis]) * scale / along - 0.3))
    if count <= 1:
        return whole
    # Round figures, which a person can measure off.
    grain = Fraction(10) ** (math.floor(math.log10(stock[axis] / count)) - 1)
    length = math.ceil(stock[axis] / (count * grain)) * grain
    return [
        ((index * length, 0)[:: 1 - 2 * axis], (length, stock[1 - axis])[:: 1 - 2 * axis])
        for index in range(math.ceil(stock[axis] / length))
    ]
