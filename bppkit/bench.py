"""The public names for research: bounds, known values, one's own plans, and comparisons."""

import warnings
from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from time import perf_counter
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.files import PathLike
from bppkit.base.option_names import spelled_for
from bppkit.comparison.comparison import Comparison
from bppkit.comparison.entrants import entrants_of
from bppkit.comparison.instance_bounds import BOUND_SECONDS
from bppkit.comparison.progress import Progress
from bppkit.comparison.schedule import schedule
from bppkit.comparison.sources import cases_of
from bppkit.engine.bounds.table import Bounds, bound_table
from bppkit.engine.given_plans import solution_of_assignment
from bppkit.engine.options import Budget, check_time_limit, seed_range
from bppkit.formulation.building import build
from bppkit.formulation.formulation import Formulation
from bppkit.instances.catalogue import look_up, look_up_name
from bppkit.instances.read_options import ReadOptions
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.outside.job import Job
from bppkit.search.stop import Stop, catching_interrupt

__all__ = [
    "Bounds",
    "Comparison",
    "Formulation",
    "Job",
    "best_known",
    "bound",
    "compare",
    "formulate",
    "from_assignment",
]


def _require_instance(function: str, instance: Any) -> None:
    """Refuse an argument of the named function that is no instance."""
    if not isinstance(instance, Instance):
        raise InputError(f"{function} takes an Instance from bppkit.read")


def bound(instance: Instance, *, time_limit: float = 60, only: str | None = None) -> Bounds:
    """Compute every lower bound that applies, or only the named one, and solve nothing.

    The result has `lower_bound`, `fractional`, `duals`, `seconds`, `complete` and `bounds`.
    """
    _require_instance("bound", instance)
    check_time_limit(time_limit)
    return bound_table(instance, Stop(perf_counter() + time_limit), only)


def best_known(
    instance: Instance | str, *, rotate: bool = True, guillotine: bool = False
) -> int | None:
    """Look up the bins of a public instance: its optimum in 1D, its best known value in 2D.

    An `Instance` is found by its content and its own rules, or gives None. A name needs the rules.
    """
    if isinstance(instance, str):
        return look_up_name(instance, bool(rotate), bool(guillotine))
    _require_instance("best_known", instance)
    return look_up(instance)


def from_assignment(
    instance: Instance,
    assignment: Any,
    positions: Any = None,
    rotated: Any = None,
    *,
    stock: Any = None,
) -> Solution:
    """Build a verified solution, with a bound, from the bin of each item copy in order.

    Sheets and boxes need `positions`, and a box's `rotated` is its sides as placed. With several
    kinds of stock, `stock` has the kind of each bin.
    """
    _require_instance("from_assignment", instance)
    return solution_of_assignment(instance, assignment, positions, rotated, stock)


def formulate(
    instance: Instance,
    method: str = "milp",
    *,
    bins: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
) -> Formulation:
    """Build the model of "milp", "arcflow" or "cpsat", to change, solve or export.

    It has `bins` bins, by default one for each piece, and its variables follow the input's order.
    """
    _require_instance("formulate", instance)
    with spelled_for("python"):
        return Formulation(build(instance, method, bins, bool(balance), settings or {}))


def compare(
    instances: Any,
    methods: Any,
    *,
    seeds: int = 1,
    seed: int = 0,
    seconds: float | None = None,
    evaluations: int | None = None,
    early_stop: bool = True,
    time_limit: float | None = None,
    iterations: int | None = None,
    settings: Mapping[str, Any] | None = None,
    balance: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
    output: PathLike | None = None,
    bound_seconds: float = BOUND_SECONDS,
) -> Comparison:
    """Run methods side by side, as `bppkit compare` does. `output` is its CSV, which resumes."""
    budget = Budget(seconds=seconds, evaluations=evaluations, early_stop=early_stop)
    stop = Stop()
    limits = {
        "time_limit": time_limit,
        "iterations": iterations,
        "balance": balance,
        "budget": budget,
    }
    table = None if output is None else Path(output)
    with spelled_for("python"):
        cases = cases_of(instances, ReadOptions(), [table] if table else [])
        runs = schedule(
            cases, entrants_of(methods), seed_range(seed, seeds), settings or {}, limits
        )
        work = Progress(runs, table, bound_seconds)
        with catching_interrupt(stop):
            work.perform(executor, workers, stop)
    if stop.interrupt.is_set() or not work.complete:
        raise KeyboardInterrupt
    work.warn_of_problems(lambda message: warnings.warn(message, stacklevel=4))
    return Comparison(work.results())
