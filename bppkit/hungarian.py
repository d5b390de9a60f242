"""Recombination of packings whose bins are first matched by the Hungarian method (Cruz).

A packing is a sequence with the bin label of each item. Labels are any integers.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.published.hungarian_ea.label_matching import matched_labels

__all__ = ["align", "crossover", "distance"]

Matching = Literal["overlap", "inverse"]
_MOST_PAIRS = 10**8


def align(reference: ArrayLike, other: ArrayLike, matching: Matching = "overlap") -> Ints:
    """Return `other` with its bins renamed to those of `reference` that they match.

    "overlap" makes the most items agree. "inverse" is the paper's cost of 1 / overlap, which can
    make fewer agree. A bin without a partner gets a label that `reference` does not use.
    """
    first, second = _labels(reference), _labels(other)
    if len(first) != len(second):
        raise InputError(f"the packings have {len(first)} and {len(second)} items")
    if matching not in ("overlap", "inverse"):
        raise InputError(f"matching must be 'overlap' or 'inverse', not {matching!r}")
    if not len(first):
        return second
    names, ours = np.unique(first, return_inverse=True)
    theirs = np.unique(second, return_inverse=True)[1]
    if len(names) * (int(theirs.max()) + 1) > _MOST_PAIRS:
        raise InputError(f"the packings have more than {_MOST_PAIRS:,} pairs of bins to match")
    names = np.append(names, names[-1] + 1 + np.arange(theirs.max() + 1))
    return names[matched_labels(ours, theirs, matching == "inverse")]


def distance(first: ArrayLike, second: ArrayLike) -> int:
    """Return the fewest items that must change bins to turn one packing into the other."""
    return int(np.count_nonzero(_labels(first) != align(first, second)))


def crossover(
    first: ArrayLike, second: ArrayLike, seed: int = 0, matching: Matching = "overlap"
) -> Ints:
    """Return a child with each item's bin from either aligned parent. It may overfill a bin."""
    aligned = align(first, second, matching)
    return np.where(np.random.default_rng(seed).random(len(aligned)) < 0.5, _labels(first), aligned)


def _labels(packing: ArrayLike) -> Ints:
    """Return a packing as an array of integers, or refuse it."""
    labels = np.asarray(packing)
    if labels.ndim != 1 or (labels.size and labels.dtype.kind not in "iu"):
        raise InputError("a packing must be a flat sequence of integer bin labels")
    return labels.astype(np.int64)
