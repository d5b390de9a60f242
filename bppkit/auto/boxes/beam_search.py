"""The fullest container: a beam over blocks, rated by greedy finishes (Araya and Riff 2014)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.greedy.boxes.best_block import Chooser, choose, fill, make_chooser
from bppkit.greedy.boxes.blocks import MARK, Blocks
from bppkit.greedy.boxes.load import MOVES, SPACES, WORK, Load, copy_rows, empty, make_load, place
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner, kernel
from bppkit.model.problem import Problem
from bppkit.rules.admission import copy_bin

_WIDEST = 2000
_SLICE_WORK = 3_000_000


class Children(NamedTuple):
    move: Ints2D
    worth: Floats
    mark: Ints  # a hash of what the finished load holds
    record: Floats  # the most worth so far
    best: Ints2D  # its moves, ended by a block of -1


class Beam:
    def __init__(self, problem: Problem, blocks: Blocks, stock: int, rng: Ints) -> None:
        self.problem, self.blocks, self.stock = problem, blocks, stock
        self.node, self.trial = make_load(problem, blocks), make_load(problem, blocks)
        self.following, most = self.node.following.copy(), _WIDEST * 4
        self.chooser, best = make_chooser(rng, most), np.full((len(self.node.move) + 1, 4), -1)
        self.children = Children(ints(most, 4), np.zeros(most), ints(most), np.zeros(1), best)

    @property
    def worth(self) -> float:
        return float(self.children.record[0])

    def moves(self) -> Ints:
        best = self.children.best
        return best[: (best[:, 0] < 0).argmax()].copy()

    def search(self, width: int) -> Iterator[None]:
        """Of loads that end with the same boxes, one is kept."""
        nodes, width = [ints(0, 4)], min(width, _WIDEST)
        wanted = min(width * width, 4 * _WIDEST)
        while nodes:
            found: dict[int, tuple[float, Ints, Ints]] = {}
            for moves in nodes:
                yield from self._expand(moves, wanted, found)
            best = sorted(found.values(), key=lambda child: -child[0])[:width]
            nodes, wanted = [np.vstack(child[1:]) for child in best], width

    def _expand(self, moves: Ints, wanted: int, found: dict) -> Iterator[None]:
        node, children, problem = self.node, self.children, self.problem
        node.left[:], node.following[:] = problem.demand, self.following
        empty(node, problem.capacity[self.stock], self.stock)
        count, done = _open(node, self.blocks, self.chooser, moves, wanted, children.move), 0
        while done < count:
            done = _finish(node, self.trial, self.blocks, self.chooser, children, done, count)
            if self.trial.counters[WORK] >= _SLICE_WORK:
                self.trial.counters[WORK] = 0
                yield
        for move, worth, mark in zip(children.move[:count].copy(), children.worth, children.mark):
            found.setdefault(int(mark), (worth, moves, move))


def widths(first: float, factor: float) -> Iterator[int]:
    while True:
        yield math.ceil(first)
        first = min(math.ceil(first) * factor, _WIDEST)


@kernel
def _open(
    node: Load, blocks: Blocks, chooser: Chooser, moves: Ints2D, wanted: int, out: Ints2D
) -> int:
    for move in moves:
        place(node, blocks, move)
    count = choose(node, blocks, chooser, wanted)
    copy_rows(chooser.best, out, count)
    return count


@inner
def _copy_load(source: Load, target: Load) -> None:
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
def _finish(
    node: Load,
    trial: Load,
    blocks: Blocks,
    chooser: Chooser,
    children: Children,
    child: int,
    count: int,
) -> int:
    """Rate the children from this one on, for a slice of work. Returns the next."""
    while child < count and trial.counters[WORK] < _SLICE_WORK:
        _copy_load(node, trial)
        place(trial, blocks, children.move[child])
        children.worth[child], children.mark[child] = fill(trial, blocks, chooser), 0
        moves = trial.counters[MOVES]
        for row in range(moves):
            children.mark[child] += blocks.block[trial.move[row, 0], MARK]
            children.mark[child] %= 1 << 50
        if children.worth[child] > children.record[0]:
            children.record[0], children.best[moves, 0] = children.worth[child], -1
            copy_rows(trial.move, children.best, moves)
        child += 1
    return child
