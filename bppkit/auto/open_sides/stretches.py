"""The search that shortens a guillotine layout, a few stretches at a time.

A stretch lies between two cuts that run right across the layout, so stretches can change places. An
attempt moves a few to the end, and repacks their parts into less length by ruin and recreate.
"""

from dataclasses import replace

import numpy as np

from bppkit.auto.open_sides.frames import Frames
from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import MOST_BOXES
from bppkit.auto.tuning import open_sides as tuning
from bppkit.base.arrays import Ints, ints, offsets
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


def shorten(search: Search, frames: Frames, lane: int) -> Strategy:
    """Repack stretches into less length, again and again. The `lane` numbers this search."""
    problem, opening = frames.problem, frames.opening
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    failures = 0
    while True:
        plan, cost = search.plan, search.cost
        axis = int(random.choice(opening.axes))
        can_reorder = not opening.unit and (problem.stages is None or problem.first_axis == axis)
        kind, spot, chosen = _move_stretches_to_end(
            problem, plan, axis, random if can_reorder else None
        )
        if chosen.sum() > MOST_BOXES:
            return
        failures += 1
        spot, rest, kinds = spot[chosen], spot[~chosen], kind[chosen]
        offset = int(spot[:, axis].min())
        frame = np.full(2, frames.width_of(plan, axis))
        spot[:, axis] -= offset
        frame[axis] = opening.extent_below(cost, axis, int(frame[0])) - offset
        spare = int(frame[axis]) - int(problem.measure[kinds].sum()) // int(frame[1 - axis])
        frame[axis] -= int(spare * random.random() ** 4 / 2)
        part, original_kinds = problem.restricted(np.bincount(kinds, minlength=len(problem.demand)))
        part = part.closed(frame.tolist())
        if spare < 0 or not part.fits(0).any(axis=1).all():
            yield
            continue
        part_kinds = np.searchsorted(original_kinds, kinds)
        ends = spot[:, axis] + part.sizes[part_kinds, axis ^ spot[:, 2]]
        start = plan_of_pieces(part_kinds, np.where(ends <= frame[axis], 0, -1), spot)
        repacker = SheetRepacker(Task(part, start, ints(1), rng), tuning.STRETCH_SLICE_WORK)
        for _ in range(2 * attempt_length(failures)):
            if not repacker.advance():
                new = repacker.plan()
                new.spot[:, axis] += offset
                items = np.append(kind[~chosen], original_kinds[new.item])
                search.offer(plan_of_pieces(items, 0 * items, np.vstack([rest, new.spot])))
                failures = 0
            yield
            if search.cost < cost:
                break


def _move_stretches_to_end(
    problem: Problem, plan: Plan, axis: int, random: np.random.Generator | None
) -> tuple[Ints, Ints, np.ndarray]:
    """Move some stretches to the end. Return the kinds, the spots and which pieces lie in them.

    Wasteful stretches are likelier to be chosen. Without `random` the whole layout is one stretch.
    """
    order = np.argsort(plan.at[:, axis], kind="stable")
    plan = replace(plan, item=plan.item[order], spot=plan.spot[order])
    if random is None:
        return plan.item, plan.spot, np.ones(len(order), bool)
    begins = plan.at[:, axis]
    reach = np.maximum.accumulate(begins + plan.extents(problem.sizes)[:, axis])
    edges = np.flatnonzero(np.r_[True, begins[1:] >= reach[:-1], True])
    lengths, counts = reach[edges[1:] - 1] - begins[edges[:-1]], np.diff(edges)
    fill = np.add.reduceat(problem.measure[plan.item], edges[:-1]) / lengths
    waste = 1.02 * fill.max() - fill
    ranked = np.argsort(random.exponential(size=len(fill)) / waste)
    wanted = random.integers(*tuning.STRETCH_PIECES)
    taken = max(2, 1 + int(np.searchsorted(counts[ranked].cumsum(), wanted)))
    place = np.argsort(ranked[::-1])
    shift = offsets(lengths[ranked[::-1]])[place] - begins[edges[:-1]]
    plan.spot[:, axis] += np.repeat(shift, counts)
    return plan.item, plan.spot, np.repeat(place >= len(fill) - taken, counts)
