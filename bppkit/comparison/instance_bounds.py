"""The best bound of each instance of a comparison, worked out once and outside the runs."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

from bppkit.comparison.batch import as_they_end
from bppkit.comparison.runs import Result
from bppkit.engine.bounds.best import best_bound
from bppkit.model.instance import Instance
from bppkit.search.stop import Stop

BOUND_SECONDS = 10.0  # for each instance, unless the user gives a limit


class InstanceBound(NamedTuple):
    """A lower bound on an instance's `Result.loss`."""

    loss: float
    cut_at: float | None  # the limit in seconds that ended the work early; 0 if none was done

    def suffices(self, seconds: float) -> bool:
        """Return whether this much time would give no better bound."""
        return self.cut_at is None or self.cut_at >= seconds


class Task(NamedTuple):
    """An instance to bound, the least loss of a run on it, and the time that it may take."""

    instance: Instance
    loss: float
    seconds: float


def bound_at_hand(results: list[Result]) -> InstanceBound:
    """Return the best bound that the complete runs of one instance proved, or have saved."""
    loss = max(result.loss_bound for result in results)
    limits = [result.bound_cut_at for result in results if result.best_bound is not None]
    if None in limits or any(result.loss == loss for result in results):
        return InstanceBound(loss, None)
    return InstanceBound(loss, max(filter(None, limits), default=0.0))


def _work_out(task: Task, stop: Stop | None) -> InstanceBound:
    """Work out the best bound of one instance."""
    stop = replace(stop or Stop(), deadline=perf_counter() + task.seconds)
    found = best_bound(task.instance, stop, Fraction(repr(abs(task.loss))))
    loss = float(-found.value if task.instance.seeks_value else found.value)
    seconds = 0.0 if stop.interrupt.is_set() else task.seconds
    return InstanceBound(loss, None if found.complete else seconds)


def work_out_all(
    tasks: list[Task], executor: Executor | None, workers: int, stop: Stop
) -> Iterator[tuple[int, InstanceBound]]:
    """Yield the index and the bound of each task as it ends, but for those that an engine loses."""
    for index, found in as_they_end(_work_out, tasks, executor, workers, stop):
        if not isinstance(found, str):
            yield index, found
