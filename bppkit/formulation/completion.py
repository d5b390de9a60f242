"""Checking the values of a plan against a model, and finding those of its other variables."""

from typing import Any, NamedTuple

from bppkit.base.errors import listed
from bppkit.baselines.models.model import Model, Row, Values
from bppkit.baselines.record import SolverRecord
from bppkit.engine.options import make_options
from bppkit.formulation.building import Built
from bppkit.formulation.solving import run_solver
from bppkit.search.stop import Stop

_TOLERANCE = 1e-5  # relative, since a solver's file may give a fraction to six digits
_ROUNDING = 1e-9  # relative, of a weight that is a float


class Completion(NamedTuple):
    """A solution of the whole model, or what rules one out. It has neither if time ran out."""

    values: Values | None = None
    broken: str | None = None  # such as "constraint room_0, where x_0_0 = 1"
    loading: float = 0  # the seconds in which a solver was loaded


class _Consulted(dict):
    """Values that take in each variable that is asked for, at 0 if it is not among those given."""

    def __init__(self, given: Values) -> None:
        super().__init__()
        self._given = given

    def get(self, key: Any, default: Any = 0) -> Any:
        """Return a variable's value, and keep it."""
        return self.setdefault(key, self._given.get(key, default))


def plan_values(model: Model, values: Values) -> dict[Any, float]:
    """Return the values of just those variables from which the model reads a plan."""
    model.decode(consulted := _Consulted(values))
    return dict(consulted)


def complete(built: Built, fixed: Values, guess: Values, stop: Stop) -> Completion:
    """Extend the fixed values to a solution of the model as it stands.

    In a MILP the other variables keep their `guess`, or 0, if that is a solution. Otherwise a
    solver finds their best values. Only a solver can check all kinds of CP-SAT's constraints.
    """
    model = built.model
    whole = set(model.whole_variables().values())
    values = {key: round(own) if key in whole else own for key, own in {**guess, **fixed}.items()}
    is_solution = built.spec.is_linear
    for row in model.rows():
        if not _holds(row, values):
            if all(key in fixed for key, _ in row.terms):
                return Completion(broken=_described(model, row, values))
            is_solution = False
    if is_solution:
        return Completion(values)
    options = make_options(
        built.group.instance, built.method, workers=1, settings={"warm_start": False}
    )
    written = model.written(fixed={key: values[key] for key in fixed})
    found, loading = run_solver(built, written, options, stop, record := SolverRecord(""))
    if found:
        return Completion(found[-1][0], loading=loading)
    is_ruled_out = record.figures["status"] not in ("stopped", "unbounded")
    return Completion(None, "a constraint of the model" if is_ruled_out else None, loading)


def _holds(row: Row, values: Values) -> bool:
    """Return whether the values meet a row: exactly, if all its numbers are whole."""
    total: float = 0
    slack: float = 0
    for key, weight in row.terms:
        value = values.get(key, 0)
        total += weight * value
        if isinstance(value, float):
            slack += _TOLERANCE * abs(weight) * max(1, abs(value))
        elif weight % 1:
            slack += _ROUNDING * abs(weight * value)
    return any(low - slack <= total <= high + slack for low, high in row.intervals)


def _described(model: Model, row: Row, values: Values) -> str:
    """Name a row, with the values of its variables that are not 0."""
    names = {key: name for name, key in model.keys_by_name().items()}
    shown = [f"{names.get(key, key)} = {values[key]}" for key, _ in row.terms if values[key]]
    if shown or not row.terms:
        return row.title + f", where {', '.join(shown[:6])}" * bool(shown)
    return f"{row.title}, where these are 0: {listed([names.get(k, k) for k, _ in row.terms], 3)}"
