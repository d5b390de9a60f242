"""The order of the searches that take a greedy plan for bars toward the bound.

A local search runs throughout. Where no waste is allowed, forced bins and full bins are tried
first. With many lengths, the LP on classes of them then gives bounds and plans. Last, if it is
affordable, the LP on the lengths themselves is rounded, dived on and branched on.
"""

import copy
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from bppkit.auto.bars.branch_and_bound import branch, probe
from bppkit.auto.bars.forced_bins import forced_bins
from bppkit.auto.bars.full_bins import fill_exactly
from bppkit.auto.bars.greedy_start import start_greedily
from bppkit.auto.bars.lp_dive import dive
from bppkit.auto.bars.lp_rounding import keep_rounding, round_off
from bppkit.auto.bars.subset_refill import Refiller
from bppkit.auto.pool_search import cannot_complete, shrink
from bppkit.auto.settings import settings_of, uses
from bppkit.auto.tuning import bars as tuning
from bppkit.lowerbounds.lp.class_bound import class_bound, class_counts
from bppkit.lowerbounds.lp.column_generation import Relaxation, solve_for_bound
from bppkit.lowerbounds.selection import quick_bound
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan, join
from bppkit.search.state import Search, Strategy, interleave
from bppkit.strategies import AFFORDABLE_LP


def improve(search: Search) -> None:
    """Search until the plan meets the bound, or the time ends."""
    search.bound_cut_short = True  # until the last LP is solved
    local = _local_search(search, 0)
    search.run_in_turn([local], slices=1)
    if _nearly_solved(search):
        search.run_in_turn([local], slices=tuning.BRIEF_SLICES)
        return
    if search.exhausted() or not search.problem.supply.any():
        return
    _fill_forced_bins(search)
    exactly = fill_exactly(search)
    search.run_in_turn([exactly], slices=tuning.BRIEF_SLICES)
    lanes = [interleave(local, _in_batches(exactly, tuning.FULL_BINS_SLICES_PER_TURN))]
    lanes += [_local_search(search, lane) for lane in range(1, search.lanes)]
    random = np.random.default_rng(search.seed)
    _on_classes(search, lanes, random)
    if search.exhausted() or _nearly_solved(search):
        return
    if AFFORDABLE_LP(search.problem):
        _on_lengths(search, lanes, random)
    else:
        search.bound_cut_short = False
        search.run_in_parallel(lanes)


def _local_search(search: Search, lane: int) -> Strategy:
    """Return the local search for one thread."""
    settings = settings_of(search)
    return shrink(search, Refiller, settings.region_pieces, lane, settings.patience_bars)


def _on_classes(search: Search, lanes: list[Strategy], random: np.random.Generator) -> None:
    """Find plans and bounds from the LP on ever finer classes of lengths."""
    for classes in class_counts(search.problem):
        if search.exhausted() or _nearly_solved(search):
            return
        bounds = class_bound(search.problem, classes, search.floor, _ceiling(search))
        bounding, rounding = _proving(search, bounds), round_off(search, classes, random)
        beside = [chain(bounding, lanes[0]), *lanes[2:]]
        search.run_in_parallel([rounding, *beside], until_first_ends=True)
        search.run_in_turn([bounding])


def _on_lengths(search: Search, lanes: list[Strategy], random: np.random.Generator) -> None:
    """Solve the LP on the lengths and round it, then branch beside the searches for plans."""
    problem, (local, *others) = search.problem, lanes
    relaxation = Relaxation(problem)
    search.run_in_parallel(
        [_prove_by_lp(search, relaxation), local, *others[1:]], until_first_ends=True
    )
    if cannot_complete(search):
        fullest = dive(search, Relaxation(problem, most_packed=True), most_packed=True)
        search.run_in_parallel([fullest, local, *others[1:]])
        return
    rounding = keep_rounding(search, relaxation, random, settings_of(search).rounding_passes)
    search.run_in_parallel([rounding, local, *others[1:]], until_first_ends=True)
    if search.exhausted():
        return
    strict, rounding = _copy(relaxation), keep_rounding(search, relaxation, random)
    beside = [interleave(rounding, local), *others[1:]]
    search.run_in_parallel([_prove_without_swaps(search, strict), *beside], until_first_ends=True)
    if search.exhausted():
        return
    probing: Strategy = iter(())
    branching: Strategy = iter(())
    if uses(search, "branching"):
        probing, branching = probe(search, _copy(strict), random), branch(search, strict)
    diving = dive(search, _copy(strict))
    finding = interleave(probing, diving, probing, rounding, local)
    search.run_in_parallel([finding, chain(branching, *others[:1]), *others[1:]])


