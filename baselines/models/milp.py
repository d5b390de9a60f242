"""Exporting and solving a PuLP model."""

import math
import os
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pulp

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.baselines.protocol import Report, Request, Send
from bppkit.model.plan import Plan

Values = Mapping[str, float]  # a solution: the value of each variable, by its name
# What a solver lets a whole number be off by: HiGHS as it is set here, the others by default.
_HIGHS_TOLERANCE, _OTHER_TOLERANCE = 1e-7, 1e-6
_SAFETY = 100  # one step of a length must be this many times what the tolerance can hide


class Model:
    """A PuLP problem, with a start value for each variable."""

    def __init__(self, name: str) -> None:
        self.lp = pulp.LpProblem(name, pulp.LpMinimize)
        self.start: dict[str, float] = {}
        # From a bound on the objective to one on the cost.
        self.cost_bound: Callable[[float], float] = lambda objective: objective
        self.span = 1  # the largest length in its rows, of which one step must count
        self._tolerance = _OTHER_TOLERANCE

    def variable(
        self, name: str, start: float, high: float | None = 1, low: float = 0, whole: bool = True
    ) -> Any:
        """Add and return a variable with its start value. By default it is binary."""
        self.start[name] = float(start)
        return self.lp.add_variable(name, low, high, "Integer" if whole else "Continuous")

    def require(self, constraint: Any) -> None:
        """Add a constraint."""
        self.lp += constraint

    def magnitude(self, name: str, expression: Any, start: float) -> Any:
        """Return a variable that equals the expression's absolute value once it is minimised."""
        size = self.variable(name, abs(start) + 1e-9, None, whole=False)
        self.require(size >= expression)
        self.require(size >= -expression)
        return size

    def solve(
        self, request: Request, send: Send, deadline: float, decode: Callable[[Values], Plan]
    ) -> None:
        """Export the model if that is asked for, solve it, and send the reports.

        `decode` turns a solution into a plan.
        """
        settings = request.settings
        exported = None
        self.lp.writeMPS("model.mps")
        if settings.export:
            if settings.export.lower().endswith(".lp"):
                self.lp.writeLP("model.lp")
            exported = Path("model" + os.path.splitext(settings.export)[1].lower()).read_bytes()
        size = {"variables": self.lp.numVariables(), "constraints": self.lp.numConstraints()}
        send(Report(built=size, export=exported))
        highs = settings.solver.lower() == "highs"
        self._tolerance = _HIGHS_TOLERANCE if highs else _OTHER_TOLERANCE
        if highs:
            report = self._solve_with_highs(request, send, deadline, decode)
        else:
            report = self._solve_with_pulp(request, deadline, decode)
        doubtful = report.status in ("optimal", "infeasible") and not self._tells_steps_apart()
        send(report._replace(status="within tolerance") if doubtful else report)

    def _tells_steps_apart(self) -> bool:
        """Return whether the solver's tolerance is safely below one step of a length.

        Otherwise it may cut off a bin that is exactly full, and its bound proves nothing.
        """
        return self.span * self._tolerance * _SAFETY <= 1.001

    def _bound(self, objective: float) -> int | None:
        """Turn a bound on the objective into one on the cost, or None if it proves nothing."""
        if not math.isfinite(objective) or not self._tells_steps_apart():
            return None
        cost = self.cost_bound(objective)
        return math.ceil(cost - 1e-5 - self._tolerance / 10 * abs(cost))

    def _solve_with_highs(
        self, request: Request, send: Send, deadline: float, decode: Callable[[Values], Plan]
    ) -> Report:
        """Solve with HiGHS, send each better plan and bound, and return the last report."""
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel("model.mps")
        names = list(highs.getLp().col_names_)
        options = {
            "mip_rel_gap": 0.0,  # the default calls a gap of 0.01% optimal
            "mip_feasibility_tolerance": _HIGHS_TOLERANCE,
            "threads": request.workers if request.nodes is None else 1,
            "random_seed": request.seed % 2**31,
            "time_limit": max(0.0, deadline - time.monotonic()),
            "mip_max_nodes": min(2**31 - 1, math.inf if request.nodes is None else request.nodes),
        }
        for name, value in options.items():
            highs.setOptionValue(name, value)
        if request.settings.warm_start:
            start = highspy.HighsSolution()
            start.col_value = [self.start.get(name, 0.0) for name in names]
            highs.setSolution(start)
        best_sent = 0

        def send_bound(event: Any) -> None:
            """Send the solver's bound if it has risen."""
            nonlocal best_sent
            if (bound := self._bound(event.data_out.mip_dual_bound) or 0) > best_sent:
                best_sent = bound
                send(Report(bound=bound))

        highs.cbMipImprovingSolution.subscribe(
            lambda event: send(Report(decode(dict(zip(names, event.data_out.mip_solution)))))
        )
        highs.cbMipInterrupt.subscribe(send_bound)
        highs.run()
        known = highspy.HighsModelStatus
        status = {known.kOptimal: "optimal", known.kInfeasible: "infeasible"}.get(
            highs.getModelStatus(), "stopped"
        )
        found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        plan = decode(dict(zip(names, highs.getSolution().col_value))) if found else None
        bound = None if status == "infeasible" else self._bound(highs.getInfo().mip_dual_bound)
        return Report(plan=plan, bound=bound, status=status)

    def _solve_with_pulp(
        self, request: Request, deadline: float, decode: Callable[[Values], Plan]
    ) -> Report:
        """Solve with another solver that PuLP knows, and return its only report."""
        name = request.settings.solver.upper()
        # It reports only when it ends, so it must end before the deadline.
        seconds = max(0.1, 0.9 * (deadline - time.monotonic()))
        options = {"msg": False, "gapRel": 0, "warmStart": request.settings.warm_start}
        if name in ("CPSAT", "GLOP"):
            raise InputError(f"for OR-Tools use {option('method', 'cpsat')}")
        known = {solver.upper(): solver for solver in pulp.listSolvers()}
        limit = {"timeLimit": seconds} if math.isfinite(seconds) else {}
        if (
            name not in known
            or not (solver := pulp.getSolver(known[name], **options, **limit)).available()
        ):
            others = [
                found
                for found in pulp.listSolvers(onlyAvailable=True)
                if found not in ("HiGHS", "CPSAT", "GLOP")
            ]
            raise InputError(
                f"the solver {name} is not installed; choose from {', '.join(['highs', *others])}"
            )
        if request.nodes is not None:
            raise InputError(f"of the MILP solvers only highs takes {option('iterations')}")
        for variable in self.lp.variables():
            variable.setInitialValue(self.start.get(variable.name, 0))
        began = time.monotonic()
        outcome = self.lp.solve(solver)
        # PuLP 3 returns "optimal" for any solution, and keeps the difference in sol_status.
        # There 1 is optimal, 2 feasible and -1 infeasible.
        grade = self.lp.sol_status if isinstance(outcome, int) else int(outcome.status)
        found = grade in (1, 2) if isinstance(outcome, int) else outcome.has_solution
        proven = grade == 1 and time.monotonic() - began < seconds
        plan = decode({v.name: v.varValue or 0.0 for v in self.lp.variables()}) if found else None
        if proven:
            return Report(plan=plan, bound=self._bound(self.lp.objective.value()), status="optimal")
        return Report(plan=plan, status="infeasible" if grade == -1 else "stopped")
