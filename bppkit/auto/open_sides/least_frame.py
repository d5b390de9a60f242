"""The search for the shortest roll or the smallest enclosure.

It runs the searches for sheets on ever smaller frames: `stretches` for guillotine cuts, and
`resequencing` for free layouts. For a few parts it tries every frame exactly, which proves the
optimum.
"""

import math
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from bppkit.auto import solver
from bppkit.auto.exact_layouts import free_layout, guillotine_layouts
from bppkit.auto.open_sides.frames import Frames
from bppkit.auto.open_sides.resequencing import resequence
from bppkit.auto.open_sides.stretches import shorten
from bppkit.auto.proving import bounds
from bppkit.auto.sheets import solver as sheets
from bppkit.auto.sheets.block_search import fit_exactly
from bppkit.auto.sheets.strips import strip_plans
from bppkit.auto.tuning import open_sides as tuning
from bppkit.base.arrays import Ints, ints
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.open_stock import in_rows, largest_closed
from bppkit.greedy.repeated_layouts import greedy_layouts
from bppkit.kernels.random_streams import random_stream
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.search.state import Search, Strategy, interleave


def start(search: Search) -> None:
    """Offer rows of parts. If they pass the longest side allowed, search within that."""
    has_given_plan = search.best is not None
    search.offer(first_plan(search.problem))
    if not search.complete:
        trial = search.trial(largest_closed(search.problem), 1)
        trial.prove(quick_bound(trial.problem))
        solver.solve(trial)
        search.steps += trial.steps
        search.offer(trial.plan)
    search.memo["frames"] = frames = Frames(search.problem)
    if search.complete and search.problem.guillotine:
        search.memo["frames"] = _offer_guillotine_plans(search, frames, fixed=has_given_plan)


def seconds_to_finish(search: Search) -> float:
    """Return the time to keep for `finish`."""
    return sheets.seconds_to_finish(search)


def finish(search: Search) -> None:
    """Arrange the parts for the saw, within the frame that they have."""
    if not (search.complete and search.problem.guillotine):
        return
    closed = search.memo["frames"].problem.closed(search.problem.reach(search.plan))
    last = search.like(closed, search.stop)
    last.offer(search.plan)
    sheets.finish(last)
    search.offer(last.plan, or_equal=True)


def improve(search: Search) -> None:
    """Fit the parts into ever smaller frames, beside the bounds."""
    if not search.complete:
        return
    problem, frames = search.problem, search.memo["frames"]
    extras = [bounds(search), _without_waste(search, frames)]
    if problem.guillotine:
        lanes = [shorten(search, frames, lane) for lane in range(max(2, search.lanes))]
    else:
        lanes = [resequence(search, frames, lane) for lane in range(max(2, search.lanes))]
        search.run_in_turn(lanes[:1], slices=1)
    if problem.pieces <= (
        tuning.EXACT_ROLL_PIECES if frames.is_roll else tuning.EXACT_ENCLOSURE_PIECES
    ):
        search.run_in_turn(extras[:1])
        search.run_in_turn(lanes[:1], slices=4)
        search.run_in_turn([_try_every_frame(search, Frames(problem))])
    search.run_in_parallel([*lanes[:-1], interleave(*extras, lanes[-1])])


def _offer_guillotine_plans(search: Search, frames: Frames, fixed: bool) -> Frames:
    """Offer greedy guillotine plans, and return the frames for the search that follows.

    Under a limit on stages, the axis of the first cuts is chosen here unless it is `fixed`.
    Stretches can change places only if those cuts run between them.
    """
    problem, random = search.problem, np.random.default_rng(search.seed)
    options = [frames]
    if problem.stages and problem.first_axis is None and not fixed:
        axis = frames.opening.axes[0]
        first_axes = (axis, 1 - axis) if problem.stages < 3 else (axis,)
        options = [frames.with_first_axis(first_axis) for first_axis in first_axes]
        if problem.stages > 2:
            frames = options[0]
    stop = search.stop.share(tuning.FRAME_GREEDY_SHARE)
    for _ in range(1 if frames.is_roll else tuning.FRAME_WIDTHS):
        for option in options:
            for plan in _by_bisection(search, option, *option.draw(random)):
                if plan and search.offer(plan):
                    frames = option
                if stop.due() or search.solved:
                    return frames
    return frames


def _by_bisection(search: Search, frames: Frames, axis: int, width: int) -> Iterator[Plan | None]:
    """Yield greedy plans in frames of this width, bisecting on the length; None for a failure."""
    problem, rng = frames.problem, random_stream(search.seed)
    rows = in_rows(problem, axis, width)
    yield rows
    ceiling = problem.cost_of(rows or search.plan) + 1
    if (frame := frames.below(ceiling, axis, width)) is None:
        return
    low, high = problem.total // width, int(frame[axis])
    few_kinds = len(problem.demand) <= tuning.FRAME_GREEDY_KINDS
    for _ in range(tuning.FRAME_BISECTIONS if few_kinds and frames.is_roll else 1):
        closed = frames.closed(frame)
        plans = strip_plans(closed, 0)
        if few_kinds and closed.fits(0).any(axis=1).all():
            plans = chain(plans, islice(greedy_layouts(closed, tuning.FRAME_GREEDY_TRIALS, rng), 1))
        for plan in plans:
            if plan.bins == 1 and len(plan.item) == problem.pieces:
                high = min(high, problem.reach(plan)[axis])
                yield plan
            else:
                yield None
        if high > frame[axis]:
            low = max(low, int(frame[axis]))
        if high - low < 2:
            return
        frame[axis] = (low + high) // 2


def _without_waste(search: Search, frames: Frames) -> Strategy:
    """Try to fill the frame of the lower bound exactly, if it leaves no waste.

    Parts that were drawn to fill a roll are far easier to fit exactly than nearly.
    """
    axis = frames.opening.axes[0]
    frame = frames.below(search.floor + 1, axis, frames.width_of(search.plan, axis))
    if frame is None or math.prod(frame.tolist()) > frames.problem.total:
        return
    yield from fit_exactly(
        search, frames.task(frame, random_stream(search.seed)), tuning.FRAME_EXACT_FIT_SLICES
    )


def _try_every_frame(search: Search, frames: Frames) -> Strategy:
    """Prove the optimum for a few parts, by an exact search in every cheaper frame.

    The width of an enclosure need only be tried at sums of the parts' sides.
    """
    problem, axis = frames.problem, frames.opening.axes[0]
    kinds = problem.kind_of_pieces()
    shape = np.column_stack([problem.sizes[kinds], problem.turnable[kinds]])
    if frames.is_roll:
        widths = {int(problem.capacity[0, 1 - axis])}
    else:
        widths = {0}
        for w, h, turnable in shape.tolist():
            sides = (h, w) if turnable else (h,)
            widths |= {width + side for width in widths for side in sides}
    for step, width in enumerate(sorted(widths - {0}, reverse=True), 1):
        while (frame := frames.below(search.cost, axis, width)) is not None:
            spots: Ints | None = ints(0, 3)
            if problem.guillotine:
                rules = frame[None], problem.stages, problem.first_axes
                sawn = yield from guillotine_layouts(shape, *rules)
                if sawn.block[0, -1] >= 0:
                    spots = sawn.spots(0, -1)
            else:
                spots = yield from free_layout(shape, frame)
            if spots is None:
                return
            if not (len(spots) and search.offer(plan_of_pieces(kinds, 0 * kinds, spots))):
                break
        if step % 8 == 0:
            yield
    search.prove(Bound("every layout", search.cost))
