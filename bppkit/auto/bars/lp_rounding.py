"""A plan for any number of lengths: solve the LP on classes, cut a part of it, and repeat.

What is left has fewer pieces each time, so its classes are finer (Karmarkar and Karp 1982).
"""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bppkit.auto.bars.slots import fill_slots
from bppkit.auto.settings import uses
from bppkit.base.arrays import Floats, Ints, offsets
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.lowerbounds.size_classes import class_starts, rounded_up
from bppkit.model.plan import Plan, empty_plan, join, plan_of_bars
from bppkit.model.problem import Problem
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy

# The share of the LP's bins that a stage cuts at least, and of whole levels on rounded classes.
_SHARE, _COARSE_SHARE = 0.3, 0.7
_STALL_BINS = 0.03
_GREEDY_TAIL_PIECES = 3000


class Stage(NamedTuple):
    """What is cut so far, and the LP of the rest."""

    parts: tuple[Plan, ...]
    spent: int
    rest: Problem
    kinds: Ints
    starts: Ints
    relaxation: Relaxation

    @property
    def exact(self) -> bool:
        return len(self.starts) == len(self.kinds)


def round_off(search: Search, classes: int, random: np.random.Generator) -> Strategy:
    """One pass from the whole problem to a plan."""
    if not uses(search, "lp_rounding"):
        return
    problem = search.problem
    stage: Stage | None = _stage((), 0, problem, np.arange(len(problem.demand)), classes, None)
    while stage and (yield from _settled(search, stage, classes, _STALL_BINS)):
        stage = _following(search, stage, classes, _SHARE, random)
        yield


def keep_rounding(
    search: Search, root: Relaxation, random: np.random.Generator, passes: float = math.inf
) -> Strategy:
    """Passes on the lengths themselves. One that fails goes back a few stages, and now and then
    to the root.
    """
    if not uses(search, "lp_rounding"):
        return
    kinds = np.arange(len(search.problem.demand))
    path, stall, failures = [Stage((), 0, search.problem, kinds, kinds, root)], _STALL_BINS, 0
    while failures < passes:
        stage: Stage | None = path[-1]
        share = _SHARE * (random.uniform(0.2, 1) if failures else 1)
        if (yield from _settled(search, path[-1], len(kinds), stall)):
            stage = _following(search, path[-1], len(kinds), share, random)
        elif len(path) == 1:
            return
        else:
            stage = None
        if stage:
            path.append(stage)
            continue
        failures += 1
        del path[max(1, len(path) - 1 - attempt_length(failures)) :]
        stall /= 1 + 2 * (len(path) == 1)
        yield


def _stage(
    parts: tuple[Plan, ...],
    spent: int,
    rest: Problem,
    kinds: Ints,
    classes: int,
    slots: Plan | None,
) -> Stage:
    starts = class_starts(rest, classes)
    relaxation = Relaxation(coarse := rounded_up(rest, starts))
    relaxation.add_plan(first_plan(coarse) if slots is None else _in_classes(slots, coarse))
    return Stage(parts, spent, rest, kinds, starts, relaxation)


def _settled(
    search: Search, stage: Stage, classes: int, stall: float
) -> Generator[None, None, bool]:
    """Solve the stage's LP as far as pays. Returns whether a better plan may lie beyond it."""
    relaxation = stage.relaxation
    bins = max(1.0, relaxation.floor / relaxation.unit)
    stall = stall * min(1, bins / 100) if stage.exact else max(stall, 0.02 * bins / classes)
    most = search.cost - 1 + 1e-6 - stage.spent if stage.exact and search.complete else math.inf
    yield from relaxation.solve(cutoff=most, stall=stall * relaxation.unit)
    return relaxation.floor <= most


def _following(
    search: Search, stage: Stage, classes: int, share: float, random: np.random.Generator
) -> Stage | None:
    """Cut the LP's whole patterns and its likeliest others. None if nothing is left to cut."""
    relaxation = stage.relaxation
    slots, levels = _slots(relaxation)
    values = np.repeat(relaxation.values(), np.diff(stage.starts, append=len(stage.kinds)))
    whole = np.floor(levels * (1 if stage.exact else _COARSE_SHARE) + 1e-4).astype(np.int64)
    if share < _SHARE and not stage.parts:
        # Cutting the same whole patterns again would leave the same rest.
        whole -= (whole > 0) & (random.random(len(whole)) < random.random() ** 2)
    order = np.argsort((whole - levels) * random.uniform(0.5, 1, len(levels)), kind="stable")
    wanted = join([slots.repeated(whole), slots.take(order)])
    least = relaxation.break_even()[wanted.stock] - 1e-3 / max(1, levels.sum())
    least[: np.count_nonzero(whole)] = 0
    most = max(int(whole.sum()), math.ceil(share * levels.sum()))
    part = fill_slots(stage.rest, wanted, values, least, most)
    parts, spent = (
        (*stage.parts, part.with_items(stage.kinds)),
        stage.spent + stage.rest.cost_of(part),
    )
    rest, kept = stage.rest.after(part)
    kinds, last = stage.kinds[kept], not (len(kept) and len(part))
    if last or len(parts) < 3 or rest.pieces < _GREEDY_TAIL_PIECES:
        tail = first_plan(rest) if len(kept) else empty_plan(1)
        if not search.complete or spent + rest.cost_of(tail) < search.cost:
            search.offer(join([*parts, tail.with_items(kinds)]))
    return None if last else _stage(parts, spent, rest, kinds, classes, slots)


def _slots(relaxation: Relaxation) -> tuple[Plan, Floats]:
    """The patterns in use, with lengths as their items, and their levels."""
    columns, levels = relaxation.program.support()
    plan = relaxation.patterns(columns)
    return plan.with_items(relaxation.problem.measure), levels


def _in_classes(slots: Plan, coarse: Problem) -> Plan:
    """Each slot takes the longest class that fits it, if there is one."""
    kind = np.searchsorted(-coarse.measure, -slots.item)
    fits = kind < len(coarse.measure)
    start = offsets(fits)[slots.start]
    plan = plan_of_bars(slots.stock, slots.repeat, start, kind[fits], slots.count[fits])
    return plan.take(np.flatnonzero(np.diff(start)))
