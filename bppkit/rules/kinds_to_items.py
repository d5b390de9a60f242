"""Handing the places that a plan gives to each kind to the items of that kind."""

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, ints, offsets
from bppkit.kernels.jit import kernel
from bppkit.model.plan import Plan


def name_items(plan: Plan, kind_of: Ints, quantity: Ints, kinds: int) -> Plan:
    """Return the plan with items in place of kinds. A layout splits where its items change."""
    if kinds == len(kind_of):
        return plan.with_items(np.argsort(kind_of))
    first = offsets(np.bincount(kind_of, minlength=kinds))
    members = np.empty_like(kind_of)
    _list_members(kind_of, first.copy(), members)
    # An item that runs out splits at most one layout into three. The guess is seldom too small.
    layouts = min(plan.bins, len(plan) + 2 * len(kind_of))
    entries = len(plan.item) + len(kind_of)
    while True:
        heads, rows = np.empty((3, layouts + 1), np.int64), np.empty((2, entries), np.int64)
        origin = np.empty(entries if plan.spot.size else 0, np.int64)
        state = (first.copy(), members, quantity[members], ints(kinds))
        made = _assign_items(
            plan.repeat, plan.start, plan.item, plan.count, *state, heads, rows, origin
        )
        if made >= 0:
            break
        entries *= 4
    source, repeat, start = heads[0, :made], heads[1, :made], heads[2, : made + 1]
    item, count = rows[:, : start[-1]]
    spot = plan.spot[origin[: len(item)]] if plan.spot.size else ints(len(item), plan.spot.shape[1])
    return Plan(plan.stock[source], repeat, start, item, count, spot)


@kernel
def _list_members(kind_of: Ints, cursor: Ints, members: Ints) -> None:
    """List the items kind by kind in `members`."""
    for item in range(len(kind_of)):
        place = cursor[kind_of[item]]
        cursor[kind_of[item]] += 1
        members[place] = item


@kernel
def _assign_items(
    repeat: Ints,
    start: Ints,
    kind: Ints,
    count: Ints,
    cursor: Ints,
    members: Ints,
    left: Ints,
    need: Ints,
    heads: Ints2D,
    rows: Ints2D,
    origin: Ints,
) -> int:
    """Give each kind's places to its items in turn, and return the number of layouts made.

    A column of `heads` receives a new layout's source, repeat count and start, and one of `rows` an
    entry's item and count. `origin` receives the entry that each comes from, unless it is empty.
    Return -1 if `rows` is too short.
    """
    made = written = 0
    for layout in range(len(repeat)):
        for entry in range(start[layout], start[layout + 1]):
            need[kind[entry]] += count[entry]
        bins = repeat[layout]
        while bins > 0:
            run = bins
            for entry in range(start[layout], start[layout + 1]):
                have = left[cursor[kind[entry]]]
                run = 1 if have <= need[kind[entry]] else min(run, have // need[kind[entry]])
            heads[0, made], heads[1, made], heads[2, made] = layout, run, written
            made += 1
            bins -= run
            for entry in range(start[layout], start[layout + 1]):
                wanted = count[entry]
                while wanted > 0:
                    if written == rows.shape[1]:
                        return -1
                    place = cursor[kind[entry]]
                    taken = min(wanted, left[place])
                    rows[0, written], rows[1, written] = members[place], taken
                    if len(origin):
                        origin[written] = entry
                    written += 1
                    wanted -= taken
                    left[place] -= taken * run
                    if left[place] == 0:
                        cursor[kind[entry]] += 1
        for entry in range(start[layout], start[layout + 1]):
            need[kind[entry]] = 0
    heads[2, made] = written
    return made
