"""What a method from outside does with a search, and how it is run."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints, offsets, ranges
from bppkit.base.errors import InputError, failure
from bppkit.model.assignment import bins_of, plan_of_assignment
from bppkit.model.existing_bins.present import ExistingBins
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.orientation import ways
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.solution import Solution
from bppkit.model.stock import Stock
from bppkit.outside.features import unknown_feature
from bppkit.outside.view import View
from bppkit.rules.admission import obeying_layouts
from bppkit.rules.existing_bins.matching import matched
from bppkit.search.state import Search
from bppkit.verifier.assignments import assignment_faults

_FAULTS_SHOWN = 3


class BadOffer(InputError):
    """A user's method offered an invalid packing, or none. The job itself is not at fault."""


class _LimitReached(BaseException):
    """This ends a method that offers past its limits, even one that catches `Exception`."""


class Packing(NamedTuple):
    """A plan as the arguments of `Job.offer`."""

    assignment: np.ndarray
    positions: np.ndarray | None
    rotated: np.ndarray | None
    stock: np.ndarray


class Job(View):
    """One material of an instance in whole numbers, with kerf and trim already worked in.

    It shows a method the pieces, the stock and the rules, and takes its packings. See
    docs/own-methods.md.
    """

    def __init__(self, search: Search) -> None:
        """Present the search's problem with a row for each piece."""
        assert search.origin
        super().__init__(problem := search.problem, search.origin)
        self._search = search
        quantities = np.ones(len(self._kinds), np.int64)
        items = Items(problem.sizes[self._kinds], 1, quantities, rotate=self.rotate)
        if problem.dimension == 3:
            # Of ways that look alike, an offer must be read as one that the box may take.
            upright = problem.turnable[self._kinds][:, None] & (ways(3)[:, 2] == np.c_[:3])
            items = replace(items, vertical=upright.any(axis=2))
        # An offer is read as an assignment for this instance, and checked against the user's own.
        self._pieces = Instance(items, tuple(Stock(tuple(c)) for c in problem.capacity.tolist()))
        has_other_aim = problem.opening or problem.existing or self._has_values
        self._counts_bins = len(problem.cost) == 1 and not has_other_aim
        self.lower_bound: int = 0 if self._has_values else search.floor
        self.upper_bound = problem.total_worth - search.floor if self._has_values else None
        if (opening := problem.opening) and len(opening.axes) == 1:
            self.lower_bound = opening.extent_below(search.floor, opening.axes[0]) + 1
        elif opening:
            self.lower_bound = problem.total
        self.seed: int = search.seed

    @property
    def _has_values(self) -> bool:
        """Whether the objective is value."""
        return self._problem.values is not None

    @cached_property
    def start(self) -> Packing:
        """The plan that the solve was given to start from, or else a greedy one."""
        return self._packing_of(self._origin.starting_plan())

    def _packing_of(self, plan: Plan) -> Packing:
        """Return a plan of the problem with a row for each piece."""
        plan, problem = plan.one_per_bin().one_per_piece(), self._problem
        piece = ints(len(plan.item))
        pieces = ranges(offsets(problem.demand)[:-1], plan.placed(len(problem.demand)))
        piece[np.argsort(plan.item, kind="stable")] = pieces
        assignment = np.full(len(self._kinds), -1)
        # The existing bins keep their numbers, and new ones follow.
        is_new, old = plan.numbers < 0, problem.existing.stock if problem.existing else ints(0)
        number = np.where(is_new, len(old) + np.cumsum(is_new) - 1, plan.numbers)
        assignment[piece] = number[plan.layout_of_entries()]
        stock = np.append(np.maximum(old, 0), plan.stock[is_new])
        if problem.dimension == 1:
            return Packing(assignment, None, None, stock)
        positions = ints(*self.sizes.shape)
        positions[piece] = plan.at
        if problem.dimension == 2:
            rotated = np.zeros(len(assignment), bool)
            rotated[piece] = plan.turn
        else:
            rotated = self.sizes.copy()
            rotated[piece] = plan.extents(problem.sizes)
        return Packing(assignment, positions, rotated, stock)

    @cached_property
    def admits(self) -> Callable[..., bool]:
        """The test `admits(pieces, stock=0)`: whether one bin of this stock may hold these pieces.

        It knows their total size and every rule but `together`, and nothing of a layout.
        """
        problem, allowed = replace(self._problem, together=None), self.allowed

        def admits(pieces: Iterable[int], stock: int = 0) -> bool:
            """Return whether one bin of this stock may hold these pieces."""
            chosen = np.fromiter(pieces, np.int64)
            kinds = self._kinds[chosen]
            size = exact_dot(problem.measure[kinds], np.ones(len(kinds), np.int64))
            if size > problem.room[stock] or not allowed[chosen, stock].all():
                return False
            if not problem.has_rules:
                return True
            stock_of_bin = np.array([range(len(problem.cost))[stock]])
            plan = plan_of_pieces(kinds, ints(len(kinds)), stock_of_bin=stock_of_bin)
            return bool(obeying_layouts(problem, plan).all())

        return admits

    def running(self) -> bool:
        """Tell whether the method should go on. Each call that says so counts as an iteration."""
        if self._search.best is not None and self._search.exhausted():
            return False
        self._search.steps += 1
        return True

    def offer(
        self, assignment: Any, positions: Any = None, rotated: Any = None, stock: Any = None
    ) -> bool:
        """Offer a packing: the bin of each piece. Returns whether it is the best so far.

        A solution of `instance` may stand for all four arguments.
        """
        if isinstance(assignment, Solution):
            return self._offer_solution(assignment)
        search = self._search
        is_met = search.solved and search.stop.at_bound and search.moves <= search.least_moves
        late = search.stop.overdue() or is_met
        if search.best is not None and (late or not search.allowance(1)):
            raise _LimitReached
        search.evaluations += 1
        try:
            better = self._checked_improvement(assignment, positions, rotated, stock)
        except InputError as error:
            raise BadOffer(f"offer {search.evaluations:,} of the method: {error}") from None
        if better is None:
            return False
        search.record(search.steps, better.bins, better.bins)
        return search.offer(better)

    def _offer_solution(self, solution: Solution) -> bool:
        """Offer a solution's plan, and pass on what its solver reported.

        No bound of it is taken as proved, since its model may have had further constraints.
        """
        own, other = self._origin.instance, solution.instance
        if other is not own and other.to_dict() != own.to_dict():
            raise BadOffer("the method offered a solution that is not one of job.instance")
        if "solver" in solution.run:
            self._search.details["solver"] = solution.run["solver"]
        return self.offer(*self._packing_of(self._origin.adopt(solution.plan)))

    def _checked_improvement(self, assignment: Any, *layout: Any) -> Plan | None:
        """Return the offer as a checked plan, or None if it is no better than the best."""
        problem, search = self._problem, self._search
        may_run_out = self._has_values or (problem.supply < problem.pieces).any()
        bin_of = bins_of(assignment, len(self._kinds), least=-1 if may_run_out else 0)
        # Most offers end here, before a plan is built.
        if self._counts_bins and search.complete and len(np.unique(bin_of)) >= search.plan.bins:
            return None
        plan = plan_of_assignment(self._pieces, bin_of, *layout).with_items(self._kinds)
        score, moves = problem.score(plan), 0
        if problem.existing:
            plan, moves = _in_existing_bins(problem.existing, plan, bin_of)
        best = problem.rank(search.score, search.moves) if problem.existing else search.score
        rank = problem.rank(score, moves) if problem.existing else score
        if search.best is not None and rank >= best:
            return None
        used = problem.stock_used(plan)
        faults = [
            f"it uses {used[kind]:,} bins of stock {kind}, which has {problem.supply[kind]:,}"
            for kind in np.flatnonzero(used > problem.supply)
        ]
        if problem.existing and not problem.existing.keeps_pins(plan):
            faults.append("a pinned piece leaves its bin")
        if problem.existing and problem.existing.excess(moves):
            faults.append(
                f"it moves {moves:,} pieces, but at most {problem.existing.max_moves} may"
            )
        faults = faults or self._faults(plan, bin_of)
        if faults:
            raise InputError("; ".join(faults[:_FAULTS_SHOWN]))
        return plan

    def _faults(self, plan: Plan, bin_of: Ints) -> list[str]:
        """Return what the verifier finds wrong with a plan, in the input's items and lengths."""
        # A far position would overflow on its way to those lengths.
        if plan.spot.size and np.abs(plan.at).max() > self._problem.capacity.max():
            entry = np.abs(plan.at).max(axis=1).argmax()
            label = np.unique(bin_of[bin_of >= 0])[plan.layout_of_entries()[entry]]
            return [f"bin {label}: the position {plan.at[entry].tolist()} is outside it"]
        return assignment_faults(self._to_check, self._origin.restore(plan), bin_of)

    @cached_property
    def _to_check(self) -> Instance:
        """The user's instance, without what the plan of one material cannot be held to.

        That is the pins and moves of other materials, and an end to the only kind of stock.
        """
        instance = self._origin.instance
        if instance.existing_bins:
            instance = replace(instance, items=replace(instance.items, pinned=None), max_moves=None)
        if not self._counts_bins or all(kind.quantity is None for kind in instance.stock):
            return instance
        stock = tuple(k if k.open else replace(k, quantity=None) for k in instance.stock)
        return replace(instance, stock=stock)


