"""Two-stage plans for many parts: strips of near-equal height, then a 1D packing of the strips."""

from collections.abc import Iterator

import numpy as np

from bppkit.base.arrays import Float32s2D, Ints, Ints2D, Ints3D, ints, offsets, ranges
from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem, bar_problem
from bppkit.rules.kinds_to_items import name_items

_WORK = 20_000_000
_MOST_ENTRIES = 3_000_000
_WINDOW, _MOST_CELLS, _TABLE_WORK = 40, 4000, 250_000_000
_FEW_NODES = 300  # beside the table


def strip_plans(problem: Problem, stock: int) -> Iterator[Plan]:
    """Plans on one stock, with strips along either axis and the parts mixed, flat or upright."""
    fits = problem.fits(stock)
    if not fits.any(axis=1).all() or problem.stages == 1:
        return
    longer = int(problem.capacity[stock].argmax())
    free = fits[:, 0] & fits[:, 1]
    # A mix comes first: it spreads the strips' heights, so that they stack well.
    mixed = np.arange(len(free)) % 2 == 0
    for flat in (mixed, True, False)[: 3 if free.any() else 1]:
        for axis in (longer, 1 - longer):
            if problem.stages == 2 and problem.first_axis == axis:
                continue
            lies_flat = problem.sizes[:, axis] >= problem.sizes[:, 1 - axis]
            plan = _plan(
                problem, stock, axis, np.where(free, lies_flat != flat, fits[:, 1]).astype(np.int64)
            )
            if plan is not None and plan.bins <= problem.supply[stock]:
                yield plan


