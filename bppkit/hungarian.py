"""Recombination of packings whose bins are first matched by the Hungarian method (Cruz).

A packing is a sequence with the bin label of each item. Labels are any integers. `recombine` takes
whole solutions instead, and its child is feasible.
"""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from bppkit.base.arrays import Ints
from bppkit.base.errors import InputError
from bppkit.engine.options import seed_range
from bppkit.engine.recombination.children import one_child
from bppkit.engine.recombination.parents import Parents
from bppkit.model.solution import Solution
from bppkit.published.hungarian_ea.label_matching import matched_labels

__all__ = ["align", "crossover", "distance", "recombine"]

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


def recombine(first: Solution, second: Solution, seed: int = 0) -> Solution:
    """Return a feasible, verified child of two solutions of one job. It may be worse than both."""
    seed = seed_range(seed, 1).start
    return one_child(Parents([first, second], ["the first parent", "the second parent"]), seed)


def _labels(packing: ArrayLike) -> Ints:
    """Return a packing as an array of integers, or refuse it."""
    labels = np.asarray(packing)
    if labels.ndim != 1 or (labels.size and labels.dtype.kind not in "iu"):
        raise InputError("a packing must be a flat sequence of integer bin labels")
    return labels.astype(np.int64)
