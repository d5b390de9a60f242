"""What the rules allow the rows of a job, for the recheck of a bound: which may share a bin."""

import numpy as np

from bppkit.base.arrays import Flags2D, Ints, exact_dot
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard

_MOST_CELLS = 300_000_000  # of the table of pairs, that the pairs of tags may write in all


def sides_of(job: Job) -> list[frozenset[int]]:
    """Return for each row the sides of `apart` that it answers to."""
    apart, members = job.instance.apart, job.members
    sides: list[set[int]] = [set() for _ in job.items]
    if apart:
        row_of = dict(zip(members.item.tolist(), members.row.tolist()))
        for item, side in zip(*(column.tolist() for column in apart.bearers(job.instance.items))):
            if item in row_of:
                sides[row_of[item]].add(side)
    return list(map(frozenset, sides))


def classes_of(job: Job) -> list[frozenset[str]]:
    """Return the classes of each row, if their number in a bin is limited."""
    names, members = job.instance.items.classes, job.members
    classes: list[set[str]] = [set() for _ in job.items]
    if names and job.instance.max_classes:
        for item, row in zip(members.item.tolist(), members.row.tolist()):
            if (name := names[item]) is not None:
                classes[row].add(name)
    return list(map(frozenset, classes))


def limits_of(job: Job) -> tuple[np.ndarray, np.ndarray]:
    """Return the use of each limit by each row, and the most of it in each stock.

    A limit is left out if it cannot bind, or if some row gives a part of it back.
    """
    columns, rooms = [], []
    for uses, given in job.limits:
        total = exact_dot(uses, job.quantities)
        most = [total if (own := given[i]) is None else min(own, total) for i in job.stock]
        if min(most) < total:
            columns.append(uses.tolist())
            rooms.append(most)
    form = np.int64 if max(map(max, columns + rooms), default=0) < 1 << 61 else object
    shapes = (len(columns), len(job.items)), (len(rooms), len(job.stock))
    return np.array(columns, form).reshape(shapes[0]).T, np.array(rooms, form).reshape(shapes[1]).T


def kept_apart(job: Job, sides: list[frozenset[int]]) -> Flags2D:
    """Return whether `apart` forbids a piece with each set of sides beside one with each other."""
    forbidden, apart = np.zeros((len(sides),) * 2, bool), job.instance.apart
    if apart is None:
        return forbidden
    holders: dict[int, list[int]] = {}
    for row, own in enumerate(sides):
        for side in own:
            holders.setdefault(side, []).append(row)
    # A negative side indexes these tables from their end.
    count, first = np.zeros((2, len(job.instance.items) + len(apart.tags)), np.int64)
    for side, rows in holders.items():
        count[side], first[side] = len(rows), rows[0]
    widths = count[apart.pairs].prod(axis=1)
    if widths.sum(dtype=float) + 2000 * np.count_nonzero(widths > 1) > _MOST_CELLS:
        raise TooHard
    single = first[apart.pairs[widths == 1]]
    forbidden[single[:, 0], single[:, 1]] = True
    for a, b in apart.pairs[widths > 1].tolist():
        forbidden[np.ix_(holders[a], holders[b])] = True
    return forbidden | forbidden.T


def class_table(classes: list[frozenset[str]]) -> Flags2D:
    """Return the classes of some rows as flags, rows by classes."""
    names = {name: column for column, name in enumerate(sorted(set().union(*classes)))}
    table = np.zeros((len(classes), len(names)), bool)
    for row, own in enumerate(classes):
        table[row, [names[name] for name in own]] = True
    return table


def rules_allow_pairs(job: Job, rows: Ints) -> Flags2D:
    """Return whether some stock has room for a piece of each of two rows, within every rule.

    Sheets and boxes are judged by their area or volume alone.
    """
    sides, classes = sides_of(job), classes_of(job)
    allowed = ~kept_apart(job, [sides[row] for row in rows.tolist()])
    table = class_table([classes[row] for row in rows.tolist()]).astype(np.float32)
    if table.size:
        count = table.sum(axis=1)
        allowed &= count[:, None] + count - table @ table.T <= job.instance.max_classes
    uses, most = limits_of(job)
    uses = np.column_stack([job.sizes[rows].astype(object).prod(axis=1), uses[rows]])
    fits = np.zeros_like(allowed)
    for stock, room in enumerate(job.rooms):
        taken = job.taken_by(stock)[rows]
        own = taken[:, None] & taken
        for column, limit in zip(uses.T, [np.prod(room, dtype=object), *most[stock]]):
            # The ranks of the amounts and of what they leave compare as they do, and are small.
            rank = np.unique(np.append(column, limit - column), return_inverse=True)[1]
            own &= rank[: len(rows), None] <= rank[len(rows) :]
        fits |= own
    return allowed & fits
