"""Ruin and recreate under simulated annealing, for the fewest moves within a budget.

A step takes a few pieces out, and puts them back with ejection chains. Its energy is the moves, and
a penalty on the weight of the pool beyond what may be left out. The penalty rises while there are
moves to spare, and falls when there are none, so the search keeps near the edge of what is legal.
While pieces wait, it also rewards free room that gathers in few bins, where they may come to fit.
"""

from typing import NamedTuple

from bppkit.auto.existing_bins.insertion import any_of, eject, place
from bppkit.auto.existing_bins.packing import (
    BEST_BIN,
    BEST_STOCK,
    BIN,
    BUDGET,
    CHANGED,
    COST,
    KEY,
    KIND,
    LOSS,
    MEMBER,
    MOVES,
    NONE,
    PIECES,
    POOL,
    POOL_WEIGHT,
    STAYING,
    STOCK,
    WEIGHT,
    WRITTEN,
    Packing,
    empty,
    leave,
    undo,
)
from bppkit.auto.existing_bins.ruin import ruin
from bppkit.auto.tuning.existing_bins import (
    EJECTION_DEPTH,
    EMPTYING_TRIES,
    FIT_TRIES,
    IDLE_EJECTIONS,
    LEAST_PENALTY,
    MOST_PENALTY,
    MOST_REMOVED,
    POOL_PIECES,
    SHUFFLE_CHANCE,
)
from bppkit.base.arrays import Floats, Ints
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, shuffle, uniform
from bppkit.rules.admission import obeys
from bppkit.search.acceptance import annealing_margin


class Annealing(NamedTuple):
    """What an attempt aims at, how it gets there, and the best that it has seen."""

    allowed_weight: int  # of the pool
    max_moves: int
    mean_weight: float  # of a piece
    gathering: float  # the reward for a unit of free room that joins a gap, in such pieces
    temperature: float
    drift: float  # the factor by which the penalty changes in a step
    penalty: Floats  # one number: in moves, for a piece of the mean weight
    moves_to_beat: Ints  # one number
    best: Ints  # the moves beyond those allowed, the loss, the cost and the moves
    waiting: Ints  # room for the pieces that a step puts back


@kernel
def note_if_best(state: Packing, run: Annealing) -> bool:
    """Remember the state if it is the best so far, and return whether it is."""
    figure, best = state.figure, run.best
    rank = max(0, figure[MOVES] - run.max_moves), figure[LOSS], figure[COST], figure[MOVES]
    if figure[POOL_WEIGHT] <= run.allowed_weight:
        run.moves_to_beat[0] = min(run.moves_to_beat[0], figure[MOVES])
    if rank >= (best[0], best[1], best[2], best[3]):
        return False
    best[0], best[1], best[2], best[3] = rank
    while state.size[CHANGED]:
        p = state.sets[CHANGED, MEMBER, state.size[CHANGED] - 1]
        leave(state, CHANGED, p)
        b = state.piece[p, BEST_BIN] = state.piece[p, BIN]
        if b != NONE:
            state.bin[b, BEST_STOCK] = state.bin[b, STOCK]
    return True


@kernel
def anneal(state: Packing, run: Annealing, rng: Ints, steps: int) -> int:
    """Take so many steps, and return how many of them gave a new best state."""
    figure, gains = state.figure, 0
    for _ in range(steps):
        penalty = run.penalty[0] / run.mean_weight
        moves, excess = figure[MOVES], max(0, figure[POOL_WEIGHT] - run.allowed_weight)
        figure[WRITTEN], state.gathered[0], cost = 0, 0.0, figure[COST]
        if excess:
            kind = state.piece[any_of(state, POOL, rng), KIND]
            state.gathered[1] = max(1, state.rules.uses[kind, figure[KEY]])
        _recreate(state, run, rng, ruin(state, rng))
        added = figure[MOVES] - moves
        added += penalty * (max(0, figure[POOL_WEIGHT] - run.allowed_weight) - excess)
        if excess and figure[POOL_WEIGHT] > run.allowed_weight and figure[COST] == cost:
            added -= run.penalty[0] * run.gathering * state.gathered[0]
        is_legal = _is_legal(state)
        if is_legal:
            gains += note_if_best(state, run)
        if not is_legal or added > annealing_margin(rng, run.temperature):
            undo(state)
        if figure[MOVES] >= run.moves_to_beat[0]:
            run.penalty[0] = max(run.penalty[0] / run.drift, LEAST_PENALTY)
        else:
            run.penalty[0] = min(run.penalty[0] * run.drift, MOST_PENALTY)
    return gains