def _in_existing_bins(existing: ExistingBins, plan: Plan, bin_of: Ints) -> tuple[Plan, int]:
    """Return an offer with the existing bin that each layout is, and its moves.

    The method's own numbers hold, unless others keep the pins or take fewer moves.
    """
    numbers = np.unique(bin_of[bin_of >= 0])
    stock = np.append(existing.stock, -1)[np.minimum(numbers, len(existing.stock))]
    # A bin without pieces of this problem is left to be filled later, by any material.
    holds = (stock == plan.stock) & np.isin(numbers, existing.bin)
    choices = replace(plan, bin=np.where(holds, numbers, -1)), matched(existing, plan)
    best = min(choices, key=lambda own: (not existing.keeps_pins(own), existing.moves(own)))
    return best, existing.moves(best)


def run_function(function: Callable[..., Any], search: Search, keywords: dict[str, Any]) -> None:
    """Run a user's function as the method of a search. A packing that it returns is an offer.

    If it fails on a job with a feature that it never asked about, the job is refused.
    """
    job = Job(search)
    try:
        with suppress(_LimitReached):
            answer = function(job, **keywords)
            if isinstance(answer, Packing):
                job.offer(*answer)
            elif answer is not None and not isinstance(answer, bool):
                job.offer(answer)
    except Exception as error:
        # A method that has read the instance has had every feature before it.
        if "instance" in vars(job) or not (feature := unknown_feature(search.problem, vars(job))):
            raise
        cause = str(error) if isinstance(error, InputError) else failure(error)
        raise InputError(
            f"the method does not support {feature.name}, and never reads "
            f"job.{feature.attributes[0]} ({cause}); use auto"
        ) from error
    if search.best is None:
        raise BadOffer("the method ended without a call of job.offer")
    search.record(search.steps, search.plan.bins, search.plan.bins)
