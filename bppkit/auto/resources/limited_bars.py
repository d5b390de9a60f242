"""The least cost of bars under rules. With limits alone, that is vector packing.

Greedy plans come first. Then a local search runs beside dives on the LP over patterns, whose
pricing knows the rules.
"""

import math
from dataclasses import replace
from itertools import chain

from bppkit.auto.bars.full_bins import fill_exactly
from bppkit.auto.bars.lp_dive import dive
from bppkit.auto.few_pieces import solve_few_pieces
from bppkit.auto.pool_search import shrink
from bppkit.auto.proving import bounds
from bppkit.auto.resources.overflow_search import drop_many
from bppkit.auto.resources.vector_refill import VectorRefiller
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.tuning import resources as tuning
from bppkit.greedy.counted_pieces import at_pace, only_counts_pieces
from bppkit.greedy.first_plan import first_plan
from bppkit.lowerbounds.lp.column_generation import Relaxation, solve_for_bound
from bppkit.lowerbounds.stock_totals import cheapest_stock
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem
from bppkit.rules.pairs import without_refunds
from bppkit.search.state import Search, Strategy, interleave


def start(search: Search) -> None:
    """Offer the greedy plans."""
    problem = search.problem
    search.offer(first_plan(problem))
    if only_counts_pieces(problem):
        for pace, mixed in tuning.LIMITED_PACES:
            if not (search.finished() or _is_close(search)):
                search.offer(at_pace(problem, pace, mixed))
    elif len(problem.cost) > 1 and not search.finished() and (plan := _on_cheapest_stock(problem)):
        search.offer(plan)


def improve(search: Search) -> None:
    """Search until the bound or the end of the time."""
    settings = settings_of(search)
    lanes: list[Strategy] = [
        chain(
            drop_many(search, lane),
            shrink(search, VectorRefiller, settings.region_pieces, lane, settings.patience_rules),
        )
        for lane in range(max(2, search.lanes))
    ]
    if uses(search, "exact_division"):
        solve_few_pieces(search, lanes)
    elif _is_close(search):
        search.run_in_turn(lanes[:1], slices=tuning.LIMITED_BRIEF_SLICES)
    else:
        search.run_in_turn(lanes[:1], slices=2)
        proving = chain(
            bounds(search, skipped="LP with rules"),
            search.in_batches(_by_lp(search), tuning.LIMITED_LP_SLICES),
        )
        exactly = search.in_batches(fill_exactly(search), tuning.LIMITED_FULL_BINS_SLICES)
        extras = interleave(proving, exactly, lanes[-1])
        search.run_in_parallel([*lanes[:-1], extras])


def _on_cheapest_stock(problem: Problem) -> Plan | None:
    """Return a greedy plan that begins with the stock which the totals of all resources ask for."""
    choice = cheapest_stock(problem)
    if choice is None or choice.counts is None:
        return None
    plan = first_plan(replace(problem, supply=choice.counts))
    rest, kinds = problem.after(plan)
    return join([plan, first_plan(rest).with_items(kinds)]) if len(kinds) else plan


def _by_lp(search: Search) -> Strategy:
    """Solve the LP over patterns that keep the rules, prove its bound, and dive on it."""
    problem = search.problem
    if not uses(search, "lp_dive"):
        return
    relaxation = Relaxation(problem)
    relaxation.add_plan(search.plan)
    if uses(search, "costly_bounds") and without_refunds(problem) is problem:
        ceiling = search.cost if search.complete else math.inf
        yield from solve_for_bound(relaxation, search.floor, ceiling)
        if relaxation.floor > search.floor:
            search.prove(relaxation.certify())
    if search.complete:
        yield from chain(relaxation.solve(), dive(search, relaxation))


def _is_close(search: Search) -> bool:
    """Return whether the plan is so large, and so near its bound, that little is left to gain."""
    many = search.complete and search.plan.bins >= tuning.LIMITED_MANY_BINS
    return (
        many and (search.cost - search.floor) * tuning.LIMITED_NEGLIGIBLE_GAP_ONE_IN <= search.cost
    )
