"""Fewer different layouts: the parts of some are laid out anew, the most repeated layout first."""

import numpy as np

from bppkit.auto.repack_task import Task
from bppkit.auto.sheets.ruin_and_recreate.repacker import SheetRepacker
from bppkit.greedy.grids import GridFiller
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy

_MOST_KINDS, _MOST_CHOSEN, _MOST_LOOSE = 300, 12, 400
_TRIALS, _REPEATS_TRIED = 60, 8
_REPAIR_WORK = 1_000_000


def repeat_layouts(search: Search) -> Strategy:
    """Each slice is one attempt."""
    problem, random = search.problem, np.random.default_rng(search.seed)
    rng, plan = random_stream(search.seed), search.plan.grouped()
    while len(plan) > 1 and len(problem.demand) <= min(_MOST_KINDS, problem.pieces // 2):
        stock = int(random.choice(plan.stock))
        own = np.flatnonzero(plan.stock == stock)
        rank = np.sqrt(plan.repeat[own]) * random.random(len(own))
        chosen = own[np.argsort(rank)[: random.integers(2, _MOST_CHOSEN + 1)]]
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
    """Fewer layouts than the old, on no more sheets; None if this attempt finds none."""
    filler, room, bins = GridFiller(problem, rng), int(problem.room[stock]), old.bins
    demand, kinds, parts = problem.demand.copy(), np.arange(len(problem.demand)), [empty_plan(2)]
    slack, greed = bins * room - problem.total, random.uniform(1, 2.5)
    while bins > 1 and demand.any() and len(parts) < len(old):
        for repeat in (
            np.unique(np.geomspace(2, bins, _REPEATS_TRIED).round())[::-1].astype(int).tolist()
        ):
            filler.grids.left[:] = demand // repeat
            area, grids = filler.fill(stock, _TRIALS, kinds)
            if area and room - area <= slack * min(1 / repeat, greed / bins):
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
    if not bins or slack < 0 or len(parts) - 1 + bins >= len(old) or demand.sum() > _MOST_LOOSE:
        return None
    rest, kept = problem.restricted(demand)
    repacker = SheetRepacker(Task(rest, empty_plan(2), np.full(bins, stock), rng), _REPAIR_WORK)
    return (
        None
        if repacker.advance() and repacker.advance()
        else join([*parts, repacker.plan().with_items(kept)])
    )
