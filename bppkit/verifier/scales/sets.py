"""The recheck that no set of pieces which may share a sheet or container passes a given value.

A set may do so if every two and every three of it fit together, and it keeps the area and every
listed row of shares. The search is that for bars under rules, with these rows as its limits.
"""

from fractions import Fraction
from typing import Annotated

import msgspec
import numpy as np

from bppkit.base.arrays import Flags, Ints, exact_dot, ints, offsets
from bppkit.base.errors import InputError
from bppkit.verifier.evidence import Measure, Valuation, Value
from bppkit.verifier.item_rules.evidence import by_row
from bppkit.verifier.item_rules.patterns import Kinds, Patterns, PatternSearch
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, Work
from bppkit.verifier.scales.mixtures import MOST_WORK, Shapes, Term

_MOST_SHAPES = 400
_KIND_WORK = 5000  # of a shape in the tables of a search
_FULL = 1 << 30  # the area of a bin; with values up to this too, products stay within 64 bits


class Sets(msgspec.Struct, tag="sets", tag_field="kind"):
    """Evidence with a value for each item, and for each stock its most and its rows of shares."""

    items: list[int]
    values: list[Annotated[int, msgspec.Meta(ge=0, le=_FULL)]]
    most: list[Value]
    rows: list[list[list[Term]]]

    def evaluate(self, job: Job, work: Work | None = None) -> Valuation:
        """Search for a set above its most. Return the value of all items, and each stock's most."""
        if not len(self.most) == len(self.rows) == len(job.stock):
            raise InputError("it needs the most and the rows for each kind of stock")
        values, work = by_row(job, self.items, self.values), work or Work(MOST_WORK)
        for stock, (most, rows) in enumerate(zip(self.most, self.rows)):
            if SetSearch(Shapes(job, stock, work), values, rows).exceeds(0, most):
                raise InputError(f"a bin of stock {job.stock[stock]} may hold more than {most}")
        return exact_dot(values, job.quantities), list(self.most)


def fitting_together(owner: Ints, extents: Ints, room: list[int]) -> tuple[Flags, Flags]:
    """Return which two and which three kinds fit a bin. `owner` has the kind of each shape.

    Each two shapes must pass each other along some axis. That is enough for three, unless all
    three pairs have only one and the same axis.
    """
    count = int(owner.max(initial=-1)) + 1
    left = np.array(room) - extents[:, None] - extents  # beside each two shapes, on each axis
    passes = (left >= 0).any(axis=2)
    only = (left >= 0) & ((left >= 0).sum(axis=2) == 1)[:, :, None]
    pairs, triples = np.zeros((count,) * 2, bool), np.zeros((count,) * 3, bool)
    first = np.searchsorted(owner, np.arange(count))
    for shape, kind in enumerate(owner.tolist()):
        fits = passes[shape, :, None] & passes[shape] & passes
        for axis in range(len(room)):
            if len(own := np.flatnonzero(only[shape, :, axis])):
                block = np.ix_(own, own)
                too_long = left[:, :, axis][block] < extents[shape, axis]
                fits[block] &= ~(only[:, :, axis][block] & too_long)
        pairs[kind] |= np.logical_or.reduceat(passes[shape], first)
        triples[kind] |= _any_of_each(_any_of_each(fits, first).T, first)
    return pairs, triples


def _any_of_each(flags: Flags, first: Ints) -> Flags:
    """Join the runs of rows that begin at these positions, each to one row."""
    last = np.append(first[1:], len(flags)) - 1
    joined = flags[first]
    for more in range(1, int((last - first).max()) + 1):
        joined |= flags[np.minimum(first + more, last)]
    return joined


class SetSearch(PatternSearch):
    """The search through the sets of one stock."""

    def __init__(self, shapes: Shapes, values: Ints, rows: list[list[Term]]) -> None:
        valued = np.flatnonzero(values[shapes.row] > 0)
        if len(valued) > _MOST_SHAPES:
            raise TooHard
        shapes.work.spend(len(valued) ** 3 // 10 + _KIND_WORK * len(valued))
        area = [Term(_FULL, [Measure()] * len(shapes.room))]
        uses, rooms = zip(*(shapes.values(terms) for terms in [area, *rows]))
        own = np.unique(shapes.row[valued]).tolist()
        own.sort(key=lambda row: Fraction(int(uses[0][row]), int(values[row])))
        place = ints(len(values))
        place[own] = np.arange(len(own))
        valued = valued[np.argsort(place[shapes.row[valued]], kind="stable")]
        owner = place[shapes.row[valued]]
        pairs, triples = fitting_together(owner, shapes.extents[valued], shapes.room)
        # A further kind, which fits with all, stands for no piece.
        self.triples = np.pad(triples, (0, 1), constant_values=True)
        each = np.arange(len(own))
        size = uses[0][own]
        by_area = np.where(size, _FULL // np.maximum(size, 1), 1 << 62)
        most = np.where(triples[each, each, each], by_area, 1 + pairs[each, each])
        kinds = Kinds(
            value=values[own],
            copies=np.minimum(shapes.job.quantities[own], most),
            uses=np.array(uses).T[own],
            classes=np.zeros((len(own), 0), bool),
            apart=~pairs,
            taken=np.ones((1, len(own)), bool),
            rooms=np.array([rooms]),
        )
        super().__init__(kinds, 0, shapes.work)
        self.rates = self.rates[:, :0]

    def worth_trying(self, patterns: Patterns, most: int) -> Ints:
        """Return the pairs whose kind and later candidates could pass `most`, if split."""
        kinds, pattern, kind = self.kinds, patterns.pattern, patterns.kind
        size, value = kinds.uses[:, 0][kind], kinds.value[kind]
        # A running value may wrap around, but the differences within one pattern do not.
        sizes, values = offsets(size * kinds.copies[kind]), offsets(value * kinds.copies[kind])
        reach = sizes[:-1] + patterns.spare[:, 0][pattern]
        end = np.searchsorted(pattern, pattern, "right")
        split = np.minimum(np.searchsorted(sizes, reach, "right") - 1, end)
        at = np.minimum(split, end - 1)
        part = np.where(split < end, (reach - sizes[at]) * value[at] // np.maximum(size[at], 1), 0)
        chosen = np.flatnonzero(
            patterns.value[pattern] + (values[split] - values[:-1]) + part > most
        )
        self.work.spend(len(chosen) * kinds.uses.shape[1] // 5)
        return chosen

    def most_copies(self, members: Ints, kind: Ints) -> Ints:
        """Return the copies that each kind may add: one, unless two fit with every member."""
        twice = self.triples[members, kind[:, None], kind[:, None]].all(axis=1)
        return np.where(twice, self.kinds.copies[kind], 1)

    def may_join(self, members: Ints, pattern: Ints, kind: Ints) -> Flags:
        """Return whether each kind fits with its pattern's last piece and any other one."""
        last, kept = members[:, -1][pattern], super().may_join(members, pattern, kind)
        self.work.spend(len(kind) * members.shape[1] // 3)
        for other in members.T[:-1]:
            if (other < len(self.kinds.value)).any():
                kept &= self.triples[other[pattern], last, kind]
        return kept
