"""Trying every plan of a small job, depth first, with bounds on the loss, cost and moves."""

import numpy as np

from bppkit.auto.existing_bins.packing import (
    BEST_BIN,
    BEST_STOCK,
    BIN,
    COST,
    HOME,
    KIND,
    NONE,
    PIECES,
    PINNED,
    SIZE_OF_SET,
    STOCK,
    WORTH,
    Packing,
    affords,
    put,
    staying,
    takes,
)
from bppkit.auto.existing_bins.repacker import ANY, Repacker, Target, plan_of
from bppkit.auto.tuning import existing_bins as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.bound import Bound
from bppkit.rules.admission import obeys
from bppkit.search.state import Search, Strategy

# For each depth: the piece, its next option, and the figures of the pieces before it.
_PIECE, _OPTION, _LOSS, _COST, _MOVES, _SLOTS = range(6)
# The depth, the bounds, and the traits of the job.
_DEPTH, _MAX_MOVES, _LEAST_LOSS, _LEAST_COST, _IS_SHARE, _GIVES_BACK = range(6)


def enumerate_plans(search: Search) -> Strategy:
    """Offer each better plan. At the end, prove the best one's score and moves, and stop."""
    problem, repacker = search.problem, Repacker(search.problem, search.seed)
    repacker.clear(Target())
    state, opening, most = repacker.state, problem.opening, repacker.existing.max_moves
    path = ints(len(state.piece) + 1, _SLOTS + 1)
    path[:-1, _PIECE] = np.lexsort((-repacker.bulk, -state.piece[:, PINNED]))
    job = ints(_GIVES_BACK + 1)
    job[_MAX_MOVES] = ANY if most is None else most
    job[_IS_SHARE], job[_GIVES_BACK] = bool(opening), (state.rules.uses < 0).any()
    while job[_DEPTH] >= 0:
        best = np.array([min(own, ANY) for own in problem.rank(search.score, search.moves)])
        floor = search.floor * (not search.excess_moves)
        if opening:
            best[2], floor = problem.reach(search.plan)[0], opening.extent_below(floor, 0) + 1
        if problem.values is not None:
            job[_LEAST_LOSS] = floor
        elif search.complete:
            job[_LEAST_COST] = min(floor, ANY)
        if _descend(state, path, job, best, tuning.EXACT_SLICE_NODES):
            search.offer(plan_of(state))
        if job[_DEPTH] >= 0:
            yield
    if not search.excess_moves and (search.complete or problem.values is not None):
        search.prove(Bound("enumeration", search.score[problem.values is None]))
    search.least_moves = search.moves
    search.end()


@kernel
def _descend(state: Packing, path: Ints2D, job: Ints, best: Ints, nodes: int) -> bool:
    """Go on for so many nodes, and return whether a plan was found that ranks before `best`.

    A piece's options are its home, each existing bin, each new bin in use, one more of each stock,
    and the pool.
    """
    found, known, stocks = False, len(state.resident_start) - 1, len(state.stock)
    for _ in range(nodes):
        depth = job[_DEPTH]
        if depth < 0:
            break
        p, option, bins = path[depth, _PIECE], path[depth, _OPTION] - 1, known + path[depth, _SLOTS]
        if state.piece[p, BIN] != NONE:
            put(state, p, NONE)
        path[depth, _OPTION] += 1
        if option > bins + stocks or (option >= 0 and state.piece[p, PINNED]):
            job[_DEPTH] -= 1
            continue
        b = state.piece[p, HOME] if option < 0 else min(option, bins)
        if option == bins + stocks:
            b = NONE
        elif b == NONE or b == len(state.bin) or (option >= 0 and b == state.piece[p, HOME]):
            continue
        else:
            if b == bins:
                state.bin[b, STOCK] = option - bins
            if not _is_worth_trying(state, path, job, b):
                continue
            put(state, p, b)
        rank = _rank_after(state, path, job, b)
        if rank >= (best[0], best[1], best[2], best[3]):
            continue
        if depth + 1 < len(state.piece):
            path[depth + 1, _OPTION], path[depth + 1, _SLOTS] = 0, bins - known + (b == bins)
            job[_DEPTH] += 1
        elif _note(state):
            best[0], best[1], best[2], best[3] = rank
            found = True
    return found


@inner
def _is_worth_trying(state: Packing, path: Ints2D, job: Ints, b: int) -> bool:
    """Return whether the piece at the present depth may go into a bin.

    An empty existing bin is no better than a new one, unless a piece that is left would stay in it.
    Where pieces give some of a limit back, only the finished bins can be judged.
    """
    p = path[job[_DEPTH], _PIECE]
    if not state.bin[b, PIECES] and b < len(state.resident_start) - 1:
        saved = 0
        for depth in range(job[_DEPTH], len(state.piece)):
            saved += staying(state, path[depth, _PIECE], b)
        if not saved or state.bin[b, STOCK] == NONE:
            return False
    if not job[_GIVES_BACK]:
        return takes(state, b, p)
    if state.bin[b, PIECES]:
        return state.rules.uses[state.piece[p, KIND], 0] <= state.rules.spare[b, 0]
    return affords(state, state.bin[b, STOCK])


@inner
def _rank_after(state: Packing, path: Ints2D, job: Ints, b: int) -> tuple[int, int, int, int]:
    """Book the present depth's piece as in this bin, and return the best rank that can follow."""
    depth = job[_DEPTH]
    p, cost = path[depth, _PIECE], state.figure[COST]
    loss = path[depth, _LOSS] + (b == NONE) * state.piece[p, WORTH]
    moves = path[depth, _MOVES] + state.piece[p, SIZE_OF_SET] - staying(state, p, b)
    if job[_IS_SHARE]:
        load = 0 if b == NONE else state.rules.limits[0, 0] - state.rules.spare[b, 0]
        cost = max(path[depth, _COST], load)
    path[depth + 1, _LOSS], path[depth + 1, _COST], path[depth + 1, _MOVES] = loss, cost, moves
    excess = max(0, moves - job[_MAX_MOVES])
    return excess, max(loss, job[_LEAST_LOSS]), max(cost, job[_LEAST_COST]), moves


@inner
def _note(state: Packing) -> bool:
    """Remember the state as the best if its bins are legal, and return whether they are."""
    for b in state.piece[:, BIN]:
        if b != NONE and not obeys(state.rules, b):
            return False
    for p in range(len(state.piece)):
        b = state.piece[p, BEST_BIN] = state.piece[p, BIN]
        if b != NONE:
            state.bin[b, BEST_STOCK] = state.bin[b, STOCK]
    return True
