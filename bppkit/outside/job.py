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
    """A user's method offered an invalid packing, or none. The job itself is not at fault."""


class _LimitReached(BaseException):
    """This ends a method that offers past its limits, even one that catches `Exception`."""


class Job:
    """One material of an instance in whole numbers, with kerf and trim already worked in.

    `sizes` and `rotate` have a row for each piece. See docs/own-methods.md.
    """

    def __init__(self, search: Search) -> None:
        """Present the search's problem with a row for each piece."""
        problem = search.problem
        self._search = search
        self._kinds = problem.kind_of_pieces()
        sizes = problem.sizes[self._kinds]
        capacity = tuple(problem.capacity[0].tolist())
        items = Items(
            sizes,
            scale=1,
            quantities=np.ones(len(sizes), np.int64),
            rotate=problem.turnable[self._kinds],
        )
        # The verifier checks each offer against this instance.
        self._pieces = Instance(
            items, (Stock(capacity),), guillotine=problem.guillotine, stages=problem.stages
        )
        # Copies, since a kernel can write to an array that is read-only.
        self.sizes: np.ndarray = (sizes[:, 0] if problem.dimension == 1 else sizes).copy()
        self.rotate: np.ndarray = items.rotate.copy()
        self.sizes.flags.writeable = self.rotate.flags.writeable = False
        self.capacity: Any = capacity[0] if problem.dimension == 1 else capacity
        self.guillotine, self.stages = problem.guillotine, problem.stages
        self.lower_bound: int = search.floor
        self.seed: int = search.seed

    def running(self) -> bool:
        """Tell whether the method should go on. Each call that says so counts as an iteration."""
        if self._search.best is not None and self._search.exhausted():
            return False
        self._search.steps += 1
        return True

    def offer(self, assignment: Any, positions: Any = None, rotated: Any = None) -> bool:
        """Offer a packing: the bin of each piece. Returns whether it is the best so far."""
        search = self._search
        late = search.stop.overdue() or (search.solved and search.stop.at_bound)
        if search.best is not None and (late or not search.allowance(1)):
            raise _LimitReached
        search.evaluations += 1
        try:
            better = self._checked_improvement(assignment, positions, rotated)
        except InputError as error:
            raise BadOffer(f"offer {search.evaluations:,} of the method: {error}") from None
        if better:
            search.record(search.steps, better.bins, better.bins)
            search.offer(better.with_items(self._kinds))
        return bool(better)

    def _checked_improvement(self, assignment: Any, positions: Any, rotated: Any) -> Plan | None:
        """Return the offer as a checked plan, or None if it has no fewer bins than the best."""
        bin_of = bins_of(assignment, len(self.sizes), least=0)
        best = self._search.best
        if best is not None and len(np.unique(bin_of)) >= best.bins:
            return None
        plan = plan_of_assignment(self._pieces, bin_of, positions, rotated)
        if faults := assignment_faults(self._pieces, plan, bin_of):
            raise InputError("; ".join(faults[:_FAULTS_SHOWN]))
        return plan


def run_function(function: Callable[..., Any], search: Search, keywords: dict[str, Any]) -> None:
    """Run a user's function as the method of a search. A packing that it returns is an offer."""
    job = Job(search)
    with suppress(_LimitReached):
        answer = function(job, **keywords)
        if answer is not None and not isinstance(answer, bool):
            job.offer(answer)
    if search.best is None:
        raise BadOffer("the method ended without a call of job.offer")
    search.record(search.steps, search.plan.bins, search.plan.bins)
