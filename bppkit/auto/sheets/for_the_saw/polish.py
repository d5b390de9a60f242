"""The steps from a cheapest plan to one that a person wants to saw.

First it enlarges the offcut, or for a large order reduces the number of different layouts. It then
anneals the emptiest layouts by their effort at the saw. Layouts that keep too many stages are
packed anew under a limit, and annealed again.
"""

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
from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Flags, Ints
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, join
from bppkit.saw.preference import EASY_STAGES, PREFERENCES
from bppkit.search.state import Search, Strategy

_MOST_STAGES = EASY_STAGES + 1  # a layout with more is packed anew


def seconds_for(pieces: int) -> float:
    """Return about how long the polish takes if nothing hurries it."""
    return _work_for(pieces) / tuning.POLISH_WORK_PER_SECOND


def _work_for(pieces: int) -> float:
    """Return the work that the annealing of so many pieces gets."""
    return min(tuning.POLISH_MOST_WORK, tuning.POLISH_WORK * pieces**1.5)


def polish(search: Search) -> None:
    """Offer a plan of the same cost that is easier to saw, or leaves better offcuts."""
    problem = search.problem
    if search.prefer == "layouts" or (
        problem.pieces > tuning.POLISH_SINGLE_PIECES and search.prefer != "offcuts"
    ):
        _reduce_layouts(search)
    else:
        enlarge_offcut(search)
    plan = search.plan
    plan = plan.one_per_bin() if problem.pieces <= tuning.POLISH_SINGLE_PIECES else plan.grouped()
    pieces = np.diff(plan.start)
    order = np.argsort(-problem.spare(plan), kind="stable")
    order = order[pieces[order] <= MOST_BOXES]
    chosen = np.zeros(len(plan), bool)
    chosen[order[np.cumsum(pieces[order]) <= tuning.POLISH_MOST_PIECES]] = True
    if not chosen.any() or search.stop.overdue():
        return
    part, rest = (plan.take(np.flatnonzero(side)) for side in (chosen, ~chosen))
    part, stages = _annealed(search, part)
    if (flatter := _with_fewer_stages(search, part, stages > _MOST_STAGES)) is not None:
        part, _ = _annealed(search, flatter)
    plan = join([rest, distinct(part, len(problem.demand))[0]])
    search.offer(plan.take(np.argsort(problem.spare(plan), kind="stable")), or_equal=True)


def _annealed(search: Search, plan: Plan) -> tuple[Plan, Ints]:
    """Anneal the layouts. Return them, the easiest first, and the stages of each."""
    problem, preference = search.problem, PREFERENCES[search.prefer]
    lanes = [
        Annealer(problem, plan, preference, random_stream(search.seed, lane))
        for lane in range(min(2, search.lanes))
    ]
    aside = search.aside()
    work = search.afford(_work_for(len(plan.item)), tuning.POLISH_SLICE_WORK)
    aside.run_in_parallel([_cool(aside, lane, work) for lane in lanes])
    best = Annealer(
        problem, max(lanes, key=lambda lane: lane.gain).plan(), preference, random_stream(0)
    )
    order = np.argsort(best.efforts(), kind="stable")
    return best.plan().take(order), best.ratings.stages[order]


def _with_fewer_stages(search: Search, plan: Plan, deep: Flags) -> Plan | None:
    """Pack the parts of the `deep` layouts anew under a limit on stages; return None on failure.

    Annealing never leaves a part out, so it can leave a tight sheet with many stages.
    """
    if not deep.any() or (plan.repeat > 1).any():
        return None
    problem = replace(search.problem, stages=_MOST_STAGES)
    problem = replace(problem, demand=plan.placed(len(problem.demand)))
    order = np.argsort(deep, kind="stable")
    stop = search.stop.share(tuning.FEWER_STAGES_SHARE)
    task = Task(
        problem, plan.take(order[: -deep.sum()]), plan.stock[order], random_stream(search.seed)
    )
    repacker = SheetRepacker(task)
    for _ in range(int(search.afford(tuning.FEWER_STAGES_SLICES, 1))):
        if stop.due():
            break
        if not repacker.advance():
            return repacker.plan()
    return None


def _reduce_layouts(search: Search) -> None:
    """Offer plans with fewer different layouts, for a share of the time."""
    attempts = tuning.REPEAT_ATTEMPTS * (
        tuning.REPEAT_PREFERRED_FACTOR if search.prefer == "layouts" else 1
    )
    stop = search.stop.share(tuning.REPEAT_SHARE)
    for _ in islice(repeat_layouts(search), int(search.afford(attempts, 2))):
        if stop.due():
            return


def _cool(search: Search, annealer: Annealer, work: float) -> Strategy:
    """Run an annealer, cooling with the work done, or with the time gone if that runs out first."""
    slices, seconds = max(8, int(work / tuning.POLISH_SLICE_WORK)), search.stop.remaining()
    for done in range(slices):
        gone = 1 - search.stop.remaining() / seconds if 0 < seconds < math.inf else 0
        progress = max(done / slices, gone)
        cooling = (tuning.POLISH_LAST_TEMPERATURE / tuning.POLISH_FIRST_TEMPERATURE) ** progress
        annealer.advance(int(work / slices), tuning.POLISH_FIRST_TEMPERATURE * cooling)
        yield
