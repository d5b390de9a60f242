"""The default for sheets: quick plans, local search beside stronger bounds, then a polish."""

import math
from itertools import chain

import numpy as np

from bppkit.auto.few_pieces import FEW_PIECES, settle
from bppkit.auto.pool_search import shrink
from bppkit.auto.proving import bounds
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.settings import SheetAuto
from bppkit.auto.sheets.block_search import Assembler, fit_exactly, suits_assembly
from bppkit.auto.sheets.blocks import MOST_PIECES
from bppkit.auto.sheets.column_generation import Diver, has_repeats
from bppkit.auto.sheets.for_the_saw.polish import polish, seconds_for
from bppkit.auto.sheets.offcut import enlarge_offcut
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.sheets.skyline_search import Sequencer, suits_sequencing
from bppkit.auto.sheets.strips import strip_plans
from bppkit.auto.stock_targets import exact_fits
from bppkit.base.errors import InputError
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import empty_plan, join
from bppkit.search.state import FINISH_SHARE, Search, Strategy, interleave

_REGION_PIECES = 2000
_STRIP_PIECES = 300
_PATIENCE = 40
_SLICES_FOR_A_FIT = 60
_STRIDE = 16  # steps of a linear program take about as long as a slice of local search
_BALANCE_SHARE = 0.25
_OFFCUT_SECONDS = 0.02


def run(search: Search, settings: SheetAuto) -> None:
    if settings.measure != "thesis" and not search.balance:
        raise InputError("the setting measure needs --balance")
    stop = search.stop
    search.stop = stop.earlier(time_to_keep(search))
    first_plans(search)
    if not search.exhausted():
        _improve(search)
    search.stop = stop
    if search.balance:
        from bppkit.auto.sheets.load_balance import balance

        balance(search, settings.measure == "gravity")
    elif not search.provisional:
        finish(search)


def finish(search: Search) -> None:
    """Choose among the plans of equal cost."""
    if search.complete and search.problem.guillotine:
        polish(search)
    elif search.complete:
        enlarge_offcut(search)


def time_to_keep(search: Search) -> float:
    """For what follows the search for the least cost."""
    seconds = search.stop.remaining()
    if math.isinf(seconds):
        return 0
    if search.balance:
        return _BALANCE_SHARE * seconds
    if search.provisional:
        return 0
    wanted = seconds_for(search.problem.pieces) if search.problem.guillotine else 0
    return max(_OFFCUT_SECONDS, min(FINISH_SHARE * seconds, wanted))


def _movable(search: Search) -> bool:
    """Whether the layouts are small enough to be rebuilt part by part."""
    return np.diff(search.plan.start).max(initial=0) <= MOST_BOXES


def first_plans(search: Search) -> None:
    problem = search.problem
    cheapest = np.argsort(problem.cost / problem.room, kind="stable")[:3].tolist()
    for stock in cheapest if problem.pieces >= _STRIP_PIECES and problem.uses is None else ():
        for plan in strip_plans(problem, stock):
            search.offer(plan)
            if search.finished():
                return
    if search.best is not None and len(problem.demand) > _REGION_PIECES:
        return
    layouts = [empty_plan(2)]
    trials = max(1, min(20, 2000 // len(problem.demand)))
    for layout in greedy_layouts(problem, trials, random_stream(search.seed)):
        if search.best is not None and search.stop.due():
            return
        layouts.append(layout)
    search.offer(join(layouts))


def _improve(search: Search) -> None:
    lanes = [_local(search, lane) for lane in range(max(2, search.lanes))]
    search.rotate(lanes[-1:], slices=2)
    if search.problem.pieces <= FEW_PIECES:
        settle(search, lanes)
        return
    extras = [bounds(search), _without_waste(search)]
    first: Strategy = iter(())
    if search.problem.uses is None and has_repeats(search.problem, search.plan.bins):
        diver = Diver(search)
        first = search.in_strides(diver.first_dive(), 8 * _STRIDE)
        extras.append(search.in_strides(diver.further_dives(), _STRIDE))
    search.race([*lanes[:-1], chain(first, interleave(*extras, lanes[-1]))])


def _without_waste(search: Search) -> Strategy:
    """Parts that were drawn to fill whole sheets are far easier to fit exactly than nearly."""
    problem, rng = search.problem, random_stream(search.seed)
    for stock in exact_fits(problem, search.cost) if problem.pieces <= MOST_PIECES else ():
        task = Task(problem, empty_plan(2), stock, rng)
        if (yield from fit_exactly(search, task, _SLICES_FOR_A_FIT)):
            return


def _local(search: Search, lane: int) -> Strategy:
    if _movable(search):
        yield from shrink(
            search, SheetRepacker if lane else _specialist, _REGION_PIECES, lane, _PATIENCE
        )


def _specialist(task: Task) -> Repacker:
    # The longest attempts go to the general search, in case the specialist is the wrong one.
    if task.attempt % 8 == 7:
        return SheetRepacker(task)
    if suits_sequencing(task):
        return Sequencer(task)
    return Assembler(task) if suits_assembly(task) else SheetRepacker(task)
