"""Whole numbers of known layouts that cover the demand, by local search with row weights.

It exchanges layouts within a budget, and a kind gains weight while it is short.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.lowerbounds.lp.layout_master import within
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem

_SLICE_WORK = 300_000
_GROWTH, _FADING = 0.03, 0.01  # of a weight while its kind is short, and of its excess
_RANDOM_CHANCE = 0.3


class Cover(NamedTuple):
    start: Ints
    kind: Ints
    copies: Ints
    stock: Ints
    cost: Ints  # of each layout
    level: Ints
    rested: Ints  # the step at which each layout may be added or removed again
    short: Ints  # of each kind; negative for a surplus
    value: Floats
    weight: Floats
    left: Ints  # of each stock
    state: Ints  # the money left, and the step
    rng: Ints


def distinct(layouts: Plan, kinds: int) -> tuple[Plan, Ints]:
    """One layout for each stock and contents, with all their repeats; and the contents."""
    counts = ints(len(layouts), kinds + 1)
    np.add.at(counts, (layouts.layout_of_entries(), layouts.item), layouts.count)
    counts[:, kinds] = layouts.stock
    seen: dict[bytes, int] = {}
    first = np.array([seen.setdefault(row.tobytes(), i) for i, row in enumerate(counts)], np.int64)
    kept = np.unique(first)
    repeat = np.bincount(first, layouts.repeat)[kept].astype(np.int64)
    return layouts.take(kept, repeat), counts[kept, :kinds]


def cheaper_covers(
    problem: Problem, layouts: Plan, values: Floats, rng: Ints
) -> Iterator[Plan | None]:
    """Ever cheaper plans, and None after a slice that finds none. The repeats are the start."""
    layouts, counts = distinct(layouts, len(values))
    layout, kind = np.nonzero(counts)
    values = values + 1e-3 * problem.measure / problem.room.max()
    cover = Cover(
        np.searchsorted(layout, np.arange(len(layouts) + 1)),
        kind.copy(),
        counts[layout, kind],
        layouts.stock,
        problem.cost[layouts.stock],
        layouts.repeat.copy(),
        ints(len(layouts)),
        problem.demand - layouts.repeat @ counts,
        values,
        values.copy(),
        problem.supply - problem.stock_used(layouts),
        np.array([-1, 0]),
        rng,
    )
    while True:
        if _exchange(cover, 1 + _SLICE_WORK // len(kind)):
            yield _without_surplus(layouts.repeated(cover.level), problem.demand)
            cover.state[0] = -1
        else:
            yield None


def _without_surplus(plan: Plan, demand: Ints) -> Plan:
    parts, demand = [empty_plan(2)], demand.copy()
    for index, wanted in enumerate(plan.repeat.tolist()):
        layout = plan.take(np.array([index]))
        while wanted and len(layout := within(layout, demand)):
            kinds, copies = np.unique(layout.item, return_counts=True)
            repeat = min(wanted, int((demand[kinds] // copies).min()))
            parts.append(layout.repeated(np.array([repeat])))
            demand[kinds] -= repeat * copies
            wanted -= repeat
    return join(parts)


@inner
def _change(cover: Cover, layout: int, by: int) -> None:
    cover.level[layout] += by
    cover.left[cover.stock[layout]] -= by
    cover.state[0] -= by * cover.cost[layout]
    cover.rested[layout] = cover.state[1] + 1 + below(cover.rng, 3)
    for entry in range(cover.start[layout], cover.start[layout + 1]):
        cover.short[cover.kind[entry]] -= by * cover.copies[entry]


@inner
def _needed(cover: Cover, layout: int, used: int) -> float:
    """The weight of its pieces that would be short without it, for its cost."""
    total = 0.0
    for entry in range(cover.start[layout], cover.start[layout + 1]):
        kind, count = cover.kind[entry], cover.copies[entry]
        total += cover.weight[kind] * min(count, max(0, cover.short[kind] + used * count))
    return total / (cover.cost[layout] + 1e-3) * (1 + 1e-6 * uniform(cover.rng))


@inner
def _remove(cover: Cover, at_random: bool) -> bool:
    best, least = -1, np.inf
    for layout in range(len(cover.level)):
        if cover.level[layout]:
            loss = uniform(cover.rng) if at_random else _needed(cover, layout, 1)
            loss += 1e9 * (cover.rested[layout] > cover.state[1])
            if loss < least:
                best, least = layout, loss
    if best >= 0:
        _change(cover, best, -1)
    return best >= 0


@inner
def _add(cover: Cover) -> bool:
    best, most = -1, 0.0
    for layout in range(len(cover.level)):
        allowed = cover.cost[layout] <= cover.state[0] and cover.left[cover.stock[layout]] > 0
        if allowed and cover.rested[layout] <= cover.state[1]:
            gain = _needed(cover, layout, 0)
            if gain > most:
                best, most = layout, gain
    if best >= 0:
        _change(cover, best, 1)
    return best >= 0


@kernel
def _exchange(cover: Cover, steps: int) -> bool:
    """Whether a cover within the budget has been found."""
    for _ in range(steps):
        cover.state[1] += 1
        while cover.state[0] < 0 and _remove(cover, False):
            pass
        _remove(cover, uniform(cover.rng) < _RANDOM_CHANCE)
        for _ in range(below(cover.rng, 2)):
            _remove(cover, False)
        while _add(cover):
            pass
        covered = cover.state[0] >= 0
        for kind in range(len(cover.short)):
            covered &= cover.short[kind] <= 0
            push = _GROWTH * cover.value[kind] * (cover.short[kind] > 0)
            cover.weight[kind] += push + _FADING * (cover.value[kind] - cover.weight[kind])
        if covered:
            return True
    return False
