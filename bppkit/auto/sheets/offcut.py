"""The search for a larger offcut among plans of equal cost.

It replaces the emptiest sheet by a shorter one, and repacks a few sheets by ruin and recreate. The
offcut aimed at lies a third of the way from the largest reached to the least that has failed.
"""

from dataclasses import replace

import numpy as np

from bppkit.auto.region import choose_region
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.tuning import sheets as tuning
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan
from bppkit.search.state import Search


def enlarge_offcut(search: Search) -> None:
    """Offer plans of the same cost that leave more of the emptiest sheet in one piece."""
    if np.diff(search.plan.start).max(initial=0) > MOST_BOXES:
        return
    region = choose_region(
        search.problem, search.plan, tuning.OFFCUT_PIECES, np.random.default_rng(search.seed)
    )
    problem, bins, rng = region.problem, region.bins, random_stream(search.seed)
    if not len(bins):
        return
    stock, smaller_stock = int(bins.stock[-1]), len(problem.cost)
    sheet = problem.capacity[stock]
    others = bins.take(np.arange(len(bins) - 1))
    work = min(tuning.OFFCUT_MOST_WORK, tuning.OFFCUT_WORK_PER_PIECE * problem.pieces)
    area = int(problem.room[stock])
    reached = _offcut_area(bins.take(np.array([len(others)])), problem.sizes, sheet)
    # For each axis, the least offcut that has failed; at first, all the waste there is.
    failed = [min(area, int(problem.room[bins.stock].sum()) - problem.total + 1)] * 2
    for attempt in range(tuning.OFFCUT_ATTEMPTS):
        axis = (attempt + int(sheet.argmax())) % 2
        side = int(sheet[1 - axis])
        offcut_length = max((2 * reached + failed[axis]) // 3 // side, reached // side + 1)
        if offcut_length * side >= failed[axis]:
            continue
        if search.stop.overdue():
            return
        smaller = sheet - np.eye(2, dtype=np.int64)[axis] * offcut_length
        narrowed = replace(
            problem.of_stock(np.append(np.arange(smaller_stock), stock)),
            capacity=np.vstack([problem.capacity, smaller]),
            supply=np.append(problem.supply, 1),
            cost=np.append(problem.cost, 0),
        )
        repacker = SheetRepacker(
            Task(narrowed, others, np.append(others.stock, smaller_stock), rng), work
        )
        if repacker.advance():
            failed[axis] = offcut_length * side
            continue
        plan = repacker.plan()
        last = np.flatnonzero(plan.stock == smaller_stock)
        search.offer(
            region.whole(
                replace(plan, stock=np.where(plan.stock == smaller_stock, stock, plan.stock))
            ),
            or_equal=True,
        )
        if not len(last):
            return
        others = plan.take(np.arange(len(plan) - 1))
        reached = _offcut_area(plan.take(last), problem.sizes, sheet)


def _offcut_area(layout: Plan, sizes: np.ndarray, sheet: np.ndarray) -> int:
    """Return the area of the larger of the two strips that a layout leaves along the far edges."""
    reach = (layout.at + layout.extents(sizes)).max(axis=0)
    return int(((sheet - reach) * sheet[::-1]).max())
