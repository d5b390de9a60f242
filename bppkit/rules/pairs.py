"""Which two pieces can never share a bin, by their total size or by any rule."""

from dataclasses import replace

import numpy as np

from bppkit.base.arrays import Flags2D
from bppkit.kernels.jit import kernel
from bppkit.model.problem import Problem
from bppkit.rules.admission import Admission, add, admits, make_admission, open_bin


def compatible_kinds(problem: Problem) -> Flags2D:
    """Return whether some stock admits a piece of each of two kinds, or two of one kind.

    Sheets and boxes are judged by their area or volume alone.
    """
    compatible = np.zeros((len(problem.demand),) * 2, bool)
    rules = make_admission(without_refunds(problem), with_size=True)
    for stock in range(len(problem.cost)):
        _mark_pairs(rules, stock, compatible)
    return compatible | compatible.T


def pairs_decide(problem: Problem) -> bool:
    """Return whether a bin keeps the rules as soon as each two of its pieces do."""
    classes = problem.conflicts.max_classes if problem.conflicts else 0
    return problem.uses is None and problem.together is None and classes <= 1


def without_refunds(problem: Problem) -> Problem:
    """Return the problem without the limits of which some piece gives back a part.

    Only then does every subset of a legal bin keep the rules too.
    """
    uses, most = problem.resources
    kept = (uses >= 0).all(axis=0)
    return problem if kept.all() else replace(problem, uses=uses[:, kept], limits=most[:, kept])


@kernel
def _mark_pairs(rules: Admission, stock: int, compatible: Flags2D) -> None:
    """Flag the pairs that this stock admits, in the upper triangle."""
    for first in range(len(compatible)):
        open_bin(rules, 0, stock)
        if admits(rules, 0, first):
            add(rules, 0, first, 1)
            for second in range(first, len(compatible)):
                if not compatible[first, second]:
                    compatible[first, second] = admits(rules, 0, second)
