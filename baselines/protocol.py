"""What passes between a solve and the process that runs its solver."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bppkit.base.option_names import Spelling
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem


class Request(NamedTuple):
    """The job for the worker: which model to build, for what problem, and within what limits."""

    builder: str  # module:function
    problem: Problem
    start: Plan
    settings: Any
    balance: bool
    seconds: float
    nodes: int | None  # the limit on a MILP's nodes, or on CP-SAT's conflicts
    seed: int
    workers: int
    spelling: Spelling = "python"  # how the worker's messages name an option


class Report(NamedTuple):
    """A message from the worker. Any field may be absent."""

    plan: Plan | None = None
    bound: int | None = None  # on the cost
    status: str | None = None  # the last report has one, such as "optimal" or "stopped"
    built: dict[str, int] | None = None  # the model's size, once it is built and exported
    export: bytes | None = None
    error: str | None = None
    started: bool = False  # the libraries are loaded, and the time limit runs


Send = Callable[[Report], None]
