"""The object that `formulate` returns. docs/exact-models.md describes it."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

from bppkit.base.errors import InputError, Interrupted, listed
from bppkit.base.exact import plain
from bppkit.base.files import PathLike, check_writable, write_atomically
from bppkit.base.option_names import option
from bppkit.baselines.choice import bins_for_any_plan
from bppkit.baselines.models.model import Values
from bppkit.baselines.record import SolverRecord
from bppkit.engine.bounds.best import best_bound
from bppkit.engine.options import make_options
from bppkit.engine.outcome import certified
from bppkit.formulation.building import Built, bins_option, values_of_start
from bppkit.formulation.completion import complete, plan_values
from bppkit.formulation.solving import Found, run_solver
from bppkit.formulation.values_file import values_from
from bppkit.model.assignment import bare_solution
from bppkit.model.solution import Solution
from bppkit.search.stop import Stop, catching_interrupt
from bppkit.verifier.feasibility import find_faults
from bppkit.version import VERSION

_SOLVER_SHARE = 0.95  # of the time limit; the rest is for the job's own bound
_BOUND_SECONDS = 5.0  # the most that this bound may take
_START_SHARE = 0.2  # of the time limit, to find the values of the other variables for a start
_COMPLETION_SECONDS = 60.0  # to find those that `read_values` is not given
_WHOLE = 1e-4  # what an outside solver's whole number may be off by
_VARIABLES = ("x", "used", "stock", "position", "turned", "moves", "flow")


class Formulation:
    """An exact model of an instance, to be changed, solved or exported.

    `problem` is the PuLP problem or the CpModel, and `objective` the expression that it was given.
    `x[piece, bin]`, `used[bin]` and `stock[bin, kind]` are its variables, with `position[piece,
    axis]` and `turned[piece]` for sheets and boxes. The arc-flow model has `flow[item, offset]` and
    `used[kind]`. With existing bins, `moves` counts the pieces that leave theirs.
    `result` has the figures of the latest `solve` or `read_values`.
    """

    def __init__(self, built: Built) -> None:
        self._built, self._model = built, built.model
        self._values: Values | None = None
        self.instance = built.group.instance
        self.bins = built.spec.bins
        self.objective = built.model.objective
        self.result: dict[str, Any] = {}
        variables = dict(built.model.variables)
        if "flow" in variables:
            variables |= {
                "flow": self._flows(variables["flow"]),
                "used": self._by_stock(variables["used"]),
            }
        else:
            variables["stock"] = list(map(self._by_stock, variables["stock"]))
        for name, own in variables.items():
            setattr(self, name, _array(own))

    def _by_stock(self, variables: list[Any]) -> list[Any]:
        """Return a variable for each kind of the instance's stock, or 0 where it is of no use."""
        usable = dict(zip(self._built.group.stock.tolist(), variables))
        return [usable.get(kind, self._model.total([])) for kind in range(len(self.instance.stock))]

    def _flows(self, by_item: list[dict[int, Any]]) -> dict[tuple[int, Any], Any]:
        """Return the variables of the arcs, by item and by where they start in the job's unit."""
        step, scale = self._built.group.step, self.instance.items.scale
        return {
            (item, plain(tail * step, scale)): flow
            for item, flows in enumerate(by_item)
            for tail, flow in flows.items()
        }

    def __getattr__(self, name: str) -> Any:
        if name not in _VARIABLES:
            raise AttributeError(f"'Formulation' object has no attribute {name!r}")
        own = ", ".join(self._model.variables)
        raise AttributeError(f"this model has no variables {name!r}; it has {own}")

    @property
    def problem(self) -> Any:
        """The PuLP problem or the CpModel."""
        return self._model.problem

    @problem.setter
    def problem(self, problem: Any) -> None:
        self._model.problem = problem

    def solve(
        self,
        *,
        time_limit: float | None = None,
        iterations: int | None = None,
        seed: int | None = 0,
        workers: int | None = None,
        solver: str | None = None,
        parameters: Mapping[str, Any] | str | None = None,
        log: bool | PathLike = False,
        warm_start: bool = True,
        start: Solution | None = None,
    ) -> Solution:
        """Solve the model as it stands, and return the verified solution.

        Its bound and status are those of the job as filed, and `run["solver"]` has the solver's.
        Raises `InputError` if the solver finds no solution; `result` then has its status.
        `start` is a hint for the solver, in place of the warm start.
        """
        began, built = perf_counter(), self._built
        if isinstance(parameters, Mapping):
            parameters = {name: _plain(value) for name, value in parameters.items()}
        settings = {
            "parameters": parameters or "",
            "log": os.fspath(log) if isinstance(log, os.PathLike) else log,
            "warm_start": warm_start or start is not None,
        }
        if solver is not None and (built.spec.is_linear or solver != "cpsat"):
            settings["solver"] = solver
        limits: dict[str, Any] = {
            "time_limit": time_limit,
            "iterations": iterations,
            "workers": workers,
        }
        options = make_options(self.instance, built.method, seed=seed, settings=settings, **limits)
        stop = Stop(iterations=options.iterations)
        if options.time_limit is not None:
            stop = replace(stop, deadline=began + options.time_limit)
        with catching_interrupt(stop):
            hint, stop = (None, stop) if start is None else self._hint_of(start, stop)
            record = SolverRecord(getattr(options.settings, "solver", "cpsat"))
            self.result, self._values = record.figures, None
            written = self._model.written(hint)
            found, loading = run_solver(built, written, options, stop.share(_SOLVER_SHARE), record)
            stop = stop.earlier(-loading)
            solution = self._certified(self._best_of(found, stop), stop)
        solution.run.update(
            seed=options.seed,
            time_limit=options.time_limit,
            iterations=options.iterations,
            solver=dict(self.result),
            seconds=round(perf_counter() - began, 4),
        )
        if stop.interrupt.is_set():
            solution.run["interrupted"] = True
            raise Interrupted(solution)
        return solution

    def _hint_of(self, start: Solution, stop: Stop) -> tuple[Values, Stop]:
        """Return the values of a start, and the stop for the rest. Warn if it is no solution."""
        values = values_of_start(self._built, start)
        fixed = plan_values(self._model, values)
        own = replace(stop.share(_START_SHARE), iterations=None)
        full = complete(self._built, fixed, values, own)
        if full.broken:
            warnings.warn(f"start breaks {full.broken}; the solver may ignore it", stacklevel=3)
        if full.values is not None:
            keys = [*values, *self._model.keys_by_name().values()]
            values = {**dict.fromkeys(keys, 0), **full.values}  # a solver reports no zeros
        return values, stop.earlier(-full.loading)

    def _best_of(self, found: Found, stop: Stop) -> Solution:
        """Return the latest of the solver's solutions that is a plan for the job."""
        if "unbounded" in self.result["status"]:  # its solutions are feasible, and none is best
            raise InputError(self._why_no_solution())
        errors = []
        for values, objective in reversed(found):
            try:
                solution = self._plan_of(values)
            except InputError as error:
                errors.append(error)
                continue
            if errors and objective != self.result["objective"]:
                self.result |= {"status": "within tolerance", "objective": objective}
            self._keep(values)
            return solution
        if stop.interrupt.is_set():
            raise KeyboardInterrupt
        if errors:
            raise InputError(f"the solver's solution is no plan for the job: {errors[0]}")
        raise InputError(self._why_no_solution())

    def _why_no_solution(self) -> str:
        """Say why the solver has found no solution, and what may help."""
        status, problem = self.result["status"], self._built.spec.problem
        if status == "stopped":
            return (
                f"the solver stopped without a solution; give it a higher {option('time_limit')}, "
                f"or formulate a smaller model with {bins_option()}"
            )
        if status == "within tolerance":
            status = "infeasible within the solver's tolerance"
        may_lack_bins = self.bins < bins_for_any_plan(problem, problem.pieces)
        if status.startswith("infeasible") and may_lack_bins:
            return f"the model is {status} with {bins_option(self.bins)}; more bins may help"
        return f"the model is {status}"

    def _plan_of(self, values: Values) -> Solution:
        """Return the plan of some values, without a bound. Refuse one that breaks the job."""
        plan = self._built.group.restore(self._model.decode(values), merged=False)
        solution = bare_solution(self.instance, plan)
        if solution.unplaced and not self.instance.seeks_value:
            items = listed([item for item, _ in solution.unplaced])
            raise InputError(f"pieces of these items are in no bin: {items}")
        if faults := find_faults(solution):
            raise InputError(listed(faults, 3))
        return solution

    def _keep(self, values: Values) -> None:
        """Make these values the latest solution."""
        self._values = values
        self._model.show(values)

    def _certified(self, solution: Solution, stop: Stop) -> Solution:
        """Give a plan the bound of the job as filed, verify it, and note how it came about."""
        stop = replace(stop, deadline=min(stop.deadline, perf_counter() + _BOUND_SECONDS))
        totals = solution.totals
        reached = totals.value if self.instance.seeks_value else totals.cost
        bound = best_bound(self.instance, stop, reached)
        solution = certified(solution, bound.outcomes, bound.joint)
        solution.run.update(
            method=self._built.method,
            formulated=True,
            balance=self._built.spec.balance,
            version=VERSION,
        )
        if not bound.complete:
            solution.run["bound_cut_short"] = True
        return solution

    def value(self, expression: Any) -> Any:
        """Return the value of a variable or a linear expression in the latest solution.

        An array or a list of them gives an array of that shape, and a dict gives a dict.
        """
        if self._values is None:
            raise InputError("the model has no solution yet; call solve or read_values")
        if type(expression) is dict:  # PuLP's expressions are a subclass
            return {key: self.value(own) for key, own in expression.items()}
        if isinstance(expression, np.ndarray):
            return self.value(list(expression.flat)).reshape(expression.shape)
        if isinstance(expression, list | tuple):
            return np.array([self.value(own) for own in expression])
        try:
            is_number = isinstance(expression, Real)
            value = expression if is_number else self._model.evaluate(expression, self._values)
        except TypeError:
            kind = type(expression).__name__
            raise InputError(f"value takes variables and linear expressions, not {kind}") from None
        return int(value) if value == int(value) else value

    def export(self, path: PathLike) -> None:
        """Write the model as it stands: a MILP as .lp or .mps, and CP-SAT's as .pb or .pbtxt."""
        suffix = Path(path).suffix.lower()
        if suffix not in self._model.suffixes:
            wanted = " or ".join(self._model.suffixes)
            raise InputError(f"{path}: for {self._built.method} the name must end in {wanted}")
        check_writable(path)
        with tempfile.TemporaryDirectory() as folder:
            write_atomically(path, self._model.exported(suffix, Path(folder)))

    def read_values(self, source: PathLike | Mapping[str, float]) -> Solution:
        """Return the verified solution of an outside solver's values, from its file or by name.

        They must meet every constraint, and then become the model's latest solution.
        """
        began = perf_counter()
        if not isinstance(source, str | os.PathLike | Mapping):
            raise InputError("read_values takes the path of a file, or a dict of values by name")
        try:
            values = values_from(self._model, source)
            for name, key in self._model.whole_variables().items():
                if abs((value := values.get(key, 0)) - round(value)) > _WHOLE:
                    raise InputError(f"{name} is {value}, but must be a whole number")
            solution = self._plan_of(values)
            fixed = {**plan_values(self._model, values), **values}
            full = complete(self._built, fixed, {}, Stop(deadline=began + _COMPLETION_SECONDS))
            if full.broken:
                raise InputError(f"the values break {full.broken}")
            if full.values is None:
                raise InputError("no values were found for the other variables; give them all")
        except InputError as error:
            named = isinstance(source, Mapping) or str(error).startswith(f"{source}: ")
            raise InputError(str(error) if named else f"{source}: {error}") from None
        self._keep(full.values)
        record = SolverRecord("outside")
        objective = record.stated(self._model.objective_at(full.values))
        self.result = record.figures | {
            "status": "feasible",
            "objective": objective,
            "seconds": None,
        }
        solution = self._certified(solution, Stop())
        solution.run["seconds"] = round(perf_counter() - began, 4)
        return solution

    def __repr__(self) -> str:
        pieces = self.instance.pieces
        return f"<Formulation: {self._built.method}, {pieces:,} pieces, {self.bins:,} bins>"


def _array(variables: Any) -> Any:
    """Return a list of variables, or of rows of them, as an array. Anything else stays as it is."""
    if not isinstance(variables, list):
        return variables
    nested = isinstance(variables[0], list)
    flat = [own for row in variables for own in row] if nested else variables
    array = np.fromiter(flat, object, len(flat))
    return array.reshape(len(variables), -1) if nested else array


def _plain(value: Any) -> Any:
    """Return a parameter's value as a plain number or text."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if type(value) in (bool, int, float) else str(getattr(value, "name", value))
