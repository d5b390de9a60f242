"""What a method from outside sees of a search, and how it is run."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.model.assignment import bins_of, plan_of_assignment
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.plan import Plan
from bppkit.model.stock import Stock
from bppkit.search.state import Search
from bppkit.verifier.assignments import assignment_faults

_FAULTS_SHOWN = 3


class BadOffer(InputError):
    """The fault lies in the method, not in the job."""


class _Over(BaseException):
    """Ends a method that offers past its limits, whatever exceptions it catches."""


class Job:
    """One material of an instance in whole numbers, with kerf and trim already worked in.

    `sizes` and `rotate` have a row for each piece. See docs/own-methods.md.
    """

    def __init__(self, search: Search) -> None:
        problem = search.problem
        self._search, self._kinds = search, problem.kind_of_pieces()
        sizes, capacity = problem.sizes[self._kinds], tuple(problem.capacity[0].tolist())
        items = Items(sizes, 1, np.ones(len(sizes), np.int64), problem.turnable[self._kinds])
        self._pieces = Instance(items, (Stock(capacity),), 0, 0, problem.guillotine, problem.stages)
        # Copies, since a kernel can write to an array that is read-only.
        self.sizes: np.ndarray = (sizes[:, 0] if problem.dimension == 1 else sizes).copy()
        self.rotate: np.ndarray = items.rotate.copy()
        self.sizes.flags.writeable = self.rotate.flags.writeable = False
        self.capacity: Any = capacity[0] if problem.dimension == 1 else capacity
        self.guillotine, self.stages = problem.guillotine, problem.stages
        self.lower_bound: int = search.floor
        self.seed: int = search.seed

    def running(self) -> bool:
        """Whether to go on. Each call that says so counts as an iteration."""
        if self._search.best is not None and self._search.exhausted():
            return False
        self._search.steps += 1
        return True

    def offer(self, assignment: Any, positions: Any = None, rotated: Any = None) -> bool:
        """Offer a packing: the bin of each piece. Returns whether it is the best so far."""
        search = self._search
        late = search.stop.overdue() or (search.solved and search.stop.at_bound)
        if search.best is not None and (late or not search.allowance(1)):
            raise _Over
        search.evaluations += 1
        try:
            better = self._take(assignment, positions, rotated)
        except InputError as error:
            raise BadOffer(f"offer {search.evaluations:,} of the method: {error}") from None
        if better:
            search.record(search.steps, better.bins, better.bins)
            search.offer(better.with_items(self._kinds))
        return bool(better)

    def _take(self, assignment: Any, positions: Any, rotated: Any) -> Plan | None:
        """The checked plan, if it has fewer bins than the best."""
        bin_of, best = bins_of(assignment, len(self.sizes), least=0), self._search.best
        if best is not None and len(np.unique(bin_of)) >= best.bins:
            return None
        plan = plan_of_assignment(self._pieces, bin_of, positions, rotated)
        if faults := assignment_faults(self._pieces, plan, bin_of):
            raise InputError("; ".join(faults[:_FAULTS_SHOWN]))
        return plan


def run_function(function: Callable[..., Any], search: Search, keywords: dict[str, Any]) -> None:
    job = Job(search)
    with suppress(_Over):
        answer = function(job, **keywords)
        if answer is not None and not isinstance(answer, bool):
            job.offer(answer)
    if search.best is None:
        raise BadOffer("the method ended without a call of job.offer")
    search.record(search.steps, search.plan.bins, search.plan.bins)
