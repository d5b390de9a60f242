"""The most value that guillotine cuts get from a sheet, with unlimited copies of each part.

It works from the last stage of cuts to the first. Each stage joins blocks into rows along one axis
by an unbounded knapsack, and the undominated rows are the blocks of the next. The first blocks are
the parts. Without a limit on stages, it goes on until the blocks stay the same.
"""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.verifier.knapsack import TooHard

_MOST_WORK = 120_000_000
_STEP_WORK = 1000  # what a step costs beside its loads


class Saw:
    """A solver for the guillotine knapsack. One work limit covers all sheets that it is given."""

    def __init__(self, stages: int | None, first_axis: int | None = None) -> None:
        self.stages = stages
        self.work = 0
        self.axes = (0, 1) if first_axis is None else (first_axis,)

    def most_value(self, parts: Ints, sheet: list[int]) -> int:
        """Return the most value that can be cut from the sheet.

        `parts` has rows of width, height and value, one for each way that a part may lie.
        """
        parts = parts[(parts[:, :2] <= sheet).all(axis=1) & (parts[:, 2] > 0)]
        if not len(parts):
            return 0
        across = [side // int(least) for side, least in zip(sheet, parts.min(axis=0))]
        if across[0] * across[1] * int(parts[:, 2].max()) >= 1 << 62:
            raise TooHard
        if self.stages is None:
            return self._without_stages(parts, sheet)
        return max(self._staged(parts, sheet, axis) for axis in self.axes)

    def _staged(self, blocks: Ints, sheet: list[int], first_axis: int) -> int:
        """Return the most value within the allowed stages, with the first on this axis."""
        for stage in range((self.stages or 0) - 1, -1, -1):
            blocks = self._join_rows(blocks, sheet, (first_axis + stage) % 2, stage < 2)
        return int(blocks[:, 2].max())

    def _without_stages(self, blocks: Ints, sheet: list[int]) -> int:
        """Return the most value with any number of stages."""
        while True:
            before, blocks = blocks, self._join_rows(self._join_rows(blocks, sheet, 0), sheet, 1)
            if np.array_equal(before, blocks):
                return int(blocks[:, 2].max())

    def _join_rows(
        self, blocks: Ints, sheet: list[int], axis: int, best_only: bool = False
    ) -> Ints:
        """Join blocks into rows along the axis, and return those that beat every smaller row.

        With `best_only` the length of a row does not matter, so each thickness gives only its best.
        """
        blocks = blocks.copy()
        for side in (0, 1):
            # A block beside which no other fits may as well reach the edge.
            blocks[blocks[:, side] > sheet[side] - blocks[:, side].min(), side] = sheet[side]
        blocks = blocks[np.lexsort((-blocks[:, 2], blocks[:, axis], blocks[:, 1 - axis]))]
        lengths = worth = np.zeros(1, np.int64)
        found = []
        for group in np.split(blocks, np.flatnonzero(np.diff(blocks[:, 1 - axis])) + 1):
            thickness = group[0, 1 - axis]
            before = (lengths, worth)
            while True:
                # Only a block that beats the best row of its length can add anything.
                group = group[group[:, 2] > _best_within(lengths, worth, group[:, axis])]
                if not len(group):
                    break
                length, value = int(group[0, axis]), int(group[0, 2])
                while length <= sheet[axis]:
                    lengths, worth = _with_item(lengths, worth, length, value, sheet[axis])
                    length, value = 2 * length, 2 * value
                    self._spend(len(lengths) + len(group))
            new = np.flatnonzero(worth > _best_within(*before, lengths))
            if best_only:
                new = new[-1:]
            rows = np.full((len(new), 3), thickness)
            rows[:, axis], rows[:, 2] = lengths[new], worth[new]
            found.append(rows)
            self._spend(len(lengths))
        return np.concatenate(found)

    def _spend(self, work: int) -> None:
        """Count the work of a step, and raise TooHard past the limit."""
        self.work += work + _STEP_WORK
        if self.work > _MOST_WORK:
            raise TooHard


def _best_within(lengths: Ints, worth: Ints, room: Ints) -> Ints:
    """Return the worth of the best load that fits each room."""
    return worth[lengths.searchsorted(room, "right") - 1]


def _with_item(lengths: Ints, worth: Ints, length: int, value: int, room: int) -> tuple[Ints, Ints]:
    """Return the undominated loads with the item or without, by rising length and worth."""
    count = lengths.searchsorted(room - length, "right")
    lengths = np.concatenate([lengths, lengths[:count] + length])
    order = lengths.argsort(kind="stable")
    lengths, worth = lengths[order], np.concatenate([worth, worth[:count] + value])[order]
    kept = np.ones(len(order), bool)
    kept[1:] = worth[1:] > np.maximum.accumulate(worth)[:-1]
    kept[:-1] &= ~(kept[1:] & (lengths[1:] == lengths[:-1]))
    return lengths[kept], worth[kept]
