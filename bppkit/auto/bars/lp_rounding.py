"""A plan for any number of lengths: solve the LP on classes, cut a part of it, and repeat.

What is left has fewer pieces each time, so its classes are finer (Karmarkar and Karp 1982).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bppkit.auto.bars.slots import fill_slots
from bppkit.auto.settings import uses
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Floats, Ints, offsets
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.lowerbounds.size_classes import class_starts, rounded_up
from bppkit.model.plan import Plan, empty_plan, join, plan_of_bars
from bppkit.model.problem import Problem
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


class Stage(NamedTuple):
    """What is cut so far, and the LP of the rest."""

    parts: tuple[Plan, ...]
    spent: int
    rest: Problem
    kinds: Ints  # the whole problem's index of each kind of the rest
    starts: Ints  # the first kind of each class
    relaxation: Relaxation

    @property
    def exact(self) -> bool:
        """Whether each class is a single length."""
        return len(self.starts) == len(self.kinds)


def round_off(search: Search, classes: int, random: np.random.Generator) -> Strategy:
    """Round the LP on so many classes, stage by stage, from the whole problem to one plan."""
    if not uses(search, "lp_rounding"):
        return
    problem = search.problem
    stage: Stage | None = _make_stage((), 0, problem, np.arange(len(problem.demand)), classes, None)
    while stage and (yield from _solve_stage(search, stage, classes, tuning.ROUNDING_STALL_BINS)):
        stage = _next_stage(search, stage, classes, tuning.ROUNDING_SHARE, random)
        yield


def keep_rounding(
    search: Search, root: Relaxation, random: np.random.Generator, passes: float = math.inf
) -> Strategy:
    """Round the LP on the lengths themselves, for so many passes.

    After each pass it goes back a few stages, and now and then to the root.
    """
    if not uses(search, "lp_rounding"):
        return
    kinds = np.arange(len(search.problem.demand))
    path = [
        Stage(parts=(), spent=0, rest=search.problem, kinds=kinds, starts=kinds, relaxation=root)
    ]
    stall = tuning.ROUNDING_STALL_BINS
    failures = 0
    while failures < passes:
        stage: Stage | None = path[-1]
        share = tuning.ROUNDING_SHARE * (random.uniform(0.2, 1) if failures else 1)
        if (yield from _solve_stage(search, path[-1], len(kinds), stall)):
            stage = _next_stage(search, path[-1], len(kinds), share, random)
        elif len(path) == 1:
            return
        else:
            stage = None
        if stage:
            path.append(stage)
            continue
        failures += 1
        del path[max(1, len(path) - 1 - attempt_length(failures)) :]
        if len(path) == 1:
            stall /= 3
        yield


def _make_stage(
    parts: tuple[Plan, ...],
    spent: int,
    rest: Problem,
    kinds: Ints,
    classes: int,
    slots: Plan | None,
) -> Stage:
    """Return the stage whose LP is on the rest, rounded up to so many classes.

    The LP starts from the last stage's patterns in `slots`, or else from a greedy plan.
    """
    starts = class_starts(rest, classes)
    relaxation = Relaxation(coarse := rounded_up(rest, starts))
    relaxation.add_plan(first_plan(coarse) if slots is None else _in_classes(slots, coarse))
    return Stage(parts, spent, rest, kinds, starts, relaxation)


def _solve_stage(
    search: Search, stage: Stage, classes: int, stall: float
) -> Generator[None, None, bool]:
    """Solve the stage's LP as far as pays, and return whether it allows a better plan."""
    relaxation = stage.relaxation
    bins = max(1.0, relaxation.floor / relaxation.unit)
    stall = stall * min(1, bins / 100) if stage.exact else max(stall, 0.02 * bins / classes)
    most = search.cost - 1 + 1e-6 - stage.spent if stage.exact and search.complete else math.inf
    yield from relaxation.solve(cutoff=most, stall=stall * relaxation.unit)
    return relaxation.floor <= most


def _next_stage(
    search: Search, stage: Stage, classes: int, share: float, random: np.random.Generator
) -> Stage | None:
    """Cut the LP's whole patterns and its likeliest others, and return the stage after that.

    Return None if nothing is left, or nothing could be cut. Greedy completions are offered on the
    way.
    """
    relaxation = stage.relaxation
    slots, levels = _slots(relaxation)
    values = np.repeat(relaxation.values(), np.diff(stage.starts, append=len(stage.kinds)))
    whole = np.floor(levels * (1 if stage.exact else tuning.ROUNDING_COARSE_SHARE) + 1e-4).astype(
        np.int64
    )
    if share < tuning.ROUNDING_SHARE and not stage.parts:
        # Cutting the same whole patterns again would leave the same rest.
        whole -= (whole > 0) & (random.random(len(whole)) < random.random() ** 2)
    order = np.argsort((whole - levels) * random.uniform(0.5, 1, len(levels)), kind="stable")
    wanted = join([slots.repeated(whole), slots.take(order)])
    least = relaxation.break_even()[wanted.stock] - 1e-3 / max(1, levels.sum())
    least[: np.count_nonzero(whole)] = 0
    most = max(int(whole.sum()), math.ceil(share * levels.sum()))
    part = fill_slots(stage.rest, wanted, values, least, most)
    parts = (*stage.parts, part.with_items(stage.kinds))
    spent = stage.spent + stage.rest.cost_of(part)
    rest, kept = stage.rest.after(part)
    kinds = stage.kinds[kept]
    last = not (len(kept) and len(part))
    if last or len(parts) < 3 or rest.pieces < tuning.ROUNDING_GREEDY_TAIL_PIECES:
        tail = first_plan(rest) if len(kept) else empty_plan(1)
        if not search.complete or spent + rest.cost_of(tail) < search.cost:
            search.offer(join([*parts, tail.with_items(kinds)]))
    return None if last else _make_stage(parts, spent, rest, kinds, classes, slots)


def _slots(relaxation: Relaxation) -> tuple[Plan, Floats]:
    """Return the patterns in use, with lengths as their items, and their levels."""
    columns, levels = relaxation.program.support()
    plan = relaxation.patterns(columns)
    return plan.with_items(relaxation.problem.measure), levels


def _in_classes(slots: Plan, coarse: Problem) -> Plan:
    """Return the patterns with each slot given to the longest class that fits it, if any does."""
    kind = np.searchsorted(-coarse.measure, -slots.item)
    fits = kind < len(coarse.measure)
    start = offsets(fits)[slots.start]
    plan = plan_of_bars(slots.stock, slots.repeat, start, kind[fits], slots.count[fits])
    return plan.take(np.flatnonzero(np.diff(start)))
