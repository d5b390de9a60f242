"""The stretches in which a long roll is drawn, so that its parts stay legible."""

import math
from fractions import Fraction
from statistics import median

from bppkit.report.layouts import Layout, Span

_LEGIBLE_PART = 70  # points for the shorter side of a typical part
_MOST_HEIGHT = 420  # points for one stretch
_MOST_WINDOWS = 60


def windows(layout: Layout, room: float, is_roll: bool) -> list[Span]:
    """Split a roll into stretches that each fit a drawing `room` points wide.

    Other stock, and a short roll, is one stretch.
    """
    stock = layout.stock
    whole: list[Span] = [((0,) * len(stock), stock)]
    if not is_roll:
        return whole
    axis = int(stock[1] > stock[0])
    part = median(float(min(placed.extent)) for placed in layout.placed[:999])
    along, across = (_MOST_HEIGHT, room) if axis else (room, _MOST_HEIGHT)
    scale = min(_LEGIBLE_PART / part, across / float(stock[1 - axis]))
    count = min(_MOST_WINDOWS, math.ceil(float(stock[axis]) * scale / along - 0.3))
    if count <= 1:
        return whole
    # Round figures, which a person can measure off.
    round_step = Fraction(10) ** (math.floor(math.log10(stock[axis] / count)) - 1)
    length = math.ceil(stock[axis] / (count * round_step)) * round_step
    starts = [index * length for index in range(math.ceil(stock[axis] / length))]
    if axis:
        return [((0, start), (stock[0], length)) for start in starts]
    return [((start, 0), (length, stock[1])) for start in starts]
