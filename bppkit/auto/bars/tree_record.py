"""Writing down a branching tree as it is searched, so that `verify` can recheck it."""

import math

import numpy as np

from bppkit.auto.bars.lp_dive import Fixed
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.model.bound import Tree, TreeNode
from bppkit.model.problem import Problem

_MARGIN = 5e-7  # of a bin: half of what `lp_dive.budget` allows for rounding
_MOST_VALUE = 2**48
_CELLS = 4000, 16_384  # what the verifier spends on a length: in any case, and on its table at most


class TreeRecord:
    """The nodes of a depth-first search, with their LP's duals as whole numbers."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.nodes: list[TreeNode] = []
        # For each node above the present one: its values, and its children that are still to come.
        self.path: list[tuple[Ints | None, int]] = []
        room = int(problem.room.max())
        table = room if room < _CELLS[1] else (1 + 12 * len(problem.cost)) * _CELLS[1]
        cells = len(problem.demand) * (_CELLS[0] + table)
        self.most = min(tuning.TREE_MOST_NODES, tuning.TREE_MOST_CELLS // cells)
        self.values: Ints | None = None  # of the present node

    @property
    def is_full(self) -> bool:
        """Whether the tree has grown past what can be rechecked in a moment."""
        return len(self.nodes) > self.most

    def enter(self, move: list[Fixed]) -> None:
        """Begin the node that this bin leads to, or the root if there is none."""
        if self.is_full:
            return
        while self.path and not self.path[-1][1]:
            self.path.pop()
        if self.path:
            self.values, children = self.path[-1]
            self.path[-1] = self.values, children - 1
        pieces = np.repeat(move[0].kinds, move[0].counts).tolist() if move else []
        self.nodes.append(TreeNode(move[0].stock if move else 0, pieces, None, None, 0))

    def value(self, relaxation: Relaxation, most: float) -> None:
        """Give the node the values behind the LP's floor, where the rest may cost at most `most`.

        Rounding down loses under 1 for each piece, so a leaf with room to spare needs few digits.
        """
        if self.is_full:
            return
        spare = max(0.0, relaxation.floor - most) / relaxation.unit + _MARGIN
        scale = 2.0 ** math.ceil(math.log2(self.problem.pieces / spare))
        scale = min(scale, _MOST_VALUE / max(1.0, relaxation.limits.max()))
        values = (relaxation.proof * scale).astype(np.int64)
        left = relaxation.demand > 0
        if self.values is None or (values != self.values)[left].any():
            self.values = values * left
            self.nodes[-1] = self.nodes[-1]._replace(values=self.values)

    def branch(self, kind: int, children: int) -> None:
        """Say on which kind the node branches, and how many children follow."""
        if not self.is_full:
            self.nodes[-1] = self.nodes[-1]._replace(branch=int(kind), children=children)
            self.path.append((self.values, children))

    def tree(self) -> Tree | None:
        """Return the whole tree, or None if it is too large."""
        return None if self.is_full else Tree(self.problem.measure, self.nodes)
