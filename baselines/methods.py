"""The exact methods. Each checks its model's size, offers a first plan, and runs a solver."""

import contextlib
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.files import check_writable, write_atomically
from bppkit.base.option_names import option, spelling
from bppkit.baselines.models.flow_graph import arc_tails
from bppkit.baselines.protocol import Report, Request
from bppkit.baselines.settings import Assignment, Exact, Linear, SheetMilp
from bppkit.baselines.solver_process import worker_reports
from bppkit.greedy.first_plan import first_plan
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.search.state import Search

_MOST_TERMS = 400_000  # in the constraints of a model, by a rough estimate
_MOST_FLOAT_STEPS = 10**7  # past this a solver's tolerance exceeds one step of a length
_SOLVER_MARGIN = 0.1  # seconds for the solver to stop by itself and report its last bound


def assignment(search: Search, settings: Assignment) -> None:
    """Solve a 1D job with the assignment MILP."""
    search.offer(first_plan(search.problem))
    _check_size("the assignment model", search.problem.pieces * search.plan.bins, "arcflow or auto")
    _check_steps(search.problem, "arcflow, cpsat or auto")
    _run_solver(search, "assignment:solve", settings)


def arcflow(search: Search, settings: Linear) -> None:
    """Solve a 1D job with the arc-flow MILP."""
    if arc_tails(search.problem, _MOST_TERMS // 2) is None:
        raise InputError(
            f"the arc-flow graph would have more than {_MOST_TERMS // 2:,} arcs; "
            f"use {option('method', 'auto')}"
        )
    search.offer(first_plan(search.problem))
    _run_solver(search, "arcflow:solve", settings)


def cpsat(search: Search, settings: Exact) -> None:
    """Solve a job in one to three dimensions with CP-SAT."""
    if not find_spec("ortools"):
        raise InputError("cpsat needs the package ortools, which is not installed; use auto")
    problem = search.problem
    valued = problem.values is not None
    bins = int(problem.supply[0]) if problem.opening or valued else search.floor
    pieces = problem.within_reach().pieces if valued else problem.pieces
    _check_size("the CP-SAT model", pieces * max(bins, 50), "auto")
    if problem.dimension == 3:
        _check_size("the CP-SAT model", problem.within_reach().pieces ** 2 * (30 + bins), "auto")
    search.offer(first_plan(problem))
    if not (search.complete or valued):
        raise InputError(
            f"cpsat has no first plan that places everything; use {option('method', 'auto')}"
        )
    _run_solver(search, "cpsat:solve", settings)


def positions(search: Search, settings: SheetMilp) -> None:
    """Solve a 2D job with the relative-position MILP, or with the grid MILP for imbalance."""
    problem = search.problem
    _check_size(
        "the relative-position model", problem.pieces**2 * (6 + 3 * search.floor), "cpsat or auto"
    )
    _check_steps(problem, "cpsat or auto")
    search.offer(first_plan(search.problem))
    if not (search.balance and settings.measure == "thesis"):
        _run_solver(search, "positions:solve", settings)
        return
    # The grid model has a term for each cell that a part covers, at each of its positions.
    ways = np.stack([problem.sizes, problem.sizes[:, ::-1]], axis=1).astype(float)
    cells = ((problem.capacity[0] - ways + 1) * ways).prod(axis=2)[problem.fits(0)].sum()
    bins = problem.pieces if settings.objective == "half-and-half" else search.plan.bins
    gravity = option("settings", {"measure": "gravity"})
    _check_size("the grid model", int(cells) * bins, f"auto, or milp with {gravity}")
    _run_solver(search, "grid:solve", settings)


def _check_size(model: str, terms: int, remedy: str) -> None:
    """Refuse a model that has too many terms, and name the methods to use instead."""
    if terms > _MOST_TERMS:
        raise InputError(
            f"{model} would have about {terms:,} terms, above the limit of {_MOST_TERMS:,}; use "
            f"{remedy}"
        )


def _check_steps(problem: Problem, remedy: str) -> None:
    """Refuse sizes with more digits than a MILP solver keeps apart."""
    if problem.capacity.max() > _MOST_FLOAT_STEPS:
        raise InputError(
            f"the sizes have more than the 7 digits that a MILP solver keeps apart; use {remedy}"
        )


def _run_solver(search: Search, builder: str, settings: Exact) -> None:
    """Solve a model in the worker process, and pass its plans and bounds to the search.

    `builder` names a function in `baselines.models`, as module:function.
    """
    export = settings.export if isinstance(settings, Linear) else ""
    if export:
        if Path(export).suffix.lower() not in (".lp", ".mps"):
            raise InputError(f"export={export}: the name must end in .lp or .mps")
        check_writable(export)
    stops_early = settings.early_stop and not search.balance
    solver = search.details["solver"] = {"status": "stopped", "bound": 0}
    if stops_early and search.solved and not export:
        solver["status"] = "not needed"
        return
    request = Request(
        builder=builder,
        problem=search.problem,
        start=search.plan,
        settings=settings,
        balance=search.balance,
        seconds=search.stop.remaining() - _SOLVER_MARGIN,
        nodes=search.stop.iterations,
        seed=search.seed,
        workers=search.workers,
        spelling=spelling(),
    )
    with contextlib.closing(worker_reports(search, request)) as reports:
        for report in reports:
            if report.error:
                raise InputError(report.error)
            if report.export:
                write_atomically(export, report.export)
                export = ""
            solver |= report.built or {}
            _apply_report(search, report, solver)
            if report.status or (stops_early and search.solved and not export):
                break
    if export and not search.stop.interrupt.is_set():
        raise InputError(
            f"the time limit came before the model was built, so {export} is not written"
        )


def _apply_report(search: Search, report: Report, solver: dict) -> None:
    """Pass a report's plan and bound to the search, and note its bound and status in `solver`."""
    usable = report.plan is not None and _is_exact(search.problem, report.plan)
    if report.plan is not None and usable:
        if search.balance:
            search.impose(report.plan)
        else:
            search.offer(report.plan)
    # A bound above what the plan in hand achieves can only come from the solver's tolerance.
    left_out, cost = search.score
    achieved = cost if search.problem.values is None else left_out
    if report.bound is not None and report.bound <= achieved:
        solver["bound"] = max(solver["bound"], report.bound)
        search.prove(Bound("solver", report.bound))
    if report.status:
        solver["status"] = "stopped" if report.status == "optimal" and not usable else report.status


def _is_exact(problem: Problem, plan: Plan) -> bool:
    """Return whether a plan meets the demand and fits its stock, in exact arithmetic.

    A solver works within tolerances, so its plan may be slightly off.
    """
    missing = problem.demand - plan.placed(len(problem.demand))
    if (missing < 0).any() or (missing.any() and problem.values is None):
        return False
    if problem.dimension == 1:
        return bool((problem.spare(plan) >= 0).all())
    low, layout = plan.at, plan.layout_of_entries()
    high = low + plan.extents(problem.sizes)
    starts_before_end = (low[:, None] < high[None, :]).all(axis=2)
    overlapping = starts_before_end & starts_before_end.T & (layout[:, None] == layout)
    # Each piece overlaps itself, and must overlap no other.
    return bool(
        overlapping.sum() == len(low) and (low >= 0).all() and (high <= problem.capacity[0]).all()
    )
