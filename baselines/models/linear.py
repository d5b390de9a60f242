"""A model in PuLP."""

import math
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from bppkit.base.errors import InputError
from bppkit.baselines.models.model import Model, Row, Values, Written, refuse_several


class LinearProblem(pulp.LpProblem):
    """A PuLP problem that refuses `+= a != b`, which PuLP would take for True and drop."""

    def __iadd__(self, other: Any) -> "LinearProblem":
        constraint = other[0] if isinstance(other, tuple) and other else other
        refuse_several(constraint)
        if isinstance(constraint, bool | np.bool_):
            raise InputError(
                f"the constraint is the constant {constraint}. A MILP has no !=, so use <=, >= or "
                "==, or the model cpsat. For a sum that may have no variable, use pulp.lpSum"
            )
        return super().__iadd__(other)


class LinearModel(Model):
    """A PuLP problem, with a start value for each variable."""

    suffixes = (".lp", ".mps")

    def __init__(self, name: str) -> None:
        super().__init__()
        self.problem = LinearProblem(name, pulp.LpMinimize)

    def variable(
        self, name: str, start: float, high: float | None = 1, low: float = 0, whole: bool = True
    ) -> Any:
        """Add and return a variable with its start value. By default it is binary."""
        self.start[name] = float(start)
        return self.problem.add_variable(name, low, high, "Integer" if whole else "Continuous")

    def require(self, constraint: Any, name: str = "") -> None:
        """Add a constraint."""
        self.problem.addConstraint(constraint, name or None)

    def total(self, terms: Iterable[Any], weights: Sequence[int] | None = None) -> Any:
        """Return the sum of the terms, each times its weight if there are weights."""
        if weights is not None:
            terms = (weight * term for term, weight in zip(terms, weights) if weight)
        return pulp.lpSum(terms)

    def magnitude(self, name: str, expression: Any, start: float) -> Any:
        """Return a variable that equals the expression's absolute value once it is minimised."""
        size = self.variable(name, abs(start) + 1e-9, None, whole=False)
        self.require(size >= expression, f"{name}_plus")
        self.require(size >= -expression, f"{name}_minus")
        return size

    def _set_objective(self, expression: Any, maximise: bool) -> None:
        """Hand PuLP a copy of the objective, since it changes that in place."""
        self.problem.sense = pulp.LpMaximize if maximise else pulp.LpMinimize
        self.problem.setObjective(pulp.lpSum([expression]))

    def key(self, variable: Any) -> str:
        """Return the variable's name."""
        return variable.name

    def keys_by_name(self) -> dict[str, Any]:
        """Return each variable's name, which is its key."""
        return {variable.name: variable.name for variable in self.problem.variables()}

    def whole_variables(self) -> dict[str, Any]:
        """Return the name of each variable that must be whole, which is its key."""
        return {v.name: v.name for v in self.problem.variables() if v.cat == pulp.LpInteger}

    def show(self, values: Values) -> None:
        """Give each variable its value, for `pulp.value` and as the start of the next solve."""
        for variable in self.problem.variables():
            value = values.get(variable.name, 0)
            variable.varValue = round(value) if variable.cat == pulp.LpInteger else value

    def evaluate(self, expression: Any, values: Values) -> float:
        """Return the value of a variable or of a linear expression."""
        is_constraint = getattr(expression, "sense", None) is not None  # an expression in PuLP 4
        if is_constraint or not isinstance(expression, pulp.LpVariable | pulp.LpAffineExpression):
            raise TypeError(expression)
        terms = pulp.lpSum([expression])
        total = terms.constant
        for variable, weight in terms.items():
            value = values.get(variable.name, 0)
            total += weight * (round(value) if variable.cat == pulp.LpInteger else value)
        return total

    def objective_at(self, values: Values) -> float:
        """Return the value of the objective as it stands."""
        return self.evaluate(self._objective_now(), values)

    def _objective_now(self) -> Any:
        """Return a copy of the objective as it stands."""
        return pulp.lpSum([0 if self.problem.objective is None else self.problem.objective])

    def rows(self) -> Iterator[Row]:
        """Yield the range of each variable, and each constraint."""
        for own in self.problem.variables():
            low = -math.inf if own.lowBound is None else own.lowBound
            high = math.inf if own.upBound is None else own.upBound
            yield Row(f"the range of {own.name}", [(own.name, 1)], [(low, high)])
        listed = self.problem.constraints
        for number, row in enumerate(listed() if callable(listed) else listed.values()):
            low = -math.inf if row.sense == pulp.LpConstraintLE else -row.constant
            high = math.inf if row.sense == pulp.LpConstraintGE else -row.constant
            terms = [(own.name, weight) for own, weight in row.items()]
            yield Row(f"constraint {row.name or number}", terms, [(low, high)])

    def written(self, start: Values | None = None, fixed: Values | None = None) -> Written:
        """Return the model as MPS that minimises, since solvers differ on the other sense."""
        lp = self.problem
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise InputError("special ordered sets cannot be passed on; state them as constraints")
        sense, objective = lp.sense, self._objective_now()
        sign = 1 if sense == pulp.LpMinimize else -1
        self._set_objective(sign * (objective - objective.constant), maximise=False)
        fixed = fixed or {}
        ranges = [(v, v.lowBound, v.upBound) for v in lp.variables() if v.name in fixed]
        try:
            for variable, *_ in ranges:
                variable.lowBound = variable.upBound = fixed[variable.name]
            with tempfile.TemporaryDirectory() as folder:
                text = self.exported(".mps", Path(folder)).decode()
        finally:
            self._set_objective(objective, maximise=sign < 0)
            for variable, low, high in ranges:
                variable.lowBound, variable.upBound = low, high
        given = {v.name: v.varValue for v in lp.variables() if v.varValue is not None}
        return Written(
            is_linear=True,
            text=text,
            start=self.start | given if start is None else start,
            variables=lp.numVariables(),
            constraints=lp.numConstraints(),
            sign=sign,
            offset=objective.constant,
            span=self.span,
        )

    def write(self, path: Path) -> None:
        """Write the model as LP or MPS."""
        lp = self.problem
        try:
            lp.checkDuplicateVars()
            if path.suffix == ".lp":
                lp.writeLP(str(path))
            else:
                lp.writeMPS(str(path), with_objsense=lp.sense == pulp.LpMaximize)
        except pulp.PulpError as error:
            raise InputError(f"PuLP cannot write the model: {error}") from None
