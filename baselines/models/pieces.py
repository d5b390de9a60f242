"""A plan piece by piece, as the models that give every piece its own variables need it."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.model.plan import Plan


class Pieces(NamedTuple):
    """The kind, bin and spot of each piece, the largest piece first.

    Bins are numbered as they first appear, so piece i is in one of the bins 0 to i.
    """

    kind: Ints
    bin: Ints
    spot: Ints


def pieces_of(plan: Plan) -> Pieces:
    """List a plan piece by piece."""
    plan = plan.one_per_bin()
    entry = np.repeat(np.arange(len(plan.item)), plan.count)
    entry = entry[np.argsort(plan.item[entry], kind="stable")]
    bins = plan.layout_of_entries()[entry]
    first = np.unique(bins, return_index=True)[1]
    new_number = np.argsort(np.argsort(first))
    return Pieces(kind=plan.item[entry], bin=new_number[bins], spot=plan.spot[entry])
