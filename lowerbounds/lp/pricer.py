"""The arrays of the knapsack kernels, and the choice of how fine their table is."""

import numpy as np

from bppkit.base.arrays import Floats, Ints, ints
from bppkit.lowerbounds.lp import knapsack
from bppkit.lowerbounds.lp.knapsack import NODES, PATTERNS, SHIFT, Knapsack

# A finer table saves rounds, which cost more the more kinds there are.
_FIRST_CELLS, _CELLS_PER_KIND = (2048, 8192), 16
_MOST_ENTRIES = 8_000_000  # of a refined table
_EXACT_NODES = 3_000_000  # for the most value in one room
_MOST_PATTERNS = 4000  # that one search stores
_SAMPLE_NODES = 300  # for each sampled pattern, beyond one for each kind


class Pricer:
    """A knapsack that finds valuable patterns of falling sizes, with limited copies of each."""

    def __init__(self, sizes: Ints, limits: Ints, capacity: int) -> None:
        kinds = len(sizes)
        self.capacity = capacity
        self._cells_filled = 0
        shift = (capacity // int(np.clip(_CELLS_PER_KIND * kinds, *_FIRST_CELLS))).bit_length()
        entries = 8 * _MOST_PATTERNS + 20 * kinds
        self.sack = Knapsack(
            size=np.array(sizes),
            limit=np.array(limits),
            value=np.zeros(kinds),
            table=np.empty((kinds + 2, (capacity >> shift) + 1)),
            row_of=ints(kinds + 1),
            path=ints(kinds + 1, 2),
            best=ints(kinds + 1, 2),
            start=ints(_MOST_PATTERNS + 1),
            kind=ints(entries),
            copies=ints(entries),
            counters=np.array([shift, 0, 0]),
        )

    @property
    def work(self) -> int:
        """A measure of the effort so far that does not depend on the machine."""
        return self._cells_filled + 40 * int(self.sack.counters[NODES])

    def limit_copies(self, demand: Ints) -> None:
        """Allow a pattern no more copies of each kind than these."""
        self.sack.limit[:] = demand

    def set_values(self, values: Floats) -> None:
        """Give each kind its value, fill the table for them, and forget the patterns found."""
        self.sack.value[:] = values
        self.sack.counters[PATTERNS] = 0
        knapsack.fill_table(self.sack, self.capacity)
        self._cells_filled += 2 * self.sack.table.size

    def refine(self) -> bool:
        """Make the table up to four times as fine, and return whether that was possible."""
        shift = max(0, int(self.sack.counters[SHIFT]) - 2)
        shape = (len(self.sack.table), (self.capacity >> shift) + 1)
        if shift == self.sack.counters[SHIFT] or shape[0] * shape[1] > _MOST_ENTRIES:
            return False
        self.sack = self.sack._replace(table=np.empty(shape))
        self.sack.counters[SHIFT] = shift
        self.set_values(self.sack.value)
        return True

    def search(self, room: int, floor: float, stock: int = 0) -> tuple[float, bool]:
        """Look for patterns above the floor; `found` has them.

        Returns a bound on the value that fits, and whether the search was thorough.
        """
        sack = self.sack
        sack.counters[PATTERNS] = 0
        certain = knapsack.find_patterns(sack, room, floor, 50_000)
        if not certain and not sack.counters[PATTERNS]:
            certain = knapsack.find_patterns(sack, room, floor, max(200_000, sack.table.size // 4))
        most = self.most_in(room)
        if certain and not sack.counters[PATTERNS]:
            most = min(most, floor)
        return most, certain or bool(sack.counters[PATTERNS])

    def sample(self, room: int, floor: float, stable: Floats, stock: int = 0) -> float:
        """Look quickly for patterns above the floor that share few items; `found` has them.

        Returns a bound on the value that fits.
        """
        sack, values = self.sack, self.sack.value.copy()
        sack.counters[PATTERNS] = 0
        knapsack.sample_patterns(sack, room, floor, stable, len(stable) + _SAMPLE_NODES)
        sack.value[:] = values
        return self.most_in(room)

    def most_in(self, room: int) -> float:
        """Return the table's bound on the value that fits."""
        return knapsack.value_bound(self.sack, 0, room)

    def found(self) -> tuple[Ints, Ints, Ints]:
        """Return the patterns' starts, kinds and counts, as views that a search overwrites."""
        start = self.sack.start[: self.sack.counters[PATTERNS] + 1]
        return start, self.sack.kind[: start[-1]], self.sack.copies[: start[-1]]

    def most_value(self, values: Ints, rooms: list[int]) -> list[int]:
        """Return for each room the most value that fits, or a bound on it.

        The values must be whole numbers whose sums a float holds exactly.
        """
        self.set_values(values.astype(float))
        if self.sack.counters[SHIFT] == 0:
            return [int(self.most_in(room)) for room in rooms]
        return [int(knapsack.maximum(self.sack, room, 0.0, _EXACT_NODES)) for room in rooms]
