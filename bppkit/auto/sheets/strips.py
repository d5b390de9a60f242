"""Two-stage plans for many parts: strips of near-equal height, then a 1D packing of the strips.

The tallest part that is left leads each strip. A depth-first search, and a knapsack over the next
tallest parts, fill the strip's length with the most area. Each strip is repeated as often as the
demand allows, and the strips are stacked on sheets like pieces on bars.
"""

from collections.abc import Iterator

import numpy as np

from bppkit.auto.tuning import sheets as tuning
from bppkit.base.arrays import Float32s2D, Ints, Ints2D, Ints3D, ints, offsets, ranges
from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.greedy.fullest_subset import fill_bins
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan, join
from bppkit.model.problem import Problem, bar_problem
from bppkit.rules.kinds_to_items import name_items

_MOST_ENTRIES = 3_000_000  # a larger plan is not built
# Columns of `shapes`, which has a row for each kind, the tallest first. SKIP is a later row, and
# no kind before that one has copies left.
LENGTH, HEIGHT, LEFT, SKIP = range(4)
KIND, COPIES = range(2)  # the columns of a strip's contents, and the rows of `rows`
REPEAT, START = range(2)  # the rows of `heads`


def strip_plans(problem: Problem, stock: int) -> Iterator[Plan]:
    """Yield plans on one stock, with strips along either axis and parts mixed, flat or upright."""
    fits = problem.fits(stock)
    if not fits.any(axis=1).all() or problem.stages == 1:
        return
    longer = int(problem.capacity[stock].argmax())
    free = fits[:, 0] & fits[:, 1]
    # A mix comes first: it spreads the strips' heights, so that they stack well.
    mixed = np.arange(len(free)) % 2 == 0
    orientations = (mixed, True, False) if free.any() else (mixed,)
    for flat in orientations:
        for axis in (longer, 1 - longer):
            if problem.stages == 2 and problem.first_axis == axis:
                continue
            lies_flat = problem.sizes[:, axis] >= problem.sizes[:, 1 - axis]
            turn = np.where(free, lies_flat != flat, fits[:, 1]).astype(np.int64)
            plan = _plan_along(problem, stock, axis, turn)
            if plan is not None and plan.bins <= problem.supply[stock]:
                yield plan


