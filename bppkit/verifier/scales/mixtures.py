"""Evidence in which an item's value is a weighted sum of its shares of a bin."""

from dataclasses import replace
from itertools import permutations

import msgspec
import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.base.errors import InputError
from bppkit.model.amounts import uses_of
from bppkit.verifier.evidence import Function, Measure, Steps, Valuation, Value
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, Work

MOST_WORK = 100_000_000  # of one piece of evidence, in the units of the search for patterns
_CALL_WORK, _SHAPE_WORK = 2000, 2  # what a scale costs beside its table, and for each shape
_UNFIT = 1 << 62


class Term(msgspec.Struct):
    """A weight on the share of a bin: by a scale for each axis, or by the use of a limit."""

    weight: Value
    axes: list[Measure | Function | Steps] = []
    limit: str | None = None


class Shapes:
    """Each way in which an item may lie in a bin of one stock, with its row and its extents."""

    def __init__(self, job: Job, stock: int, work: Work) -> None:
        self.job, self.stock, self.work, self.room = job, stock, work, job.rooms[stock]
        if len(self.room) == 1:
            raise InputError("it holds for sheets and boxes only")
        work.spend(_CALL_WORK + _SHAPE_WORK * job.sizes.size)
        extents = job.sizes[:, list(permutations(range(len(self.room))))]
        fits = job.ways() & (extents <= self.room).all(axis=2)
        # Where a piece gives back a part of a limit, one that is over it alone may yet get in.
        uses = (
            job.amounts(uses_of(job.instance, name)[0].steps) for name in job.instance.limit_names
        )
        if all(own.min() >= 0 for own in uses):
            fits &= job.taken_by(stock)[:, None]
        for later in range(fits.shape[1]):
            for way in range(later):
                fits[:, later] &= ~fits[:, way] | (extents[:, way] != extents[:, later]).any(axis=1)
        self.row, self.extents = np.nonzero(fits)[0], extents[fits]

    def values(self, terms: list[Term]) -> tuple[Ints, int]:
        """Return each row's least sum of weighted shares, and the most in a bin.

        A row that the stock does not take has the value `_UNFIT`.
        """
        most = sum(term.weight for term in terms)
        if most >= _UNFIT:
            raise TooHard
        sums = ints(len(self.row))
        for term in terms if len(self.row) else ():
            part: np.ndarray = np.full(len(sums), term.weight)
            for values, limit in self._factors(term):
                exact = object if term.weight * limit >= _UNFIT else np.int64
                part = part.astype(exact) * values // max(1, limit)
            sums += part.astype(np.int64)
        least = np.full(len(self.job.sizes), _UNFIT)
        np.minimum.at(least, self.row, sums)
        return least, most

    def _factors(self, term: Term) -> list[tuple[np.ndarray, int]]:
        """Return for each factor of a share the value of every shape, and the most in a bin."""
        job = self.job
        self.work.spend(len(self.room) * (_CALL_WORK + _SHAPE_WORK * len(self.row)))
        if term.limit is not None:
            if term.axes or term.limit not in job.instance.limit_names:
                raise InputError(f"there is no limit of {term.limit}, or it comes with scales")
            (uses, _), most = uses_of(job.instance, term.limit)
            uses, limit = job.amounts(uses), most[job.stock[self.stock]]
            if uses.min() < 0:
                raise InputError("a share of a limit needs amounts that are not negative")
            limit = exact_dot(uses, job.quantities) if limit is None else limit
            return [(np.minimum(uses[self.row].astype(object), limit), limit)]
        if len(term.axes) != len(self.room):
            raise InputError("a term needs one scale for each dimension")
        factors, quantities = [], job.quantities[self.row]
        for scale, sides, room in zip(term.axes, self.extents.T, self.room):
            if isinstance(scale, Steps):
                cells = room // job.whole(scale.grain) + 1
                self.work.spend(len(scale.values) * (cells + 2 * _CALL_WORK) // 8)
            bars = replace(job, sizes=sides[:, None], quantities=quantities, rooms=[[room]])
            values, [limit] = scale.of_items(bars)
            factors.append((values, limit))
        return factors


class Mixtures(msgspec.Struct, tag="mixtures", tag_field="kind"):
    """Evidence with weighted shares for each stock. An item has the least of its sums."""

    stock: list[list[Term]]  # for each kind of stock that the material may use

    def evaluate(self, job: Job, work: Work | None = None) -> Valuation:
        """Return the value of all items, and for each stock the sum of its weights."""
        if len(self.stock) != len(job.stock):
            raise InputError("it needs a list of terms for each kind of stock")
        least, held, work = np.full(len(job.sizes), _UNFIT), [], work or Work(MOST_WORK)
        for stock, terms in enumerate(self.stock):
            values, most = Shapes(job, stock, work).values(terms)
            least = np.minimum(least, values)
            held.append(most)
        return exact_dot(np.where(least < _UNFIT, least, 0), job.quantities), held
