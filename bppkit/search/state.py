"""What a method works with: its problem, its limits, and the best plan and bound so far."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import islice
from time import perf_counter
from typing import Any, SupportsFloat

from bppkit.base.option_names import keeping_spelling
from bppkit.model.bound import Bound
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_layouts
from bppkit.rules.existing_bins.matching import matched
from bppkit.rules.relaxation import Listing
from bppkit.search.origin import Origin
from bppkit.search.settings import Settings
from bppkit.search.stop import Stop

# A strategy does a slice of work each time that it is advanced.
Strategy = Iterator[None]

_HISTORY_POINTS = 1000
_NEGLIGIBLE = 1_000_000  # a gap of one part in so many is not worth a search


def interleave(*strategies: Strategy) -> Strategy:
    """Advance these strategies in turn, a slice at a time, until all have ended."""
    active = list(strategies)
    while active:
        strategy = active.pop(0)
        if next(strategy, StopIteration) is not StopIteration:
            active.append(strategy)
        yield


def _led_by_first(lanes: Sequence[Strategy]) -> list[Strategy]:
    """Wrap the strategies so that all of them stop when the first one ends."""
    ended = threading.Event()

    def lead() -> Strategy:
        """Advance the first strategy, and tell the others when it has ended."""
        yield from lanes[0]
        ended.set()

    def follow(strategy: Strategy) -> Strategy:
        """Advance a strategy until it ends, or the first one does."""
        while not ended.is_set() and next(strategy, StopIteration) is not StopIteration:
            yield

    return [lead(), *map(follow, lanes[1:])]


@dataclass(eq=False)
class Search:
    """One search of one problem. A method offers it plans and bounds, and asks it when to stop.

    Several threads may offer and prove at once. A lane is a strategy that may get a thread of its
    own.
    """

    problem: Problem
    stop: Stop
    seed: int = 0
    workers: int = 1
    executor: Executor | None = None
    balance: bool = False
    prefer: str | None = None
    in_quantities: bool = False  # a bare list of sizes is packed, and not sawn to patterns
    provisional: bool = False  # its plan may be dropped, so only its cost matters yet
    is_part: bool = False  # it has only a part of the stock of another search
    settings: Settings | None = None  # of `auto`, for the searches that it starts
    listing: Listing | None = None
    origin: Origin | None = None  # for a method from outside
    cost_step: Fraction = Fraction(1)  # what one step of a cost or a value is in the instance
    goal: int | None = None  # it ends once it is known whether a plan can cost so little
    bound: Bound = field(default_factory=lambda: Bound("none", 0))  # the best with evidence
    uncertified_bound: Bound | None = None  # a better one that rests on a solver's branching
    best: Plan | None = None
    score: tuple[int, int] = (1 << 63, 0)  # of the best plan: the worth unplaced, and the cost
    moves: int = 0  # of the best plan, from the existing bins
    least_moves: int = 0  # of any plan that scores as well
    guide: Plan | None = None  # the best plan that is known if the existing bins are ignored
    history: list[tuple[float, int, float, float]] = field(default_factory=list)
    # The seconds, the evaluations, and the cost or loss of value, of each better complete plan.
    gains: list[tuple[float, int, int]] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # goes into the solution's `run`
    memo: dict[str, Any] = field(default_factory=dict)  # what a method keeps between its steps
    front: list[Plan] = field(default_factory=list)  # the trade-offs of bins against imbalance
    steps: int = 0
    evaluations: int = 0  # packings built and rated, where a method counts them
    on_improve: Callable[["Search"], None] | None = None
    began: float = field(default_factory=perf_counter)
    _lock: threading.Lock = field(default_factory=threading.Lock)
    last_gain: float = field(default_factory=perf_counter)  # when plan or bound last improved
    was_cut_short: bool = False  # by the time, or by being stuck
    was_stuck: bool = False
    bound_cut_short: bool = False  # more time or work on the bounds might raise them
    # The number of a set that has no layout on any stock, and whether that is proved.
    set_without_layout: tuple[int, bool] | None = None
    _ended: bool = False

    @property
    def plan(self) -> Plan:
        """The best plan so far, which must exist."""
        assert self.best is not None
        return self.best

    @property
    def cost(self) -> int:
        """The cost of the best plan."""
        return self.score[1]

    @property
    def complete(self) -> bool:
        """Whether the best plan places everything."""
        return self.score[0] == 0

    @property
    def floor(self) -> int:
        """The cost below which no plan places everything, or the least loss of value."""
        return max(self.bound.value, self.uncertified_bound.value if self.uncertified_bound else 0)

    @property
    def excess_moves(self) -> int:
        """By how many the best plan's moves are more than are allowed."""
        return self.problem.existing.excess(self.moves) if self.problem.existing else 0

    @property
    def solved(self) -> bool:
        """Whether the best plan meets the bound."""
        if self.excess_moves:
            return False
        if self.problem.values is not None:
            return self.score[0] <= self.floor
        return self.complete and self.cost <= self.floor

    @property
    def lanes(self) -> int:
        """How many strategies can run at once: one under a work limit, to repeat exactly."""
        return 1 if self.stop.iterations is not None else self.workers

    @property
    def nearly_solved(self) -> bool:
        """Whether an answer now is worth more than what is left to gain."""
        if self.problem.values is not None:
            placed = self.problem.total_worth - self.score[0]
            return (self.score[0] - self.floor) * _NEGLIGIBLE <= placed
        return self.complete and (self.cost - self.floor) * _NEGLIGIBLE <= self.cost

    def finished(self) -> bool:
        """Return whether the search has met its aim, was ended, is stuck, or is out of budget.

        The budget here is time and evaluations. `exhausted` also counts steps.
        """
        met = self.solved and self.stop.at_bound and self.moves <= self.least_moves
        if self.goal is not None:
            met = self.floor > self.goal or self.score <= (0, self.goal)
        return met or self._ended or self.stop.due() or self.is_stuck or not self.allowance(1)

    def end(self) -> None:
        """End the search, although it has neither met its bound nor run out of time."""
        self._ended = True

    @property
    def is_stuck(self) -> bool:
        """Whether nothing has improved for the stop's patience, and for as long as gains lasted."""
        patience = max(self.stop.patience, self.last_gain - self.began)
        return self.best is not None and perf_counter() - self.last_gain > patience

    def allowance(self, wanted: int) -> int:
        """Return how many of the wanted evaluations may still be made."""
        limit = self.stop.evaluations
        return wanted if limit is None else max(0, min(wanted, limit - self.evaluations))

    def offer(self, plan: Plan, *, or_equal: bool = False) -> bool:
        """Keep the plan if it places more, or as much at less cost. Return whether it was kept.

        One that breaks a rule is dropped, so that a search need not know the rules to be safe.
        A plan that names no existing bins is matched to them, and fewer moves break a tie.
        """
        if self.problem.has_rules and not obeying_layouts(self.problem, plan).all():
            return False
        problem, score, moves = self.problem, self.problem.score(plan), 0
        if existing := problem.existing:
            plan = matched(existing, plan) if plan.bin is None else plan
            if not existing.keeps_pins(plan):
                return False
            moves = existing.moves(plan)
        with self._lock:
            new: tuple[int, ...] = score
            old: tuple[int, ...] = self.score
            if existing and self.best is not None:
                new, old = problem.rank(score, moves), problem.rank(self.score, self.moves)
            better = new < old or (or_equal and new == old)
            if new < old:
                self.last_gain = perf_counter()
                if self.problem.values is not None or not score[0]:
                    figure = score[self.problem.values is None]
                    self.gains.append((self.last_gain - self.began, self.evaluations, figure))
            if better:
                self.best, self.score, self.moves = plan, score, moves
        if better and self.on_improve:
            self.on_improve(self)
        return better

    def impose(self, plan: Plan) -> None:
        """Make the plan the answer, whatever its score. It serves aims other than cost alone."""
        self.best, self.score = plan, self.problem.score(plan)
        self.moves = self.problem.existing.moves(plan) if self.problem.existing else 0

    def prove(self, bound: Bound) -> None:
        """Keep a bound if it improves on what is known.

        One with evidence competes with `bound` alone. One without must beat `floor`, and then
        becomes `uncertified_bound`.
        """
        with self._lock:
            if bound.value > self.floor:
                self.last_gain = perf_counter()
            # With values even a bound of 0 needs evidence, so the first one is kept on a tie.
            wins_tie = self.bound.evidence is None and self.problem.values is not None
            is_higher = bound.value > self.bound.value
            is_tied = bound.value == self.bound.value
            if bound.evidence is not None and (is_higher or (is_tied and wins_tie)):
                self.bound = bound
            elif bound.value > self.floor:
                self.uncertified_bound = bound

    def record(
        self, iteration: int, best: SupportsFloat, mean: SupportsFloat, when: float | None = None
    ) -> None:
        """Note the best and the mean number of bins. A long history is thinned out."""
        if len(self.history) >= _HISTORY_POINTS:
            del self.history[1::2]
        self.history.append(
            ((when or perf_counter()) - self.began, iteration, float(best), float(mean))
        )

    def note_bins(self, bins: int, when: float = 0, evaluations: int = 0) -> None:
        """Note as a gain the bins of a plan that was found earlier than it is offered."""
        cost, evaluations = bins * int(self.problem.cost[0]), evaluations or self.evaluations
        if not self.gains or cost != self.gains[-1][2] or evaluations < self.gains[-1][1]:
            self.gains.append(((when or perf_counter()) - self.began, evaluations, cost))

    def exhausted(self) -> bool:
        """Return whether the search is finished, or has taken all the steps that it may."""
        limit = self.stop.iterations
        return self.finished() or (limit is not None and self.steps >= limit)

    def aside(self) -> "Search":
        """Return a search for work after this one's end, which only the clock and Ctrl-C stop."""
        stop = replace(self.stop, iterations=None, patience=math.inf)
        return Search(self.problem, stop, workers=self.lanes, best=self.best)

    def like(self, problem: Problem, stop: Stop) -> "Search":
        """Return a new search of another problem, with this one's seed, options and goal."""
        return Search(
            problem,
            stop,
            self.seed,
            self.workers,
            balance=self.balance,
            prefer=self.prefer,
            in_quantities=self.in_quantities,
            provisional=self.provisional,
            is_part=self.is_part,
            settings=self.settings,
            goal=self.goal,
        )

    def trial(self, problem: Problem, share: float, goal: int | None = None) -> "Search":
        """Return a provisional search of another problem, with a share of the time and steps left.

        The caller adds its `steps` to this one's afterwards.
        """
        stop = self.stop.share(share)
        if stop.iterations is not None:
            stop = replace(stop, iterations=max(1, int(share * (stop.iterations - self.steps))))
        seed = self.seed + self.steps
        return Search(
            problem, stop, seed, self.workers, provisional=True, settings=self.settings, goal=goal
        )

    def afford(self, work: float, per_slice: int) -> float:
        """Return the work, capped if this search has a limit on steps.

        The cap is about two slices for each step allowed, where a slice is `per_slice` of work.
        """
        limit = self.stop.iterations
        return work if limit is None else min(work, 2 * per_slice * (limit + 1))

    def in_batches(self, strategy: Strategy, steps: int) -> Strategy:
        """Run a strategy with `steps` of its slices as one, for a fair share of a thread."""
        for step, _ in enumerate(strategy, 1):
            if step % steps == 0 or self.finished():
                yield

    def run_in_turn(self, strategies: Sequence[Strategy], slices: int | None = None) -> None:
        """Advance the strategies in turn, on this thread, until they or the search end."""
        if self.exhausted():
            return
        for _ in islice(interleave(*strategies), slices):
            self.steps += 1
            if not self.history or self.history[-1][2] != self.plan.bins:
                self.record(self.steps, self.plan.bins, self.plan.bins)
            if self.exhausted():
                return

    def run_in_parallel(self, lanes: Sequence[Strategy], *, until_first_ends: bool = False) -> None:
        """Run the strategies side by side; those that share a thread take turns.

        With `until_first_ends` the others pause then, and can go on in a later call.
        """
        if until_first_ends:
            lanes = _led_by_first(lanes)
        threads = min(self.lanes, len(lanes))
        if threads <= 1 or self.exhausted():
            self.run_in_turn(lanes)
            return
        with ThreadPoolExecutor(threads - 1) as pool:
            others = [
                pool.submit(keeping_spelling(self._run_thread), lanes[i::threads])
                for i in range(1, threads)
            ]
            self._run_thread(lanes[::threads])
            for other in others:
                other.result()

    def _run_thread(self, strategies: Sequence[Strategy]) -> None:
        """Advance one thread's strategies.

        An error ends the search, so that the others stop too.
        """
        try:
            self.run_in_turn(strategies)
        except BaseException:
            self.end()
            raise
