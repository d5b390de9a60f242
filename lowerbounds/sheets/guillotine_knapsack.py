"""The most valuable guillotine layouts of a sheet, stage by stage (Gilmore and Gomory 1965).

A pass joins blocks along one axis. It takes them from the thinnest up into one knapsack, whose
undominated loads are the blocks of the next pass. With any number of copies that is exact.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Ints, Ints2D, Ints3D, ints
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem

# The columns of a node, which is a block: the blocks LOW and HIGH, side by side along AXIS.
# A part has AXIS -1, its kind in LOW and its turn in HIGH. A block alone in its row has LOW -1.
W, H, VALUE, LOW, HIGH, AXIS = range(6)
ALONG, WORTH, NODE = range(3)  # the columns of a load: its length, its value and its block
# The entries of `Table.state`: four counts, and which of the two tables of loads is current.
NODES, WORK, MERGES, LOADS, CURRENT = range(5)
MOST_PARTS = 2000  # on one sheet
_MOST_NODES = 600_000
_MOST_LOADS = 20_000
_MOST_WORK = 30_000_000


class Table(NamedTuple):
    """The blocks that a search has built, and the knapsack of its present pass."""

    node: Ints2D
    used: Ints2D  # for each node, its copies of the scarce kinds as bit fields
    bias: Ints  # added to `used`, it sets a guard bit where there are too many
    guard: Ints
    loads: Ints3D  # the knapsack before and after a block is added
    made: Ints  # the blocks for the next pass
    state: Ints


class Pass(NamedTuple):
    """The rules of one pass, which joins blocks along `axis` into rows of up to `length`."""

    axis: int
    length: int
    last_along: int  # past this, no further part fits
    last_across: int  # the same across the axis, so that thicker blocks count as equally thick
    tolerance: int  # a load must gain more than this over a shorter one
    longest_only: bool  # only the best row of each thickness goes on to the next pass


class GuillotineKnapsack:
    """A search for the most valuable layouts of a sheet, at given values of the kinds."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.table = Table(
            node=np.empty((_MOST_NODES, 6), np.int64),
            used=ints(_MOST_NODES, 0),
            bias=ints(0),
            guard=ints(0),
            loads=np.empty((2, _MOST_LOADS, 3), np.int64),
            made=np.empty(_MOST_NODES, np.int64),
            state=ints(5),
        )
        self.fields = ints(len(problem.demand), 0)  # for each kind, one copy as in `Table.used`
        self.demand = problem.demand
        self.merges = 0

    def limit_copies(self, demand: Ints) -> None:
        """Keep later layouts within a demand.

        The search is then inexact: a block may dominate one that a better layout would need.
        """
        scarce = (demand > 0) & (demand < self.problem.room.max() // self.problem.measure)
        # Each scarce kind gets a bit field for its copies, with two guard bits above it.
        places = []
        word = bit = 0
        for kind in np.flatnonzero(scarce).tolist():
            width = int(demand[kind]).bit_length()
            if bit + width > 60:
                word, bit = word + 1, 0
            places.append((kind, word, bit, width))
            bit += width + 2
        words = word + 1 if places else 0
        self.fields, bias, guard = ints(len(demand), words), ints(words), ints(words)
        for kind, word, bit, width in places:
            self.fields[kind, word] = 1 << bit
            bias[word] += ((1 << width) - 1 - int(demand[kind])) << bit
            guard[word] += 3 << (bit + width)
        used = np.empty((_MOST_NODES, words), np.int64)
        self.table = self.table._replace(used=used, bias=bias, guard=guard)
        self.demand = demand

    def search(
        self, stock: int, values: Ints, first_axis: int, stages: int | None, tolerance: int = 0
    ) -> Generator[None, None, int | None]:
        """Return the most value on a sheet, or None if that is too much work.

        It yields between passes, which run from the last stage of cuts to the first.
        """
        table, sheet = self.table, self.problem.capacity[stock].tolist()
        kind, turn = np.nonzero(self.problem.fits(stock) & (values * self.demand > 0)[:, None])
        self.stock = stock
        self.blocks = np.arange(len(kind))
        if not len(kind):
            return 0
        w, h = self.problem.sizes[kind, turn], self.problem.sizes[kind, 1 - turn]
        no_axis = np.full(len(kind), -1)
        table.node[: len(kind)] = np.column_stack([w, h, values[kind], kind, turn, no_axis])
        table.used[: len(kind)] = self.fields[kind]
        table.state[NODES] = len(kind)
        table.state[WORK] = table.state[MERGES] = 0
        last = sheet[0] - int(w.min()), sheet[1] - int(h.min())
        made = self.blocks
        seen = [ints(0, 3)] * 2  # the blocks of the two passes before
        passes_left = stages or 1 << 30
        while passes_left:
            passes_left -= 1
            axis = self.axis = (first_axis + passes_left) % 2
            rows = table.node[made, :3]
            across = np.minimum(rows[:, H - axis], last[1 - axis] + 1)
            order = np.lexsort((rows[:, W + axis], across))
            self.blocks = made[order]
            rules = Pass(
                axis=axis,
                length=sheet[axis],
                last_along=last[axis],
                last_across=last[1 - axis],
                tolerance=tolerance,
                longest_only=passes_left < 2,
            )
            if (count := _join_blocks(table, self.blocks, rules)) < 0:
                return None
            made = table.made[:count].copy()
            if not stages:
                # Once the blocks repeat, further stages add nothing.
                if np.array_equal(rows[order], seen[0]):
                    break
                seen = [seen[1], rows[order]]
            yield
        self.merges += int(table.state[MERGES])
        return int(table.loads[table.state[CURRENT], table.state[LOADS] - 1, WORTH])

    def layouts(self, above: float, most: int) -> Plan:
        """Return layouts of the last search that are worth more than `above`.

        The best comes first. Up to `most` more, of distinct worth, each put one block of the last
        pass beside the best load that fits with it.
        """
        table, blocks = self.table, self.blocks
        axis = self.axis if len(blocks) else 0
        loads = table.loads[table.state[CURRENT], : table.state[LOADS]]
        room = self.problem.capacity[self.stock, axis] - table.node[blocks, W + axis]
        rest = loads[np.searchsorted(loads[:, ALONG], room, "right") - 1]
        worth = rest[:, WORTH] + table.node[blocks, VALUE]
        chosen = np.unique(worth, return_index=True)[1][::-1][:most]
        chosen = chosen[worth[chosen] > above]
        pairs = np.column_stack([blocks[chosen], rest[chosen, NODE]])
        if len(blocks) and loads[-1, WORTH] > above:
            pairs = np.vstack([[loads[-1, NODE], -1], pairs])
        most_parts = 1 + int(self.problem.room[self.stock] // self.problem.measure.min())
        rows, start = np.empty((len(pairs) * most_parts, 4), np.int64), ints(len(pairs) + 1)
        _list_parts(table.node, pairs, axis, ints(most_parts + 2, 3), rows, start)
        rows = rows[: start[-1]]
        return Plan(
            stock=np.full(len(pairs), self.stock),
            repeat=np.ones(len(pairs), np.int64),
            start=start,
            item=rows[:, 0].copy(),
            count=np.ones(len(rows), np.int64),
            spot=rows[:, 1:].copy(),
        )


def few_parts_per_sheet(problem: Problem) -> bool:
    """Return whether a sheet holds few enough parts for this search."""
    return int(problem.room.max()) // int(problem.measure.min()) <= MOST_PARTS


@inner
def _within_demand(table: Table, a: int, b: int) -> bool:
    """Return whether two blocks together stay within the demand of every scarce kind."""
    for word in range(len(table.bias)):
        if (table.used[a, word] + table.used[b, word] + table.bias[word]) & table.guard[word]:
            return False
    return True


@inner
def _new_node(table: Table, low: int, high: int, axis: int) -> int:
    """Add the block of `low` and `high` side by side along the axis, and return its node."""
    node, v = table.node, table.state[NODES]
    table.state[NODES] += 1
    node[v, LOW], node[v, HIGH], node[v, AXIS] = low, high, axis
    node[v, W], node[v, H], node[v, VALUE] = node[high, W], node[high, H], node[high, VALUE]
    if low >= 0:
        node[v, W + axis] += node[low, W + axis]
        node[v, H - axis] = max(node[v, H - axis], node[low, H - axis])
        node[v, VALUE] += node[low, VALUE]
    for word in range(len(table.bias)):
        table.used[v, word] = table.used[high, word] + (table.used[low, word] if low >= 0 else 0)
    return v


@inner
def _add_block(table: Table, block: int, rules: Pass) -> None:
    """Merge the undominated loads with the same loads plus the block.

    If the block may repeat, it is added to the new loads as they arise, and else to the old ones.
    """
    state = table.state
    size, value = table.node[block, W + rules.axis], table.node[block, VALUE]
    old, new = table.loads[state[CURRENT]], table.loads[1 - state[CURRENT]]
    count = state[LOADS]
    repeats = _within_demand(table, block, block)
    base = new if repeats else old
    new[0, ALONG], new[0, WORTH], new[0, NODE] = 0, 0, -1
    i = 1  # the next old load to keep
    j = 0  # the next load to grow by the block
    made = 1
    never = rules.length + 1
    while made < len(new):
        kept = old[i, ALONG] if i < count else never
        grown = base[j, ALONG] + size if j < (made if repeats else count) else never
        if kept == never and grown >= never:
            break
        if kept <= grown:
            along, worth, v = kept, old[i, WORTH], old[i, NODE]
            i += 1
            if worth <= new[made - 1, WORTH]:
                continue
        else:
            along, worth, v = grown, base[j, WORTH] + value, base[j, NODE]
            j += 1
            if worth <= new[made - 1, WORTH] + rules.tolerance:
                continue
            if v >= 0 and not _within_demand(table, v, block):
                continue
            v = _new_node(table, v, block, rules.axis)
        before = new[made - 1, ALONG]
        # This load replaces the one before, if that is as long or has no room for a part either.
        if made > 1 and (before == along or before > rules.last_along):
            made -= 1
            j = min(j, made) if repeats else j
        new[made, ALONG], new[made, WORTH], new[made, NODE] = along, worth, v
        made += 1
    state[LOADS], state[CURRENT] = made, 1 - state[CURRENT]
    state[WORK] += i + j
    state[MERGES] += 1


@inner
def _worth_within(loads: Ints2D, count: int, length: int) -> int:
    """Return the worth of the best load that is at most this long."""
    low, high = 0, count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if loads[middle, ALONG] <= length else (low, middle)
    return loads[low, WORTH]


@kernel
def _join_blocks(table: Table, blocks: Ints, rules: Pass) -> int:
    """Run one pass over blocks that come thinnest first, and list the new rows in `table.made`.

    Returns their number, or -1 if the pass needs too much work or memory.
    """
    node, state, axis = table.node, table.state, rules.axis
    state[LOADS], state[CURRENT] = 1, 0
    table.loads[0, 0, ALONG], table.loads[0, 0, WORTH], table.loads[0, 0, NODE] = 0, 0, -1
    made = 0
    fresh = state[NODES]  # the first node of the present thickness
    for index in range(len(blocks)):
        block = blocks[index]
        known = _worth_within(table.loads[state[CURRENT]], state[LOADS], node[block, W + axis])
        if node[block, VALUE] > known + rules.tolerance:
            if state[NODES] + 3 * _MOST_LOADS > len(node) or state[WORK] > _MOST_WORK:
                return -1
            _add_block(table, block, rules)
            if state[LOADS] == _MOST_LOADS:
                return -1
        # Rows are listed only after the last block of each thickness.
        across = node[block, H - axis]
        if index + 1 < len(blocks) and (
            across > rules.last_across or across == node[blocks[index + 1], H - axis]
        ):
            continue
        if state[NODES] > fresh:
            first = state[LOADS] - 1 if rules.longest_only else 1
            for i in range(first, state[LOADS]):
                if table.loads[state[CURRENT], i, NODE] >= fresh:
                    table.made[made] = table.loads[state[CURRENT], i, NODE]
                    made += 1
            fresh = state[NODES]
    return made


@kernel
def _list_parts(
    node: Ints2D, pairs: Ints2D, axis: int, stack: Ints2D, rows: Ints2D, start: Ints
) -> None:
    """Write the kind, x, y and turn of the parts of each pair of blocks to `rows`.

    A pair lies side by side along the axis, and its second may be -1 for none. `start` receives
    each layout's first row. The stack has rows of node, x and y.
    """
    written = 0
    for layout in range(len(pairs)):
        first, second = pairs[layout, 0], pairs[layout, 1]
        stack[0, 0], stack[0, 1], stack[0, 2] = first, 0, 0
        stack[1, 0], stack[1, 1 + axis], stack[1, 2 - axis] = second, node[first, W + axis], 0
        depth = 2 if second >= 0 else 1
        while depth:
            top = depth - 1
            v, x, y = stack[top, 0], stack[top, 1], stack[top, 2]
            low, along = node[v, LOW], node[v, AXIS]
            if along < 0:
                rows[written, 0], rows[written, 1], rows[written, 2] = low, x, y
                rows[written, 3] = node[v, HIGH]
                written += 1
                depth = top
                continue
            stack[top, 0] = node[v, HIGH]
            if low >= 0:
                stack[top, 1 + along] += node[low, W + along]
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = low, x, y
                depth += 1
        start[layout + 1] = written
