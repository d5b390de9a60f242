"""Listing the patterns that hold a given length, reach a given value, and are not dominated."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Flags, Ints, Ints2D, ints
from bppkit.verifier.knapsack import TooHard, Work, most_value, suffix_table

_MOST_CELLS = 16_384  # of a row of the table
_CELLS_AT_ONCE = 500_000  # patterns times lengths
_PAIR_WORK = 8  # of a pattern and a length, where a cell of the table is 1


class Valued:
    """The pieces that are left at a node, with a value for each length."""

    def __init__(self, lengths: Ints, copies: Ints, values: Ints, longest: int, work: Work) -> None:
        """Fill the table that bounds what the lengths from each on can add. They must fall."""
        self.lengths, self.copies, self.values, self.work = lengths, copies, values, work
        self.grain = longest // _MOST_CELLS + 1
        self.table = suffix_table(lengths, values, copies, longest, self.grain)
        work.spend(self.table.size + 3000 * int(np.count_nonzero(values[copies > 0])))

    def most_in(self, room: int) -> int:
        """Return the most value that a bar of this length holds."""
        if self.grain == 1:
            return int(self.table[0, room])
        return most_value(self.lengths, self.values, self.copies, room, self.work)

    def completions(self, lead: int, room: int, least: int, waste: int) -> Iterator[list[int]]:
        """Yield the rows of each undominated pattern with a piece of `lead`, without that piece.

        The pattern must be worth at least `least`, and leave at most `waste` of the room.
        """
        lengths, values, left = self.lengths, self.values, self.copies.copy()
        left[lead] -= 1
        rows = np.arange(len(left))
        # Each batch has patterns of equally many pieces: their rows, their room and their value.
        pending = [(ints(1, 0), room - lengths[[lead]], values[[lead]])]
        while pending and room >= lengths[lead]:
            path, spare, value = pending.pop()
            self.work.spend(_PAIR_WORK * len(path) * (len(left) + path.shape[1]) + 100_000)
            done = np.flatnonzero((value >= least) & (spare <= waste))
            if len(done):
                yield from path[done[~self._dominated(path[done], spare[done], left)]].tolist()
            last = path[:, -1:] if path.shape[1] else ints(len(path), 1)
            # What each length has left once one more piece is taken.
            after = left - 1 - (rows == last) * (path == last).sum(axis=1, keepdims=True)
            pattern, row = np.nonzero((rows >= last) & (after >= 0) & (lengths <= spare[:, None]))
            spare, value = spare[pattern] - lengths[row], value[pattern] + values[row]
            first = row + (after[pattern, row] == 0)
            alive = np.flatnonzero(value + self.table[first, spare // self.grain] >= least)
            step = _CELLS_AT_ONCE // len(left) + 1
            for own in (alive[at : at + step] for at in range(0, len(alive), step)):
                pending.append(
                    (np.column_stack([path[pattern[own]], row[own]]), spare[own], value[own])
                )

    def _dominated(self, path: Ints2D, spare: Ints, left: Ints) -> Flags:
        """Return whether a piece outside each pattern fits in, or can replace one or two of it.

        A single piece is replaced only by a longer one (Martello and Toth 1990).
        """
        outside = np.tile(left, (len(path), 1))
        np.subtract.at(outside, (np.arange(len(path))[:, None], path), 1)
        before = np.column_stack([ints(len(path)), np.cumsum(outside > 0, axis=1)])
        pieces = self.lengths[path]
        if path.shape[1] ** 2 * len(path) > 40 * _CELLS_AT_ONCE:
            raise TooHard
        first, second = np.triu_indices(path.shape[1], 1)
        replaced = np.column_stack([ints(len(path)), pieces, pieces[:, first] + pieces[:, second]])
        self.work.spend(_PAIR_WORK * (outside.size + 4 * replaced.size) + 100_000)
        shortest = replaced + (np.arange(replaced.shape[1]) <= path.shape[1])
        begin = np.searchsorted(-self.lengths, -(replaced + spare[:, None]))
        end = np.searchsorted(-self.lengths, -shortest, "right")
        counts = np.take_along_axis(before, end, 1) - np.take_along_axis(before, begin, 1)
        return np.array((counts > 0).any(axis=1))
