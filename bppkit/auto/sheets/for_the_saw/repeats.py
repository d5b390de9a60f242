"""The search for a plan with fewer different layouts.

An attempt takes the parts of a few layouts, and lays them out anew. It takes each time the most
repeatable layout of grids that wastes no more than its share. Ruin and recreate packs the rest.
"""

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.auto.tuning import sheets as tuning
from bppkit.greedy.grids import GridFiller
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy


def repeat_layouts(search: Search) -> Strategy:
    """Offer plans with ever fewer different layouts. Each slice is one attempt."""
    problem, random = search.problem, np.random.default_rng(search.seed)
    rng, plan = random_stream(search.seed), search.plan.grouped()
    while len(plan) > 1 and len(problem.demand) <= min(
        tuning.REPEAT_MOST_KINDS, problem.pieces // 2
    ):
        stock = int(random.choice(plan.stock))
        own = np.flatnonzero(plan.stock == stock)
        rank = np.sqrt(plan.repeat[own]) * random.random(len(own))
        chosen = own[np.argsort(rank)[: random.integers(2, tuning.REPEAT_MOST_CHOSEN + 1)]]
        old = plan.take(chosen)
        part, kinds = problem.restricted(old.placed(len(problem.demand)))
        if (new := _laid_anew(part, stock, old, random, rng)) is not None:
            rest = plan.take(np.setdiff1d(np.arange(len(plan)), chosen))
            plan = join([rest, new.with_items(kinds)]).grouped()
            search.offer(plan, or_equal=True)
        yield


def _laid_anew(
    problem: Problem, stock: int, old: Plan, random: np.random.Generator, rng: np.ndarray
) -> Plan | None:
    """Return fewer layouts than the old, on no more sheets, or None if this attempt finds none."""
    filler, room, bins = GridFiller(problem, rng), int(problem.room[stock]), old.bins
    demand, kinds = problem.demand.copy(), np.arange(len(problem.demand))
    parts = [empty_plan(2)]
    slack = bins * room - problem.total
    waste_factor = random.uniform(1, 2.5)
    while bins > 1 and demand.any() and len(parts) < len(old):
        repeats = np.unique(np.geomspace(2, bins, tuning.REPEAT_COUNTS_TRIED).round()).astype(int)
        for repeat in repeats[::-1].tolist():
            filler.grids.left[:] = demand // repeat
            area, grids = filler.fill(stock, tuning.REPEAT_GRID_TRIALS, kinds)
            if area and room - area <= slack * min(1 / repeat, waste_factor / bins):
                break
        else:
            break
        layout = filler.layout(stock, grids)
        copies = layout.placed(len(kinds))
        repeat = min(bins, int((demand[copies > 0] // copies[copies > 0]).min()))
        parts.append(layout.repeated(np.array([repeat])))
        demand, bins = demand - repeat * copies, bins - repeat
        slack -= repeat * (room - int(copies @ problem.measure))
    if not demand.any():
        return join(parts)
    if (
        not bins
        or slack < 0
        or len(parts) - 1 + bins >= len(old)
        or demand.sum() > tuning.REPEAT_MOST_LOOSE
    ):
        return None
    rest, kept = problem.restricted(demand)
    repacker = SheetRepacker(
        Task(rest, empty_plan(2), np.full(bins, stock), rng), tuning.REPEAT_REPAIR_WORK
    )
    for _ in range(2):
        if not repacker.advance():
            return join([*parts, repacker.plan().with_items(kept)])
    return None
