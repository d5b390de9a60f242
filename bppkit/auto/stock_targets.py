"""Which stock to try next: sets that cost less than the plan's, and keep most of its bins."""

from collections import Counter

import numpy as np

from bppkit.auto.region import Region
from bppkit.base.arrays import Flags, Ints, ints
from bppkit.model.problem import Problem

_PROPOSALS = 600
_MOST_DROPPED, _MOST_ADDED = 5, 8
_MOST_KINDS = 24  # of stock, to draw from at a time
_MOST_CLASSES = 40
_STRIDE = 0.25  # the share of the plan's waste that a target should save at first
_UPHEAVAL, _SHUNNED = 0.3, 0.8  # merit lost by dropping every bin, and kept after a failure
_MOST_SETS, _MOST_FITS = 20_000, 6


class StockTargets:
    """Chooses the next, cheaper set of stock to try.

    The saving aimed at grows after a success and halves after a failure. A set becomes less likely
    each time that it fails.
    """

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.failures = Counter[bytes]()
        self.stride = _STRIDE
        self.last = b""

    def failed(self) -> None:
        self.failures[self.last] += 1
        self.stride /= 2

    def succeeded(self) -> None:
        self.stride = min(_STRIDE, 1.5 * self.stride)

    def choose(self, region: Region, gap: int) -> tuple[Ints, Ints] | None:
        """The bins to keep and the stock to add, so that the cost falls by at most the gap."""
        problem, stock = region.problem, region.bins.stock
        slack = sum(problem.room[stock].tolist()) - problem.total
        if not len(stock):
            return None
        if len(problem.cost) == 1:
            return (np.arange(len(stock) - 1), ints(0)) if slack >= problem.room[0] else None
        used = np.bincount(stock, minlength=len(problem.cost))
        change = self._proposals(problem, stock, used)
        counts, room = used + change, problem.room.astype(float)
        saving, spare = -(change @ problem.cost), slack + change @ room
        if problem.uses is not None:
            spare = _least_spare(problem, counts)
        valid = (saving > 0) & (saving <= gap) & (spare >= 0) & (counts <= problem.supply).all(1)
        rows = np.flatnonzero(valid)
        rows = rows[_may_hold(problem, counts[rows])]
        if not len(rows):
            return None
        wanted = self.stride * slack * float(used @ problem.cost.astype(float)) / (used @ room)
        merit = (1 + spare[rows]) * np.minimum(1, saving[rows] / max(1, wanted))
        merit *= 1 - _UPHEAVAL * (np.maximum(-change[rows], 0) @ room) / (used @ room)
        merit *= _SHUNNED ** np.array(
            [min(self.failures[row.tobytes()], 999) for row in counts[rows]]
        )
        best = rows[merit.argmax()]
        self.last = counts[best].tobytes()
        kept = np.ones(len(stock), bool)
        for kind in np.flatnonzero(change[best] < 0).tolist():
            own = np.flatnonzero(stock == kind)
            rank = np.arange(1, len(own) + 1) * self.random.uniform(0.3, 1, len(own))
            kept[own[np.argsort(rank)[change[best, kind] :]]] = False
        return np.flatnonzero(kept), np.repeat(np.arange(len(used)), np.maximum(change[best], 0))

    def _proposals(self, problem: Problem, stock: Ints, used: Ints) -> Ints:
        """Rows of changes to the count of each kind of stock."""
        random, rows = self.random, np.arange(_PROPOSALS)
        change = ints(_PROPOSALS, len(used))
        dropped = random.integers(1, _MOST_DROPPED + 1, _PROPOSALS)
        present = np.flatnonzero(used)
        for step in range(_MOST_DROPPED):
            kind = random.choice(present, _PROPOSALS)
            change[rows, kind] -= (step < dropped) & (used[kind] + change[rows, kind] > 0)
        money = -(change @ problem.cost)
        free = np.flatnonzero(problem.supply > used)
        free = random.permutation(free)[:_MOST_KINDS]
        for _ in range(_MOST_ADDED if len(free) else 0):
            kind = random.choice(free, _PROPOSALS)
            adds = (problem.cost[kind] < money) & (
                used[kind] + change[rows, kind] < problem.supply[kind]
            )
            change[rows, kind] += adds
            money -= adds * problem.cost[kind]
        return change


def _least_spare(problem: Problem, counts: Ints) -> np.ndarray:
    """Return the spare room of each set of stock in its scarcest resource, as if it were size."""
    uses, most = problem.vectors
    needed = np.maximum(problem.demand @ uses.astype(float), 1)
    return ((counts @ most.astype(float)) / needed - 1 + 1e-12).min(axis=1) * max(1, problem.total)


def exact_fits(problem: Problem, ceiling: int) -> list[Ints]:
    """Sets of stock under a cost that have just the room for the items, the cheapest first."""
    counts, room = ints(1, 0), ints(1)
    for kind, size in enumerate(problem.room.tolist()):
        options = 1 + min(int(problem.supply[kind]), problem.total // size)
        if len(room) * options > _MOST_SETS:
            return []
        row, count = np.nonzero(room[:, None] <= problem.total - size * np.arange(options))
        counts, room = np.column_stack([counts[row], count]), room[row] + size * count
    counts = counts[(room == problem.total) & _may_hold(problem, counts)]
    costs = counts @ problem.cost.astype(float)
    order = np.argsort(costs, kind="stable")[: (costs < ceiling).sum()]
    return [np.repeat(np.arange(len(row)), row) for row in counts[order[:_MOST_FITS]]]


def _may_hold(problem: Problem, counts: Ints) -> Flags:
    """For each set of stock: whether items that fit only some kinds have room on those."""
    kinds = np.flatnonzero(counts.any(axis=0))[:62]
    if len(kinds) == 62 or not len(kinds):
        return np.ones(len(counts), bool)
    bits = 1 << np.arange(len(kinds))
    fits = np.column_stack([problem.fits(kind).any(axis=1) for kind in kinds.tolist()]) @ bits
    classes = np.unique(fits)[:_MOST_CLASSES]
    needed = (fits & ~classes[:, None] == 0) @ (problem.measure * problem.demand).astype(float)
    room = counts[:, kinds] * problem.room[kinds].astype(float) @ (bits[:, None] & classes > 0)
    return (room >= needed * (1 - 1e-12)).all(axis=1)
