"""Layouts as flat arrays: what every method produces and every consumer reads."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from bppkit.base.arrays import Flags, Ints, ints, offsets, ranges, totals
from bppkit.model.orientation import ways

X, Y, TURNED = 0, 1, 2  # the columns of `spot` in 2D, for kernels
_GROUPED_LAYOUTS = 20_000  # the most that `grouped_if_short` groups


@dataclass(frozen=True, eq=False)
class Plan:
    """A list of layouts, each with its stock and a repeat count.

    Layout i is cut `repeat[i]` times from `stock[i]`. Its entries are the rows `start[i]:start[i +
    1]` of `item`, `count` and `spot`.
    """

    stock: Ints
    repeat: Ints
    start: Ints
    item: Ints
    count: Ints  # always 1 where entries have a spot
    spot: Ints  # for each entry its corner, then the way that it lies; no columns in 1D
    bin: Ints | None = None  # the existing bin that each layout is, or -1; None if none is one

    def __len__(self) -> int:
        return len(self.stock)

    @property
    def bins(self) -> int:
        """The number of bins, with each layout counted as often as it is repeated."""
        return int(self.repeat.sum())

    @property
    def numbers(self) -> Ints:
        """The existing bin that each layout is, or -1."""
        return np.full(len(self), -1) if self.bin is None else self.bin

    @property
    def at(self) -> Ints:
        """The corner of each entry."""
        return self.spot[:, :-1]

    @property
    def turn(self) -> Ints:
        """The way that each entry lies, as `orientation.ways` numbers them."""
        return self.spot[:, -1]

    def extents(self, sizes: Ints) -> Ints:
        """Return the extent of each entry along each axis."""
        return sizes[self.item[:, None], ways(sizes.shape[1])[self.turn]]

    def layout_of_entries(self) -> Ints:
        """Return the layout to which each entry belongs."""
        return np.repeat(np.arange(len(self)), np.diff(self.start))

    def entries(self, layout: int) -> slice:
        """Return the slice of one layout's entries."""
        return slice(int(self.start[layout]), int(self.start[layout + 1]))

    def placed(self, items: int) -> Ints:
        """Return how many copies the plan holds of each item, from 0 to `items - 1`."""
        return totals(self.item, self.count * np.repeat(self.repeat, np.diff(self.start)), items)

    def loads(self, measure: np.ndarray) -> np.ndarray:
        """Return the sum of a measure of the items over each layout."""
        if not len(self):
            return ints(0)
        return np.add.reduceat(measure[self.item] * self.count, self.start[:-1])

    def take(self, layouts: Ints, repeat: Ints | None = None) -> "Plan":
        """Return the plan of these layouts, in this order, with other repeat counts if given."""
        lengths = np.diff(self.start)[layouts]
        entries = ranges(self.start[layouts], lengths)
        return Plan(
            stock=self.stock[layouts],
            repeat=self.repeat[layouts] if repeat is None else repeat,
            start=offsets(lengths),
            item=self.item[entries],
            count=self.count[entries],
            spot=self.spot[entries],
            bin=None if self.bin is None else self.bin[layouts],
        )

    def repeated(self, repeat: Ints) -> "Plan":
        """Return the same layouts with other repeat counts. Those at zero are dropped."""
        used = np.flatnonzero(repeat > 0)
        return self.take(used, repeat[used])

    def one_per_bin(self) -> "Plan":
        """Return the plan with a layout of its own for each bin."""
        return self.take(np.repeat(np.arange(len(self)), self.repeat), np.ones(self.bins, np.int64))

    def one_per_piece(self) -> "Plan":
        """Return the plan with an entry of its own for each piece of a layout."""
        entries = np.repeat(np.arange(len(self.item)), self.count)
        start, count = offsets(self.count)[self.start], np.ones(len(entries), np.int64)
        return replace(
            self, start=start, item=self.item[entries], count=count, spot=self.spot[entries]
        )

    def from_the_floor_up(self) -> "Plan":
        """Return the plan with each layout's boxes from the lowest up, as they can be loaded."""
        order = np.lexsort((self.at[:, 1], self.at[:, 0], self.at[:, 2], self.layout_of_entries()))
        return replace(self, item=self.item[order], spot=self.spot[order])

    def with_entries(self, kept: Flags) -> "Plan":
        """Return the plan with only the flagged entries. Empty layouts are dropped."""
        start = offsets(kept)[self.start]
        fewer = replace(
            self, start=start, item=self.item[kept], count=self.count[kept], spot=self.spot[kept]
        )
        return fewer.take(np.flatnonzero(np.diff(start)))

    def with_items(self, names: Ints) -> "Plan":
        """Return the plan with each item i renumbered to `names[i]`."""
        return replace(self, item=names[self.item])

    def grouped_if_short(self) -> "Plan":
        """Return the grouped plan, unless it has so many layouts that grouping would take long."""
        return self.grouped() if 1 < len(self) <= _GROUPED_LAYOUTS else self

    def grouped(self) -> "Plan":
        """Return the plan with identical layouts joined, and their entries in a canonical order."""
        order = np.lexsort((*self.spot.T, self.item, self.layout_of_entries()))
        tidy = replace(self, item=self.item[order], count=self.count[order], spot=self.spot[order])
        rows = np.column_stack([tidy.item, tidy.count, tidy.spot])
        seen: dict[tuple[int, bytes], int] = {}
        # An existing bin is like no other.
        kinds = self.stock if self.bin is None else np.where(self.bin < 0, self.stock, ~self.bin)
        edges = self.start.tolist()
        first = [
            seen.setdefault((stock, rows[edges[i] : edges[i + 1]].tobytes()), i)
            for i, stock in enumerate(kinds.tolist())
        ]
        return tidy.repeated(totals(np.array(first, np.int64), self.repeat, len(self)))


