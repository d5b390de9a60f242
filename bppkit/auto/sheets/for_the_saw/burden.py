"""What a layout costs at the saw, once its strips lie side by side with the widest first."""

from typing import NamedTuple

import numpy as np

from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import sort_boxes
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    WIDTH,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
)
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import ANY_STAGES, Problem
from bppkit.saw.preference import EASY_STAGES, KEPT_SHARE, Preference

BEGIN, END, AXIS, STAGE = range(4, 8)  # of a piece that waits to be cut, after X, Y, W and H
EXTENT, LIKENESS, LOW, HIGH = range(4)  # of a strip
CUTS, TURNS, SETTINGS, DEPTH, LARGEST = range(5)
NEVER = 1e12
_SLACK_SHARE = 0.5  # of an offcut's gain that free area brings before it is in one piece


class Shop(NamedTuple):
    preference: Preference
    stages: int
    first_axis: int  # -1 for either
    kerf: float
    room: int  # of the largest sheet
    least: tuple[float, float]  # the sides of an offcut worth keeping; negative for the default
    strips: Ints2D
    tally: Ints  # of the layout that was last rated


def make_shop(problem: Problem, preference: Preference, boxes: int) -> Shop:
    short, long = sorted(problem.min_offcut or (-1.0, -1.0))
    rules = problem.stages or ANY_STAGES, -1 if problem.first_axis is None else problem.first_axis
    return Shop(
        preference,
        *rules,
        float(problem.kerf),
        int(problem.room.max()),
        (short, long),
        ints(boxes + 1, 4),
        ints(5),
    )


@inner
def _list_strips(sheet: Sheet, strips: Ints2D, begin: int, end: int, axis: int) -> int:
    """The runs of boxes that no cut parts: the widest first, and like ones together."""
    box, order, count, i = sheet.box, sheet.order, 0, begin
    sort_boxes(box, order, begin, end, axis)
    while i < end:
        low, start = i, box[order[i], axis]
        reach, likeness = start + 1, 0
        while i < end and box[order[i], axis] < reach:
            reach = max(reach, box[order[i], axis] + box[order[i], W + axis])
            likeness += box[order[i], W] * box[order[i], H]
            i += 1
        place = count
        while place and (strips[place - 1, EXTENT], strips[place - 1, LIKENESS]) < (
            reach - start,
            likeness,
        ):
            for column in range(4):
                strips[place, column] = strips[place - 1, column]
            place -= 1
        strips[place, EXTENT], strips[place, LIKENESS] = reach - start, likeness
        strips[place, LOW], strips[place, HIGH] = low, i
        count += 1
    return count


@inner
def _kept(sheet: Sheet, shop: Shop, a: int, b: int) -> int:
    """The area of a piece of waste, if it is worth keeping."""
    short, long = shop.least
    if short < 0:
        short = long = KEPT_SHARE * min(sheet.state[WIDTH], sheet.state[HEIGHT])
    if min(a, b) - shop.kerf < short or max(a, b) - shop.kerf < long:
        return 0
    return a * b


@kernel
def rate(sheet: Sheet, shop: Shop, first_axis: int, tidy: bool) -> float:
    """The burden with the first cuts across this axis. With `tidy` the boxes move into place."""
    todo, strips, tally, preference = sheet.node, shop.strips, shop.tally, shop.preference
    for i in range(sheet.state[BOXES]):
        sheet.order[i] = i
    todo[0, X], todo[0, Y], todo[0, W], todo[0, H] = 0, 0, sheet.state[WIDTH], sheet.state[HEIGHT]
    todo[0, BEGIN], todo[0, END], todo[0, AXIS], todo[0, STAGE] = (
        0,
        sheet.state[BOXES],
        first_axis,
        1,
    )
    tally[CUTS] = tally[TURNS] = tally[SETTINGS] = tally[DEPTH] = tally[LARGEST] = 0
    free = room = sheet.state[WIDTH] * sheet.state[HEIGHT]
    top, gain, is_sheet = 0, 0.0, True
    while top >= 0:
        begin, end, axis, stage = (
            todo[top, BEGIN],
            todo[top, END],
            todo[top, AXIS],
            todo[top, STAGE],
        )
        at, other, left, across = (
            todo[top, axis],
            todo[top, Y - axis],
            todo[top, W + axis],
            todo[top, H - axis],
        )
        top -= 1
        count = _list_strips(sheet, strips, begin, end, axis)
        if count == 1 and end - begin > 1 and not is_sheet:
            return NEVER
        for s in range(count):
            left -= strips[s, EXTENT]
        cuts = count - (left == 0)
        tally[CUTS] += cuts
        tally[TURNS] += cuts * max(0, stage - 2) ** 2
        tally[DEPTH] = max(tally[DEPTH], stage * (count > 1))
        offcut = _kept(sheet, shop, left, across)
        gain, tally[LARGEST] = gain + (offcut / room) ** 2, max(tally[LARGEST], offcut)
        for s in range(count):
            extent, first = strips[s, EXTENT], sheet.order[strips[s, LOW]]
            tally[SETTINGS] += s < cuts and (s == 0 or extent != strips[s - 1, EXTENT])
            if strips[s, HIGH] - strips[s, LOW] == 1 and sheet.box[first, H - axis] == across:
                free -= extent * across
                if tidy:
                    sheet.box[first, axis], sheet.box[first, Y - axis] = at, other
            else:
                top += 1
                todo[top, axis], todo[top, Y - axis], todo[top, W + axis], todo[top, H - axis] = (
                    at,
                    other,
                    extent,
                    across,
                )
                todo[top, BEGIN], todo[top, END], todo[top, AXIS] = (
                    strips[s, LOW],
                    strips[s, HIGH],
                    1 - axis,
                )
                todo[top, STAGE] = stage + (cuts > 0 or shop.first_axis >= 0)
            at += extent
        is_sheet = False
    sheet.state[WORK] += 12 * sheet.state[BOXES] + sheet.state[BOXES] ** 2 // 4
    if tally[DEPTH] > shop.stages:
        return NEVER
    work = tally[CUTS] + preference.turn * tally[TURNS] + preference.setting * tally[SETTINGS]
    gain += _SLACK_SHARE * ((free / room) ** 2 - gain)
    tally[LARGEST] += int(_SLACK_SHARE * (free - tally[LARGEST]))
    return (
        work + preference.stage * max(0, tally[DEPTH] - EASY_STAGES) ** 5 - preference.offcut * gain
    )


@inner
def least_burden(sheet: Sheet, shop: Shop, record: float) -> tuple[float, float, int]:
    """The burden, the gain if its offcut is the plan's largest, and the axis of the first cuts.

    `record` is that gain for the other sheets.
    """
    if not sheet.state[BOXES]:
        return -1e6, 0.0, 0
    least, most, best = np.inf, 0.0, 0
    for axis in range(2):
        burden = NEVER if shop.first_axis == 1 - axis else rate(sheet, shop, axis, False)
        gain = shop.preference.largest * shop.tally[LARGEST] / shop.room
        if burden - max(gain, record) <= least - max(most, record):
            least, most, best = burden, gain, axis
    return least, most, best
