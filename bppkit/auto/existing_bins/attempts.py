"""Attempts at a better plan, each with a target and a starting point of its own.

While the best plan scores worse than what is thought possible, an attempt aims part of the way
there. That part doubles after a success, and halves after a failure. The other attempts aim at the
best plan's score with fewer moves. They start in turn from the present bins and from the best plan.
"""

from bisect import bisect_left
from itertools import count

from bppkit.auto.existing_bins.completion import completed
from bppkit.auto.existing_bins.repacker import ANY, Repacker, Target
from bppkit.auto.tuning import existing_bins as tuning
from bppkit.lowerbounds.moves import MoveCounts
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan
from bppkit.rules.existing_bins.matching import matched
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


def offer(search: Search, counts: MoveCounts, plan: Plan) -> None:
    """Offer a plan, and note the fewest moves with which the best one's score can be had.

    If a lower cost would take too many, that proves the plan's.
    """
    search.offer(plan)
    by_cost = search.problem.values is None and search.complete and not search.excess_moves
    search.least_moves = counts.least_moves(search.cost if by_cost else None)
    if (
        by_cost
        and not search.solved
        and counts.existing.excess(counts.least_moves(search.cost - 1))
    ):
        search.prove(Bound("few moves", search.cost))


class Attempts:
    """The attempts of one lane."""

    def __init__(
        self, search: Search, counts: MoveCounts, lane: int, repacker: Repacker | None = None
    ) -> None:
        self.search, self.counts, self.repacker, self.lane = search, counts, repacker, lane
        self.stride = (
            1.0 if lane == 0 else tuning.LATER_LANES_STRIDE
        )  # the part of the way to the goal that the next attempt aims at
        self.steps = self.steps_to_gain = 0
        self.rank: tuple[int, ...] = ()

    def run(self) -> Strategy:
        """Make attempts until a plan of the least cost has not improved for long."""
        search = self.search
        for number in count(4 * self.lane):
            target, is_lower = self._target(number)
            before = search.score
            yield from self._attempt(number, target, is_lower)
            if is_lower:
                self.stride = min(1, 2 * self.stride) if search.score < before else self.stride / 2
            if self._has_given_up():
                return

    def hand_in(self) -> None:
        """Offer the best plan of the present attempt, if it has not been offered."""
        if self.repacker and self.repacker.has_news:
            offer(self.search, self.counts, self.repacker.plan())

    def _has_given_up(self) -> bool:
        """Return whether only moves are left to gain, and none has been for long."""
        search = self.search
        if (rank := search.problem.rank(search.score, search.moves)) != self.rank:
            self.rank, self.steps_to_gain = rank, self.steps
        patience = tuning.PATIENCE_STEPS_PER_PIECE * search.problem.pieces
        patience = max(min(patience, tuning.PATIENCE_STEPS), 2 * self.steps_to_gain)
        is_settled = search.solved and search.stop.at_bound
        return is_settled and self.steps - self.steps_to_gain > patience

    def _target(self, number: int) -> tuple[Target, bool]:
        """Return what an attempt aims at, and whether that is a better score than the best."""
        search, problem = self.search, self.search.problem
        if search.excess_moves:
            return Target(ANY), False
        (loss, cost), by_value = search.score, problem.values is not None
        goal = (search.floor, 0) if by_value else (0, search.floor)
        # The guide's score is within reach, but for the pins and the moves. A better one may be.
        known = goal if search.guide is None else max(goal, problem.score(search.guide))
        is_behind = known[0] < loss if by_value else known < search.score
        has_few_moves = search.moves <= search.least_moves
        if search.solved or not (has_few_moves or number % 4 in ((0, 1, 2) if is_behind else (2,))):
            return Target(loss, ANY if by_value else cost), False
        least_loss, least_cost = known if is_behind else goal
        if by_value or loss > least_loss:
            return Target(loss - max(1, int(self.stride * (loss - least_loss)))), True
        if not loss and (most := self.counts.existing.max_moves) is not None:
            costs = range(least_cost, cost)
            least_cost += bisect_left(costs, True, key=lambda c: self.counts.least_moves(c) <= most)
        if least_cost >= cost:
            return Target(loss, cost), False
        return Target(loss, cost - max(1, int(self.stride * (cost - least_cost)))), True

    def _attempt(self, number: int, target: Target, is_lower: bool) -> Strategy:
        """Search for a plan that meets the target, for as long as the attempt gains."""
        search, pieces = self.search, self.search.problem.pieces
        repacker = self.repacker = self.repacker or Repacker(search.problem, search.seed, self.lane)
        plan, like = self._origin(number, target, is_lower)
        counts = None if like is None else search.problem.stock_used(like)
        noise = tuning.CLOSING_NOISE * repacker.random.random() ** 2 * bool(self.steps)
        is_large = pieces >= tuning.LARGE_PIECES
        repacker.begin(target, plan, counts, 0 if is_large else noise)
        steps = max(tuning.LEAST_ATTEMPT_STEPS, tuning.ATTEMPT_STEPS_PER_PIECE * repacker.displaced)
        steps = min(steps, tuning.MOST_ATTEMPT_STEPS) * attempt_length(number // 2 + 1)
        temperature = tuning.TEMPERATURES[0 if is_large else number % len(tuning.TEMPERATURES)]
        repacker.aim(target, ANY if is_lower else search.moves, steps, temperature)
        left = steps
        for done in count():
            if repacker.is_on_target and done % (1 + pieces // tuning.OFFER_PIECES_PER_SLICE) == 0:
                self.hand_in()
            yield
            # Below the goal, moves that are saved at one target count for less than the next.
            is_met = is_lower and search.score <= target and not search.solved
            if left <= 0 or is_met:
                break
            gained = repacker.advance(tuning.SLICE_STEPS) and repacker.is_on_target
            left = max(left - tuning.SLICE_STEPS, steps // 2 if gained else 0)
            self.steps += tuning.SLICE_STEPS
        self.hand_in()
        if repacker.is_on_target or target.loss or search.problem.values is not None:
            return
        if plan := completed(search, repacker.plan(), target.cost, repacker.random):
            offer(search, self.counts, plan)

    def _origin(
        self, number: int, target: Target, is_lower: bool
    ) -> tuple[Plan | None, Plan | None]:
        """Return the plan to start from, or None for the present bins, and one to take stock by."""
        search, guide = self.search, self.search.guide
        is_guided = is_lower and guide is not None and search.problem.score(guide) <= target
        if number % 2:
            if guide is not None and is_guided and number % 8 == 5:
                return matched(self.counts.existing, guide), None
            return search.plan, None
        if len(search.problem.cost) == 1 or number % 8 == 4:
            return None, None
        if is_lower:
            return None, guide if guide and search.problem.score(guide) == target else None
        return None, search.plan
