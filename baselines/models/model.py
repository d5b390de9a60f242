"""What a PuLP model and a CP-SAT model have in common, so that their shared part is built once."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.model.plan import Plan

# A solution, by each variable's name in PuLP and its index in CP-SAT. Those at 0 may be absent.
Values = Mapping[Any, float]


class Written(NamedTuple):
    """A finished model in the form that a solver takes, which can pass between processes."""

    is_linear: bool
    text: str  # MPS that minimises, or CP-SAT's text format
    start: Values
    variables: int
    constraints: int
    # For a MILP, the objective is `sign` times that of the text, plus `offset`.
    sign: int = 1
    offset: float = 0
    span: int = 1


class Row(NamedTuple):
    """A linear constraint, or the range of a variable: a sum must lie in one of some intervals."""

    title: str
    terms: list[tuple[Any, float]]  # the key of each variable, and its weight
    intervals: list[tuple[float, float]]


def refuse_several(constraint: Any) -> None:
    """Refuse a list or an array where one constraint is to be added."""
    if isinstance(constraint, list | np.ndarray | Iterator):
        raise InputError("constraints go in one at a time; add each with += in a loop")


class Model(ABC):
    """A model in a solver's library, with its variables by their meaning and a start for each."""

    suffixes: tuple[str, ...]  # of the files that it can write
    problem: Any  # the library's own object
    decode: Callable[[Values], Plan]

    def __init__(self) -> None:
        self.start: dict[Any, float] = {}
        self.objective: Any = 0
        # From a bound on the objective to one on the problem's cost, or on the value left out.
        self.cost_bound: Callable[[Any], Any] = lambda objective: objective
        self.span = 1  # the largest amount in its rows, of which one step must count
        # The arrays of variables that a user may refer to, by name.
        self.variables: dict[str, Any] = {}

    @abstractmethod
    def variable(self, name: str, start: float, high: int = 1) -> Any:
        """Add and return a whole variable from 0 to `high`, with its start value."""

    @abstractmethod
    def require(self, constraint: Any, name: str = "") -> None:
        """Add a linear constraint."""

    @abstractmethod
    def total(self, terms: Iterable[Any], weights: Sequence[int] | None = None) -> Any:
        """Return the sum of the terms, each times its weight if there are weights."""

    @abstractmethod
    def _set_objective(self, expression: Any, maximise: bool) -> None:
        """Hand the objective to the library."""

    @abstractmethod
    def key(self, variable: Any) -> Any:
        """Return the key under which `Values` has a variable."""

    @abstractmethod
    def keys_by_name(self) -> dict[str, Any]:
        """Return the key of each variable that has a name."""

    def whole_variables(self) -> dict[str, Any]:
        """Return the key of each named variable that must be whole."""
        return self.keys_by_name()

    @abstractmethod
    def show(self, values: Values) -> None:
        """Leave a solution where the library's own functions find it, if it has such a place."""

    @abstractmethod
    def evaluate(self, expression: Any, values: Values) -> float:
        """Return the value of a variable or of a linear expression."""

    @abstractmethod
    def objective_at(self, values: Values) -> float:
        """Return the value of the objective as it stands."""

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """Yield the range of each variable, and the linear constraints that always apply."""

    @abstractmethod
    def written(self, start: Values | None = None, fixed: Values | None = None) -> Written:
        """Return the model as it stands, for a solver.

        A `start` replaces any other. The variables in `fixed` may take only those values.
        """

    @abstractmethod
    def write(self, path: Path) -> None:
        """Write the model in the format that the path's suffix names."""

    def aim_at(self, expression: Any, unit: Fraction = Fraction(1), maximise: bool = False) -> None:
        """Make the expression, times the unit, the objective."""
        factor = int(unit) if unit.denominator == 1 else float(unit)
        self.objective = expression if factor == 1 else factor * expression
        self._set_objective(self.objective, maximise)

    def whole(self, variable: Any, values: Values) -> int:
        """Return the value of a whole variable, without what a solver's tolerance has added."""
        return round(values.get(self.key(variable), 0))

    def exported(self, suffix: str, folder: Path) -> bytes:
        """Return the content of the model's file, which is made in this folder."""
        self.write(path := folder / f"export{suffix}")
        return path.read_bytes()
