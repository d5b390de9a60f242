"""The steps of every solve: problems, bounds, the method, and a verified solution."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter
from typing import Any

from bppkit.auto.settings import Auto
from bppkit.base.errors import Interrupted, refuse
from bppkit.engine.bounds.too_few_bins import too_few_bins
from bppkit.engine.given_plans import no_worse_than, start_plan
from bppkit.engine.group_solver import GroupSolver, Watcher
from bppkit.engine.material_groups import Group, split_by_material
from bppkit.engine.options import Options
from bppkit.engine.outcome import Outcome, assemble
from bppkit.engine.progress.improvements import Enough, Improvements
from bppkit.engine.progress.log import ProgressLog, is_logged
from bppkit.engine.refusals import refuse_unsupported
from bppkit.engine.shared_bins import joint_group, solve_jointly, solve_shares
from bppkit.engine.shared_stock import compete, share_stock
from bppkit.engine.shares.label_order import LabelOrder, is_sorted_first
from bppkit.engine.tiny_jobs import tiny_solution
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.search.stop import EitherEvent, Stop, catching_interrupt
from bppkit.version import VERSION

# Naming, cut lists and the check follow the search, and must fit in the time limit too.
_WRAP_UP_SECONDS_PER_ITEM = {1: 3e-7, 2: 2e-5, 3: 2e-5}
_CUTS_SECONDS_PER_ITEM = 3e-5
_MOVES_SECONDS_PER_PIECE = 2e-6
_RULES_SECONDS_PER_ITEM, _SECONDS_PER_PAIR = 4e-6, 3e-7
_PATIENCE_SHARE = 0.3  # of a material's time: after so long without a gain it counts as stuck


def solve_with(
    instance: Instance,
    options: Options,
    watchers: Sequence[Watcher] = (),
    stop: Stop | None = None,
    start: Solution | None = None,
    on_improve: Callable[[Solution], Any] | None = None,
) -> Solution:
    """Solve an instance, and return the verified solution.

    Setting the interrupt of a given stop ends the solve as Ctrl-C does, with `Interrupted`.
    """
    began = perf_counter()
    is_watched = watchers or stop or start is not None or on_improve or options.cancel
    if not (is_watched or is_logged()) and (tiny := tiny_solution(instance, options)):
        seconds = perf_counter() - began
        tiny.run.update(_describe_options(options, seconds), seconds=round(seconds, 4))
        return tiny
    refuse_unsupported(options.method, instance, options.extras)
    either = EitherEvent(options.cancel) if options.cancel else None
    stop = stop or (Stop(interrupt=either) if either else Stop())
    stop = _stop_for(instance, options, stop, began)
    given = None if start is None else start_plan(instance, start)
    log = ProgressLog(instance, options) if is_logged() else None
    order = LabelOrder(instance) if is_sorted_first(instance, options) else None
    if order:
        instance, given = order.instance, None if given is None else order.sorted_plan(given)

    def described(solution: Solution, outcomes: list[Outcome]) -> Solution:
        """Return the solution of the given job, with how it was found and how long that took."""
        solution = order.given_solution(solution) if order else solution
        solution.run.update(_describe(options, outcomes), seconds=round(perf_counter() - began, 4))
        return solution

    def show(solution: Solution, outcomes: list[Outcome]) -> None:
        """Pass the described solution to `on_improve`, and end the solve if that asks for it."""
        if on_improve and on_improve(solution := described(solution, outcomes)):
            raise Enough(solution)

    try:
        with catching_interrupt(stop):
            groups = split_by_material(instance, balance=options.balance)
            refuse([problem for group in groups for problem in too_few_bins(group)])
            share_bins = bool(instance.existing_bins) and len(groups) > 1
            whole = [joint_group(instance)] if share_bins and not instance.is_open else []
            if on_improve:
                watched = whole if share_bins else groups
                shown = Improvements(instance, watched, not options.method.keeps_order, given, show)
                watchers = [*watchers, shown.watch]
            solver = GroupSolver(options, stop, [*watchers, log.watch] if log else watchers, given)
            if whole:
                solution, outcomes = solve_jointly(groups, whole[0], solver, _search_all)
            elif share_bins:
                solution, outcomes = solve_shares(groups, solver, _search_all)
            else:
                outcomes, joint = _search_all(groups, solver)
                solution = assemble(instance, outcomes, joint)
            if on_improve:
                shown.finish(outcomes, solution)
    except Enough as enough:
        return enough.solution
    solution = described(solution, outcomes)
    if log:
        log.finish(solution)
    if stop.interrupt.is_set():
        solution.run["interrupted"] = True
        if either is None or either.is_set_itself():
            raise Interrupted(solution)
    return solution


def _stop_for(instance: Instance, options: Options, stop: Stop, began: float) -> Stop:
    """Return the stop of the search, whose deadline leaves time for the steps after it."""
    allowed = math.inf if options.time_limit is None else options.time_limit
    single = instance.is_open and instance.dimension > 1  # no layout repeats
    entries = instance.pieces if single else len(instance.items)
    wrap_up = entries * _WRAP_UP_SECONDS_PER_ITEM[instance.dimension]
    if instance.existing_bins:
        wrap_up += instance.pieces * _MOVES_SECONDS_PER_PIECE
    if instance.guillotine:
        wrap_up += entries * _CUTS_SECONDS_PER_ITEM
    if instance.bin_rules:
        wrap_up += entries * _RULES_SECONDS_PER_ITEM
    if apart := instance.apart:
        # The check looks for a pair wherever one of its sides is.
        bearers = entries / len(apart.tags) if apart.tags else 1
        wrap_up += min(len(apart) * bearers, len(apart) + 30 * entries) * _SECONDS_PER_PAIR
    return replace(
        stop,
        deadline=began + allowed - wrap_up,
        iterations=options.iterations,
        evaluations=options.budget.evaluations,
        open_ended=options.budget.open_ended,
        at_bound=options.budget.early_stop,
        patience=options.patience,
    )


def _search_all(groups: list[Group], solver: GroupSolver) -> tuple[list[Outcome], Outcome | None]:
    """Solve every material. Return the outcomes, and any bound on all of them together."""
    if compete(groups):
        outcomes, joint = _solve_sharing_stock(groups, solver)
    else:
        outcomes, joint = _solve_in_turn(groups, solver), None
    if solver.start is not None:
        no_worse_than(solver.start, outcomes)
    return outcomes, joint


def _solve_sharing_stock(
    groups: list[Group], solver: GroupSolver
) -> tuple[list[Outcome], Outcome | None]:
    """Solve materials that compete for stock.

    Each is solved many times over, so `auto` finishes only the plans that stay.
    """
    if solver.options.method.kind != "auto" or solver.options.balance:
        return share_stock(groups, solver)
    settings = solver.options.settings
    assert isinstance(settings, Auto)
    stop = solver.stop.share(1 - settings.finish_share)
    searching = replace(solver, stop=stop, provisional=True)
    outcomes, joint = share_stock(groups, searching)
    solver.finish(outcomes)
    return outcomes, joint


def _solve_in_turn(groups: list[Group], solver: GroupSolver) -> list[Outcome]:
    """Solve one material after another, each in an equal share of the time that is left.

    Small ones go first, since they tend to finish early. Under `auto` one that is stuck also ends
    early. The time that is left at the end goes to those that were still gaining, or else to those
    that were stuck.
    """
    groups = sorted(groups, key=lambda group: group.merged.pieces)
    stop = solver.stop
    hands_over = solver.options.method.kind == "auto" and len(groups) > 1
    hands_over = hands_over and math.isfinite(stop.deadline) and not solver.options.balance
    least_time = _PATIENCE_SHARE * stop.remaining() / max(1, len(groups))
    outcomes: list[Outcome] = []
    # The outcomes that could use more time, and whether each is stuck.
    wanting: dict[int, bool] = {}
    for index, group in enumerate(groups):
        if hands_over:
            is_wanted = index + 1 < len(groups) or wanting
            solver.stop = (
                replace(stop, patience=min(least_time, stop.patience)) if is_wanted else stop
            )
        outcomes.append(solver.solve(group, group.merged.supply, 1 / (len(groups) - index)))
        if (search := outcomes[-1].search).was_cut_short and not search.solved:
            wanting[index] = search.was_stuck
    if not hands_over:
        return outcomes
    solver.stop = stop
    again = [index for index, stuck in wanting.items() if not stuck]
    if not again and stop.patience > least_time:
        again = list(wanting)
    for done, index in enumerate(again):
        group, search, _, seconds = outcomes[index]
        if stop.due() or stop.remaining() < least_time:
            break
        later = solver.solve(group, group.merged.supply, 1 / (len(again) - done), search)
        outcomes[index] = later._replace(seconds=seconds + later.seconds)
    return outcomes


def _describe_options(options: Options, method_seconds: float) -> dict[str, Any]:
    """Return the part of a solution's `run` that every solve has."""
    return {
        "method": options.method.name,
        "settings": options.settings.as_dict(),
        "seed": options.seed,
        "time_limit": options.time_limit,
        "iterations": options.iterations,
        "balance": options.balance,
        "version": VERSION,
        "method_seconds": round(method_seconds, 6),
    }


def _describe(options: Options, outcomes: list[Outcome]) -> dict[str, Any]:
    """Return the solution's `run`: the method, its options, and what its searches recorded."""
    run = _describe_options(options, sum(outcome.seconds for outcome in outcomes))
    if math.isfinite(options.patience) and any(
        o.search.was_stuck and not o.search.solved for o in outcomes
    ):
        run["patience"] = options.patience
    if options.prefer:
        run["prefer"] = options.prefer
    if evaluations := sum(outcome.search.evaluations for outcome in outcomes):
        run["evaluations"] = evaluations
    if any(o.search.bound_cut_short and not o.search.nearly_solved for o in outcomes):
        run["bound_cut_short"] = True
    if len(outcomes) == 1:
        return run | outcomes[0].details()
    parts = [{"material": o.group.material} | o.details() for o in outcomes]
    return run | {"materials": parts}
