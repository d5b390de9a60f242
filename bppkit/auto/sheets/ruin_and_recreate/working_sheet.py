"""The working sheet of the local search: boxes that are placed, and spaces that are free."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D
from bppkit.model.problem import ANY_STAGES

MOST_BOXES = 1000
# Columns of boxes and spaces. Adding an axis, 0 or 1, to X or W gives that axis's column.
X, Y, W, H = range(4)
PIECE = 4  # of a box
BOXES, SPACES, NODES, ROOT, WIDTH, HEIGHT, LEAST_W, LEAST_H, STAGES, WORK, FIRST_AXIS = range(11)


class Sheet(NamedTuple):
    box: Ints2D
    space: Ints2D
    node: Ints2D  # the slicing tree
    order: Ints
    state: Ints  # LEAST_W and LEAST_H: spaces smaller than any piece are not listed


def make_sheet(stages: int | None, first_axis: int | None = None) -> Sheet:
    state = np.zeros(11, np.int64)
    state[STAGES] = stages or ANY_STAGES
    state[FIRST_AXIS] = -1 if first_axis is None else first_axis
    shapes = (
        (MOST_BOXES, 5),
        (4 * MOST_BOXES + 8, 5),
        (2 * MOST_BOXES + 2, 12),
        2 * MOST_BOXES + 2,
    )
    box, space, node, order = (np.empty(shape, np.int64) for shape in shapes)
    return Sheet(box, space, node, order, state)
