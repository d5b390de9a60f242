"""A local search that evens out bins by splitting the pieces of two or three of them anew.

A move takes some pieces out of each bin, and gives each bin in turn the subset that brings it
nearest to the mean load. That subset is found by meeting in the middle. A split is kept unless it
makes the loads, read from the largest down, any larger.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import open_sides as tuning
from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.open_stock import book_entries, plan_of_shares
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below, random_stream, shuffle, uniform
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import (
    Admission,
    add,
    has_rules,
    make_admission,
    obeys,
    remove,
)

# Columns of a bin. Its pieces form a queue from FIRST to LAST, so that all get their turn.
LOAD, FIRST, LAST = range(3)
# Entries of the state: the splits since the last gain, and the bins with the extreme loads.
IDLE, HEAVIEST, LIGHTEST = range(3)
_MOST_PIECES = 20  # in one split
_MOST_LOOSE = 2_000_000  # pieces that may move; the others stay in their bins


class Shares(NamedTuple):
    """The pieces that may move, their bins, and the working space of a split."""

    size: Ints  # of each piece
    bin_of: Ints
    following: Ints  # the next piece in the queue of the same bin, or -1
    bin: Ints2D
    taken: Ints  # the pieces in the split; bit i of a mask stands for taken[i]
    split_bins: Ints
    loads_before: Ints  # of the bins in the split
    loads_after: Ints
    sums: Ints2D  # two rising lists of subset sums, each with a spare row to merge into
    masks: Ints2D  # the subset that has each sum
    state: Ints
    rng: Ints
    kind: Ints  # of each piece
    rules: Admission  # of every bin


class Resplitter:
    """The search that evens out the loads of a plan, one slice at a time."""

    def __init__(self, problem: Problem, plan: Plan, seed: int) -> None:
        """Start from the plan. Of each of its entries, only a limited number of copies may move."""
        plan, bins = plan.one_per_bin(), min(int(problem.supply[0]), problem.pieces)
        loose = np.minimum(plan.count, max(1, min(_MOST_PIECES, _MOST_LOOSE // len(plan.item))))
        homes = plan.layout_of_entries()
        self.fixed = plan.item, homes, plan.count - loose
        entry = np.random.default_rng(seed).permutation(np.repeat(np.arange(len(loose)), loose))
        self.kind = plan.item[entry]
        table = np.tile([0, -1, -1], (bins, 1))
        np.add.at(table[:, LOAD], homes, (plan.count - loose) * problem.measure[plan.item])
        half_subsets = 1 << (_MOST_PIECES // 2)
        rules = make_admission(problem, bins)
        book_entries(rules, bins, homes, plan.item, plan.count)
        self.shares = Shares(
            size=problem.measure[self.kind],
            bin_of=homes[entry],
            following=ints(len(entry)),
            bin=table,
            taken=ints(_MOST_PIECES),
            split_bins=ints(3),
            loads_before=ints(3),
            loads_after=ints(3),
            sums=ints(4, half_subsets),
            masks=ints(4, half_subsets),
            state=ints(3),
            rng=random_stream(seed),
            kind=self.kind,
            rules=rules,
        )
        _enqueue_all(self.shares)

    @property
    def spread(self) -> int:
        """Return the difference between the largest load and the smallest."""
        return int(np.ptp(self.shares.bin[:, LOAD]))

    def advance(self) -> bool:
        """Do a slice of work, and return whether more work may gain anything."""
        patience = tuning.RESPLIT_PATIENCE + tuning.RESPLIT_PATIENCE_PER_BIN * len(self.shares.bin)
        return _improve(self.shares, tuning.RESPLIT_SLICE_WORK, patience)

    def plan(self) -> Plan:
        """Return the current plan, with the pieces that never move."""
        moved = self.kind, self.shares.bin_of, np.ones(len(self.kind), np.int64)
        return plan_of_shares(*map(np.concatenate, zip(self.fixed, moved)))


@inner
def _enqueue(shares: Shares, piece: int, b: int) -> None:
    """Put a piece at the end of a bin's queue, and add it to the bin's load."""
    table = shares.bin
    if table[b, FIRST] < 0:
        table[b, FIRST] = piece
    else:
        shares.following[table[b, LAST]] = piece
    table[b, LAST] = piece
    shares.following[piece] = -1
    shares.bin_of[piece] = b
    table[b, LOAD] += shares.size[piece]


@kernel
def _enqueue_all(shares: Shares) -> None:
    """Put every piece into the queue of its bin."""
    for piece in range(len(shares.size)):
        _enqueue(shares, piece, shares.bin_of[piece])


@inner
def _nearest_subset(shares: Shares, count: int, used: int, target: int) -> tuple[int, int]:
    """Return the mask and the sum of the subset that comes nearest to the target.

    It is chosen from the first `count` pieces in `taken`, without those in the mask `used`.
    """
    sums, masks = shares.sums, shares.masks
    a, b, a_length, b_length = 0, 2, 1, 1
    sums[a, 0] = sums[b, 0] = masks[a, 0] = masks[b, 0] = 0
    for bit in range(count):
        if used >> bit & 1:
            continue
        # Merge list a with a copy of itself that includes this piece. The lists take turns.
        size = shares.size[shares.taken[bit]]
        old = new = made = 0
        while new < a_length:
            if old < a_length and sums[a, old] <= sums[a, new] + size:
                total, mask = sums[a, old], masks[a, old]
                old += 1
            else:
                total, mask = sums[a, new] + size, masks[a, new] | 1 << bit
                new += 1
            if not made or total > sums[a ^ 1, made - 1]:
                sums[a ^ 1, made], masks[a ^ 1, made] = total, mask
                made += 1
        a, b, a_length, b_length = b, a ^ 1, b_length, made
    i, j, best, mask = 0, b_length - 1, 0, 0
    while i < a_length and j >= 0:
        total = sums[a, i] + sums[b, j]
        if abs(total - target) < abs(best - target):
            best, mask = total, masks[a, i] | masks[b, j]
        i, j = i + (total <= target), j - (total >= target)
    return mask, best


@inner
def _extremes(loads: Ints, opened: int) -> tuple[int, int]:
    """Return the largest and the second largest of two or three loads."""
    high, low = max(loads[0], loads[1]), min(loads[0], loads[1])
    return (high, low) if opened == 2 else (max(high, loads[2]), max(low, min(high, loads[2])))


@inner
def _new_place(bit: int, first: int, used: int, opened: int) -> int:
    """Return which of the split's bins gets a piece.

    The mask `first` has the pieces of the first bin, and `used` those of all but the last.
    """
    return 0 if first >> bit & 1 else 1 if used >> bit & 1 else opened - 1


@inner
def _book_split(shares: Shares, count: int, first: int, used: int, opened: int, undo: bool) -> bool:
    """Book the new split against the rules, or undo that. Return whether the bins keep them."""
    bins, rules = shares.split_bins, shares.rules
    if not has_rules(rules):
        return True
    for bit in range(count):
        piece = shares.taken[bit]
        old, new = shares.bin_of[piece], bins[_new_place(bit, first, used, opened)]
        remove(rules, new if undo else old, shares.kind[piece], 1)
        add(rules, old if undo else new, shares.kind[piece], 1)
    for i in range(opened):
        if not obeys(rules, bins[i]):
            return False
    return True


@inner
def _resplit(shares: Shares, opened: int) -> int:
    """Split some pieces of the chosen bins anew, unless that is worse. Return the work done."""
    table, taken, rng = shares.bin, shares.taken, shares.rng
    bins, before, after = shares.split_bins, shares.loads_before, shares.loads_after
    count = total = 0
    most = 10 + below(rng, 1 + below(rng, _MOST_PIECES - 9))
    for i in range(opened):
        b = bins[i]
        quota = count + (most - count) // (opened - i)
        before[i] = table[b, LOAD]
        total += table[b, LOAD]
        while count < quota and table[b, FIRST] >= 0:
            piece = taken[count] = table[b, FIRST]
            table[b, FIRST] = shares.following[piece]
            count += 1
            table[b, LOAD] -= shares.size[piece]
    shuffle(rng, taken, count)
    used = first = 0
    for i in range(opened - 1):
        target = total // (opened - i) - table[bins[i], LOAD]
        if opened - i == 3:
            target += int((2 * uniform(rng) - 1) ** 3 * (_extremes(before, 3)[0] - total // 3))
        mask, load = _nearest_subset(shares, count, used, target)
        after[i] = table[bins[i], LOAD] + load
        if i == 0:
            first = mask
        used |= mask
        total -= after[i]
    after[opened - 1] = total
    old, new = _extremes(before, opened), _extremes(after, opened)
    kept = new <= old
    if kept and not _book_split(shares, count, first, used, opened, False):
        kept = False
        _book_split(shares, count, first, used, opened, True)
    shares.state[IDLE] = 0 if kept and new < old else shares.state[IDLE] + 1
    for bit in range(count):
        home = bins[_new_place(bit, first, used, opened)] if kept else shares.bin_of[taken[bit]]
        _enqueue(shares, taken[bit], home)
    return 40 + 8 * count + (4 << count // 2)


@kernel
def _improve(shares: Shares, work: int, patience: int) -> bool:
    """Try random splits for so much work, and return whether more may gain anything."""
    table, state, rng, bins = shares.bin, shares.state, shares.rng, shares.split_bins
    since_scan = 1 << 60
    while work > 0 and state[IDLE] < patience:
        if since_scan > 2 * len(table):
            since_scan = 0
            offset = below(rng, len(table))
            state[HEAVIEST] = state[LIGHTEST] = offset
            for step in range(len(table)):
                b = offset + step
                if b >= len(table):
                    b -= len(table)
                if table[b, LOAD] > table[state[HEAVIEST], LOAD]:
                    state[HEAVIEST] = b
                if table[b, LOAD] < table[state[LIGHTEST], LOAD]:
                    state[LIGHTEST] = b
            if table[state[HEAVIEST], LOAD] - table[state[LIGHTEST], LOAD] <= 1:
                return False
        for i in range(3):
            bins[i] = below(rng, len(table))
        # Half of the splits have the heaviest bin, a quarter the lightest, and half a third bin.
        draw = below(rng, 16)
        bins[0] = state[HEAVIEST] if draw & 1 else bins[0]
        bins[1] = state[LIGHTEST] if draw & 6 == 0 else bins[1]
        opened = 3 if draw & 8 and bins[2] != bins[0] and bins[2] != bins[1] else 2
        if bins[0] != bins[1]:
            done = _resplit(shares, opened)
            work, since_scan = work - done, since_scan + done
    return state[IDLE] < patience
