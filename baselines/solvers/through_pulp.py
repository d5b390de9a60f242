"""Solving a MILP with CBC, GLPK, SCIP or another solver that PuLP knows.

Such a solver reports only when it ends. PuLP returns its values, and the rest is in its log.
"""

import inspect
import math
import re
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pulp

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.baselines.models.model import Written
from bppkit.baselines.protocol import LOG_FILE, Report, Request

TOLERANCE = 1e-6  # what a whole number may be off by
_TIME_SHARE = 0.9  # of what is left, since its answer must come before the deadline
_INFINITE = 1e20  # what a log prints for no bound
_NUMBER = r"([-+]?\d+\.?\d*(?:e[-+]?\d+)?)"


class Program(NamedTuple):
    """A solver that runs as a program: how it takes a parameter, and patterns in its log."""

    file: str
    pulp_names: tuple[str, ...]
    words: Callable[[str, Any], list[str]]
    optimal: str
    infeasible: str
    bound: str
    nodes: str
    refused: str  # the line about a parameter that it does not take


_PROGRAMS = {
    "cbc": Program(
        file="cbc",
        pulp_names=("COIN_CMD", "PULP_CBC_CMD"),
        words=lambda name, value: [f"{name} {value}"],
        optimal=r"Result - Optimal solution found\s*$",
        infeasible=r"^(?:Result - .*|Problem is |Pre-processing says )infeasible",
        bound=rf"^Lower bound:\s+{_NUMBER}",
        nodes=r"^Enumerated nodes:\s+(\d+)",
        refused=r"^(?:No match for|Short match for|Multiple matches for|Unrecogni[sz]ed).*",
    ),
    "glpk": Program(
        file="glpsol",
        pulp_names=("GLPK_CMD",),
        words=lambda name, value: [f"--{name}"] + ([] if value is True else [str(value)]),
        optimal=r"^INTEGER OPTIMAL SOLUTION FOUND",
        infeasible=r"HAS NO (?:INTEGER |PRIMAL )?FEASIBLE SOLUTION",
        bound=rf"^\+.* >=\s+{_NUMBER}",
        nodes=r"^\+.*\(\d+; (\d+)\)",
        refused=r"^Invalid .*",
    ),
    "scip": Program(
        file="scip",
        pulp_names=("SCIP_CMD", "SCIP_PY"),
        words=lambda name, value: [f"{name}={value}"],
        optimal=r"\[optimal solution found\]",
        infeasible=r"problem is solved \[infeasible\]",
        bound=rf"^Dual Bound\s*: {_NUMBER}",
        nodes=r"^Solving Nodes\s*: (\d+)",
        refused=r"(?:unknown parameter|[Ii]nvalid (?:parameter )?value).*",
    ),
}


def find(request: Request) -> tuple[Any, Program | None]:
    """Return PuLP's class for the solver that the request names, or say what is missing."""
    name = request.settings.solver.upper()
    if name in ("CPSAT", "GLOP"):
        raise InputError(f"for OR-Tools use {option('method', 'cpsat')}")
    known = {own.upper(): own for own in pulp.listSolvers()}
    program = _PROGRAMS.get(name.lower())
    for candidate in program.pulp_names if program else (name,):
        if candidate in known and (solver := pulp.getSolver(known[candidate])).available():
            if request.nodes is not None:
                raise InputError(f"of the MILP solvers only highs takes {option('iterations')}")
            programs = (own for own in _PROGRAMS.values() if candidate in own.pulp_names)
            return type(solver), next(programs, None)
    short = {own: key for key, program in _PROGRAMS.items() for own in program.pulp_names}
    installed = pulp.listSolvers(onlyAvailable=True)
    others = [short.get(own, own) for own in installed if own not in ("HiGHS", "CPSAT", "GLOP")]
    cause = f"the solver {name} is not installed"
    if program:
        cause += f": the program {program.file} is not on the path"
    raise InputError(f"{cause}; choose from {', '.join(dict.fromkeys(['highs', *others]))}")


