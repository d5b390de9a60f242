"""Among plans of equal cost, a larger offcut: pack the emptiest sheet's parts into less of it."""

from dataclasses import replace

import numpy as np

from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan
from bppkit.search.state import Search

_PIECES = 300
_ATTEMPTS = 12
_WORK_PER_PIECE = 10_000
_MOST_WORK = 600_000


def enlarge_offcut(search: Search) -> None:
    if np.diff(search.plan.start).max(initial=0) > MOST_BOXES:
        return
    region = choose_region(search.problem, search.plan, _PIECES, np.random.default_rng(search.seed))
    problem, bins, rng = region.problem, region.bins, random_stream(search.seed)
    if not len(bins):
        return
    stock, extra = int(bins.stock[-1]), len(problem.cost)
    sheet = problem.capacity[stock]
    others = bins.take(np.arange(len(bins) - 1))
    work = min(_MOST_WORK, _WORK_PER_PIECE * problem.pieces)
    area = int(problem.room[stock])
    reached = _offcut_area(bins.take(np.array([len(others)])), problem.sizes, sheet)
    # For each axis, the least offcut that has failed; at first, all the waste there is.
    failed = [min(area, int(problem.room[bins.stock].sum()) - problem.total + 1)] * 2
    for attempt in range(_ATTEMPTS):
        axis = (attempt + int(sheet.argmax())) % 2
        side = int(sheet[1 - axis])
        spare = max((2 * reached + failed[axis]) // 3 // side, reached // side + 1)
        if spare * side >= failed[axis]:
            continue
        if search.stop.overdue():
            return
        smaller = sheet - np.eye(2, dtype=np.int64)[axis] * spare
        narrowed = replace(
            problem.of_stock(np.append(np.arange(extra), stock)),
            capacity=np.vstack([problem.capacity, smaller]),
            supply=np.append(problem.supply, 1),
            cost=np.append(problem.cost, 0),
        )
        repacker = SheetRepacker(Task(narrowed, others, np.append(others.stock, extra), rng), work)
        if repacker.advance():
            failed[axis] = spare * side
            continue
        plan = repacker.plan()
        last = np.flatnonzero(plan.stock == extra)
        search.offer(
            region.whole(replace(plan, stock=np.where(plan.stock == extra, stock, plan.stock))),
            or_equal=True,
        )
        if not len(last):
            return
        others, reached = (
            plan.take(np.arange(len(plan) - 1)),
            _offcut_area(plan.take(last), problem.sizes, sheet),
        )


def _offcut_area(layout: Plan, sizes: np.ndarray, sheet: np.ndarray) -> int:
    """The larger of the two strips that the layout leaves along the far edges."""
    reach = (layout.at + layout.extents(sizes)).max(axis=0)
    return int(((sheet - reach) * sheet[::-1]).max())
