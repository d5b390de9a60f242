"""The kinds of evidence that rest on which pieces may share a bin."""

from collections import Counter
from itertools import combinations_with_replacement

import msgspec
import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.base.errors import InputError
from bppkit.verifier.evidence import Measure, Valuation, Value, orientations
from bppkit.verifier.item_rules.patterns import PatternSearch, kinds_of
from bppkit.verifier.item_rules.sharing import classes_of, rules_allow_pairs, sides_of
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard

_MOST_ROWS = 6000  # of a clique under rules, whose pairs are all checked
_MOST_SHAPES = 3000  # the same for the geometry of sheets and boxes


def by_row(job: Job, items: list[int], numbers: list[int]) -> Ints:
    """Return a number for each row of the job, from numbers for some of its items."""
    row_of = {item: row for row, item in enumerate(job.items)}
    if len(set(items) & set(row_of)) != len(items) or len(items) != len(numbers):
        raise InputError("it must list distinct items of its material, with a number for each")
    result = ints(len(row_of))
    result[[row_of[item] for item in items]] = numbers
    return result


class Clique(msgspec.Struct, tag="clique", tag_field="kind"):
    """Evidence that lists pieces of which no two can share a bin."""

    items: list[int]
    counts: list[Value]

    def evaluate(self, job: Job) -> Valuation:
        """Check every pair. Return the number of pieces, and 1 for each stock that takes any."""
        counts = by_row(job, self.items, self.counts)
        if (over := counts > job.quantities).any():
            item = job.items[int(over.argmax())]
            raise InputError(f"the clique has more of item {item} than was ordered")
        rows = np.flatnonzero(counts)
        is_bar = job.sizes.shape[1] == 1
        if not (_share_a_tag(job, rows) or (not is_bar and _shapes_clash(job, rows, counts))):
            if len(rows) ** 2 * len(job.stock) > _MOST_ROWS**2:
                raise TooHard
            allowed = rules_allow_pairs(job, rows)
            np.fill_diagonal(allowed, allowed.diagonal() & (counts[rows] > 1))
            if allowed.any():
                raise InputError("two items of the clique can share a bin")
        held = [int(job.taken_by(stock)[rows].any()) for stock in range(len(job.stock))]
        return sum(counts.tolist()), held


def _share_a_tag(job: Job, rows: Ints) -> bool:
    """Return whether all the rows answer to one side that must be apart from itself."""
    if job.instance.apart is None:
        return False
    pairs, sides = job.instance.apart.pairs, sides_of(job)
    loops = set(pairs[pairs[:, 0] == pairs[:, 1], 0].tolist())
    return bool(loops.intersection(*(sides[row] for row in rows.tolist())))


def _shapes_clash(job: Job, rows: Ints, counts: Ints) -> bool:
    """Return whether no two of these sheets' parts or boxes fit any stock together."""
    shapes: Counter = Counter()
    for size, ways, count in zip(*(own[rows].tolist() for own in (job.sizes, job.ways(), counts))):
        shapes[frozenset(orientations(size, ways, job.rooms))] += count
    if len(shapes) > _MOST_SHAPES:
        return False
    return not any(
        _can_share_bin(a, b, room)
        for first, second in combinations_with_replacement(shapes, 2)
        if first is not second or shapes[first] > 1
        for a in first
        for b in second
        for room in job.rooms
    )


def _can_share_bin(a: tuple[int, ...], b: tuple[int, ...], room: list[int]) -> bool:
    """Return whether two items with these extents fit a bin together."""
    both_fit = all(max(p, q) <= side for p, q, side in zip(a, b, room))
    return both_fit and any(p + q <= side for p, q, side in zip(a, b, room))


class Classes(msgspec.Struct, tag="classes", tag_field="kind"):
    """Evidence that counts for each class the largest bins that it would fill by itself."""

    def evaluate(self, job: Job) -> Valuation:
        """Return those counts summed, and the most classes in a bin."""
        if job.instance.max_classes is None:
            raise InputError("the classes in a bin are not limited")
        measure, rooms = Measure().of_items(job)
        totals = Counter[str]()
        for own, each, count in zip(classes_of(job), measure.tolist(), job.quantities.tolist()):
            totals.update(dict.fromkeys(own, each * count if len(own) == 1 else 0))
        bins = sum(max(1, -(-total // max(1, *rooms))) for total in totals.values())
        return bins, [job.instance.max_classes] * len(rooms)


class Patterns(msgspec.Struct, tag="patterns", tag_field="kind"):
    """Evidence for bars with a value for each item, and the most in a bar that keeps the rules."""

    items: list[int]
    values: list[Value]
    most: list[Value]  # for each kind of stock that the material may use

    def evaluate(self, job: Job) -> Valuation:
        """Search for a bar above its most. Return the value of all items, and each stock's most."""
        if job.sizes.shape[1] != 1 or len(self.most) != len(job.stock):
            raise InputError("patterns need bars, and the most for each kind of stock")
        values = by_row(job, self.items, self.values)
        search = PatternSearch(kinds_of(job, values), job.instance.max_classes or 0)
        for stock, most in enumerate(self.most):
            if search.exceeds(stock, most):
                raise InputError(f"a bar of stock {job.stock[stock]} can hold more than {most}")
        return exact_dot(values, job.quantities), list(self.most)
