"""The most value that guillotine cuts get from a sheet, with any number of copies of each part."""

import numpy as np

from bppkit.base.arrays import Ints
from bppkit.verifier.knapsack import TooHard

_MOST_WORK = 120_000_000
_STEP_WORK = 1000  # what a step costs beside its loads


class Saw:
    """One work limit covers all the sheets that it is asked about."""

    def __init__(self, stages: int | None, first_axis: int | None = None) -> None:
        self.stages, self.work = stages, 0
        self.axes = (0, 1) if first_axis is None else (first_axis,)

    def most_value(self, parts: Ints, sheet: list[int]) -> int:
        """`parts` has rows of width, height and value, one for each way that a part may lie."""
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
        for stage in range((self.stages or 0) - 1, -1, -1):
            blocks = self._rows(blocks, sheet, (first_axis + stage) % 2, stage < 2)
        return int(blocks[:, 2].max())

    def _without_stages(self, blocks: Ints, sheet: list[int]) -> int:
        while True:
            before, blocks = blocks, self._rows(self._rows(blocks, sheet, 0), sheet, 1)
            if np.array_equal(before, blocks):
                return int(blocks[:, 2].max())

    def _rows(self, blocks: Ints, sheet: list[int], axis: int, whole: bool = False) -> Ints:
        """The rows of blocks along the axis that no smaller row matches in value.

        With `whole`, the length of a row no longer matters.
        """
        blocks = blocks.copy()
        for side in (0, 1):
            # A block beside which no other fits may as well reach the edge.
            blocks[blocks[:, side] > sheet[side] - blocks[:, side].min(), side] = sheet[side]
        blocks = blocks[np.lexsort((-blocks[:, 2], blocks[:, axis], blocks[:, 1 - axis]))]
        lengths = worth = np.zeros(1, np.int64)
        found = []
        for group in np.split(blocks, np.flatnonzero(np.diff(blocks[:, 1 - axis])) + 1):
            thickness, before = group[0, 1 - axis], (lengths, worth)
            while len(group := group[group[:, 2] > _within(lengths, worth, group[:, axis])]):
                length, value = int(group[0, axis]), int(group[0, 2])
                while length <= sheet[axis]:
                    lengths, worth = _with_item(lengths, worth, length, value, sheet[axis])
                    length, value = 2 * length, 2 * value
                    self._spend(len(lengths) + len(group))
            new = np.flatnonzero(worth > _within(*before, lengths))[-1 if whole else 0 :]
            rows = np.full((len(new), 3), thickness)
            rows[:, axis], rows[:, 2] = lengths[new], worth[new]
            found.append(rows)
            self._spend(len(lengths))
        return np.concatenate(found)

    def _spend(self, work: int) -> None:
        self.work += work + _STEP_WORK
        if self.work > _MOST_WORK:
            raise TooHard


def _within(lengths: Ints, worth: Ints, room: Ints) -> Ints:
    return worth[lengths.searchsorted(room, "right") - 1]


def _with_item(lengths: Ints, worth: Ints, length: int, value: int, room: int) -> tuple[Ints, Ints]:
    """The undominated loads, with the item or without. Both length and worth rise along them."""
    count = lengths.searchsorted(room - length, "right")
    lengths = np.concatenate([lengths, lengths[:count] + length])
    order = lengths.argsort(kind="stable")
    lengths, worth = lengths[order], np.concatenate([worth, worth[:count] + value])[order]
    kept = np.ones(len(order), bool)
    kept[1:] = worth[1:] > np.maximum.accumulate(worth)[:-1]
    kept[:-1] &= ~(kept[1:] & (lengths[1:] == lengths[:-1]))
    return lengths[kept], worth[kept]
