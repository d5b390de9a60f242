"""The solver of `auto` for sheets and boxes of which some must be together.

It starts from the greedy plan. Each set that this leaves out is searched alone, and gets a bin if a
layout turns up. The rest is the work of the solver for the same job without sets, whose local
search keeps them whole.
"""

from types import ModuleType

import numpy as np

from bppkit.auto.boxes import solver as boxes
from bppkit.auto.resources import valued_sheets
from bppkit.auto.sets.one_set import SetLayouts, stop_before_refusal
from bppkit.auto.sheets import solver as sheets
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Ints
from bppkit.greedy.first_plan import first_plan
from bppkit.greedy.whole_sets import by_falling_fill
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, join
from bppkit.rules.merged_sets import merge_sets
from bppkit.search.state import Search


def start(search: Search) -> None:
    """Offer the greedy plan, and then one that also has the sets which are hard to lay out."""
    rng = random_stream(search.seed)
    if search.problem.dimension == 3 and boxes.settle_small_order(search, rng):
        return
    stop = search.stop.share(tuning.SET_GREEDY_SHARE)
    search.offer(by_falling_fill(search.problem, stop.deadline))
    if not search.complete:
        _add_left_out_sets(search)


def improve(search: Search) -> None:
    """Improve the plan as for a job without sets."""
    _without_sets(search).improve(search)


def seconds_to_finish(search: Search) -> float:
    """Return the time to keep for `finish`."""
    return 0 if search.problem.dimension == 3 else _without_sets(search).seconds_to_finish(search)


def finish(search: Search) -> None:
    """Choose among the plans of equal cost, as for a job without sets."""
    if search.problem.dimension == 2:
        _without_sets(search).finish(search)


def _without_sets(search: Search) -> ModuleType:
    """Return the solver that the job would have without its sets."""
    if search.problem.dimension == 3:
        return boxes
    return sheets if search.problem.values is None else valued_sheets


class _Bins:
    """A plan whose bins may give way to layouts of single sets."""

    def __init__(self, search: Search) -> None:
        self.problem, self.plan = search.problem, search.plan
        self.repeat, self.worth = self.plan.repeat.copy(), self.plan.loads(self.problem.worth)
        self.free = self.problem.supply - self.problem.stock_used(self.plan)
        self.added: list[Plan] = []

    def poorest(self, stock: int) -> int | None:
        """Return the layout of least worth that is still cut from this stock, if there is one."""
        own = np.flatnonzero((self.plan.stock == stock) & (self.repeat > 0))
        return int(own[self.worth[own].argmin()]) if len(own) else None

    def has_place(self, stock: int, worth: int) -> bool:
        """Return whether a bin of this stock is free, or should give way to so much worth.

        Where everything must be placed, it gives way as long as its pieces have other stock.
        """
        if self.free[stock]:
            return True
        layout = self.poorest(stock)
        has_other_stock = self.problem.values is None and self.free.any()
        return layout is not None and bool(has_other_stock or self.worth[layout] < worth)

    def add(self, layout: Plan) -> None:
        """Add a layout, in place of the poorest one if its stock is used up."""
        stock = int(layout.stock[0])
        if self.free[stock]:
            self.free[stock] -= 1
        else:
            self.repeat[self.poorest(stock)] -= 1
        self.added.append(layout)

    def completed(self) -> Plan:
        """Return the plan, with the pieces that are out packed into the stock that is left."""
        plan = join([self.plan.repeated(self.repeat), *self.added])
        rest, kinds = self.problem.after(plan)
        if not (len(kinds) and rest.supply.any()):
            return plan
        return join([plan, first_plan(rest).with_items(kinds)])


def _add_left_out_sets(search: Search) -> None:
    """Search each set that the plan leaves out, the most valuable first, and offer the result.

    Where everything must be placed, the first set without any layout ends the search.
    """
    problem, bins, layouts = search.problem, _Bins(search), SetLayouts(search)
    assert problem.together is not None
    merged, sets = merge_sets(problem)
    first = sets.member[sets.start[:-1]]
    is_out = (problem.together >= 0) & (search.plan.placed(len(problem.demand)) == 0)
    left_out, worth = np.flatnonzero(is_out[first]), sets.summed(problem.worth)
    is_optional = problem.values is not None or search.is_part
    stop = search.stop.share(tuning.SET_VALUE_SHARE)
    timed = search.stop.iterations is None
    slices = tuning.SET_THOROUGH_SLICES if timed else tuning.SET_UNTIMED_SLICES
    by_cost = np.argsort(problem.cost, kind="stable")
    for done, own in enumerate(left_out[np.argsort(-worth[left_out], kind="stable")].tolist()):
        kinds: Ints = sets.member[sets.start[own] : sets.start[own + 1]]
        stocks = by_cost[merged.stock_for(own)[by_cost]].tolist()
        wanted = [stock for stock in stocks if bins.has_place(stock, worth[own])]
        wanted.sort(key=lambda stock: not bins.free[stock])
        if stop.interrupt.is_set() or (is_optional and search.stop.overdue()):
            break
        if is_optional:
            effort = 0 if stop.due() else slices // (1 + done)
            layout = layouts.find(kinds, wanted, stop.share(tuning.SET_TIME_SHARE), effort)
        else:
            layout = layouts.find(kinds, wanted, stop_before_refusal(search.stop), slices)
        if layout:
            bins.add(layout)
        elif not is_optional and (wanted or not stop.due()):
            has_layout = layouts.find(kinds, stocks, stop_before_refusal(search.stop), slices)
            if not (has_layout or stop.interrupt.is_set()):
                is_proved = layouts.is_impossible(kinds, stocks)
                search.set_without_layout = int(problem.together[kinds[0]]), is_proved
                search.end()
                return
    if bins.added:
        search.offer(bins.completed())
