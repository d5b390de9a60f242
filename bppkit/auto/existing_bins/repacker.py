"""Setting up a search for few moves: from the present bins or from a plan, towards a target."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bppkit.auto.existing_bins import packing as at
from bppkit.auto.existing_bins.annealing import Annealing, anneal, empty_in_turn, note_if_best
from bppkit.auto.existing_bins.insertion import place_all
from bppkit.auto.existing_bins.packing import (
    BIN,
    BUDGET,
    COST,
    KIND,
    NEXT,
    NONE,
    PIECES,
    PINNED,
    STOCK,
    SUPPLY,
    WEIGHT,
    Packing,
    empty,
    put,
    staying,
    takes,
)
from bppkit.auto.tuning import existing_bins as tuning
from bppkit.base.arrays import Ints, ints
from bppkit.kernels.jit import kernel
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, plan_of_pieces
from bppkit.model.problem import Problem
from bppkit.rules.admission import add, obeys, remove
from bppkit.rules.existing_bins.kinds import layouts_of_pieces
from bppkit.search.stop import Stop

ANY = 1 << 62  # a loss, a cost or a number of moves that is no limit
_WORST = np.iinfo(np.int64).max


class Target(NamedTuple):
    """The most worth that a plan may leave out, and the most that it may cost."""

    loss: int = 0
    cost: int = ANY


class Repacker:
    """One state of the search, which serves for attempt after attempt."""

    def __init__(self, problem: Problem, seed: int, lane: int = 0) -> None:
        assert problem.existing
        self.problem, self.existing = problem, problem.existing
        self.state = at.make_packing(problem)
        self.rng, self.random = random_stream(seed, lane), np.random.default_rng([seed, lane])
        self.bulk = self.state.piece[:, WEIGHT].copy()
        self.run: Annealing | None = None
        self.has_news = False  # whether the best state is better than the last plan taken

    def begin(
        self, target: Target, plan: Plan | None = None, counts: Ints | None = None, noise: float = 0
    ) -> None:
        """Start from a plan or the present bins, and empty and refill bins to meet the target.

        `counts` suggests how many bins of each stock to use.
        """
        state, piece = self.state, self.state.piece
        self.clear(target)
        bins = piece[:, at.HOME].copy() if plan is None else self._bins_in(plan)
        _put_all(state, np.arange(len(piece)), bins)
        _make_legal(state)
        order = np.argsort(self.bulk / np.maximum(piece[:, at.SIZE_OF_SET], 1), kind="stable")
        _put_back(state, order, bins)
        withheld = ints(1) if counts is None else np.maximum(0, self.problem.supply - counts)
        state.stock[:, at.SUPPLY] -= withheld
        _close_in_turn(state, self._easiest_bins(noise))
        self._fill()
        state.stock[:, at.SUPPLY] += withheld
        _close_in_turn(state, self._easiest_bins(noise))
        if withheld.any():
            self._fill()
        self.aim(target, ANY, 1, 0.0)

    def clear(self, target: Target) -> None:
        """Put every piece into the pool, and set the budget or the capacity of a share."""
        state, problem, figure = self.state, self.problem, self.state.figure
        _put_all(state, np.arange(len(state.piece)), np.full(len(state.piece), NONE))
        priced = problem.values is None and not problem.opening
        figure[at.BUDGET] = min(target.cost, ANY) if priced else ANY
        if problem.opening:
            room = problem.opening.extent_below(target.cost + 1, 0)
            state.rules.limits[0, 0] = min(room, int(problem.capacity[0, 0]))
        most = state.rules.limits.max(axis=0)
        need = problem.demand @ state.rules.uses.astype(float) / np.maximum(most, 1)
        if figure[at.KEY] != need.argmax():
            figure[at.KEY] = need.argmax()
            falling = -state.rules.uses[state.piece[:, KIND], need.argmax()]
            state.by_use[:] = np.argsort(falling, kind="stable")
            state.piece[:, at.SMALLER] = np.searchsorted(falling[state.by_use], falling, "right")
        figure[at.LEVEL_WIDTH] = max(0, most[need.argmax()]) // len(state.first_bin) + 1
        by_worth = target.loss or problem.values is not None
        state.piece[:, WEIGHT] = state.piece[:, at.WORTH] if by_worth else self.bulk
        figure[at.POOL_WEIGHT] = state.piece[:, WEIGHT].sum()

    def _bins_in(self, plan: Plan) -> Ints:
        """Return the bin of each piece in a plan, with the pinned ones at home in any case."""
        state, piece, plan = self.state, self.state.piece, plan.one_per_bin()
        new = plan.numbers < 0
        number = np.where(new, len(self.existing.stock) + new.cumsum() - 1, plan.numbers)
        state.bin[number, at.STOCK] = plan.stock
        bins = np.append(number, NONE)[layouts_of_pieces(plan, piece[:, KIND], piece[:, at.HOME])]
        return np.where(piece[:, PINNED], piece[:, at.HOME], bins)

    def _easiest_bins(self, noise: float) -> Ints:
        """Return the bins that can be emptied, those with the fewest moves for their cost first."""
        state, piece = self.state, self.state.piece
        free = state.bin[:, PIECES] > 0
        free[piece[piece[:, PINNED] > 0, at.HOME]] = False
        bins = np.flatnonzero(free)
        stock = state.bin[bins, at.STOCK]
        key, price = state.figure[at.KEY], state.stock[stock, at.PRICE]
        full = 1 - state.rules.spare[bins, key] / np.maximum(state.rules.limits[stock, key], 1)
        # Small pieces find room more easily, and room that is given up must be found elsewhere.
        effort = state.bin[bins, at.STAYING] + tuning.CLOSING_LOAD_MOVES * full
        effort *= np.exp(noise * self.random.standard_normal(len(bins)))
        return bins[np.argsort(effort / np.maximum(price, 1e-9), kind="stable")]

    def descend(self, stop: Stop) -> None:
        """Empty one bin after another, as far as that needs no piece of another bin to move."""
        assert self.run
        bins, before = self._easiest_bins(0), self.state.figure[COST]
        for first in range(0, len(bins), tuning.EMPTIED_PER_SLICE):
            if stop.due():
                break
            own = bins[first : first + tuning.EMPTIED_PER_SLICE]
            empty_in_turn(self.state, self.run, own, self.rng)
        self.has_news |= bool(self.state.figure[COST] < before)

    def _fill(self) -> None:
        """Place the pool without moving another piece: the largest or most valuable first."""
        piece = self.state.piece
        pool = np.flatnonzero(piece[:, BIN] == NONE)
        key = piece[pool, WEIGHT] / (1 if self.problem.values is None else self.bulk[pool])
        tries = max(tuning.FIT_TRIES, tuning.FILL_WORK // max(1, len(pool)))
        place_all(self.state, pool[np.argsort(-key, kind="stable")], self.rng, tries)

    def aim(self, target: Target, moves_to_beat: int, steps: int, temperature: float) -> None:
        """Prepare for about so many steps, in search of fewer moves than these at the target."""
        most = ANY if self.existing.max_moves is None else self.existing.max_moves
        uses = self.state.rules.uses[self.state.piece[:, KIND], self.state.figure[at.KEY]]
        mean_use = max(1.0, float(uses.mean()))
        self.run = Annealing(
            allowed_weight=target.loss,
            max_moves=most,
            mean_weight=max(1.0, float(self.state.piece[:, WEIGHT].mean())),
            gathering=tuning.GATHERING_REWARD / mean_use * (not target.loss),
            temperature=temperature,
            drift=1 + tuning.PENALTY_STEPS_PER_ATTEMPT / steps,
            penalty=np.array([tuning.FIRST_PENALTY]),
            moves_to_beat=np.array([min(moves_to_beat, most + 1)]),
            best=np.full(4, _WORST),
            waiting=ints(tuning.MOST_REMOVED + tuning.POOL_PIECES),
        )
        self.has_news = note_if_best(self.state, self.run)

    @property
    def displaced(self) -> int:
        """How many pieces are in the pool, or in a bin that is not their own."""
        return int(self.state.size[at.POOL] + self.state.size[at.AWAY])

    @property
    def is_on_target(self) -> bool:
        """Whether the best state leaves out no more than it may."""
        assert self.run
        return bool(self.run.best[1] <= self.run.allowed_weight)

    def advance(self, steps: int) -> bool:
        """Take so many steps, and return whether they gave a new best state."""
        assert self.run
        gained = anneal(self.state, self.run, self.rng, steps) > 0
        self.has_news |= gained
        return gained

    def plan(self) -> Plan:
        """Return the best state since the last `aim` as a plan."""
        self.has_news = False
        return plan_of(self.state)


def plan_of(state: Packing) -> Plan:
    """Return the plan of the best bin of each piece."""
    bins = state.piece[:, at.BEST_BIN]
    plan = plan_of_pieces(state.piece[:, KIND], bins, None, state.bin[:, at.BEST_STOCK])
    used = np.flatnonzero(np.bincount(bins + 1)[1:])
    return replace(plan, bin=np.where(used < len(state.resident_start) - 1, used, NONE))


@kernel
def _put_all(state: Packing, pieces: Ints, bins: Ints) -> None:
    """Put these pieces into these bins, whether those admit them or not."""
    for p in pieces:
        if state.piece[p, BIN] != bins[p]:
            put(state, p, bins[p])


@kernel
def _make_legal(state: Packing) -> None:
    """Take out of each illegal bin the least piece that makes it legal, or else all that may go."""
    for b in range(len(state.bin)):
        if not state.bin[b, PIECES] or obeys(state.rules, b):
            continue
        p, best, least = state.first_piece[b], NONE, (0, 0)
        for _ in range(state.bin[b, PIECES]):
            p = state.piece[p, NEXT]
            key = staying(state, p, b), state.piece[p, WEIGHT]
            if not state.piece[p, PINNED] and (best == NONE or key < least):
                remove(state.rules, b, state.piece[p, KIND], 1)
                if obeys(state.rules, b):
                    best, least = p, key
                add(state.rules, b, state.piece[p, KIND], 1)
        if best == NONE:
            empty(state, b, ANY)
        else:
            put(state, best, NONE)


@kernel
def _put_back(state: Packing, pieces: Ints, bins: Ints) -> None:
    """Put these pieces of the pool into these bins in turn, where those admit them."""
    for p in pieces:
        if state.piece[p, BIN] == NONE and bins[p] != NONE and takes(state, bins[p], p):
            put(state, p, bins[p])


@kernel
def _close_in_turn(state: Packing, bins: Ints) -> None:
    """Empty the first of these bins, as far as the supply and then the budget are exceeded."""
    for b in bins:
        if state.stock[state.bin[b, STOCK], SUPPLY] < 0:
            empty(state, b, ANY)
    for b in bins:
        if state.figure[COST] > state.figure[BUDGET]:
            empty(state, b, ANY)