def _copy(relaxation: Relaxation) -> Relaxation:
    """Return a copy of the relaxation that shares only its problem."""
    return copy.deepcopy(relaxation, {id(relaxation.problem): relaxation.problem})


def _prove_without_swaps(search: Search, relaxation: Relaxation) -> Strategy:
    """Bar the LP's swaps, and prove its bound again.

    Without swaps the bound may be higher, and each pattern can be taken as it stands.
    """
    relaxation.program.bar_fixed_columns()
    yield from _prove_by_lp(search, relaxation)
    search.bound_cut_short = False


def _in_batches(strategy: Strategy, slices: int) -> Strategy:
    """Run the strategy with so many of its slices as one."""
    while list(islice(strategy, slices)):
        yield


def _nearly_solved(search: Search) -> bool:
    """Return whether the job is so large, and so near its bound, that an answer is due."""
    negligible = (
        search.complete
        and (search.cost - search.floor) * tuning.NEGLIGIBLE_GAP_ONE_IN <= search.cost
    )
    return (
        negligible
        and search.plan.bins >= tuning.NEGLIGIBLE_GAP_ONE_IN
        and not AFFORDABLE_LP(search.problem)
    )


def _ceiling(search: Search) -> float:
    """Return the cost of the best plan, or infinity if it leaves pieces out."""
    return search.cost if search.complete else np.inf


def _proving(search: Search, bounds: Iterator[Bound | None]) -> Strategy:
    """Hand each bound to the search as it is found."""
    for bound in bounds:
        if bound:
            search.prove(bound)
        yield


def _fill_forced_bins(search: Search) -> None:
    """Fix the bins that a plan without waste is forced to have, and search the rest alone.

    This applies where a plan at the bound wastes nothing. If the rest cannot be cut without waste,
    the bound rises by one bin.
    """
    problem, goal = search.problem, search.floor
    if search.exhausted() or not (uses(search, "forced_bins") and problem.wastes_nothing_at(goal)):
        return
    forced: list[Plan] = []
    search.run_in_turn([forced_bins(problem, forced)])
    if not forced or 10 * forced[0].bins < goal // problem.cost[0] or search.exhausted():
        return
    rest, kinds = problem.after(forced[0])
    stop = search.stop.share(tuning.FORCED_REST_SHARE)
    part = Search(rest, stop, search.seed, search.workers, steps=search.steps)
    part.settings = search.settings
    if len(kinds):
        part.prove(quick_bound(rest))
        start_greedily(part)
        if not part.exhausted():
            improve(part)
    search.offer(join([forced[0], part.plan.with_items(kinds)]) if len(kinds) else forced[0])
    search.steps = part.steps
    if problem.cost_of(forced[0]) + part.floor > goal:
        if part.uncertified_bound is None and AFFORDABLE_LP(problem):
            # The whole LP may show the same, and has a certificate.
            search.run_in_turn(
                [_prove_by_lp(search, Relaxation(problem))], slices=tuning.BRIEF_SLICES
            )
        search.prove(Bound("branching", goal + int(problem.cost[0])))
        if search.solved and search.floor > search.bound.value and not search.provisional:
            _prove_by_tree(search)


def _prove_by_tree(search: Search) -> None:
    """Try briefly to replace a bound that `verify` cannot recheck with a tree that it can."""
    if not (uses(search, "branching") and search.stop.remaining()):
        return
    again = search.like(search.problem, replace(search.stop.share(0.5), iterations=None))
    again.offer(search.plan)
    again.prove(search.bound)
    relaxation = Relaxation(search.problem)
    steps = _prove_by_lp(again, relaxation), _prove_without_swaps(again, relaxation)
    again.run_in_turn([chain(*steps, branch(again, relaxation))], slices=tuning.TREE_SLICES)
    if again.solved:
        search.bound, search.uncertified_bound = again.bound, again.uncertified_bound


def _prove_by_lp(search: Search, relaxation: Relaxation) -> Strategy:
    """Solve the LP, starting from the best plan's patterns, and prove its bound if it is higher."""
    relaxation.add_plan(search.plan)
    if not cannot_complete(search):
        yield from solve_for_bound(relaxation, search.floor, _ceiling(search))
        if relaxation.floor > search.floor:
            search.prove(relaxation.certify())
