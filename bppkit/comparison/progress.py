"""The runs of a comparison that are done, and the making of the others."""

from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from bppkit.base.cores import usable_cores
from bppkit.base.option_names import option
from bppkit.comparison.instance_bounds import InstanceBound, Task, bound_at_hand, work_out_all
from bppkit.comparison.ledger import Ledger
from bppkit.comparison.runs import Result, labelled, perform_all
from bppkit.comparison.schedule import Run
from bppkit.comparison.standings import place_of
from bppkit.engine.options import check_time_limit, whole_workers
from bppkit.model.instance import Instance
from bppkit.report.wording import counted
from bppkit.search.stop import Stop


class Progress:
    """The state of a comparison: all its runs, and the results of those that are done."""

    def __init__(self, runs: list[Run], output: Path | None, bound_seconds: float) -> None:
        """Start from the results in the table at `output`, if there is one."""
        check_time_limit(bound_seconds)
        self.runs, self.bound_seconds = runs, float(bound_seconds)
        self.bounding = ""  # how far the bounds are, while they are worked out
        self.distinct = {run.key: run for run in runs}
        self.ledger = Ledger(output, self.distinct) if output else None
        saved = self.ledger.results if self.ledger else {}
        self.done = {key: saved[key] for key in self.distinct if key in saved}

    def __str__(self) -> str:
        return f"{len(self.done):,} of {len(self.distinct):,} runs{self.bounding}"

    @property
    def complete(self) -> bool:
        """Whether every run has a result."""
        return len(self.done) == len(self.distinct)

    def perform(self, executor: Executor | None, workers: int | None, stop: Stop) -> None:
        """Make the missing runs, and record each result as it comes. Then bound the instances."""
        # Runs in plain Python would share one core, and so lose time to each other.
        outside = any(run.options.method.kind == "outside" for run in self.runs)
        default_threads = 1 if outside else usable_cores()
        threads = default_threads if workers is None else whole_workers(workers)
        missing = [run for key, run in self.distinct.items() if key not in self.done]
        for result in perform_all(missing, executor, threads, stop):
            self.done[result.key] = result
            if self.ledger:
                self.ledger.add(result)
        self._add_bounds(executor, usable_cores() if workers is None else threads, stop)
        if self.ledger:
            # It is read again, for the rows that were added since it was opened.
            Ledger(self.ledger.path).set_bounds(self.done.values())

    def _add_bounds(self, executor: Executor | None, threads: int, stop: Stop) -> None:
        """Give each complete run the best bound of its instance, which is worked out if need be."""
        jobs: dict[tuple[str, str, bool], tuple[Instance, list[Result]]] = {}
        for key, run in self.distinct.items():
            if key in self.done and self.done[key].complete:
                place = run.case.file, run.case.name, run.oriented
                jobs.setdefault(place, (run.case.instance, []))[1].append(self.done[key])
        tasks, waiting = [], []
        for instance, results in jobs.values():
            _set_bound(results, at_hand := bound_at_hand(results))
            if not at_hand.suffices(self.bound_seconds):
                tasks.append(Task(instance, min(own.loss for own in results), self.bound_seconds))
                waiting.append(results)
        for done, (index, found) in enumerate(work_out_all(tasks, executor, threads, stop), 1):
            _set_bound(waiting[index], found)
            self.bounding = f", {done:,} of {len(tasks):,} bounds"

    def results(self) -> list[Result]:
        """Return the results so far, in the order of the schedule."""
        return [labelled(self.done[run.key], run) for run in self.runs if run.key in self.done]

    def warn_of_problems(self, warn: Callable[[str], Any]) -> None:
        """Warn of runs without a complete plan, of bounds cut short, and of locked rotation."""
        for message in dict.fromkeys(
            f"{result.method} on {result.instance}: {result.error or 'items are unplaced'}"
            for result in self.results()
            if result.status in ("refused", "partial", "failed")
        ):
            warn(message)
        if short := {place_of(own) for own in self.results() if own.bound_cut_at}:
            warn(
                f"the bound of {counted(len(short), 'instance')} was cut short; "
                f"{option('bound_seconds')} gives it more than {self.bound_seconds:g} s"
            )
        if locked := dict.fromkeys(run.label for run in self.runs if run.oriented):
            warn(
                f"no item is turned by {', '.join(locked)}: the bounds, optima and tests of these "
                f"are those without rotation; {option('rotate', False)} puts all methods on "
                "equal terms"
            )


def _set_bound(results: list[Result], bound: InstanceBound) -> None:
    """Record a bound in the results of one instance, unless they have a better one."""
    loss = max(bound.loss, *(result.loss_bound for result in results))
    for result in results:
        result.best_bound, result.bound_cut_at = abs(loss), bound.cut_at