def _plan(problem: Problem, stock: int, axis: int, turn: Ints) -> Plan | None:
    every = np.arange(len(turn))
    length, height = problem.sizes[every, axis ^ turn], problem.sizes[every, 1 - (axis ^ turn)]
    order = np.lexsort((-length, -height))
    room, depth = problem.capacity[stock, axis].item(), problem.capacity[stock, 1 - axis].item()
    most = min(problem.pieces, 8 * len(turn) + 1000)
    heads, rows, nodes = ints(2, most + 1), ints(2, most), min(3000, 20 + _WORK // len(turn))
    shapes = np.column_stack([length[order], height[order], problem.demand[order], every + 1])
    guess = min(3 * len(turn), 1 + length @ problem.demand.astype(float) / room)
    cells = min(room, _MOST_CELLS) + 1
    window = min(_WINDOW, int(_TABLE_WORK / guess / cells))
    if window >= _WINDOW // 4:
        nodes = min(nodes, _FEW_NODES)
    table = np.zeros((window + 1 if window >= _WINDOW // 4 else 0, cells), np.float32)
    paths = ints(2, len(turn) + _WINDOW, 2)
    made = _cut_strips(shapes, room, nodes, table, paths, heads, rows)
    if made < 0:
        return None
    repeat, start = heads[0, :made], heads[1, : made + 1]
    kind, count = order[rows[0, : start[-1]]], rows[1, : start[-1]]
    heights = height[kind[start[:-1]]]
    stacks = _stack(heights, repeat, depth)
    per_strip = np.add.reduceat(count, start[:-1])
    if float(per_strip[stacks.item].astype(float) @ stacks.count) > _MOST_ENTRIES:
        return None
    pieces, first = np.repeat(kind, count), offsets(per_strip)
    strips, layout = (
        np.repeat(stacks.item, stacks.count),
        np.repeat(stacks.layout_of_entries(), stacks.count),
    )
    level = _restarting_sums(heights[strips], np.searchsorted(layout, np.arange(len(stacks) + 1)))
    entries = ranges(first[strips], per_strip[strips])
    at = [_restarting_sums(length[pieces], first)[entries], np.repeat(level, per_strip[strips])]
    spot = np.column_stack([at[axis], at[1 - axis], turn[pieces[entries]]])
    edges, ones = offsets(stacks.loads(per_strip)), np.ones(len(entries), np.int64)
    return Plan(np.full(len(stacks), stock), stacks.repeat, edges, pieces[entries], ones, spot)


def _restarting_sums(values: Ints, edges: Ints) -> Ints:
    """For each value, the sum of those before it in its run."""
    sums = offsets(values)
    return sums[:-1] - np.repeat(sums[edges[:-1]], np.diff(edges))


def _stack(heights: Ints, repeat: Ints, depth: int) -> Plan:
    """The strips, whose heights fall, as a 1D plan."""
    distinct, kind_of = np.unique(-heights, return_inverse=True)
    bars = bar_problem(
        -distinct,
        np.add.reduceat(repeat, np.searchsorted(kind_of, np.arange(len(distinct)))),
        depth,
    )
    filled = join(list(fill_bins(bars, min(200, _WORK // 4 // len(heights)))))
    plan = min(
        filled, best_fit_decreasing(bars.measure, bars.demand, depth), key=lambda plan: plan.bins
    )
    return name_items(plan, kind_of, np.ascontiguousarray(repeat), len(distinct))


@inner
def _next_wanted(shapes: Ints2D, kind: int) -> int:
    """The first kind from this one on that has copies left. Column 3 skips those that have none."""
    found = kind
    while found < len(shapes) and not shapes[found, 2]:
        found = shapes[found, 3]
    if found > kind:
        shapes[kind, 3] = found
    return found


@inner
def _fullest_strip(
    shapes: Ints2D, lead: int, room: int, nodes: int, path: Ints2D, best: Ints2D
) -> tuple[int, int]:
    """A full strip that the tallest kind leads. Returns the rows of `best`, and their area."""
    depth = length = area = most = 0
    kind = lead
    while True:
        nodes -= 1
        if kind < len(shapes) and area + room * shapes[kind, 1] > most and nodes > -200:
            copies = min(shapes[kind, 2], room // shapes[kind, 0])
            if copies:
                path[depth, 0], path[depth, 1] = kind, copies
                depth, nodes = depth + 1, nodes + (length == 0)
        else:
            if area > most:
                most, length = area, depth
                for d in range(depth):
                    best[d, 0], best[d, 1] = path[d, 0], path[d, 1]
            if nodes <= 0 or (depth == 1 and path[0, 1] == 1):
                return length, most
            kind, copies = path[depth - 1, 0], -1
            path[depth - 1, 1] -= 1
            depth -= path[depth - 1, 1] == 0
        room, area = (
            room - copies * shapes[kind, 0],
            area + copies * shapes[kind, 0] * shapes[kind, 1],
        )
        # A gap is left open rather than filled from far down, until the search has tried nearer.
        kind = _next_wanted(shapes, kind + 1)
        if kind < len(shapes) and kind > path[depth - 1, 0] + 60 and length:
            kind = len(shapes)


@kernel
def _fullest_of_window(
    shapes: Ints2D, lead: int, room: int, table: Float32s2D, lots: Ints2D
) -> tuple[int, int]:
    """The same by a knapsack table over the next tallest parts, with lengths rounded up."""
    grain = (room - 1) // (table.shape[1] - 1) + 1
    space, made, kind = (room - shapes[lead, 0]) // grain, 0, lead
    while kind < len(shapes) and made + 1 < len(table):
        left, copies = min(shapes[kind, 2], room // shapes[kind, 0]) - (kind == lead), 1
        while left > 0 and made + 1 < len(table):
            copies = min(copies, left)
            size = min(space + 1, (copies * shapes[kind, 0] - 1) // grain + 1)
            area = np.float32(copies * shapes[kind, 0] * shapes[kind, 1])
            before, after = table[made], table[made + 1]
            for cell in range(size):
                after[cell] = before[cell]
            without, grown = before[size:], after[size:]
            for cell in range(space + 1 - size):
                grown[cell] = max(without[cell], before[cell] + area)
            lots[made + 1, 0], lots[made + 1, 1] = kind, copies
            made, left, copies = made + 1, left - copies, 2 * copies
        kind = _next_wanted(shapes, kind + 1)
    for lot in range(made, 0, -1):
        if table[lot, space] == table[lot - 1, space]:
            lots[lot, 1] = 0
        else:
            space -= (lots[lot, 1] * shapes[lots[lot, 0], 0] - 1) // grain + 1
    lots[0, 0], lots[0, 1] = lead, 1
    length, total = 1, shapes[lead, 0] * shapes[lead, 1]
    for lot in range(1, made + 1):
        kind, copies = lots[lot, 0], lots[lot, 1]
        total += copies * shapes[kind, 0] * shapes[kind, 1]
        if kind == lots[length - 1, 0]:
            lots[length - 1, 1] += copies
        elif copies:
            lots[length, 0], lots[length, 1], length = kind, copies, length + 1
    return length, total


@kernel
def _cut_strips(
    shapes: Ints2D,
    room: int,
    nodes: int,
    table: Float32s2D,
    paths: Ints3D,
    heads: Ints2D,
    rows: Ints2D,
) -> int:
    """Strips into heads (repeat, start) and rows (kind, count); -1 if there is no room for them."""
    made = written = lead = 0
    while lead < len(shapes):
        best = paths[1]
        length, area = _fullest_strip(shapes, lead, room, nodes, paths[0], best)
        if len(table) and area < room * shapes[lead, 1]:
            other, more = _fullest_of_window(shapes, lead, room, table, paths[0])
            if more > area:
                best, length = paths[0], other
        if written + length > rows.shape[1]:
            return -1
        repeat = shapes[lead, 2]
        for d in range(length):
            repeat = min(repeat, shapes[best[d, 0], 2] // best[d, 1])
        heads[0, made], heads[1, made] = repeat, written
        for d in range(length):
            rows[0, written + d], rows[1, written + d] = best[d, 0], best[d, 1]
            shapes[best[d, 0], 2] -= repeat * best[d, 1]
        made, written, lead = made + 1, written + length, _next_wanted(shapes, lead)
    heads[1, made] = written
    return made
