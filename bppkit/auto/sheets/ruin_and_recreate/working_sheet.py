"""The working sheet of the local search: boxes that are placed, and spaces that are free."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D
from bppkit.model.problem import ANY_STAGES

MOST_BOXES = 1000  # that the working sheet can hold
# Columns of boxes and spaces. Adding an axis, 0 or 1, to X or W gives that axis's column.
X, Y, W, H = range(4)
PIECE = 4  # of a box
# Entries of the state. The first three count rows, and ROOT is the slicing tree's. Spaces smaller
# than LEAST_W by LEAST_H hold no piece and are not listed. FIRST_AXIS is -1 for either.
BOXES, SPACES, NODES, ROOT, WIDTH, HEIGHT, LEAST_W, LEAST_H, STAGES, WORK, FIRST_AXIS = range(11)


class Sheet(NamedTuple):
    """The one sheet that is being filled or rated. A box is a piece that is placed on it."""

    box: Ints2D
    space: Ints2D
    node: Ints2D  # the slicing tree
    order: Ints  # working space for lists of boxes or nodes
    state: Ints


def make_sheet(stages: int | None, first_axis: int | None = None) -> Sheet:
    """Return an empty working sheet with these limits on guillotine cuts."""
    state = np.zeros(11, np.int64)
    state[STAGES] = stages or ANY_STAGES
    state[FIRST_AXIS] = -1 if first_axis is None else first_axis
    return Sheet(
        box=np.empty((MOST_BOXES, 5), np.int64),
        space=np.empty((4 * MOST_BOXES + 8, 5), np.int64),
        node=np.empty((2 * MOST_BOXES + 2, 12), np.int64),
        order=np.empty(2 * MOST_BOXES + 2, np.int64),
        state=state,
    )
