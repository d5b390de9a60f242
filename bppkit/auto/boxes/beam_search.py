"""A beam search for the fullest load of one container (Araya and Riff 2014).

A node is a partial load. Its children each add one of the best-rated blocks, and a child is rated
by the worth of the load that a greedy completion makes of it. The best children form the next
level. The answer is the best completion seen.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.greedy.boxes.best_block import Chooser, choose, fill, make_chooser
from bppkit.greedy.boxes.blocks import HASH, Blocks
from bppkit.greedy.boxes.load import MOVES, SPACES, WORK, Load, copy_rows, empty, make_load, place
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import Problem
from bppkit.rules.admission import copy_bin


class Children(NamedTuple):
    """The children of the node in hand, and the best finished load of the whole search."""

    move: Ints2D
    worth: Floats
    contents: Ints  # a hash of what the finished load holds
    best_worth: Floats  # one entry: the worth of the best finished load
    best: Ints2D  # its moves
    best_count: Ints  # one entry: their number


class Beam:
    """The beam search for one container of a given stock. It keeps its best load between runs."""

    def __init__(self, problem: Problem, blocks: Blocks, stock: int, rng: Ints) -> None:
        self.problem, self.blocks, self.stock = problem, blocks, stock
        self.node = make_load(problem, blocks)
        self.trial = make_load(problem, blocks)
        self.following = self.node.following.copy()  # the list of all blocks
        most = 4 * tuning.BEAM_MOST_WIDTH
        self.chooser = make_chooser(rng, most)
        self.children = Children(
            move=ints(most, 4),
            worth=np.zeros(most),
            contents=ints(most),
            best_worth=np.zeros(1),
            best=ints(len(self.node.move), 4),
            best_count=ints(1),
        )

    @property
    def worth(self) -> float:
        """The worth of the best load so far."""
        return float(self.children.best_worth[0])

    def moves(self) -> Ints:
        """Return the moves of the best load so far."""
        return self.children.best[: self.children.best_count[0]].copy()

    def search(self, width: int) -> Iterator[None]:
        """Run the search once with this width, in slices.

        Of children whose completions hold the same boxes, only the first is kept.
        """
        nodes = [ints(0, 4)]
        width = min(width, tuning.BEAM_MOST_WIDTH)
        # The root is alone on its level, so it gets the children of a whole level.
        wanted = min(width * width, 4 * tuning.BEAM_MOST_WIDTH)
        while nodes:
            found: dict[int, tuple[float, Ints, Ints]] = {}
            for moves in nodes:
                yield from self._expand(moves, wanted, found)
            best = sorted(found.values(), key=lambda child: -child[0])[:width]
            nodes = [np.vstack([moves, move]) for _, moves, move in best]
            wanted = width

    def _expand(self, moves: Ints, wanted: int, found: dict) -> Iterator[None]:
        """Rate the children of the node that these moves build, and add them to `found`.

        It maps the hash of a completion to its worth, the parent's moves and the child's move.
        """
        node, children, problem = self.node, self.children, self.problem
        node.left[:], node.following[:] = problem.demand, self.following
        empty(node, problem.capacity[self.stock], self.stock)
        count = _list_children(node, self.blocks, self.chooser, moves, wanted, children.move)
        done = 0
        while done < count:
            done = _rate_children(
                node, self.trial, self.blocks, self.chooser, children, done, count
            )
            if self.trial.counters[WORK] >= tuning.BEAM_SLICE_WORK:
                self.trial.counters[WORK] = 0
                yield
        for move, worth, contents in zip(
            children.move[:count].copy(), children.worth, children.contents
        ):
            found.setdefault(int(contents), (worth, moves, move))


def widths(first: float, factor: float) -> Iterator[int]:
    """Yield beam widths without end, each `factor` times the last, up to the largest allowed."""
    while True:
        yield math.ceil(first)
        first = min(math.ceil(first) * factor, tuning.BEAM_MOST_WIDTH)


@kernel
def _list_children(
    node: Load, blocks: Blocks, chooser: Chooser, moves: Ints2D, wanted: int, out: Ints2D
) -> int:
    """Replay the moves, write the best next moves to `out`, and return their number."""
    for move in moves:
        place(node, blocks, move)
    count = choose(node, blocks, chooser, wanted)
    copy_rows(chooser.best, out, count)
    return count


@inner
def _copy_load(source: Load, target: Load) -> None:
    """Make the target a copy of the source, except for its count of work."""
    copy_rows(source.space, target.space, source.counters[SPACES])
    copy_rows(source.placed, target.placed, source.counters[MOVES])
    copy_rows(source.move, target.move, source.counters[MOVES])
    copy(source.room, target.room, 3)
    copy_bin(source.rules, target.rules)
    copy(source.left, target.left, len(source.left))
    copy(source.following, target.following, len(source.following))
    copy(source.counters, target.counters, WORK)
    target.counters[WORK] += 300 + len(source.following) // 8


@kernel
def _rate_children(
    node: Load,
    trial: Load,
    blocks: Blocks,
    chooser: Chooser,
    children: Children,
    child: int,
    count: int,
) -> int:
    """Complete the children greedily from `child` on, for one slice. Return the next child."""
    while child < count and trial.counters[WORK] < tuning.BEAM_SLICE_WORK:
        _copy_load(node, trial)
        place(trial, blocks, children.move[child])
        children.worth[child] = fill(trial, blocks, chooser)
        children.contents[child] = 0
        moves = trial.counters[MOVES]
        for row in range(moves):
            children.contents[child] += blocks.block[trial.move[row, 0], HASH]
            children.contents[child] %= 1 << 50
        if children.worth[child] > children.best_worth[0]:
            children.best_worth[0] = children.worth[child]
            children.best_count[0] = moves
            copy_rows(trial.move, children.best, moves)
        child += 1
    return child
