"""Matching the bins of two packings with scipy's assignment solver."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from bppkit.base.arrays import Ints


def matched_labels(ours: Ints, theirs: Ints, inverse: bool) -> Ints:
    """Rename the bins of `theirs` after the bins of `ours` with which they share the most items.

    Both give each item a bin label, counted from 0. The matching maximises the overlap, or with
    `inverse` minimises the sum of 1 / overlap. Bins without a partner get the labels after ours.
    """
    rows, columns = int(theirs.max()) + 1, int(ours.max()) + 1
    overlap = np.bincount(theirs * columns + ours, minlength=rows * columns).reshape(rows, columns)
    if inverse:
        # One pair that shares nothing costs more than all the pairs that share something.
        cost = np.where(overlap, 1 / np.maximum(overlap, 1), max(rows, columns) + 1)
    else:
        cost = -overlap
    matched, partners = linear_sum_assignment(cost)
    names = np.full(rows, -1)
    names[matched] = partners
    names[names < 0] = columns + np.arange(rows - len(matched))
    return names[theirs]
