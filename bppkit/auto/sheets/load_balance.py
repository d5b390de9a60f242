"""A local search that balances the load on each sheet, without using another sheet.

A move mirrors a layout, or rebuilds one or two by ruin and recreate. The parts then slide to better
places, and the move is kept unless the imbalance has grown. Imbalance is the distance of the centre
of gravity from the middle, or else the sum of the parts' weighted distances from the middle, where
those on the left count as negative.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import mirror
from bppkit.auto.sheets.ruin_and_recreate.move import (
    Sheets,
    commit,
    copy_boxes,
    load,
    make_sheets,
    open_others,
    plan_of_sheets,
    rebuild,
)
from bppkit.auto.sheets.ruin_and_recreate.placement_rules import Queue
from bppkit.auto.sheets.ruin_and_recreate.slicing_tree import build_tree
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    HEIGHT,
    MOST_BOXES,
    PIECE,
    WIDTH,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
    make_sheet,
)
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, uniform
from bppkit.model.plan import Plan, join
from bppkit.search.state import Search, Strategy

DISTANCES, MOMENT_X, MOMENT_Y, WEIGHT = range(4)  # the entries of `Load.sums`


class Load(NamedTuple):
    """The weights of the pieces, and the imbalance of the sheets."""

    weight: Floats  # of each piece
    imbalance: Floats  # of each sheet; negative until it is measured
    sums: Floats  # of the working sheet: signed distances, moments along x and y, and weight
    gravity: bool  # whether the centre of gravity is the measure
    guillotine: bool
    exchange: bool  # whether sheets may exchange parts


def balance(search: Search, gravity: bool) -> None:
    """Balance each distinct layout. Only layouts that are cut once exchange parts."""
    plan = search.plan
    small = np.diff(plan.start) <= MOST_BOXES
    once = np.flatnonzero(small & (plan.repeat == 1))
    shares = [
        *np.array_split(once, max(1, min(search.lanes, len(once) // 4))),
        np.flatnonzero(small & (plan.repeat > 1)),
    ]
    parts = [plan.take(share) for share in shares if len(share)]
    lanes = [_balance_part(search, parts, index, gravity) for index in range(len(parts))]
    # A search of its own: this one has met its bound, and would stop at once.
    aside = Search(search.problem, search.stop, workers=search.workers, best=plan)
    for lane in lanes:
        next(lane, None)
    aside.run_in_parallel(lanes)
    search.impose(join([plan.take(np.flatnonzero(~small)), *parts]))


def _balance_part(search: Search, parts: list[Plan], index: int, gravity: bool) -> Strategy:
    """Balance the layouts in `parts[index]`, and replace them there after each slice."""
    part = parts[index]
    singles = replace(part, repeat=np.ones(len(part), np.int64))
    problem = replace(search.problem, demand=singles.placed(len(search.problem.demand)))
    sheets, queue, kinds = make_sheets(
        Task(problem, singles, part.stock, random_stream(search.seed, index))
    )
    sheet = make_sheet(problem.stages, problem.first_axis)
    loads = Load(
        weight=problem.weights[kinds],
        imbalance=np.full(len(part), -1.0),
        sums=np.zeros(4),
        gravity=gravity,
        guillotine=problem.guillotine,
        exchange=bool(part.repeat[0] == 1),
    )
    last_progress, waited = np.inf, 0
    while waited < tuning.BALANCE_PATIENCE and last_progress > 0:
        _improve(
            sheets,
            queue,
            sheet,
            loads,
            min(tuning.BALANCE_SLICE_WORK, tuning.BALANCE_WORK_PER_PIECE * len(kinds)),
        )
        parts[index] = replace(plan_of_sheets(sheets.piece, kinds, part.stock), repeat=part.repeat)
        total = loads.imbalance.sum() if loads.imbalance.min() >= 0 else np.inf
        if total <= tuning.BALANCE_PROGRESS * last_progress:
            last_progress, waited = total, 0
        else:
            waited += 1
        yield


@inner
def _add_moments(sheet: Sheet, loads: Load, i: int, sign: float) -> None:
    """Add a box to the sums of the working sheet, or with a sign of -1 take it out."""
    box, sums = sheet.box, loads.sums
    dx = box[i, X] + (box[i, W] - sheet.state[WIDTH]) / 2
    dy = box[i, Y] + (box[i, H] - sheet.state[HEIGHT]) / 2
    weight = sign * loads.weight[box[i, PIECE]]
    sums[DISTANCES] += weight * np.sqrt(dx * dx + dy * dy) * (1 if dx >= 0 else -1)
    sums[MOMENT_X] += weight * dx
    sums[MOMENT_Y] += weight * dy
    sums[WEIGHT] += weight


@inner
def _imbalance(loads: Load) -> float:
    """Return the imbalance of the working sheet from its sums."""
    sums = loads.sums
    if loads.gravity:
        return (
            np.sqrt(sums[MOMENT_X] ** 2 + sums[MOMENT_Y] ** 2) / sums[WEIGHT]
            if sums[WEIGHT] > 1e-30
            else 0.0
        )
    return abs(sums[DISTANCES])


@inner
def _measure_imbalance(sheet: Sheet, loads: Load) -> float:
    """Compute the sums of the working sheet afresh, and return its imbalance."""
    loads.sums[:] = 0.0
    for i in range(sheet.state[BOXES]):
        _add_moments(sheet, loads, i, 1.0)
    sheet.state[WORK] += 4 * sheet.state[BOXES]
    return _imbalance(loads)


@inner
def _shift(sheet: Sheet, loads: Load, first: int, end: int, axis: int, by: int) -> float:
    """Move a range of boxes so far along the axis, and return the new imbalance."""
    for i in range(first, end):
        _add_moments(sheet, loads, i, -1.0)
        sheet.box[i, axis] += by
        _add_moments(sheet, loads, i, 1.0)
    sheet.state[WORK] += 10 * (end - first)
    return _imbalance(loads)


@inner
def _slide(sheet: Sheet, loads: Load, first: int, end: int, axis: int, rng: Ints) -> None:
    """Move one box, or all of them, along the axis to a better place that is free."""
    box, other = sheet.box, 1 - axis
    back = ahead = sheet.state[WIDTH + axis]
    for i in range(first, end):
        back = min(back, box[i, axis])
        ahead = min(ahead, sheet.state[WIDTH + axis] - box[i, axis] - box[i, W + axis])
    if end - first == 1:
        for j in range(sheet.state[BOXES]):
            beside = box[j, other] < box[first, other] + box[first, W + other]
            if j != first and beside and box[first, other] < box[j, other] + box[j, W + other]:
                if box[j, axis] < box[first, axis]:
                    back = min(back, box[first, axis] - box[j, axis] - box[j, W + axis])
                else:
                    ahead = min(ahead, box[j, axis] - box[first, axis] - box[first, W + axis])
    sheet.state[WORK] += sheet.state[BOXES]
    least = _imbalance(loads)
    at = best = 0
    step = back + ahead
    while step:
        centre = best
        for target in (max(-back, centre - step), min(ahead, centre + step)):
            imbalance = _shift(sheet, loads, first, end, axis, target - at)
            at = target
            if imbalance < least - 1e-9:
                least, best = imbalance, target
        step = 0 if step == 1 else (step + 1) // 2
    _shift(sheet, loads, first, end, axis, best - at)
    if best and loads.guillotine and end - first == 1 and not build_tree(sheet, rng):
        _shift(sheet, loads, first, end, axis, -best)


@inner
def _slide_all(sheet: Sheet, loads: Load, rng: Ints) -> float:
    """Slide the whole layout and then random boxes to better places. Return the imbalance."""
    count = sheet.state[BOXES]
    _measure_imbalance(sheet, loads)
    for axis in range(2):
        _slide(sheet, loads, 0, count, axis, rng)
    for _ in range(min(count * tuning.BALANCE_SLIDES_PER_PART, tuning.BALANCE_MOST_SLIDES)):
        i = below(rng, count)
        _slide(sheet, loads, i, i + 1, below(rng, 2), rng)
    return _measure_imbalance(sheet, loads)


@kernel
def _improve(sheets: Sheets, queue: Queue, sheet: Sheet, loads: Load, work: int) -> None:
    """Try moves for so much work."""
    rng, bins = sheets.rng, len(sheets.bin)
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work:
        # Sheets that have had no turn come first, then the worse of two.
        a, b = below(rng, bins), below(rng, bins)
        unmeasured = loads.imbalance[a] < 0
        sheets.open[0] = a if unmeasured or 0 <= loads.imbalance[b] <= loads.imbalance[a] else b
        opened = open_others(sheets, 1, 2 if loads.exchange and below(rng, 2) else 1)
        if loads.imbalance[sheets.open[0]] < 0 or uniform(rng) < tuning.BALANCE_MIRROR_CHANCE:
            opened = 1
            load(sheets, queue, sheet, sheets.open[0])
            if loads.imbalance[sheets.open[0]] < 0:
                loads.imbalance[sheets.open[0]] = _measure_imbalance(sheet, loads)
            else:
                mirror(sheet, below(rng, 2))
            sheets.edge[1] = sheet.state[BOXES]
            copy_boxes(sheet.box, 0, sheets.draft, 0, sheet.state[BOXES])
        elif rebuild(sheets, queue, sheet, opened, 0, loads.guillotine, False):
            continue
        _try_draft(sheets, queue, sheet, loads, opened)


@inner
def _try_draft(sheets: Sheets, queue: Queue, sheet: Sheet, loads: Load, opened: int) -> None:
    """Slide the parts of the drafted sheets, and keep the draft unless its imbalance is larger."""
    before = first = latest = 0.0
    for i in range(opened):
        b, count = sheets.open[i], sheets.edge[i + 1] - sheets.edge[i]
        if count == 0 or loads.imbalance[b] < 0:
            return
        sheet.state[BOXES] = count
        sheet.state[WIDTH], sheet.state[HEIGHT] = sheets.bin[b, 0], sheets.bin[b, 1]
        copy_boxes(sheets.draft, sheets.edge[i], sheet.box, 0, count)
        first, latest = latest, _slide_all(sheet, loads, sheets.rng)
        copy_boxes(sheet.box, 0, sheets.draft, sheets.edge[i], count)
        before += loads.imbalance[b]
    if first + latest <= before:
        commit(sheets, queue, opened)
        loads.imbalance[sheets.open[0]] = first
        loads.imbalance[sheets.open[opened - 1]] = latest