def solve(path: str, written: Written, request: Request, deadline: float) -> Report:
    """Solve the model, and return its only report."""
    solver_class, program = find(request)
    variables, lp = pulp.LpProblem.fromMPS(path)
    for name, variable in variables.items():
        variable.varValue = written.start.get(name, 0)
    seconds = max(0.1, _TIME_SHARE * (deadline - time.monotonic()))
    began, failure = time.monotonic(), None
    try:
        outcome = lp.solve(solver_class(**_keywords(solver_class, program, request, seconds)))
    except (pulp.PulpSolverError, subprocess.CalledProcessError, TypeError, KeyError) as error:
        failure = str(error)
    log = Path(LOG_FILE).read_text(errors="replace")
    refused = program and next(iter(re.findall(program.refused, log, re.MULTILINE)), None)
    if refused or failure:
        raise InputError(f"the solver {request.settings.solver} failed: {refused or failure}")
    # PuLP 3 returns "optimal" for any solution, and keeps the difference in sol_status.
    # There 1 is optimal, 2 feasible and -1 infeasible.
    grade = lp.sol_status if isinstance(outcome, int) else int(outcome.status)
    found = grade in (1, 2) if isinstance(outcome, int) else outcome.has_solution
    in_time = time.monotonic() - began < seconds
    # Without a log to show otherwise, a parameter may have made it stop short of a proof.
    optimal = grade == 1 and in_time and not request.settings.parameters
    infeasible, report = grade == -1 and in_time, Report(status="stopped")
    if program and log.strip():
        # PuLP also calls it infeasible if GLPK runs out of time.
        optimal, infeasible = (
            bool(_last(own, log)) for own in (program.optimal, program.infeasible)
        )
        bound, nodes = _last(program.bound, log), _last(program.nodes, log)
        report = report._replace(
            nodes=int(nodes) if nodes else None, bound=_rounded_down(bound) if bound else None
        )
    if infeasible:
        return report._replace(status="infeasible", bound=None)
    if not found:
        return report
    values = {name: own.varValue for name, own in variables.items() if own.varValue}
    objective = sum(w * values.get(own.name, 0) for own, w in (lp.objective or {}).items())
    report = report._replace(values=values, objective=objective)
    return report._replace(bound=objective, status="optimal") if optimal else report


def _keywords(
    solver_class: Any, program: Program | None, request: Request, seconds: float
) -> dict[str, Any]:
    """Return the keywords for PuLP's class: those of ours that it takes, and the user's."""
    wanted: dict[str, Any] = {"msg": True, "gapRel": 0, "warmStart": request.settings.warm_start}
    if math.isfinite(seconds):
        # GLPK takes only whole seconds.
        whole = program is _PROGRAMS["glpk"]
        wanted["timeLimit"] = max(1, math.floor(seconds)) if whole else seconds
    taken = inspect.signature(solver_class.__init__).parameters
    keywords = {key: value for key, value in wanted.items() if key in taken}
    parameters = request.settings.solver_parameters()
    if not program:
        return keywords | parameters
    if program is _PROGRAMS["cbc"]:
        del keywords["gapRel"]  # it is 0 by default, and PuLP would put it after the user's own
    words = [word for pair in parameters.items() for word in program.words(*pair)]
    return keywords | {"options": words}


def _last(pattern: str, log: str) -> str | None:
    """Return the last match of a pattern in a log, or that of its group."""
    found = re.findall(pattern, log, re.MULTILINE)
    return found[-1] if found else None


def _rounded_down(number: str) -> float:
    """Return a bound that a log prints, less what rounding to its digits may have added."""
    digits, _, exponent = number.partition("e")
    value, places = float(number), len(digits.partition(".")[2])
    # A whole number that stands for one slightly less proves the same of a whole cost.
    if abs(value) >= _INFINITE:
        return -math.inf
    return value if value.is_integer() else value - 10.0 ** (int(exponent or 0) - places) / 2
