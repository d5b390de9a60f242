"""Whether the layouts keep the rules between items: apart, together, only_on and max_classes."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from bppkit.base.arrays import ranges
from bppkit.model.instance import Instance
from bppkit.model.plan import Plan
from bppkit.model.solution import Solution

_MOST_FAULTS = 1000  # of each rule
_PAIRS_AT_ONCE = 2_000_000


def rule_faults(solution: Solution) -> list[str]:
    """Return a message for each place where the plan breaks one of the rules."""
    checks = (_apart_faults, _together_faults, _only_on_faults, _class_faults)
    if not solution.instance.bin_rules:
        return []
    return [fault for check in checks for fault in islice(check(solution), _MOST_FAULTS)]


def _entries(solution: Solution) -> Iterator[tuple[int, int]]:
    """Return the layout and the item of each entry."""
    return zip(solution.plan.layout_of_entries().tolist(), solution.plan.item.tolist())


def _apart_faults(solution: Solution) -> Iterator[str]:
    """Yield the layouts that hold two pieces which must be apart."""
    for layout, items in conflicts_in(solution.instance, solution.plan):
        names = list(map(solution.instance.items.name, items))
        who = " and ".join(names) if len(names) > 1 else f"two copies of {names[0]}"
        yield f"layout {layout}: it holds {who}, which must be apart"


def conflicts_in(instance: Instance, plan: Plan) -> Iterator[tuple[int, list[int]]]:
    """Yield each layout in which two pieces answer to the sides of a pair, with their items.

    Each pair is looked for in the layouts that hold its rarer side.
    """
    apart, items = instance.apart, instance.items
    if apart is None or not len(plan):
        return
    # A row for each side that a piece of the plan answers to, sorted by side and layout.
    bearer, side = apart.bearers(items)
    order = np.argsort(plan.item, kind="stable")
    first = np.searchsorted(plan.item[order], np.arange(len(items) + 1))
    entry = order[ranges(first[bearer], np.diff(first)[bearer])]
    side = np.repeat(side, np.diff(first)[bearer]) + len(apart.tags)
    keys = side * len(plan) + plan.layout_of_entries()[entry]
    keys, row, key = np.unique(keys, return_index=True, return_inverse=True)
    pieces = np.bincount(key, np.minimum(plan.count[entry], 2), len(keys))
    last = entry[row]
    last[key] = entry
    start = np.searchsorted(keys // len(plan), np.arange(len(apart.tags) + len(items) + 1))
    spread = np.diff(start)
    pairs = apart.pairs + len(apart.tags)
    pairs = np.where((spread[pairs[:, 0]] > spread[pairs[:, 1]])[:, None], pairs[:, ::-1], pairs)
    ends = np.cumsum(spread[pairs[:, 0]]) // _PAIRS_AT_ONCE
    for own in np.split(pairs, np.flatnonzero(np.diff(ends)) + 1):
        rare = ranges(start[own[:, 0]], spread[own[:, 0]])
        wanted = np.repeat(own[:, 1], spread[own[:, 0]]) * len(plan) + keys[rare] % len(plan)
        other = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        # One piece alone may answer to both sides.
        alone = (pieces[rare] == 1) & (pieces[other] == 1) & (entry[row[rare]] == entry[row[other]])
        met = np.flatnonzero((keys[other] == wanted) & ~alone)
        for at in met[np.unique(wanted[met] % len(plan), return_index=True)[1]].tolist():
            entries = entry[row[[rare[at], other[at]]]], last[[rare[at], other[at]]]
            yield int(wanted[at] % len(plan)), np.unique(plan.item[np.ravel(entries)]).tolist()


def _together_faults(solution: Solution) -> Iterator[str]:
    """Yield the sets whose pieces are in several bins, or are partly left out."""
    names = solution.instance.items.together
    if not names:
        return
    places: dict[str | None, set[int]] = {}
    for layout, item in [*_entries(solution), *((-1, item) for item, _ in solution.unplaced)]:
        places.setdefault(names[item], set()).add(layout)
    for name, layouts in places.items():
        if name and (
            len(layouts) > 1 or (min(layouts) >= 0 and solution.plan.repeat[min(layouts)] > 1)
        ):
            where = "partly left out" if -1 in layouts else "in several bins"
            yield f"layout {max(layouts)}: the set {name!r} must be together, but is {where}"


def _only_on_faults(solution: Solution) -> Iterator[str]:
    """Yield the items that lie on stock which they may not use."""
    items, stock = solution.instance.items, solution.plan.stock.tolist()
    if not items.only_on:
        return
    for layout, item in _entries(solution):
        if (allowed := items.only_on[item]) is not None and stock[layout] not in allowed:
            yield f"layout {layout}: {items.name(item)} may not go on stock {stock[layout]}"


def _class_faults(solution: Solution) -> Iterator[str]:
    """Yield the layouts with more classes than are allowed."""
    classes, most = solution.instance.items.classes, solution.instance.max_classes
    if not classes or most is None:
        return
    held: dict[int, set[str]] = {}
    for layout, item in _entries(solution):
        if (name := classes[item]) is not None:
            held.setdefault(layout, set()).add(name)
    for layout, names in held.items():
        if len(names) > most:
            yield f"layout {layout}: it holds {len(names)} classes, but at most {most} are allowed"
