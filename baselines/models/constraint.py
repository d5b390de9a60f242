"""A model in CP-SAT."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from bppkit.baselines.models.model import Model, Row, Values, Written, refuse_several


class CpProblem(cp_model.CpModel):
    """A CP-SAT model that also takes a constraint by `+=`, as a PuLP problem does."""

    def __iadd__(self, constraint: Any) -> "CpProblem":
        refuse_several(constraint)
        self.add(constraint)
        return self


class ConstraintModel(Model):
    """A CP-SAT model, with start values that become its hints unless it has others."""

    suffixes = (".pb", ".pbtxt")

    def __init__(self) -> None:
        super().__init__()
        self.problem = CpProblem()

    def variable(self, name: str, start: float, high: int = 1) -> Any:
        """Add and return a whole variable from 0 to `high`, with its start value."""
        variable = self.problem.new_int_var(0, high, name)
        self.start[variable.index] = int(start)
        return variable

    def require(self, constraint: Any, name: str = "") -> None:
        """Add a linear constraint."""
        self.problem.add(constraint).with_name(name)

    def total(self, terms: Iterable[Any], weights: Sequence[int] | None = None) -> Any:
        """Return the sum of the terms, each times its weight if there are weights."""
        if weights is None:
            return cp_model.LinearExpr.sum(list(terms))
        return cp_model.LinearExpr.weighted_sum(list(terms), weights)

    def _set_objective(self, expression: Any, maximise: bool) -> None:
        """Hand the objective to CP-SAT."""
        (self.problem.maximize if maximise else self.problem.minimize)(expression)

    def key(self, variable: Any) -> int:
        """Return the variable's index."""
        return variable.index

    def keys_by_name(self) -> dict[str, Any]:
        """Return the index of each variable that has a name."""
        return {own.name: i for i, own in enumerate(self.problem.proto.variables) if own.name}

    def show(self, values: Values) -> None:
        """Do nothing, since in CP-SAT only a solver holds values."""

    def evaluate(self, expression: Any, values: Values) -> float:
        """Return the value of a variable or of a linear expression."""
        # Only as an objective does every version of CP-SAT show an expression's terms.
        scratch = cp_model.CpModel()
        scratch.minimize(expression)
        return objective_value(scratch.proto, values)

    def objective_at(self, values: Values) -> float:
        """Return the value of the objective as it stands."""
        return objective_value(self.problem.proto, values)

    def rows(self) -> Iterator[Row]:
        """Yield the range of each variable, and the linear constraints that always apply."""
        proto = self.problem.proto
        for index, own in enumerate(proto.variables):
            yield Row(f"the range of {own.name or index}", [(index, 1)], _intervals(own.domain))
        for number, row in enumerate(proto.constraints):
            if has_part(row, "linear") and not len(row.enforcement_literal):
                terms = list(zip(row.linear.vars, row.linear.coeffs))
                yield Row(f"constraint {row.name or number}", terms, _intervals(row.linear.domain))

    def written(self, start: Values | None = None, fixed: Values | None = None) -> Written:
        """Return the model in CP-SAT's text format."""
        problem: Any = self.problem
        if start is not None or fixed:
            problem = problem.clone()
            problem.clear_hints()
            for index, value in (fixed or {}).items():
                problem.add(problem.get_int_var_from_proto_index(index) == value)
        proto, start = problem.proto, self.start if start is None else start
        return Written(False, str(proto), start, len(proto.variables), len(proto.constraints))

    def write(self, path: Path) -> None:
        """Write the model as a protocol buffer: in text if the name ends in txt."""
        self.problem.export_to_file(str(path))


def _intervals(domain: Iterable[int]) -> list[tuple[float, float]]:
    """Return the intervals of a domain, which lists their ends in a row."""
    ends = list(domain)
    return list(zip(ends[::2], ends[1::2]))


def has_part(proto: Any, name: str) -> bool:
    """Return whether a message has a part. OR-Tools has had its own messages since 9.15."""
    return proto.HasField(name) if hasattr(proto, "HasField") else getattr(proto, f"has_{name}")()


def objective_value(proto: Any, values: Values) -> float:
    """Return the value of a model's objective, exactly if its terms are whole."""
    is_float = has_part(proto, "floating_point_objective")
    if not (is_float or has_part(proto, "objective")):
        return 0
    aim = proto.floating_point_objective if is_float else proto.objective
    total = sum(weight * int(values.get(index, 0)) for index, weight in zip(aim.vars, aim.coeffs))
    return total + aim.offset if is_float else scaled(aim, total)


def scaled(objective: Any, inner: int) -> float:
    """Return what a value of the whole sum that CP-SAT minimises means for the objective."""
    numbers = objective.offset, objective.scaling_factor or 1.0
    offset, factor = (int(number) if number.is_integer() else number for number in numbers)
    return factor * (inner + offset)
