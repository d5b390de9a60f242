"""A model in PuLP."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pulp

from bppkit.base.errors import InputError
from bppkit.baselines.models.model import Model, Values, Written


class LinearModel(Model):
    """A PuLP problem, with a start value for each variable."""

    suffixes = (".lp", ".mps")

    def __init__(self, name: str) -> None:
        super().__init__()
        self.problem = pulp.LpProblem(name, pulp.LpMinimize)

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
        terms = pulp.lpSum([expression])
        total = terms.constant
        for variable, weight in terms.items():
            value = values.get(variable.name, 0)
            total += weight * (round(value) if variable.cat == pulp.LpInteger else value)
        return total

    def written(self) -> Written:
        """Return the model as MPS that minimises, since solvers differ on the other sense."""
        lp = self.problem
        if lp.has_sos() if hasattr(lp, "has_sos") else lp.sos1 or lp.sos2:
            raise InputError("special ordered sets cannot be passed on; state them as constraints")
        sense, objective = lp.sense, pulp.lpSum([0 if lp.objective is None else lp.objective])
        sign = 1 if sense == pulp.LpMinimize else -1
        self._set_objective(sign * (objective - objective.constant), maximise=False)
        try:
            with tempfile.TemporaryDirectory() as folder:
                text = self.exported(".mps", Path(folder)).decode()
        finally:
            self._set_objective(objective, maximise=sign < 0)
        given = {v.name: v.varValue for v in lp.variables() if v.varValue is not None}
        return Written(
            is_linear=True,
            text=text,
            start=self.start | given,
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
