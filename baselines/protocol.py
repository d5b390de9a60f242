"""What passes between a solve and the process that runs its solver."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bppkit.base.option_names import Spelling
from bppkit.baselines.models.model import Values, Written
from bppkit.baselines.models.spec import Spec
from bppkit.model.plan import Plan

LOG_FILE = "solver.log"  # in the worker's folder; all that it prints goes there


class Request(NamedTuple):
    """The job for the worker: a model to build or one that is built, and the solver's limits."""

    model: Spec | Written
    settings: Any
    seconds: float
    nodes: int | None  # the limit on a MILP's nodes, or on CP-SAT's conflicts
    seed: int
    workers: int
    spelling: Spelling  # how the worker's messages name an option
    target: int | None = None  # the solver may stop at a plan that is this good
    export: Spec | None = None  # the model to write for the setting `export`


class Report(NamedTuple):
    """A message from the worker. Any field may be absent."""

    values: Values | None = None  # of a solution
    objective: float | None = None  # of that solution
    bound: float | None = None  # on the objective
    nodes: int | None = None
    status: str | None = None  # the last report has one, such as "optimal" or "stopped"
    facts: dict[str, Any] | None = None  # such as the model's size, or the value of its LP
    seconds: float | None = None  # since the solver began
    # For a model that the worker has built, the values and the bound in the problem's terms.
    plan: Plan | None = None
    proven: int | None = None
    export: bytes | None = None
    error: str | None = None
    started: bool = False  # the libraries are loaded, and the time limit runs


Send = Callable[[Report], bool]  # it returns whether the solver may stop
