"""Choosing the set of stock that the pool search tries next.

Random proposals drop a few bins of the plan, and add others for less money. Of those that could
hold the items, the choice favours spare room, a saving that reaches the aim, and little change.
"""

from collections import Counter

import numpy as np

from bppkit.auto.region import Region
from bppkit.auto.tuning import common as tuning
from bppkit.base.arrays import Flags, Ints, ints
from bppkit.model.problem import Problem

_MOST_CLASSES = 40  # of items that fit the same kinds of stock, which `_may_hold` checks
_MOST_SETS = 20_000  # that `exact_fits` enumerates
_MOST_FITS = 6  # that it returns


class StockTargets:
    """Chooses the next, cheaper set of stock to try.

    The saving aimed at grows after a success and halves after a failure. A set becomes less likely
    each time that it fails.
    """

    def __init__(self, random: np.random.Generator) -> None:
        self.random = random
        self.failures = Counter[bytes]()
        self.saving_share = tuning.TARGET_SAVING_SHARE
        self.last = b""  # the latest set, as a key of `failures`

    def failed(self) -> None:
        """Note that the items did not go into the latest set."""
        self.failures[self.last] += 1
        self.saving_share /= 2

    def succeeded(self) -> None:
        """Note that the plan has improved."""
        self.saving_share = min(
            tuning.TARGET_SAVING_SHARE, tuning.TARGET_SAVING_GROWTH * self.saving_share
        )

    def choose(self, region: Region, gap: int) -> tuple[Ints, Ints] | None:
        """Return the bins to keep and the stock to add, so that the cost falls by at most `gap`.

        Return None if no such set is found.
        """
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
        wanted = (
            self.saving_share * slack * float(used @ problem.cost.astype(float)) / (used @ room)
        )
        merit = (1 + spare[rows]) * np.minimum(1, saving[rows] / max(1, wanted))
        dropped_room = np.maximum(-change[rows], 0) @ room
        merit *= 1 - tuning.TARGET_CHANGE_PENALTY * dropped_room / (used @ room)
        failures = [min(self.failures[row.tobytes()], 999) for row in counts[rows]]
        merit *= tuning.TARGET_FAILURE_FACTOR ** np.array(failures)
        best = rows[merit.argmax()]
        self.last = counts[best].tobytes()
        kept = np.ones(len(stock), bool)
        for kind in np.flatnonzero(change[best] < 0).tolist():
            own = np.flatnonzero(stock == kind)
            rank = np.arange(1, len(own) + 1) * self.random.uniform(0.3, 1, len(own))
            kept[own[np.argsort(rank)[change[best, kind] :]]] = False
        return np.flatnonzero(kept), np.repeat(np.arange(len(used)), np.maximum(change[best], 0))

    def _proposals(self, problem: Problem, stock: Ints, used: Ints) -> Ints:
        """Return random changes to the count of each kind of stock, one proposal in each row."""
        random, rows = self.random, np.arange(tuning.TARGET_PROPOSALS)
        change = ints(tuning.TARGET_PROPOSALS, len(used))
        dropped = random.integers(1, tuning.TARGET_MOST_DROPPED + 1, tuning.TARGET_PROPOSALS)
        present = np.flatnonzero(used)
        for step in range(tuning.TARGET_MOST_DROPPED):
            kind = random.choice(present, tuning.TARGET_PROPOSALS)
            change[rows, kind] -= (step < dropped) & (used[kind] + change[rows, kind] > 0)
        money = -(change @ problem.cost)
        free = np.flatnonzero(problem.supply > used)
        free = random.permutation(free)[: tuning.TARGET_MOST_KINDS]
        if not len(free):
            return change
        for _ in range(tuning.TARGET_MOST_ADDED):
            kind = random.choice(free, tuning.TARGET_PROPOSALS)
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
    """Return sets of stock below a cost that have just the room for the items, cheapest first."""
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
    """Return, for each set of stock, whether items that fit only some kinds have room on those."""
    kinds = np.flatnonzero(counts.any(axis=0))[:62]  # each takes a bit of an integer
    if len(kinds) == 62 or not len(kinds):
        return np.ones(len(counts), bool)
    bits = 1 << np.arange(len(kinds))
    fits = np.column_stack([problem.fits(kind).any(axis=1) for kind in kinds.tolist()]) @ bits
    classes = np.unique(fits)[:_MOST_CLASSES]
    needed = (fits & ~classes[:, None] == 0) @ (problem.measure * problem.demand).astype(float)
    room = counts[:, kinds] * problem.room[kinds].astype(float) @ (bits[:, None] & classes > 0)
    return (room >= needed * (1 - 1e-12)).all(axis=1)
