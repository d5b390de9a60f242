"""The default solver for sheets.

It starts with plans of strips and of grids. Local search then runs beside the bounds, value
correction and the LP over layouts. Last, it chooses among the plans of equal cost.
"""

import math
from functools import partial
from itertools import chain

import numpy as np

from bppkit.auto.few_pieces import solve_few_pieces
from bppkit.auto.pool_search import shrink
from bppkit.auto.proving import bounds
from bppkit.auto.repack_task import Repacker, Task
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.sheets.block_search import Assembler, fit_exactly, suits_assembly
from bppkit.auto.sheets.blocks import MOST_PIECES
from bppkit.auto.sheets.column_generation import SheetDiver
from bppkit.auto.sheets.for_the_saw.polish import polish, seconds_for
from bppkit.auto.sheets.offcut import enlarge_offcut
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.sheets.skyline_search import Sequencer, suits_sequencing
from bppkit.auto.sheets.strips import strip_plans
from bppkit.auto.sheets.value_correction.passes import correct_values, suits_correction
from bppkit.auto.stock_targets import exact_fits
from bppkit.auto.tuning import sheets as tuning
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import empty_plan, join
from bppkit.search.state import Search, Strategy, interleave


def finish(search: Search) -> None:
    """Choose among the plans of equal cost: for balance, for the saw, or for a large offcut."""
    if search.balance:
        from bppkit.auto.sheets.load_balance import balance

        balance(search, getattr(search.settings, "measure", None) == "gravity")
    elif search.complete and search.problem.guillotine:
        polish(search)
    elif search.complete:
        enlarge_offcut(search)


def seconds_to_finish(search: Search) -> float:
    """Return the time to keep for `finish`."""
    seconds = search.stop.remaining()
    if math.isinf(seconds):
        return 0
    if search.balance:
        return tuning.BALANCE_SHARE * seconds
    if search.provisional:
        return 0
    wanted = seconds_for(search.problem.pieces) if search.problem.guillotine else 0
    return max(tuning.FINISH_LEAST_SECONDS, min(settings_of(search).finish_share * seconds, wanted))


def _has_small_layouts(search: Search) -> bool:
    """Return whether the layouts are small enough to be rebuilt part by part."""
    return np.diff(search.plan.start).max(initial=0) <= MOST_BOXES


def start(search: Search) -> None:
    """Offer plans of strips on the cheapest kinds of stock, and the greedy plan of grids."""
    problem = search.problem
    # These plans are the search's first steps, so they too must leave time for the finish.
    stop = search.stop.earlier(seconds_to_finish(search))
    if uses(search, "strips"):
        for stock in np.argsort(problem.cost / problem.room, kind="stable")[
            : tuning.STRIP_STOCKS
        ].tolist():
            for plan in strip_plans(problem, stock):
                search.offer(plan)
                if search.finished() or stop.due():
                    return
    if search.best is not None and len(problem.demand) > tuning.GREEDY_MOST_KINDS:
        return
    layouts = [empty_plan(2)]
    trials = max(1, min(20, 2000 // len(problem.demand)))
    for layout in greedy_layouts(problem, trials, random_stream(search.seed)):
        if search.best is not None and stop.due():
            return
        layouts.append(layout)
    search.offer(join(layouts))


def improve(search: Search) -> None:
    """Run the local search beside the bounds, and for large quantities the LP over layouts."""
    lanes = [_local_search(search, lane) for lane in range(max(2, search.lanes))]
    search.run_in_turn(lanes[-1:], slices=2)
    if uses(search, "exact_division"):
        solve_few_pieces(search, lanes)
        return
    if uses(search, "value_correction") and suits_correction(search):
        lanes[0] = chain(correct_values(search), lanes[0])
    extras = [bounds(search), _without_waste(search)]
    first: Strategy = iter(())
    if uses(search, "layout_lp") and search.plan.bins > 1:
        diver = SheetDiver(search)
        first = search.in_batches(diver.first_dive(), 8 * tuning.LP_STEPS_PER_SLICE)
        extras.append(search.in_batches(diver.further_dives(), tuning.LP_STEPS_PER_SLICE))
    search.run_in_parallel([*lanes[:-1], chain(first, interleave(*extras, lanes[-1]))])


def _without_waste(search: Search) -> Strategy:
    """Try to fill whole sheets exactly. Parts that were drawn for that are far easier to fit so."""
    problem, rng = search.problem, random_stream(search.seed)
    if problem.pieces > MOST_PIECES or not uses(search, "block_assembly"):
        return
    for stock in exact_fits(problem, search.cost):
        task = Task(problem, empty_plan(2), stock, rng)
        if (yield from fit_exactly(search, task, tuning.EXACT_FIT_SLICES)):
            return


def _local_search(search: Search, lane: int) -> Strategy:
    """Run the local search on one thread. The first thread chooses a repacker for each task."""
    if _has_small_layouts(search):
        settings = settings_of(search)
        repacker = SheetRepacker if lane else partial(_choose_repacker, search)
        yield from shrink(search, repacker, settings.region_pieces, lane, settings.patience_sheets)


def _choose_repacker(search: Search, task: Task) -> Repacker:
    """Return the repacker that suits a task best."""
    # The longest attempts go to the general search, in case the specialist is the wrong one.
    if task.attempt % 8 == 7:
        return SheetRepacker(task)
    if uses(search, "skyline") and suits_sequencing(task):
        return Sequencer(task)
    if uses(search, "block_assembly") and suits_assembly(task):
        return Assembler(task)
    return SheetRepacker(task)
