"""The existing bins in whole numbers, as a problem carries them, and the count of moves."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bppkit.base.arrays import Flags, Ints, exact_dot, totals
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan


@dataclass(frozen=True, eq=False)
class ExistingBins:
    """The bins that exist, with a row for each kind of piece in each of them.

    The rows rise by kind, and then by bin. A merged set is a kind of its own, with one copy. It
    has a row for each bin that holds some of its members, and `weight` counts those.
    """

    stock: Ints  # of each bin; -1 if the problem may not use it
    kind: Ints
    bin: Ints
    copies: Ints
    weight: Ints  # the moves that it takes if one copy ends elsewhere
    pinned: Flags
    max_moves: int | None = None

    @cached_property
    def pieces(self) -> int:
        """The moves of a plan in which nothing stays."""
        return exact_dot(self.copies, self.weight)

    def rows_of(self, kind: Ints, bin_of: Ints) -> Ints:
        """Return the row of each kind in each bin, or -1 where that bin holds none of it."""
        keys = np.append(self.kind * len(self.stock) + self.bin, -1)
        row = np.searchsorted(keys[:-1], wanted := kind * len(self.stock) + bin_of)
        return np.where((keys[row] == wanted) & (bin_of >= 0), row, -1)

    def staying(self, plan: Plan) -> Ints:
        """Return how many copies of each row the plan leaves where they are."""
        row = self.rows_of(plan.item, plan.numbers[plan.layout_of_entries()])
        return np.minimum(self.copies, totals(row + 1, plan.count, len(self.kind) + 1)[1:])

    def moves(self, plan: Plan) -> int:
        """Return how many pieces end in another bin, or in none."""
        return self.pieces - exact_dot(self.staying(plan), self.weight)

    def keeps_pins(self, plan: Plan) -> bool:
        """Return whether every pinned piece stays."""
        return not self.pinned.any() or bool((self.staying(plan) == self.copies)[self.pinned].all())

    def without(self, bins: Ints) -> "ExistingBins":
        """Return the same bins, with these ones empty."""
        kept = ~np.isin(self.bin, bins)
        rows = ("kind", "bin", "copies", "weight", "pinned")
        return replace(self, **{name: getattr(self, name)[kept] for name in rows})

    def excess(self, moves: int) -> int:
        """Return by how many these moves are more than are allowed."""
        return 0 if self.max_moves is None else max(0, moves - self.max_moves)


def present_items(instance: Instance) -> ExistingBins:
    """Return the existing bins of an instance, with each item as a kind."""
    items = instance.items
    bins = np.full(len(items), -1) if items.bins is None else items.bins
    item = np.flatnonzero(bins >= 0)
    return ExistingBins(
        stock=np.array(instance.existing_bins, np.int64),
        kind=item,
        bin=bins[item],
        copies=items.quantities[item],
        weight=np.ones_like(item),
        pinned=np.zeros(len(item), bool) if items.pinned is None else items.pinned[item],
        max_moves=instance.max_moves,
    )


def moves_of(instance: Instance, plan: Plan) -> int:
    """Return the moves of a plan over the instance's items."""
    return present_items(instance).moves(plan) if instance.existing_bins else 0


def in_bin_order(instance: Instance, plan: Plan) -> Plan:
    """Return the plan with the existing bins first, by their numbers.

    A new bin takes the place of an existing one of its stock that would otherwise end empty.
    """
    stock, number = np.array(instance.existing_bins, np.int64), plan.numbers
    spare = np.setdiff1d(np.arange(len(stock)), number)
    repeat, layouts, numbers = plan.repeat.copy(), [np.arange(len(plan))], [number]
    for own in np.intersect1d(stock[spare], plan.stock[number < 0]).tolist():
        free, new = spare[stock[spare] == own], np.flatnonzero((plan.stock == own) & (number < 0))
        taken = np.diff(np.minimum(repeat[new].cumsum(), len(free)), prepend=0)
        repeat[new] -= taken
        layouts.append(np.repeat(new, taken))
        numbers.append(free[: taken.sum()])
    source, number = np.concatenate(layouts), np.concatenate(numbers)
    repeat = np.append(repeat, np.ones(len(source) - len(plan), np.int64))
    order = np.argsort(np.where(number < 0, len(stock), number), kind="stable")
    order = order[repeat[order] > 0]
    return replace(plan.take(source[order], repeat[order]), bin=number[order])
