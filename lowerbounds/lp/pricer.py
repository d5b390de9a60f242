"""The arrays of the knapsack kernels, and the choice of how fine their table is."""

import numpy as np

from bppkit.base.arrays import Floats, Ints, ints
from bppkit.lowerbounds.lp import knapsack
from bppkit.lowerbounds.lp.knapsack import NODES, PATTERNS, SHIFT, Knapsack
from bppkit.model.problem import Problem, bar_problem
from bppkit.rules.admission import make_admission

# A finer table saves rounds, which cost more the more kinds there are.
_FIRST_CELLS, _CELLS_PER_KIND = (2048, 8192), 16
_MOST_ENTRIES = 8_000_000
_EXACT_NODES = 3_000_000
_MOST_PATTERNS = 4000
_SAMPLE_NODES = 300


class Pricer:
    """Finds valuable patterns of falling sizes, each with at most so many copies."""

    def __init__(
        self, sizes: Ints, limits: Ints, capacity: int, ruled: Problem | None = None
    ) -> None:
        """With a problem of these sizes, the patterns keep its rules."""
        kinds = len(sizes)
        rules = make_admission(ruled or bar_problem(sizes, limits, capacity))
        self.capacity = capacity
        self._cells_filled = 0
        shift = (capacity // int(np.clip(_CELLS_PER_KIND * kinds, *_FIRST_CELLS))).bit_length()
        entries = 8 * _MOST_PATTERNS + 20 * kinds
        self.sack = Knapsack(
            np.array(sizes),
            np.array(limits),
            np.zeros(kinds),
            np.empty((kinds + 2, (capacity >> shift) + 1)),
            ints(kinds + 1),
            ints(kinds + 1, 2),
            ints(kinds + 1, 2),
            ints(_MOST_PATTERNS + 1),
            ints(entries),
            ints(entries),
            np.array([shift, 0, 0]),
            rules,
            ints(1),
            np.zeros((kinds + 1, rules.uses.shape[1] * (rules.uses >= 0).all())),
        )

    @property
    def work(self) -> int:
        return self._cells_filled + 40 * int(self.sack.counters[NODES])

    def set_values(self, values: Floats) -> None:
        self.sack.value[:] = values
        self.sack.counters[PATTERNS] = 0
        if self.sack.rate.size:
            # A kind that uses none of a limit gets a rate that no pattern can reach.
            rates = values[:, None] / np.maximum(self.sack.rules.uses, 1e-30)
            self.sack.rate[:-1] = np.maximum.accumulate(rates[::-1])[::-1]
        knapsack.fill_table(self.sack, self.capacity)
        self._cells_filled += 2 * self.sack.table.size

    def refine(self) -> bool:
        """Make the table four times as fine, if it is coarse and memory allows."""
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
        sack.stock[0] = stock
        sack.counters[PATTERNS] = 0
        certain = knapsack.find_patterns(sack, room, floor, 50_000)
        if not certain and not sack.counters[PATTERNS]:
            certain = knapsack.find_patterns(sack, room, floor, max(200_000, sack.table.size // 4))
        most = knapsack.promise(sack, 0, room)
        if certain and not sack.counters[PATTERNS]:
            most = min(most, floor)
        return most, certain or bool(sack.counters[PATTERNS])

    def sample(self, room: int, floor: float, calm: Floats, stock: int = 0) -> float:
        """Look quickly for patterns above the floor that share few items; `found` has them.

        Returns a bound on the value that fits.
        """
        sack, values = self.sack, self.sack.value.copy()
        sack.stock[0] = stock
        sack.counters[PATTERNS] = 0
        knapsack.sample_patterns(sack, room, floor, calm, len(calm) + _SAMPLE_NODES)
        sack.value[:] = values
        return knapsack.promise(sack, 0, room)

    def found(self) -> tuple[Ints, Ints, Ints]:
        """The starts, kinds and counts of the patterns; views that the next search overwrites."""
        start = self.sack.start[: self.sack.counters[PATTERNS] + 1]
        return start, self.sack.kind[: start[-1]], self.sack.copies[: start[-1]]

    def most_value(self, values: Ints, rooms: list[int]) -> list[int]:
        """For whole values, whose sums floats hold exactly: at least the most that fits
        each room.
        """
        self.set_values(values.astype(float))
        if self.sack.counters[SHIFT] == 0:
            return [int(knapsack.promise(self.sack, 0, room)) for room in rooms]
        return [int(knapsack.maximum(self.sack, room, 0.0, _EXACT_NODES)) for room in rooms]
