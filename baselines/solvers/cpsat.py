"""Solving a model with CP-SAT."""

import math
import time
from typing import Any

from google.protobuf import text_format
from ortools.sat.python import cp_model

from bppkit.base.errors import InputError
from bppkit.baselines.models.constraint import has_part, objective_value, scaled
from bppkit.baselines.models.model import Written
from bppkit.baselines.protocol import Report, Request, Send

_EXACT_FLOATS = 2**53  # below this, a float holds every whole number


def solve(written: Written, request: Request, send: Send, deadline: float) -> Report:
    """Solve the model, send each better solution and bound, and return the last report."""
    model = cp_model.CpModel()
    _merge_text(model.proto, written.text)
    if not request.settings.warm_start:
        model.clear_hints()
    elif written.start and not len(model.proto.solution_hint.vars):
        model.proto.solution_hint.vars.extend(list(written.start))
        model.proto.solution_hint.values.extend(list(written.start.values()))
    if fault := model.validate():
        raise InputError(f"CP-SAT refuses the model: {fault[:200]}")
    solver = _make_solver(request, deadline)

    def report_of(response: Any, bound: float | None) -> Report:
        """Return the report of a response that has a solution."""
        values = {index: value for index, value in enumerate(response.solution) if value}
        return Report(values, objective_value(model.proto, values), bound, response.num_branches)

    def pass_on(report: Report) -> None:
        """Send a report, and stop the solver if its plan is good enough."""
        if send(report):
            solver.stop_search()

    class Sender(cp_model.CpSolverSolutionCallback):
        """A callback that sends each solution as it is found."""

        def on_solution_callback(self) -> None:
            """Send the solution that the solver has just found."""
            pass_on(report_of(self.response_proto, _if_exact(self.best_objective_bound)))

    solver.best_bound_callback = lambda bound: pass_on(Report(bound=_if_exact(bound)))
    outcome = solver.solve(model, Sender())
    response = solver.response_proto
    if outcome == cp_model.MODEL_INVALID:
        raise InputError(f"CP-SAT refuses its parameters: {response.solution_info[:200]}")
    facts = {"conflicts": response.num_conflicts}
    if outcome not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        status = "infeasible" if outcome == cp_model.INFEASIBLE else "stopped"
        return Report(nodes=response.num_branches, status=status, facts=facts)
    bound = response.best_objective_bound
    if has_part(model.proto, "objective"):
        bound = scaled(model.proto.objective, response.inner_objective_lower_bound)
    status = "optimal" if outcome == cp_model.OPTIMAL else "stopped"
    return report_of(response, bound)._replace(status=status, facts=facts)


def _if_exact(bound: float) -> float | None:
    """Return a bound that CP-SAT gives as a float, unless that may have been rounded."""
    if not abs(bound) < _EXACT_FLOATS:
        return None
    return round(bound) if math.isclose(bound, round(bound), rel_tol=0, abs_tol=1e-6) else bound


def _merge_text(message: Any, text: str) -> bool:
    """Merge text into a message, and return whether it could be parsed."""
    if hasattr(message, "merge_text_format"):
        return message.merge_text_format(text)
    try:
        text_format.Merge(text, message)
    except text_format.ParseError:
        return False
    return True


def _make_solver(request: Request, deadline: float) -> Any:
    """Return a solver with the request's seed, limits and parameters."""
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed = request.seed % 2**31
    parameters.max_time_in_seconds = max(0.0, deadline - time.monotonic())
    # Only one worker repeats exactly.
    parameters.num_workers = request.workers if request.nodes is None else 1
    parameters.absolute_gap_limit = 0  # its test is in floats, and ends a search too soon
    parameters.log_search_progress = request.settings.log_target is not None
    if request.nodes is not None:
        parameters.max_number_of_conflicts = request.nodes
    for name, value in request.settings.solver_parameters().items():
        text = str(value).lower() if isinstance(value, bool) else value
        if not _merge_text(parameters, f"{name}: {text}"):
            raise InputError(f"CP-SAT does not take the parameter {name}={value}")
    return solver
