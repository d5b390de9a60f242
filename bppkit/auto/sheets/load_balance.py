"""Load balance without another sheet: parts are mirrored, slid, rearranged and exchanged."""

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
from bppkit.base.arrays import Floats, Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, uniform
from bppkit.model.plan import Plan, join
from bppkit.search.state import Search, Strategy

_SLICE_WORK = 2_000_000
_PATIENCE = 25  # slices without a gain of 1%
_SLIDES = 6


class Load(NamedTuple):
    weight: Floats  # of each piece
    imbalance: Floats  # of each sheet
    sums: Floats  # of the working sheet: signed distances, moments along x and y, and weight
    gravity: bool
    guillotine: bool
    exchange: bool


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
    lanes = [_lane(search, parts, index, gravity) for index in range(len(parts))]
    # A search of its own: this one has met its bound, and would stop at once.
    aside = Search(search.problem, search.stop, workers=search.workers, best=plan)
    for lane in lanes:
        next(lane, None)
    aside.race(lanes)
    search.impose(join([plan.take(np.flatnonzero(~small)), *parts]))


def _lane(search: Search, parts: list[Plan], index: int, gravity: bool) -> Strategy:
    part = parts[index]
    singles = replace(part, repeat=np.ones(len(part), np.int64))
    problem = replace(search.problem, demand=singles.placed(len(search.problem.demand)))
    sheets, queue, kinds = make_sheets(
        Task(problem, singles, part.stock, random_stream(search.seed, index))
    )
    sheet, exchange = make_sheet(problem.stages, problem.first_axis), bool(part.repeat[0] == 1)
    loads = Load(
        problem.weights[kinds],
        np.full(len(part), -1.0),
        np.zeros(4),
        gravity,
        problem.guillotine,
        exchange,
    )
    mark, waited = np.inf, 0
    while waited < _PATIENCE and mark > 0:
        _improve(sheets, queue, sheet, loads, min(_SLICE_WORK, 40_000 * len(kinds)))
        parts[index] = replace(plan_of_sheets(sheets.piece, kinds, part.stock), repeat=part.repeat)
        total = loads.imbalance.sum() if loads.imbalance.min() >= 0 else np.inf
        mark, waited = (total, 0) if total <= 0.99 * mark else (mark, waited + 1)
        yield


@inner
def _add(sheet: Sheet, loads: Load, i: int, sign: float) -> None:
    box, sums = sheet.box, loads.sums
    dx = box[i, X] + (box[i, W] - sheet.state[WIDTH]) / 2
    dy = box[i, Y] + (box[i, H] - sheet.state[HEIGHT]) / 2
    weight = sign * loads.weight[box[i, PIECE]]
    sums[0] += weight * np.sqrt(dx * dx + dy * dy) * (1 if dx >= 0 else -1)
    sums[1], sums[2], sums[3] = sums[1] + weight * dx, sums[2] + weight * dy, sums[3] + weight


@inner
def _imbalance(loads: Load) -> float:
    sums = loads.sums
    if loads.gravity:
        return np.sqrt(sums[1] ** 2 + sums[2] ** 2) / sums[3] if sums[3] > 1e-30 else 0.0
    return abs(sums[0])


@inner
def _weigh(sheet: Sheet, loads: Load) -> float:
    loads.sums[:] = 0.0
    for i in range(sheet.state[BOXES]):
        _add(sheet, loads, i, 1.0)
    sheet.state[WORK] += 4 * sheet.state[BOXES]
    return _imbalance(loads)


@inner
def _shift(sheet: Sheet, loads: Load, first: int, end: int, axis: int, by: int) -> float:
    for i in range(first, end):
        _add(sheet, loads, i, -1.0)
        sheet.box[i, axis] += by
        _add(sheet, loads, i, 1.0)
    sheet.state[WORK] += 10 * (end - first)
    return _imbalance(loads)