def empty_plan(dimension: int) -> Plan:
    """Return a plan without layouts."""
    spot = ints(0, dimension + 1 if dimension > 1 else 0)
    return Plan(ints(0), ints(0), ints(1), ints(0), ints(0), spot)


def join(plans: Sequence[Plan]) -> Plan:
    """Return one plan with the layouts of all these, of which there must be at least one."""
    if len(plans) == 1:
        return plans[0]
    numbered = any(plan.bin is not None for plan in plans)
    return Plan(
        np.concatenate([plan.stock for plan in plans]),
        np.concatenate([plan.repeat for plan in plans]),
        offsets(np.concatenate([np.diff(plan.start) for plan in plans])),
        np.concatenate([plan.item for plan in plans]),
        np.concatenate([plan.count for plan in plans]),
        np.concatenate([plan.spot for plan in plans]),
        np.concatenate([plan.numbers for plan in plans]) if numbered else None,
    )


def plan_of_bars(stock: Ints, repeat: Ints, start: Ints, item: Ints, count: Ints) -> Plan:
    """Return a 1D plan from its arrays."""
    return Plan(stock, repeat, start, item, count, ints(len(item), 0))


def plan_of_patterns(patterns: Iterable[tuple[int, int, Ints, Ints]]) -> Plan:
    """Return a 1D plan from tuples of stock, repeat, items and their counts."""
    rows = [row for row in patterns if row[1] > 0 and len(row[2])]
    if not rows:
        return empty_plan(1)
    stock, repeat, items, counts = zip(*rows)
    start = offsets(np.array([len(entries) for entries in items]))
    return plan_of_bars(
        np.array(stock), np.array(repeat), start, np.concatenate(items), np.concatenate(counts)
    )


def plan_of_pieces(
    item: Ints, bin_of: Ints, spot: Ints | None = None, stock_of_bin: Ints | None = None
) -> Plan:
    """Return a plan from the item and the bin of every piece. Pieces in bin -1 are left out."""
    order = np.argsort(bin_of, kind="stable")[np.count_nonzero(bin_of < 0) :]
    item, bin_of = item[order], bin_of[order]
    new_entry = np.diff(bin_of, prepend=-1) != 0
    new_entry |= True if spot is not None else np.diff(item, prepend=-1) != 0
    firsts = np.flatnonzero(new_entry)
    starts = np.flatnonzero(np.diff(bin_of[firsts], prepend=-1))
    return Plan(
        stock=ints(len(starts)) if stock_of_bin is None else stock_of_bin[bin_of[firsts[starts]]],
        repeat=np.ones(len(starts), np.int64),
        start=np.append(starts, len(firsts)),
        item=item[firsts],
        count=np.diff(firsts, append=len(item)),
        spot=ints(len(firsts), 0) if spot is None else spot[order],
    )
