"""Merging the items that neither their size nor any rule tells apart into one kind."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Ints, ints, totals
from bppkit.model.problem import Problem

_COUNTING_RANGE = 1 << 16  # lengths up to this are told apart by counting, which beats sorting


def merge_kinds(rows: Problem) -> tuple[Problem, Ints]:
    """Return the problem with like rows merged, the largest first, and the kind of each row."""
    others = [c for c in rows.columns("kind").values() if c is not rows.sizes and _varies(c)]
    if rows.dimension == 1 and not others:
        lengths, kind_of = _distinct_falling(rows.sizes[:, 0])
        demand = totals(kind_of, rows.demand, len(lengths))
        return replace(rows.of_kinds(ints(len(lengths)), demand), sizes=lengths[:, None]), kind_of
    ranks = [np.unique(c, return_inverse=True)[1] if c.dtype.kind == "f" else c for c in others]
    keys = np.column_stack([-rows.measure, -rows.sizes[:, :-1], *ranks])
    order = np.lexsort(keys.T[::-1])
    new = np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))
    first, kind_of = order[new], ints(len(order))
    kind_of[order] = new.cumsum() - 1
    return rows.of_kinds(first, totals(kind_of, rows.demand, len(first))), kind_of


def _varies(column: np.ndarray) -> bool:
    """Return whether the rows of a column differ. A broadcast column is not scanned."""
    return bool(column.strides[0] and (column != column[0]).any())


def _distinct_falling(values: Ints) -> tuple[Ints, Ints]:
    """Return the distinct values in falling order, and the position of each value among them."""
    largest = int(values.max())
    if largest > max(_COUNTING_RANGE, len(values)):
        distinct, position = np.unique(-values, return_inverse=True)
        return -distinct, position
    distinct = np.flatnonzero(np.bincount(values))[::-1].copy()
    position = ints(largest + 1)
    position[distinct] = np.arange(len(distinct))
    return distinct, position[values]