@inner
def _slide(sheet: Sheet, loads: Load, first: int, end: int, axis: int, rng: Ints) -> None:
    """Move one box, or all of them, along the axis to a better place that is free."""
    box, other = sheet.box, 1 - axis
    back = ahead = sheet.state[WIDTH + axis]
    for i in range(first, end):
        back, ahead = (
            min(back, box[i, axis]),
            min(ahead, sheet.state[WIDTH + axis] - box[i, axis] - box[i, W + axis]),
        )
    for j in range(sheet.state[BOXES] if end - first == 1 else 0):
        beside = box[j, other] < box[first, other] + box[first, W + other]
        if j != first and beside and box[first, other] < box[j, other] + box[j, W + other]:
            if box[j, axis] < box[first, axis]:
                back = min(back, box[first, axis] - box[j, axis] - box[j, W + axis])
            else:
                ahead = min(ahead, box[j, axis] - box[first, axis] - box[first, W + axis])
    sheet.state[WORK] += sheet.state[BOXES]
    least, at, best, step = _imbalance(loads), 0, 0, back + ahead
    while step:
        centre = best
        for target in (max(-back, centre - step), min(ahead, centre + step)):
            imbalance, at = _shift(sheet, loads, first, end, axis, target - at), target
            if imbalance < least - 1e-9:
                least, best = imbalance, target
        step = 0 if step == 1 else (step + 1) // 2
    _shift(sheet, loads, first, end, axis, best - at)
    if best and loads.guillotine and end - first == 1 and not build_tree(sheet, rng):
        _shift(sheet, loads, first, end, axis, -best)


@inner
def _settle(sheet: Sheet, loads: Load, rng: Ints) -> float:
    count = sheet.state[BOXES]
    _weigh(sheet, loads)
    for axis in range(2):
        _slide(sheet, loads, 0, count, axis, rng)
    for _ in range(min(count * _SLIDES, 60)):
        i = below(rng, count)
        _slide(sheet, loads, i, i + 1, below(rng, 2), rng)
    return _weigh(sheet, loads)


@kernel
def _improve(sheets: Sheets, queue: Queue, sheet: Sheet, loads: Load, work: int) -> None:
    rng, bins = sheets.rng, len(sheets.bin)
    sheet.state[WORK] = 0
    while sheet.state[WORK] < work:
        # Sheets that have had no turn come first, then the worse of two.
        a, b = below(rng, bins), below(rng, bins)
        fresh = loads.imbalance[a] < 0
        sheets.open[0] = a if fresh or 0 <= loads.imbalance[b] <= loads.imbalance[a] else b
        opened = open_others(sheets, 1, 2 if loads.exchange and below(rng, 2) else 1)
        if loads.imbalance[sheets.open[0]] < 0 or uniform(rng) < 0.1:
            opened = 1
            load(sheets, queue, sheet, sheets.open[0])
            if loads.imbalance[sheets.open[0]] < 0:
                loads.imbalance[sheets.open[0]] = _weigh(sheet, loads)
            else:
                mirror(sheet, below(rng, 2))
            sheets.edge[1] = sheet.state[BOXES]
            copy_boxes(sheet.box, 0, sheets.draft, 0, sheet.state[BOXES])
        elif rebuild(sheets, queue, sheet, opened, 0, loads.guillotine, False):
            continue
        _try_draft(sheets, queue, sheet, loads, opened)


@inner
def _try_draft(sheets: Sheets, queue: Queue, sheet: Sheet, loads: Load, opened: int) -> None:
    before = first = latest = 0.0
    for i in range(opened):
        b, count = sheets.open[i], sheets.edge[i + 1] - sheets.edge[i]
        if count == 0 or loads.imbalance[b] < 0:
            return
        sheet.state[BOXES], sheet.state[WIDTH], sheet.state[HEIGHT] = (
            count,
            sheets.bin[b, 0],
            sheets.bin[b, 1],
        )
        copy_boxes(sheets.draft, sheets.edge[i], sheet.box, 0, count)
        first, latest = latest, _settle(sheet, loads, sheets.rng)
        copy_boxes(sheet.box, 0, sheets.draft, sheets.edge[i], count)
        before += loads.imbalance[b]
    if first + latest <= before:
        commit(sheets, queue, opened)
        loads.imbalance[sheets.open[0]] = first
        loads.imbalance[sheets.open[opened - 1]] = latest
