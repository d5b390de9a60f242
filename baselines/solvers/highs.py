"""Solving a MILP, and its LP relaxation, with HiGHS."""

import math
import time
from typing import Any

import highspy

from bppkit.base.errors import InputError
from bppkit.baselines.models.model import Written
from bppkit.baselines.protocol import Report, Request, Send

TOLERANCE = 1e-7  # what a whole number may be off by
_INTERIOR_POINT_COLUMNS = 5000  # from so many on, the simplex method is the slower one
_QUIET_SECONDS = 0.25  # after so long, the count of nodes is sent although the bound is the same
_STATUSES = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "infeasible or unbounded",
}


def _loaded(path: str, request: Request, deadline: float) -> Any:
    """Return a silent solver that has read the model, with the request's threads and deadline."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    if highs.readModel(path) == highspy.HighsStatus.kError:
        raise InputError("HiGHS cannot read the model; a name or a coefficient is out of its range")
    # HiGHS keeps the threads of its first run, so a parameter must count for the relaxation too.
    threads = request.workers if request.nodes is None else 1
    highs.setOptionValue(
        "threads", str(request.settings.solver_parameters().get("threads", threads))
    )
    highs.setOptionValue("time_limit", max(0.0, deadline - time.monotonic()))
    return highs


def relaxation(path: str, request: Request, deadline: float) -> float | None:
    """Return the value of the model's LP relaxation, or None if it has none by the deadline."""
    highs = _loaded(path, request, deadline)
    highs.setOptionValue("solve_relaxation", True)
    if highs.getNumCol() >= _INTERIOR_POINT_COLUMNS:
        highs.setOptionValue("solver", "ipm")
        highs.setOptionValue("run_crossover", "off")
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value if solved else None


def solve(path: str, written: Written, request: Request, send: Send, deadline: float) -> Report:
    """Solve the model, send each better solution and bound, and return the last report."""
    highs = _loaded(path, request, deadline)
    names = list(highs.getLp().col_names_)
    _set_options(highs, request)
    if request.settings.warm_start:
        start = highspy.HighsSolution()
        start.col_value = [written.start.get(name, 0.0) for name in names]
        highs.setSolution(start)
    sent_bound, sent_at, enough = -math.inf, time.monotonic(), False

    def by_name(solution: Any) -> dict[str, float]:
        """Return the values that are not 0, by their variables' names."""
        return {name: float(value) for name, value in zip(names, solution) if value}

    def send_solution(event: Any) -> None:
        """Send the solution that the solver has just found."""
        nonlocal enough
        data = event.data_out
        found = by_name(data.mip_solution), data.objective_function_value
        enough = send(Report(*found, nodes=data.mip_node_count))

    def send_bound(event: Any) -> None:
        """Send the solver's bound if it has risen, and stop it if its plan is good enough."""
        nonlocal sent_bound, sent_at, enough
        data, now = event.data_out, time.monotonic()
        if data.mip_dual_bound > sent_bound or now > sent_at + _QUIET_SECONDS:
            sent_bound, sent_at = data.mip_dual_bound, now
            enough = send(Report(bound=sent_bound, nodes=data.mip_node_count))
        if enough:
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(send_solution)
    highs.cbMipInterrupt.subscribe(send_bound)
    highs.run()
    info, status = highs.getInfo(), _STATUSES.get(highs.getModelStatus(), "stopped")
    report = Report(nodes=max(0, info.mip_node_count), status=status)
    if status not in ("optimal", "stopped"):
        return report
    if info.primal_solution_status == highspy.kSolutionStatusFeasible:
        values = by_name(highs.getSolution().col_value)
        report = report._replace(values=values, objective=info.objective_function_value)
    if info.mip_node_count < 0:  # no variable is whole, so HiGHS has solved an LP
        return report._replace(bound=report.objective if status == "optimal" else None)
    return report._replace(bound=info.mip_dual_bound)


def _set_options(highs: Any, request: Request) -> None:
    """Give the solver the request's seed, its limit on nodes, and the user's parameters."""
    options = {
        "output_flag": request.settings.log_target is not None,
        "mip_rel_gap": 0.0,  # the default calls a gap of 0.01% optimal
        "mip_feasibility_tolerance": TOLERANCE,
        "random_seed": request.seed % 2**31,
        "mip_max_nodes": min(2**31 - 1, math.inf if request.nodes is None else request.nodes),
    }
    for name, value in options.items():
        highs.setOptionValue(name, value)
    for name, value in request.settings.solver_parameters().items():
        # As text, HiGHS converts a value to the type of its option.
        text = str(value).lower() if isinstance(value, bool) else str(value)
        if highs.setOptionValue(name, text) == highspy.HighsStatus.kError:
            raise InputError(f"HiGHS does not take the parameter {name}={value}")
