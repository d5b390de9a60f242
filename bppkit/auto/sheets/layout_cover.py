"""A local search with row weights for whole numbers of known layouts that cover the demand.

The budget is just below the cost of the best cover. A step removes a few layouts, and greedily adds
those that cover the most missing weight for their cost. A layout that has just changed is tabu. A
kind gains weight while it is short.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Floats, Ints, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, uniform
from bppkit.lowerbounds.lp.layout_master import within
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem


class Cover(NamedTuple):
    """The layouts, how often each is used, and the weights of the kinds."""

    start: Ints  # of each layout in `kind` and `copies`
    kind: Ints
    copies: Ints
    stock: Ints  # of each layout
    cost: Ints
    level: Ints  # how often each layout is used
    tabu_until: Ints  # the step at which each layout may be added or removed again
    short: Ints  # of each kind; negative for a surplus
    value: Floats  # of each kind; its weight decays toward this
    weight: Floats
    left: Ints  # of each stock
    money: Ints  # one number: what is left of the budget
    step: Ints  # one number: the steps taken
    rng: Ints


def distinct(layouts: Plan, kinds: int) -> tuple[Plan, Ints]:
    """Merge layouts of the same stock and contents. Return them, and their copies of each kind."""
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
    """Yield ever cheaper plans, and None after a slice that finds none.

    The search starts from the layouts' repeats.
    """
    layouts, counts = distinct(layouts, len(values))
    layout, kind = np.nonzero(counts)
    values = values + 1e-3 * problem.measure / problem.room.max()
    cover = Cover(
        start=np.searchsorted(layout, np.arange(len(layouts) + 1)),
        kind=kind.copy(),
        copies=counts[layout, kind],
        stock=layouts.stock,
        cost=problem.cost[layouts.stock],
        level=layouts.repeat.copy(),
        tabu_until=ints(len(layouts)),
        short=problem.demand - layouts.repeat @ counts,
        value=values,
        weight=values.copy(),
        left=problem.supply - problem.stock_used(layouts),
        money=np.array([-1]),
        step=ints(1),
        rng=rng,
    )
    while True:
        if _exchange(cover, 1 + tuning.COVER_SLICE_WORK // len(kind)):
            yield _without_surplus(layouts.repeated(cover.level), problem.demand)
            cover.money[0] = -1
        else:
            yield None


def _without_surplus(plan: Plan, demand: Ints) -> Plan:
    """Return the plan without the pieces that exceed the demand."""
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
def _change_level(cover: Cover, layout: int, by: int) -> None:
    """Use a layout so many times more, and make it tabu for a few steps."""
    cover.level[layout] += by
    cover.left[cover.stock[layout]] -= by
    cover.money[0] -= by * cover.cost[layout]
    cover.tabu_until[layout] = cover.step[0] + 1 + below(cover.rng, 3)
    for entry in range(cover.start[layout], cover.start[layout + 1]):
        cover.short[cover.kind[entry]] -= by * cover.copies[entry]


@inner
def _weight_covered(cover: Cover, layout: int, used: int) -> float:
    """Return the weight of a layout's pieces that would be short without it, per unit of cost.

    `used` is 1 for a copy that is in the cover, and 0 for one that might be added.
    """
    total = 0.0
    for entry in range(cover.start[layout], cover.start[layout + 1]):
        kind, count = cover.kind[entry], cover.copies[entry]
        total += cover.weight[kind] * min(count, max(0, cover.short[kind] + used * count))
    return total / (cover.cost[layout] + 1e-3) * (1 + 1e-6 * uniform(cover.rng))


@inner
def _remove(cover: Cover, at_random: bool) -> bool:
    """Remove the least needed layout or a random one, if possible not tabu. Return if any was."""
    best, least = -1, np.inf
    for layout in range(len(cover.level)):
        if cover.level[layout]:
            loss = uniform(cover.rng) if at_random else _weight_covered(cover, layout, 1)
            if cover.tabu_until[layout] > cover.step[0]:
                loss += 1e9
            if loss < least:
                best, least = layout, loss
    if best >= 0:
        _change_level(cover, best, -1)
    return best >= 0


@inner
def _add(cover: Cover) -> bool:
    """Add the allowed layout that covers most for its cost. Return whether there was one."""
    best, most = -1, 0.0
    for layout in range(len(cover.level)):
        allowed = cover.cost[layout] <= cover.money[0] and cover.left[cover.stock[layout]] > 0
        if allowed and cover.tabu_until[layout] <= cover.step[0]:
            gain = _weight_covered(cover, layout, 0)
            if gain > most:
                best, most = layout, gain
    if best >= 0:
        _change_level(cover, best, 1)
    return best >= 0


@kernel
def _exchange(cover: Cover, steps: int) -> bool:
    """Take up to so many steps, and return whether a cover within the budget has been found."""
    for _ in range(steps):
        cover.step[0] += 1
        while cover.money[0] < 0 and _remove(cover, False):
            pass
        _remove(cover, uniform(cover.rng) < tuning.COVER_RANDOM_CHANCE)
        for _ in range(below(cover.rng, 2)):
            _remove(cover, False)
        while _add(cover):
            pass
        covered = cover.money[0] >= 0
        for kind in range(len(cover.short)):
            covered &= cover.short[kind] <= 0
            growth = (
                tuning.COVER_WEIGHT_GROWTH * cover.value[kind] if cover.short[kind] > 0 else 0.0
            )
            cover.weight[kind] += growth + tuning.COVER_WEIGHT_DECAY * (
                cover.value[kind] - cover.weight[kind]
            )
        if covered:
            return True
    return False
