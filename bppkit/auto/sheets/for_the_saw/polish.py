"""The steps from a cheapest plan to one that a person wants to saw."""

import math
from dataclasses import replace
from itertools import islice

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.for_the_saw.annealing import Annealer
from bppkit.auto.sheets.for_the_saw.repeats import repeat_layouts
from bppkit.auto.sheets.layout_cover import distinct
from bppkit.auto.sheets.offcut import enlarge_offcut
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.base.arrays import Flags, Ints
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, join
from bppkit.saw.preference import EASY_STAGES, PREFERENCES
from bppkit.search.state import Search, Strategy

_SINGLE_PIECES = 300  # up to here, repeated layouts may part ways
_MOST_PIECES = 3000
_REPEAT_ATTEMPTS = 60
_WORK, _MOST_WORK, _SLICE_WORK = 150_000, 200_000_000, 1_000_000
_WORK_A_SECOND = 150_000_000
_MOST_STAGES, _FLATTENING_SLICES = EASY_STAGES + 1, 150
_HOT, _COLD = 3.0, 0.2


def seconds_for(pieces: int) -> float:
    """About how long the polish takes if nothing hurries it."""
    return _work_for(pieces) / _WORK_A_SECOND


def _work_for(pieces: int) -> float:
    return min(_MOST_WORK, _WORK * pieces**1.5)


def polish(search: Search) -> None:
    problem = search.problem
    if search.prefer == "layouts" or (
        problem.pieces > _SINGLE_PIECES and search.prefer != "offcuts"
    ):
        _repeat(search)
    else:
        enlarge_offcut(search)
    plan = search.plan
    plan = plan.one_per_bin() if problem.pieces <= _SINGLE_PIECES else plan.grouped()
    pieces = np.diff(plan.start)
    order = np.argsort(-problem.spare(plan), kind="stable")
    order = order[pieces[order] <= MOST_BOXES]
    chosen = np.zeros(len(plan), bool)
    chosen[order[np.cumsum(pieces[order]) <= _MOST_PIECES]] = True
    if not chosen.any() or search.stop.overdue():
        return
    part, rest = (plan.take(np.flatnonzero(side)) for side in (chosen, ~chosen))
    part, stages = _annealed(search, part)
    if (flatter := _with_fewer_stages(search, part, stages > _MOST_STAGES)) is not None:
        part, _ = _annealed(search, flatter)
    plan = join([rest, distinct(part, len(problem.demand))[0]])
    search.offer(plan.take(np.argsort(problem.spare(plan), kind="stable")), or_equal=True)


def _annealed(search: Search, plan: Plan) -> tuple[Plan, Ints]:
    """The layouts, the easiest first, and their stages."""
    problem, preference = search.problem, PREFERENCES[search.prefer]
    lanes = [
        Annealer(problem, plan, preference, random_stream(search.seed, lane))
        for lane in range(min(2, search.lanes))
    ]
    aside, work = search.aside(), search.afford(_work_for(len(plan.item)), _SLICE_WORK)
    aside.race([_cool(aside, lane, work) for lane in lanes])
    best = Annealer(
        problem, max(lanes, key=lambda lane: lane.gain).plan(), preference, random_stream(0)
    )
    order = np.argsort(best.burdens(), kind="stable")
    return best.plan().take(order), best.ratings.stages[order]


def _with_fewer_stages(search: Search, plan: Plan, deep: Flags) -> Plan | None:
    """Annealing never leaves a part out, so a tight sheet can stay deep. This packs it anew."""
    if not deep.any() or (plan.repeat > 1).any():
        return None
    problem = replace(search.problem, stages=_MOST_STAGES)
    problem = replace(problem, demand=plan.placed(len(problem.demand)))
    order, stop = np.argsort(deep, kind="stable"), search.stop.share(0.75)
    task = Task(
        problem, plan.take(order[: -deep.sum()]), plan.stock[order], random_stream(search.seed)
    )
    repacker = SheetRepacker(task)
    for _ in range(int(search.afford(_FLATTENING_SLICES, 1))):
        if stop.due():
            break
        if not repacker.advance():
            return repacker.plan()
    return None


def _repeat(search: Search) -> None:
    attempts = _REPEAT_ATTEMPTS * (5 if search.prefer == "layouts" else 1)
    stop = search.stop.share(0.5)
    for _ in islice(repeat_layouts(search), int(search.afford(attempts, 2))):
        if stop.due():
            return


def _cool(search: Search, annealer: Annealer, work: float) -> Strategy:
    """It cools with the work done, or with the time gone if that runs out first."""
    slices, seconds = max(8, int(work / _SLICE_WORK)), search.stop.remaining()
    for done in range(slices):
        gone = 1 - search.stop.remaining() / seconds if 0 < seconds < math.inf else 0
        annealer.advance(int(work / slices), _HOT * (_COLD / _HOT) ** max(done / slices, gone))
        yield