def _plan_along(problem: Problem, stock: int, axis: int, turn: Ints) -> Plan | None:
    """Return the plan with strips along the axis and kinds turned as given; None if too large."""
    every = np.arange(len(turn))
    length, height = problem.sizes[every, axis ^ turn], problem.sizes[every, 1 - (axis ^ turn)]
    order = np.lexsort((-length, -height))
    room, depth = problem.capacity[stock, axis].item(), problem.capacity[stock, 1 - axis].item()
    most = min(problem.pieces, 8 * len(turn) + 1000)
    heads, rows = ints(2, most + 1), ints(2, most)
    nodes = min(3000, 20 + tuning.STRIP_WORK // len(turn))
    shapes = np.column_stack([length[order], height[order], problem.demand[order], every + 1])
    expected_strips = min(3 * len(turn), 1 + length @ problem.demand.astype(float) / room)
    cells = min(room, tuning.STRIP_KNAPSACK_CELLS) + 1
    window = min(
        tuning.STRIP_KNAPSACK_ROWS, int(tuning.STRIP_KNAPSACK_WORK / expected_strips / cells)
    )
    uses_knapsack = window >= tuning.STRIP_KNAPSACK_ROWS // 4
    if uses_knapsack:
        nodes = min(nodes, tuning.STRIP_NODES_BESIDE_KNAPSACK)
    table = np.zeros((window + 1 if uses_knapsack else 0, cells), np.float32)
    paths = ints(2, len(turn) + tuning.STRIP_KNAPSACK_ROWS, 2)
    made = _cut_strips(shapes, room, nodes, table, paths, heads, rows)
    if made < 0:
        return None
    repeat, start = heads[REPEAT, :made], heads[START, : made + 1]
    kind, count = order[rows[KIND, : start[-1]]], rows[COPIES, : start[-1]]
    heights = height[kind[start[:-1]]]
    stacks = _stack(heights, repeat, depth)
    per_strip = np.add.reduceat(count, start[:-1])
    if float(per_strip[stacks.item].astype(float) @ stacks.count) > _MOST_ENTRIES:
        return None
    pieces, first = np.repeat(kind, count), offsets(per_strip)
    strips = np.repeat(stacks.item, stacks.count)
    layout = np.repeat(stacks.layout_of_entries(), stacks.count)
    level = _restarting_sums(heights[strips], np.searchsorted(layout, np.arange(len(stacks) + 1)))
    entries = ranges(first[strips], per_strip[strips])
    at = [_restarting_sums(length[pieces], first)[entries], np.repeat(level, per_strip[strips])]
    spot = np.column_stack([at[axis], at[1 - axis], turn[pieces[entries]]])
    edges, ones = offsets(stacks.loads(per_strip)), np.ones(len(entries), np.int64)
    return Plan(np.full(len(stacks), stock), stacks.repeat, edges, pieces[entries], ones, spot)


def _restarting_sums(values: Ints, edges: Ints) -> Ints:
    """Return for each value the sum of those before it in its run. Runs begin at the edges."""
    sums = offsets(values)
    return sums[:-1] - np.repeat(sums[edges[:-1]], np.diff(edges))


def _stack(heights: Ints, repeat: Ints, depth: int) -> Plan:
    """Stack the strips, which come tallest first, on sheets of this depth. Return a 1D plan."""
    distinct, kind_of = np.unique(-heights, return_inverse=True)
    bars = bar_problem(
        -distinct,
        np.add.reduceat(repeat, np.searchsorted(kind_of, np.arange(len(distinct)))),
        depth,
    )
    filled = join(list(fill_bins(bars, min(200, tuning.STRIP_WORK // 4 // len(heights)))))
    plan = min(
        filled, best_fit_decreasing(bars.measure, bars.demand, depth), key=lambda plan: plan.bins
    )
    return name_items(plan, kind_of, np.ascontiguousarray(repeat), len(distinct))


@inner
def _next_wanted(shapes: Ints2D, kind: int) -> int:
    """Return the first kind from this one on that has copies left, and shorten its SKIP link."""
    found = kind
    while found < len(shapes) and not shapes[found, LEFT]:
        found = shapes[found, SKIP]
    if found > kind:
        shapes[kind, SKIP] = found
    return found


@inner
def _fullest_strip(
    shapes: Ints2D, lead: int, room: int, nodes: int, path: Ints2D, best: Ints2D
) -> tuple[int, int]:
    """Search depth first for the fullest strip with at least one copy of the kind `lead`.

    Write its kinds and copies into `best`, and return the number of those rows and their area.
    """
    depth = best_rows = area = best_area = 0
    kind = lead
    while True:
        nodes -= 1
        if (
            kind < len(shapes)
            and area + room * shapes[kind, HEIGHT] > best_area
            and nodes > -tuning.STRIP_EXTRA_NODES
        ):
            copies = min(shapes[kind, LEFT], room // shapes[kind, LENGTH])
            if copies:
                path[depth, KIND], path[depth, COPIES] = kind, copies
                depth += 1
                if best_rows == 0:  # the first descent is free
                    nodes += 1
        else:
            if area > best_area:
                best_area, best_rows = area, depth
                for d in range(depth):
                    best[d, KIND], best[d, COPIES] = path[d, KIND], path[d, COPIES]
            if nodes <= 0 or (depth == 1 and path[0, COPIES] == 1):
                return best_rows, best_area
            kind, copies = path[depth - 1, KIND], -1
            path[depth - 1, COPIES] -= 1
            depth -= path[depth - 1, COPIES] == 0
        room -= copies * shapes[kind, LENGTH]
        area += copies * shapes[kind, LENGTH] * shapes[kind, HEIGHT]
        # A gap is left open rather than filled from far down, until the search has tried nearer.
        kind = _next_wanted(shapes, kind + 1)
        if (
            kind < len(shapes)
            and kind > path[depth - 1, KIND] + tuning.STRIP_LOOKAHEAD_KINDS
            and best_rows
        ):
            kind = len(shapes)


@kernel
def _fullest_of_window(
    shapes: Ints2D, lead: int, room: int, table: Float32s2D, bundles: Ints2D
) -> tuple[int, int]:
    """Fill a strip led by `lead` by a knapsack over the next tallest parts.

    Lengths are rounded up to the table's cells, and copies enter in bundles of 1, 2, 4 and so on.
    Write the kinds and copies into `bundles`, and return the number of those rows and their area.
    """
    grain = (room - 1) // (table.shape[1] - 1) + 1
    space = (room - shapes[lead, LENGTH]) // grain
    made, kind = 0, lead
    while kind < len(shapes) and made + 1 < len(table):
        left = min(shapes[kind, LEFT], room // shapes[kind, LENGTH]) - (kind == lead)
        copies = 1
        while left > 0 and made + 1 < len(table):
            copies = min(copies, left)
            size = min(space + 1, (copies * shapes[kind, LENGTH] - 1) // grain + 1)
            area = np.float32(copies * shapes[kind, LENGTH] * shapes[kind, HEIGHT])
            before, after = table[made], table[made + 1]
            for cell in range(size):
                after[cell] = before[cell]
            without, grown = before[size:], after[size:]
            for cell in range(space + 1 - size):
                grown[cell] = max(without[cell], before[cell] + area)
            bundles[made + 1, KIND], bundles[made + 1, COPIES] = kind, copies
            made += 1
            left -= copies
            copies *= 2
        kind = _next_wanted(shapes, kind + 1)
    for bundle in range(made, 0, -1):
        if table[bundle, space] == table[bundle - 1, space]:
            bundles[bundle, COPIES] = 0
        else:
            space -= (
                bundles[bundle, COPIES] * shapes[bundles[bundle, KIND], LENGTH] - 1
            ) // grain + 1
    bundles[0, KIND], bundles[0, COPIES] = lead, 1
    length, total = 1, shapes[lead, LENGTH] * shapes[lead, HEIGHT]
    for bundle in range(1, made + 1):
        kind, copies = bundles[bundle, KIND], bundles[bundle, COPIES]
        total += copies * shapes[kind, LENGTH] * shapes[kind, HEIGHT]
        if kind == bundles[length - 1, KIND]:
            bundles[length - 1, COPIES] += copies
        elif copies:
            bundles[length, KIND], bundles[length, COPIES] = kind, copies
            length += 1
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
    """Put all parts into strips. Return the number of strips, or -1 if `rows` is too short.

    `heads` gets each strip's repeat and its start in `rows`, which gets the kinds and copies.
    """
    made = written = lead = 0
    while lead < len(shapes):
        best = paths[1]
        length, area = _fullest_strip(shapes, lead, room, nodes, paths[0], best)
        if len(table) and area < room * shapes[lead, HEIGHT]:
            other, more = _fullest_of_window(shapes, lead, room, table, paths[0])
            if more > area:
                best, length = paths[0], other
        if written + length > rows.shape[1]:
            return -1
        repeat = shapes[lead, LEFT]
        for d in range(length):
            repeat = min(repeat, shapes[best[d, KIND], LEFT] // best[d, COPIES])
        heads[REPEAT, made], heads[START, made] = repeat, written
        for d in range(length):
            rows[KIND, written + d], rows[COPIES, written + d] = best[d, KIND], best[d, COPIES]
            shapes[best[d, KIND], LEFT] -= repeat * best[d, COPIES]
        made += 1
        written += length
        lead = _next_wanted(shapes, lead)
    heads[START, made] = written
    return made
