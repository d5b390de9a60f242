"""The runs of a comparison that are done, and the making of the others."""

from collections.abc import Callable
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from bppkit.base.cores import usable_cores
from bppkit.base.option_names import option
from bppkit.comparison.ledger import Ledger
from bppkit.comparison.runs import Result, labelled, perform_all
from bppkit.comparison.schedule import Run
from bppkit.engine.options import whole_workers
from bppkit.search.stop import Stop


class Progress:
    """The state of a comparison: all its runs, and the results of those that are done."""

    def __init__(self, runs: list[Run], output: Path | None) -> None:
        """Start from the results in the table at `output`, if there is one."""
        self.runs = runs
        self.distinct = {run.key: run for run in runs}
        self.ledger = Ledger(output, self.distinct) if output else None
        saved = self.ledger.results if self.ledger else {}
        self.done = {key: saved[key] for key in self.distinct if key in saved}

    def __str__(self) -> str:
        return f"{len(self.done):,} of {len(self.distinct):,} runs"

    @property
    def complete(self) -> bool:
        """Whether every run has a result."""
        return len(self.done) == len(self.distinct)

    def perform(self, executor: Executor | None, workers: int | None, stop: Stop) -> None:
        """Make the missing runs, and record each result as it comes."""
        # Runs in plain Python would share one core, and so lose time to each other.
        outside = any(run.options.method.kind == "outside" for run in self.runs)
        default_threads = 1 if outside else usable_cores()
        threads = default_threads if workers is None else whole_workers(workers)
        missing = [run for key, run in self.distinct.items() if key not in self.done]
        for result in perform_all(missing, executor, threads, stop):
            self.done[result.key] = result
            if self.ledger:
                self.ledger.add(result)

    def results(self) -> list[Result]:
        """Return the results so far, in the order of the schedule."""
        return [labelled(self.done[run.key], run) for run in self.runs if run.key in self.done]

    def warn_of_problems(self, warn: Callable[[str], Any]) -> None:
        """Warn of runs without a complete plan, and of methods that ran without rotation."""
        for message in dict.fromkeys(
            f"{result.method} on {result.instance}: {result.error or 'items are unplaced'}"
            for result in self.results()
            if result.status in ("refused", "partial", "failed")
        ):
            warn(message)
        if locked := dict.fromkeys(run.label for run in self.runs if run.oriented):
            warn(
                f"no item is turned by {', '.join(locked)}: the bounds, optima and tests of these "
                f"are those without rotation; {option('rotate', False)} puts all methods on "
                "equal terms"
            )
