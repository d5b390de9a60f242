"""The exact methods. Each offers a first plan, checks its model's size, and runs a solver."""

import contextlib
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from bppkit.base.arrays import ints
from bppkit.base.errors import InputError
from bppkit.base.files import check_writable, write_atomically
from bppkit.baselines.choice import Choice, bins_for_a_best_plan, bins_for_any_plan, choose
from bppkit.baselines.models.spec import Spec
from bppkit.baselines.protocol import Report
from bppkit.baselines.record import SolverRecord
from bppkit.baselines.settings import Exact, Linear
from bppkit.baselines.solver_process import request_for, worker_reports
from bppkit.greedy.first_plan import first_plan
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan, empty_plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_layouts
from bppkit.search.state import Search


def milp(search: Search, settings: Linear) -> None:
    """Solve bars with the assignment MILP, and sheets with relative positions or on a grid."""
    _run("milp", search, settings)


def arcflow(search: Search, settings: Linear) -> None:
    """Solve a 1D job with the arc-flow MILP."""
    _run("arcflow", search, settings)


def cpsat(search: Search, settings: Exact) -> None:
    """Solve a job in one to three dimensions with CP-SAT."""
    _run("cpsat", search, settings)


def _run(method: str, search: Search, settings: Any) -> None:
    """Describe the method's model for the search's problem, and solve it."""
    problem = search.problem
    within_reach = problem if problem.values is None else problem.within_reach()
    pieces = within_reach.pieces
    choice = choose(method, problem, pieces, settings, search.balance)
    # A job that is too large with a single bin is refused before any plan is made.
    if problem.dimension > 1:
        choice.check_size(1)
    if not problem.existing:  # then the search has a first plan already
        search.offer(first_plan(problem))
    if search.best is None:  # the greedy plan breaks a rule
        search.offer(empty_plan(problem.dimension))
    bins = bins_for_a_best_plan(problem, pieces, search.plan)
    if method == "arcflow" or (search.balance and settings.objective == "half-and-half"):
        bins = bins_for_any_plan(problem, pieces)
    choice.check_size(_counted_bins(search, choice, bins))
    spec = Spec(
        builder=choice.builder,
        problem=problem,
        kind=ints(0) if method == "arcflow" else within_reach.kind_of_pieces(),
        bins=bins,
        start=search.plan,
        settings=settings,
        balance=search.balance,
        symmetry=getattr(settings, "symmetry", True),
    )
    _run_solver(search, spec, _to_export(search, spec, choice))


def _counted_bins(search: Search, choice: Choice, bins: int) -> int:
    """Return the bins that count for a model's size.

    For a plain job in CP-SAT or with relative positions, the limit is stated for the fewest bins.
    """
    problem = search.problem
    special = problem.opening or problem.has_rules or problem.existing or len(problem.cost) > 1
    plain = not special and problem.values is None
    return min(bins, search.floor) if plain and choice.builder in ("positions", "cpsat") else bins


def _to_export(search: Search, spec: Spec, choice: Choice) -> Spec | None:
    """Return the model for the setting `export`, which stays valid when rows are added to it."""
    if not (path := getattr(spec.settings, "export", "")):
        return None
    if Path(path).suffix.lower() not in (".lp", ".mps"):
        raise InputError(f"export={path}: the name must end in .lp or .mps")
    check_writable(path)
    spec = spec._replace(unit=search.cost_step)
    if spec.builder == "arcflow":
        return spec
    kind = np.repeat(*search.listing) if search.listing else spec.kind
    bins = max(spec.bins, min(bins_for_any_plan(spec.problem, len(kind)), choice.most_bins))
    return spec._replace(kind=kind, bins=bins, symmetry=False, editable=True)


def _run_solver(search: Search, spec: Spec, export: Spec | None) -> None:
    """Solve a model in the worker process, and pass its plans and bounds to the search."""
    settings = spec.settings
    aims_at_cost = not (spec.balance or spec.existing)  # and at nothing else
    name = getattr(settings, "solver", "cpsat")
    record = SolverRecord(name, search.cost_step if aims_at_cost else Fraction(1))
    figures = search.details["solver"] = record.figures
    target = search.floor if settings.early_stop and aims_at_cost else None
    request = request_for(search, spec, settings)._replace(target=target, export=export)
    proven, exact = 0, True
    with contextlib.closing(worker_reports(search, request)) as reports:
        for report in reports:
            if report.export:
                write_atomically(settings.export, report.export)
                export = None
            record.note(report)
            if report.plan is not None:
                exact = _take_plan(search, report, report.plan)
            # A bound above what the plan in hand achieves can only come from a tolerance.
            if report.proven is not None and proven < report.proven <= _achieved(search):
                proven = report.proven
                search.prove(Bound("solver", proven))
            if report.status:
                break
    if export and not search.stop.interrupt.is_set():
        raise InputError(
            f"the time limit came before the model was built, so {settings.export} is not written"
        )
    record.close(bool(settings.parameters))
    if figures["status"] == "optimal" and not exact:
        figures["status"] = "within tolerance"
    if aims_at_cost:
        values = search.problem.values
        figures["bound"] = record.stated(
            proven if values is None else search.problem.total_worth - proven
        )
        if figures["status"] in ("stopped", "within gap") and search.solved:
            has_proof = figures["objective"] == figures["bound"]
            figures["status"] = "optimal" if has_proof else "bound met"


def _achieved(search: Search) -> float:
    """Return the cost of the best plan, or the value that it leaves out."""
    left_out, cost = search.score
    if search.excess_moves:
        return float("inf")
    if search.problem.values is not None:
        return left_out
    return float("inf") if left_out else cost


def _take_plan(search: Search, report: Report, plan: Plan) -> bool:
    """Pass a solver's plan to the search if it holds exactly, and return whether it does."""
    if not _is_exact(search.problem, plan):
        return False
    if search.balance:
        search.impose(plan)
    else:
        search.offer(plan)
    if not search.history or search.history[-1][2] != search.plan.bins:
        search.record(report.nodes or 0, search.plan.bins, search.plan.bins)
    return True


def _is_exact(problem: Problem, plan: Plan) -> bool:
    """Return whether a plan meets the demand, obeys the rules and fits, in exact arithmetic.

    A solver works within tolerances, so its plan may be slightly off.
    """
    missing = problem.demand - plan.placed(len(problem.demand))
    if (missing < 0).any() or (missing.any() and problem.values is None):
        return False
    if problem.has_rules and not obeying_layouts(problem, plan).all():
        return False
    if problem.dimension == 1:
        return bool((problem.spare(plan) >= 0).all())
    low, layout = plan.at, plan.layout_of_entries()
    high = low + plan.extents(problem.sizes)
    starts_before_end = (low[:, None] < high[None, :]).all(axis=2)
    overlapping = starts_before_end & starts_before_end.T & (layout[:, None] == layout)
    inside = (low >= 0).all() and (high <= problem.capacity[plan.stock[layout]]).all()
    # Each piece overlaps itself, and must overlap no other.
    return bool(overlapping.sum() == len(low) and inside)
