"""The recheck that no bar which keeps the rules holds more than a given value.

Patterns grow by one kind at a time, many at once. Each has a list of the later kinds that may still
join it. A pattern is dropped once a knapsack without the rules shows that it cannot pass the value.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Flags2D, Ints, Ints2D, ints, offsets, ranges
from bppkit.verifier.item_rules.sharing import (
    class_table,
    classes_of,
    kept_apart,
    limits_of,
    sides_of,
)
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, Work, suffix_table

_MOST_KINDS = 3000
_MOST_WORK = 150_000_000  # pairs of a pattern and a kind
_STEP_WORK = 5000  # what a step costs beside its pairs
_PAIRS_AT_ONCE = 200_000
_MOST_CELLS, _TABLE_ENTRIES = 8192, 8_000_000  # of one row of the table, and of all


class Kinds(NamedTuple):
    """The rows of a job that have a value, with like ones joined, the most for its length first."""

    value: Ints
    copies: Ints
    uses: Ints2D  # the length, then each limit
    classes: Flags2D
    apart: Flags2D
    taken: Flags2D  # stock by kinds
    rooms: Ints2D  # stock by the columns of `uses`


class Patterns(NamedTuple):
    """Some patterns, with a row for each pair of a pattern and a kind that may join it."""

    value: Ints
    spare: Ints2D
    classes: Flags2D
    members: Ints2D  # for each step its kind twice; for one copy, first the number of all kinds
    pattern: Ints  # of each pair; it does not fall
    kind: Ints  # it rises within a pattern


def kinds_of(job: Job, values: Ints) -> Kinds:
    """Join the valuable rows that nothing tells apart, and put them in the order of the search."""
    sides, classes, (uses, most) = sides_of(job), classes_of(job), limits_of(job)
    if object in (uses.dtype, most.dtype):
        raise TooHard
    uses = np.column_stack([job.sizes, uses])
    taken = np.array([job.taken_by(stock) for stock in range(len(job.stock))])
    rows, first = np.flatnonzero((values > 0) & taken.any(axis=0)), dict[tuple, int]()
    copies = ints(len(values))
    for row, *numbers in np.column_stack([rows, values[rows], uses[rows], taken.T[rows]]).tolist():
        copies[first.setdefault((*numbers, sides[row], classes[row]), row)] += job.quantities[row]
    if len(first) > _MOST_KINDS:
        raise TooHard
    rows = np.flatnonzero(copies)
    rows = rows[np.argsort(uses[rows, 0] / values[rows], kind="stable")]
    apart = kept_apart(job, [sides[row] for row in rows.tolist()])
    return Kinds(
        value=values[rows],
        copies=np.where(apart.diagonal(), 1, copies[rows]),
        uses=uses[rows],
        classes=class_table([classes[row] for row in rows.tolist()]),
        apart=apart,
        taken=taken[:, rows],
        rooms=np.column_stack([job.rooms, most]),
    )


class PatternSearch:
    """The search through the patterns of each stock, within one limit on work."""

    def __init__(self, kinds: Kinds, max_classes: int, work: Work | None = None) -> None:
        self.kinds, self.max_classes = kinds, max_classes
        self.work = work or Work(_MOST_WORK)
        longest, count = int(kinds.rooms[:, 0].max()), len(kinds.value)
        self.grain = longest // min(_MOST_CELLS, _TABLE_ENTRIES // (count + 1)) + 1
        # The most value that the kinds from each on can put into so many grains, without rules.
        self.table = suffix_table(kinds.uses[:, 0], kinds.value, kinds.copies, longest, self.grain)
        # The most value for a unit of each limit from each kind on, a little too high for safety.
        rates = kinds.value[:, None] * (1 + 1e-9) / np.maximum(kinds.uses[:, 1:], 1e-30)
        self.rates = np.maximum.accumulate(np.vstack([rates, np.zeros(rates.shape[1])])[::-1])[::-1]

    def exceeds(self, stock: int, most: int) -> bool:
        """Return whether some pattern of this stock is worth more than `most`."""
        kinds, kind = self.kinds, np.flatnonzero(self.kinds.taken[stock])
        none = np.zeros((1, kinds.classes.shape[1]), bool)
        pending = [
            iter([Patterns(ints(1), kinds.rooms[[stock]], none, ints(1, 0), 0 * kind, kind)])
        ]
        while pending:
            patterns = next(pending[-1], None)
            if patterns is None:
                pending.pop()
            elif (grown := self._grown(patterns, most)) is None:
                return True
            else:
                pending.append(grown)
        return False

    def _spend(self, pairs: int) -> None:
        """Count the work of a step, and give up past the limit."""
        self.work.spend(pairs + _STEP_WORK)

    def worth_trying(self, patterns: Patterns, most: int) -> Ints:
        """Return the pairs whose kind may be the next in a pattern above `most`."""
        return np.arange(len(patterns.kind))

    def most_copies(self, members: Ints, kind: Ints) -> Ints:
        """Return the most copies of each kind beside the members of its pattern."""
        return self.kinds.copies[kind]

    def may_join(self, members: Ints, pattern: Ints, kind: Ints) -> Flags:
        """Return whether each kind may join its pattern, if it could before the last step."""
        return ~self.kinds.apart[members[:, -1][pattern], kind]

    def _grown(self, patterns: Patterns, most: int) -> Iterator[Patterns] | None:
        """Add each kind to its pattern in every number of copies. Return None if one passes `most`.

        The new patterns that could still pass it come in batches.
        """
        tried = self.worth_trying(patterns, most)
        kinds, pattern, kind = self.kinds, patterns.pattern[tried], patterns.kind[tried]
        uses, spare = kinds.uses[kind], patterns.spare[pattern]
        fitting = np.where(uses > 0, spare // np.maximum(uses, 1), 1 << 62).min(axis=1)
        copies = np.minimum(self.most_copies(patterns.members[pattern], kind), fitting)
        classes = patterns.classes[pattern] | kinds.classes[kind]
        copies[classes.sum(axis=1) > self.max_classes] = 0
        if (patterns.value[pattern] + copies * kinds.value[kind] > most).any():
            return None
        width = 1 + kinds.uses.shape[1] // 16 + classes.shape[1] // 8
        if copies.sum(dtype=float) * width > _TABLE_ENTRIES:
            raise TooHard
        self._spend(int(copies.sum()) * (1 + classes.shape[1] // 8) + classes.size // 16)
        pair = np.repeat(np.arange(len(kind)), copies)
        count = ranges(np.ones_like(copies), copies)
        value = patterns.value[pattern[pair]] + count * kinds.value[kind[pair]]
        spare = spare[pair] - count[:, None] * uses[pair]
        alive = self._may_pass(value, spare, kind[pair] + 1, most)
        pair = pair[alive]
        second = np.where(count[alive] > 1, kind[pair], len(kinds.value))
        members = np.column_stack([patterns.members[pattern[pair]], second, kind[pair]])
        grown = Patterns(value[alive], spare[alive], classes[pair], members, ints(0), ints(0))
        return self._with_candidates(grown, patterns, tried[pair])

    def _may_pass(self, value: Ints, spare: Ints2D, first: Ints, most: int) -> Flags:
        """Return whether the kinds from `first` on could take each pattern above `most`."""
        alive = value + self.table[first, spare[:, 0] // self.grain] > most
        if self.rates.size:
            alive &= ((spare[:, 1:] + 1e-20) * self.rates[first]).min(axis=1) > most - value
        return alive

    def _with_candidates(
        self, grown: Patterns, parents: Patterns, pair: Ints
    ) -> Iterator[Patterns]:
        """Give each grown pattern the later kinds of its parent that fit it and may join it."""
        kinds = self.kinds
        later = np.searchsorted(parents.pattern, parents.pattern[pair], "right") - pair - 1
        batch = offsets(later)[:-1] // (_PAIRS_AT_ONCE // (1 + kinds.uses.shape[1] // 16))
        for own in np.split(np.arange(len(pair)), np.flatnonzero(np.diff(batch)) + 1):
            self._spend(int(later[own].sum()))
            pattern, kind = (
                np.repeat(own, later[own]),
                parents.kind[ranges(pair[own] + 1, later[own])],
            )
            kept = kinds.uses[:, 0][kind] <= grown.spare[:, 0][pattern]
            pattern, kind = pattern[kept], kind[kept]
            kept = self.may_join(grown.members, pattern, kind)
            if kept.any():
                yield grown._replace(pattern=pattern[kept], kind=kind[kept])