@kernel
def empty_in_turn(state: Packing, run: Annealing, bins: Ints, rng: Ints) -> None:
    """Empty each of these bins whose pieces find room at less cost, within the allowed moves."""
    figure, waiting = state.figure, run.waiting
    for b in bins:
        count, loss, cost = state.bin[b, PIECES], figure[LOSS], figure[COST]
        if not 0 < count <= MOST_REMOVED or figure[MOVES] + state.bin[b, STAYING] > run.max_moves:
            continue
        figure[WRITTEN], figure[BUDGET] = 0, cost - 1
        empty(state, b, count)
        for row in range(count):
            waiting[row] = state.journal[row, 0]
        _sort_by_weight(state, waiting, count)
        for p in waiting[:count]:
            if not place(state, p, rng, EMPTYING_TRIES, b, 0.0):
                break
        if figure[LOSS] > loss or figure[COST] >= cost or not _is_legal(state):
            undo(state)
    note_if_best(state, run)


@inner
def _recreate(state: Packing, run: Annealing, rng: Ints, shunned: int) -> None:
    """Place the pieces that the step took out, and a few that were in the pool before."""
    waiting, count, penalty = run.waiting, 0, run.penalty[0] / run.mean_weight
    for row in range(state.figure[WRITTEN]):
        if state.piece[state.journal[row, 0], BIN] == NONE and count < MOST_REMOVED:
            waiting[count] = state.journal[row, 0]
            count += 1
    for _ in range(min(state.size[POOL] - count, 1 + below(rng, POOL_PIECES))):
        waiting[count] = any_of(state, POOL, rng)
        count += 1
    shuffle(rng, waiting, count)
    if uniform(rng) >= SHUFFLE_CHANCE:
        _sort_by_weight(state, waiting, count)
    for first in waiting[:count]:
        p, source, idle = first, NONE, 0
        for depth in range(EJECTION_DEPTH + 1):
            if state.piece[p, BIN] != NONE or place(state, p, rng, FIT_TRIES, shunned, 1.0):
                break
            if depth == EJECTION_DEPTH or idle == IDLE_EJECTIONS:
                break
            # Once little enough is left out, only an exchange that saves a move is of use.
            needed = penalty * (state.figure[POOL_WEIGHT] > run.allowed_weight)
            margin = annealing_margin(rng, run.temperature)
            # The shunned bin's gap is kept for the end, so that the chain first uses up small ones.
            other = NONE if shunned == NONE else eject(state, p, rng, needed, margin, shunned)
            if other == NONE:
                other = eject(state, p, rng, needed, margin, source)
            if other == NONE:
                break
            idle += state.piece[other, WEIGHT] >= state.piece[p, WEIGHT]
            p, source = other, state.piece[p, BIN]


@inner
def _sort_by_weight(state: Packing, pieces: Ints, count: int) -> None:
    """Put the first few pieces in the order of falling weight."""
    for end in range(1, count):
        p, at = pieces[end], end
        while at and state.piece[pieces[at - 1], WEIGHT] < state.piece[p, WEIGHT]:
            pieces[at] = pieces[at - 1]
            at -= 1
        pieces[at] = p


@inner
def _is_legal(state: Packing) -> bool:
    """Return whether the bins are legal that lost a piece, which may have given a limit back."""
    for row in range(state.figure[WRITTEN] if state.rules.uses.shape[1] > 1 else 0):
        b = state.journal[row, 1]
        if b != NONE and state.first_piece[b] != NONE and not obeys(state.rules, b):
            return False
    return True
