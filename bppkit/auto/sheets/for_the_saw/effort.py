"""The effort of a layout at the saw, once its strips lie side by side with the widest first.

The rating cuts the layout apart stage by stage. Effort is counted in cuts: the cuts themselves,
plus charges for turns, fence settings and stages, less a reward for offcuts. `saw.preference` has
the weights.
"""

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
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import ANY_STAGES, Problem
from bppkit.saw.preference import EASY_STAGES, KEPT_SHARE, Preference

BEGIN, END, AXIS, STAGE = range(4, 8)  # of a piece that waits to be cut, after X, Y, W and H
# Columns of a strip: its width, the area of its boxes, and their range in the sheet's order.
EXTENT, AREA, LOW, HIGH = range(4)
# Entries of the tally. DEPTH is the number of stages, and LARGEST the area of the largest offcut.
CUTS, TURNS, SETTINGS, DEPTH, LARGEST = range(5)
NEVER = 1e12  # the effort of a layout that the saw cannot cut


class Rater(NamedTuple):
    """What the rating of a layout needs: the weights, the saw's limits, and working space."""

    preference: Preference
    stages: int
    first_axis: int  # -1 for either
    kerf: float
    room: int  # of the largest sheet
    least: tuple[float, float]  # the sides of an offcut worth keeping; negative for the default
    strips: Ints2D
    tally: Ints  # of the layout that was last rated


def make_rater(problem: Problem, preference: Preference, boxes: int) -> Rater:
    """Return a rater for layouts of up to so many boxes."""
    short, long = sorted(problem.min_offcut or (-1.0, -1.0))
    return Rater(
        preference=preference,
        stages=problem.stages or ANY_STAGES,
        first_axis=-1 if problem.first_axis is None else problem.first_axis,
        kerf=float(problem.kerf),
        room=int(problem.room.max()),
        least=(short, long),
        strips=ints(boxes + 1, 4),
        tally=ints(5),
    )


@inner
def _list_strips(sheet: Sheet, strips: Ints2D, begin: int, end: int, axis: int) -> int:
    """List the strips that cuts across the axis make of a range of boxes. Return their number.

    The widest come first. Equal widths are ordered by area, so that like strips lie together.
    """
    box, order, count, i = sheet.box, sheet.order, 0, begin
    sort_boxes(box, order, begin, end, axis)
    while i < end:
        low, start = i, box[order[i], axis]
        reach, area = start + 1, 0
        while i < end and box[order[i], axis] < reach:
            reach = max(reach, box[order[i], axis] + box[order[i], W + axis])
            area += box[order[i], W] * box[order[i], H]
            i += 1
        place = count
        key = (reach - start, area)
        while place and (strips[place - 1, EXTENT], strips[place - 1, AREA]) < key:
            for column in range(4):
                strips[place, column] = strips[place - 1, column]
            place -= 1
        strips[place, EXTENT], strips[place, AREA] = reach - start, area
        strips[place, LOW], strips[place, HIGH] = low, i
        count += 1
    return count


@inner
def _offcut_area(sheet: Sheet, rater: Rater, a: int, b: int) -> int:
    """Return the area of a piece of waste with these sides, or 0 if it is not worth keeping."""
    short, long = rater.least
    if short < 0:
        short = long = KEPT_SHARE * min(sheet.state[WIDTH], sheet.state[HEIGHT])
    if min(a, b) - rater.kerf < short or max(a, b) - rater.kerf < long:
        return 0
    return a * b


@kernel
def rate(sheet: Sheet, rater: Rater, first_axis: int, arrange: bool) -> float:
    """Return the effort of the working sheet with the first cuts across this axis.

    With `arrange` the boxes move to the places that the order of the strips gives them.
    """
    todo, strips, tally, preference = sheet.node, rater.strips, rater.tally, rater.preference
    for i in range(sheet.state[BOXES]):
        sheet.order[i] = i
    todo[0, X], todo[0, Y], todo[0, W], todo[0, H] = 0, 0, sheet.state[WIDTH], sheet.state[HEIGHT]
    todo[0, BEGIN], todo[0, END] = 0, sheet.state[BOXES]
    todo[0, AXIS], todo[0, STAGE] = first_axis, 1
    tally[CUTS] = tally[TURNS] = tally[SETTINGS] = tally[DEPTH] = tally[LARGEST] = 0
    free = room = sheet.state[WIDTH] * sheet.state[HEIGHT]
    top, reward, is_sheet = 0, 0.0, True
    while top >= 0:
        begin, end = todo[top, BEGIN], todo[top, END]
        axis, stage = todo[top, AXIS], todo[top, STAGE]
        at, other = todo[top, axis], todo[top, Y - axis]
        left, across = todo[top, W + axis], todo[top, H - axis]
        top -= 1
        count = _list_strips(sheet, strips, begin, end, axis)
        if count == 1 and end - begin > 1 and not is_sheet:
            return NEVER
        for s in range(count):
            left -= strips[s, EXTENT]
        cuts = count - (left == 0)
        tally[CUTS] += cuts
        tally[TURNS] += cuts * max(0, stage - 2) ** 2
        if count > 1:
            tally[DEPTH] = max(tally[DEPTH], stage)
        offcut = _offcut_area(sheet, rater, left, across)
        reward += (offcut / room) ** 2
        tally[LARGEST] = max(tally[LARGEST], offcut)
        for s in range(count):
            extent, first = strips[s, EXTENT], sheet.order[strips[s, LOW]]
            tally[SETTINGS] += s < cuts and (s == 0 or extent != strips[s - 1, EXTENT])
            if strips[s, HIGH] - strips[s, LOW] == 1 and sheet.box[first, H - axis] == across:
                free -= extent * across
                if arrange:
                    sheet.box[first, axis], sheet.box[first, Y - axis] = at, other
            else:
                top += 1
                todo[top, axis], todo[top, Y - axis] = at, other
                todo[top, W + axis], todo[top, H - axis] = extent, across
                todo[top, BEGIN], todo[top, END] = strips[s, LOW], strips[s, HIGH]
                todo[top, AXIS] = 1 - axis
                todo[top, STAGE] = stage + (cuts > 0 or rater.first_axis >= 0)
            at += extent
        is_sheet = False
    sheet.state[WORK] += 12 * sheet.state[BOXES] + sheet.state[BOXES] ** 2 // 4
    if tally[DEPTH] > rater.stages:
        return NEVER
    work = tally[CUTS] + preference.turn * tally[TURNS] + preference.setting * tally[SETTINGS]
    reward += tuning.POLISH_SLACK_SHARE * ((free / room) ** 2 - reward)
    tally[LARGEST] += int(tuning.POLISH_SLACK_SHARE * (free - tally[LARGEST]))
    return (
        work
        + preference.stage * max(0, tally[DEPTH] - EASY_STAGES) ** 5
        - preference.offcut * reward
    )


@inner
def least_effort(sheet: Sheet, rater: Rater, others_reward: float) -> tuple[float, float, int]:
    """Rate the working sheet with the better axis for its first cuts.

    Return the effort, the reward if its offcut is the plan's largest, and that axis.
    `others_reward` is the largest such reward among the other sheets. An empty sheet is best of
    all.
    """
    if not sheet.state[BOXES]:
        return -1e6, 0.0, 0
    least, most, best = np.inf, 0.0, 0
    for axis in range(2):
        effort = NEVER if rater.first_axis == 1 - axis else rate(sheet, rater, axis, False)
        reward = rater.preference.largest * rater.tally[LARGEST] / rater.room
        if effort - max(reward, others_reward) <= least - max(most, others_reward):
            least, most, best = effort, reward, axis
    return least, most, best
