"""Existing bins with several materials, which share the bins and the moves that are allowed.

Each material is first solved as if no bins existed, which gives the least cost and its bounds. One
search of all materials together then decides which pieces move. Shares cannot be joined like that,
since each material has a capacity of its own. They are solved one by one, and the moves are divided
among them.
"""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import islice, product
from typing import Any

import numpy as np

from bppkit.engine.given_plans import no_worse_than
from bppkit.engine.group_solver import GroupSolver
from bppkit.engine.material_groups import Group, split_by_material
from bppkit.engine.outcome import Outcome, assemble, certified, joined_solution, total_rank
from bppkit.lowerbounds.moves import MoveCounts
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.bound import Bound
from bppkit.model.existing_bins.restating import materials_as_rules
from bppkit.model.instance import Instance
from bppkit.model.plan import join
from bppkit.model.solution import Solution
from bppkit.search.state import Search

SearchAll = Callable[[list[Group], GroupSolver], tuple[list[Outcome], Outcome | None]]

_FIRST_SHARE = 0.4  # of the time, for solving each material by itself
_MOST_OWNERSHIPS = 8  # with more ways to give mixed bins to shares, only the likeliest is tried
_FEWER_MOVES = 0.75  # each further solve of a share has this part of the last one's moves
_FEWER_MOVES_SHARE = 0.3  # and this part of the time that the share has left


def joint_group(instance: Instance) -> Group:
    """Return all materials as one group, in which rules keep them apart."""
    [group] = split_by_material(materials_as_rules(instance))
    return replace(group, is_joint=True)


def solve_jointly(
    groups: list[Group], whole: Group, solver: GroupSolver, search_all: SearchAll
) -> tuple[Solution, list[Outcome]]:
    """Solve materials on stock of given sizes. Return the solution, and the outcome of them all."""
    plain = [_changed(group, lambda _: None) for group in groups]
    first = replace(solver, stop=solver.stop.share(_FIRST_SHARE), start=None, provisional=True)
    outcomes, joint = search_all(plain, first)
    for group, search, *_ in outcomes:
        search.prove(quick_bound(groups[plain.index(group)].merged))
    plan = join([own.group.restore(own.search.plan, own.merged) for own in outcomes])

    def hand_over(_: Group, search: Search) -> None:
        """Give the joint search the plan and the bounds of the materials."""
        search.guide = whole.adopt(plan, not solver.options.method.keeps_order)
        for parts in (outcomes, [joint] if joint else []):
            if parts:
                steps = sum(own.group.stated(own.search.floor) for own in parts) / whole.cost_step
                least = whole.merged.total_worth - steps if whole.instance.seeks_value else steps
                search.prove(Bound("each material", math.ceil(least)))

    last = replace(solver, watchers=[*solver.watchers, hand_over])
    found = last.solve(whole, whole.merged.supply, 1)
    if joint and joint.group.stated(joint.search.bound.value) == whole.stated(found.search.floor):
        bounding = joint  # it has evidence for as much
    else:
        bounding = found
    return certified(joined_solution(groups[0].instance, [found]), outcomes, bounding), [found]


def solve_shares(
    groups: list[Group], solver: GroupSolver, search_all: SearchAll
) -> tuple[Solution, list[Outcome]]:
    """Solve materials of which some have a share. Return the solution and their outcomes."""
    instance, tried = groups[0].instance, []
    ownerships = _ownerships(groups)
    for done, owners in enumerate(ownerships):
        timed = replace(solver, stop=solver.stop.share(1 / (len(ownerships) - done)), start=None)
        own = [_with_own_bins(group, index, owners) for index, group in enumerate(groups)]
        share = 1 if instance.max_moves is None else _FIRST_SHARE
        outcomes, _ = search_all(own, replace(timed, stop=timed.stop.share(share)))
        for group, search, *_ in outcomes if owners else ():
            # A bound for only some of the bins need not hold for the job.
            search.bound = quick_bound(groups[own.index(group)].merged)
            search.uncertified_bound = None
        tried.append(_within_moves(outcomes, timed))
    best = min(tried, key=total_rank)
    if solver.start is not None:
        no_worse_than(solver.start, best)
    return assemble(instance, best), best


def _changed(group: Group, change: Callable[[Any], Any]) -> Group:
    """Return the group with the existing bins of both its problems changed."""
    rows, merged = (replace(p, existing=change(p.existing)) for p in (group.rows, group.merged))
    return replace(group, rows=rows, merged=merged)


def _ownerships(groups: list[Group]) -> list[dict[int, int]]:
    """Return the ways to give each bin that holds several materials to one of them."""
    claims: dict[int, Counter[int]] = {}
    pinned: dict[int, int] = {}
    for index, group in enumerate(groups):
        counts = MoveCounts(group.merged)
        for number in np.flatnonzero(counts.usable).tolist():
            claims.setdefault(number, Counter())[index] = counts.pieces[number]
        pinned |= dict.fromkeys(np.flatnonzero(counts.pinned).tolist(), index)
    choices = {
        number: [pinned[number]] if number in pinned else [index for index, _ in own.most_common()]
        for number, own in claims.items()
        if len(own) > 1
    }
    ways = list(islice(product(*choices.values()), _MOST_OWNERSHIPS + 1))
    return [dict(zip(choices, way)) for way in (ways[:1] if len(ways) > _MOST_OWNERSHIPS else ways)]


def _with_own_bins(group: Group, index: int, owners: dict[int, int]) -> Group:
    """Return the group without the use of the bins that other materials own."""
    assert group.merged.existing
    stock = group.merged.existing.stock.copy()
    stock[[number for number, owner in owners.items() if owner != index]] = -1
    return _changed(group, lambda existing: replace(existing, stock=stock))


def _moves(outcomes: list[Outcome]) -> int:
    """Return the moves of all materials."""
    return sum(outcome.search.moves for outcome in outcomes)


def _within_moves(outcomes: list[Outcome], solver: GroupSolver) -> list[Outcome]:
    """Return the best plans that keep to the allowed moves together, or else those with fewest.

    Each material is solved again with ever fewer moves, and a knapsack picks one plan of each.
    """
    most = outcomes[0].group.instance.max_moves
    if most is None or _moves(outcomes) <= most:
        return outcomes
    best: dict[int, list[Outcome]] = {0: []}
    for done, outcome in enumerate(outcomes):
        timed = replace(solver, stop=solver.stop.share(1 / (len(outcomes) - done)))
        choices = _with_fewer_moves(outcome, timed)
        joined = sorted(([*own, one] for own in best.values() for one in choices), key=total_rank)
        best, fewest = {}, math.inf
        for own in joined:
            if _moves(own) < fewest:
                fewest = _moves(own)
                best[_moves(own)] = own
    return next((own for moves, own in best.items() if moves <= most), best[min(best)])


def _with_fewer_moves(first: Outcome, solver: GroupSolver) -> list[Outcome]:
    """Return the outcome, and others of its material with ever fewer moves and the same bounds."""
    found, problem = [first], first.search.problem
    supply = problem.supply if problem.opening else problem.stock_used(first.search.plan)
    while (last := found[-1].search).moves and not last.excess_moves:
        most = 0 if solver.stop.due() else int(last.moves * _FEWER_MOVES)
        group = _changed(first.group, partial(replace, max_moves=most))
        found.append(solver.solve(group, supply, _FEWER_MOVES_SHARE))
        found[-1].search.bound = first.search.bound
        found[-1].search.uncertified_bound = first.search.uncertified_bound
    return found
