"""Plans that repeat layouts: a greedy one, and one by column generation for large quantities."""

from collections.abc import Iterator

import numpy as np

from bppkit.arrays import Ints, ints, totals
from bppkit.lowerbounds.column_generation import affordable
from bppkit.lowerbounds.master import Master
from bppkit.plan import Plan, empty_plan, join
from bppkit.primitives import random_stream
from bppkit.problem import Problem
from bppkit.search import Search, Strategy
from bppkit.twod.grids import ACROSS, KIND, UP, GridFiller

_SEEN_KINDS = 300
_SEEN_STOCKS = 30
_MOST_LAYOUTS = 3000
_FRUITLESS_ROUNDS = 4


def greedy_layouts(problem: Problem, trials: int, rng: Ints) -> Iterator[Plan]:
    """The layout with the most area for its cost, as often as it can be cut; then the next."""
    filler, supply = GridFiller(problem, rng), problem.supply.copy()
    left, kinds = filler.grids.left, np.arange(len(problem.demand))
    sheets = problem.capacity
    while len(kinds) and supply.any():
        # The kinds come largest first, and the stock must take the largest that is left.
        w, h = problem.sizes[kinds[0]].tolist()
        takes = (sheets[:, 0] >= w) & (sheets[:, 1] >= h)
        if problem.turnable[kinds[0]]:
            takes |= (sheets[:, 0] >= h) & (sheets[:, 1] >= w)
        stocks = np.flatnonzero(takes & (supply > 0))
        if not len(stocks):
            kinds = kinds[1:]
            continue
        stocks = stocks[np.argsort(problem.cost[stocks] / problem.room[stocks], kind="stable")]
        seen = np.ascontiguousarray(kinds[:: 1 + len(kinds) // _SEEN_KINDS])
        fillings = {
            stock: filler.fill(stock, trials, seen) for stock in stocks[:_SEEN_STOCKS].tolist()
        }
        stock = min(fillings, key=lambda s: (problem.cost[s] / fillings[s][0], problem.room[s]))
        layout = filler.layout(stock, fillings[stock][1])
        used, copies = np.unique(layout.item, return_counts=True)
        layout.repeat[0] = repeat = min(supply[stock], (left[used] // copies).min())
        left[used] -= repeat * copies
        supply[stock] -= repeat
        kinds = kinds[left[kinds] > 0]
        yield layout


def has_repeats(problem: Problem, bins: int) -> bool:
    return affordable(problem) and problem.pieces >= 3 * len(problem.demand) and bins > 1


def generate_columns(search: Search) -> Strategy:
    """Price layouts by the LP's values, cut the whole part of its solution, and go on
    with the rest.
    """
    problem, rng = search.problem, random_stream(search.seed, 1 << 20)
    trials = 50
    columns: list[tuple[int, Ints]] = []
    master, filler = Master(problem), GridFiller(problem, rng)
    while len(columns) < _MOST_LAYOUTS and trials < 10_000:
        parts, demand, supply = [empty_plan(2)], problem.demand, problem.supply
        while demand.any() and supply.any():
            master.set_remainder(demand, supply)
            filler.grids.left[:] = demand
            yield from _optimise(master, filler, columns, trials)
            cut = _whole_part(master, filler, columns, demand, supply)
            if not len(cut):
                break
            parts.append(cut)
            demand, supply = demand - cut.placed(len(demand)), supply - problem.stock_used(cut)
            if len(parts) == 2:
                rest, kinds = problem.restricted(demand, supply)
                tail = [layout.with_items(kinds) for layout in greedy_layouts(rest, 10, rng)]
                search.offer(join(parts + tail))
        search.offer(join(parts))
        trials *= 2


def _optimise(
    master: Master, filler: GridFiller, columns: list[tuple[int, Ints]], trials: int
) -> Strategy:
    kinds, fruitless = len(master.demand), 0
    while fruitless < _FRUITLESS_ROUNDS:
        yield from master.program.optimise()
        values, fruitless = master.values(), fruitless + 1
        filler.grids.value[:] = values
        wanted = np.flatnonzero(values > 0)
        wanted = wanted[
            np.argsort(-values[wanted] / filler.problem.measure[wanted] ** 0.8, kind="stable")
        ]
        for stock in np.flatnonzero(master.supply > 0).tolist():
            value, grids = filler.fill(stock, min(trials, 200_000 // (kinds + 10)), wanted)
            if value > master.break_even()[stock] + 1e-5:
                copies = totals(grids[:, KIND], grids[:, ACROSS] * grids[:, UP], kinds)
                used = np.flatnonzero(copies)
                master.add(
                    ints(1) + stock,
                    np.array([0, len(used)]),
                    used,
                    copies[used],
                    ints(1) + len(columns),
                )
                columns.append((stock, grids))
                fruitless = 0
            yield


def _whole_part(
    master: Master, filler: GridFiller, columns: list[tuple[int, Ints]], demand: Ints, supply: Ints
) -> Plan:
    """The layouts that the LP uses at least once, or else the one that it uses most."""
    parts, demand, supply = [empty_plan(2)], demand.copy(), supply.copy()
    for column, level in zip(*master.program.support()):
        stock, grids = columns[master.program.tag[column]]
        kinds, copies = master.pattern(column)
        wanted = max(int(level + 1e-4), len(parts) == 1)
        repeat = min(wanted, supply[stock], (demand[kinds] // copies).min())
        if repeat:
            parts.append(filler.layout(stock, grids, int(repeat)))
            demand[kinds] -= repeat * copies
            supply[stock] -= repeat
    return join(parts)
