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

# A part has AXIS -1, its kind in LOW and its turn in HIGH. A block alone in its row has LOW -1.
W, H, VALUE, LOW, HIGH, AXIS = range(6)
ALONG, WORTH, NODE = range(3)  # of a load
NODES, WORK, MERGES, LOADS, SIDE = range(5)
MOST_PARTS = 2000  # on one sheet
_MOST_NODES, _MOST_LOADS, _MOST_WORK = 600_000, 20_000, 30_000_000


class Table(NamedTuple):
    node: Ints2D
    used: Ints2D  # for each node, its copies of the scarce kinds as bit fields
    bias: Ints  # added to `used`, it sets a guard bit where there are too many
    guard: Ints
    loads: Ints3D  # the knapsack before and after a block is added
    made: Ints  # the blocks for the next pass
    state: Ints


class Pass(NamedTuple):
    axis: int
    length: int
    last_along: int  # past this, no further part fits
    last_across: int
    tolerance: int  # a load must gain more than this over a shorter one
    longest_only: bool


class GuillotineKnapsack:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        tables = np.empty((_MOST_NODES, 6), np.int64), ints(_MOST_NODES, 0), ints(0), ints(0)
        rest = np.empty((2, _MOST_LOADS, 3), np.int64), np.empty(_MOST_NODES, np.int64), ints(5)
        self.table = Table(*tables, *rest)
        self.fields = ints(len(problem.demand), 0)
        self.demand = problem.demand
        self.merges = 0

    def limit_copies(self, demand: Ints) -> None:
        """Keep layouts within a demand. The best block then hides others, so some are missed."""
        scarce = (demand > 0) & (demand < self.problem.room.max() // self.problem.measure)
        places, word, bit = [], 0, 0
        for kind in np.flatnonzero(scarce).tolist():
            width = int(demand[kind]).bit_length()
            word, bit = (word + 1, 0) if bit + width > 60 else (word, bit)
            places.append((kind, word, bit, width))
            bit += width + 2
        words = word + bool(places)
        self.fields, bias, guard = ints(len(demand), words), ints(words), ints(words)
        for kind, word, bit, width in places:
            self.fields[kind, word] = 1 << bit
            bias[word] += ((1 << width) - 1 - int(demand[kind])) << bit
            guard[word] += 3 << (bit + width)
        used = np.empty((_MOST_NODES, words), np.int64)
        self.table, self.demand = self.table._replace(used=used, bias=bias, guard=guard), demand

    def search(
        self, stock: int, values: Ints, first_axis: int, stages: int | None, tolerance: int = 0
    ) -> Generator[None, None, int | None]:
        """The most value, or None if that is too much work. Yields between passes."""
        table, sheet = self.table, self.problem.capacity[stock].tolist()
        kind, turn = np.nonzero(self.problem.fits(stock) & (values * self.demand > 0)[:, None])
        self.stock, self.blocks = stock, np.arange(len(kind))
        if not len(kind):
            return 0
        w, h = self.problem.sizes[kind, turn], self.problem.sizes[kind, 1 - turn]
        table.node[: len(kind)] = np.column_stack([w, h, values[kind], kind, turn, 0 * w - 1])
        table.used[: len(kind)], table.state[:3] = self.fields[kind], (len(kind), 0, 0)
        last = sheet[0] - int(w.min()), sheet[1] - int(h.min())
        made, seen, left = self.blocks, [ints(0, 3)] * 2, stages or 1 << 30
        while left:
            left -= 1
            axis = self.axis = (first_axis + left) % 2
            rows = table.node[made, :3]
            across = np.minimum(rows[:, H - axis], last[1 - axis] + 1)
            order = np.lexsort((rows[:, W + axis], across))
            self.blocks = made[order]
            rules = Pass(axis, sheet[axis], last[axis], last[1 - axis], tolerance, left < 2)
            if (count := _join(table, self.blocks, rules)) < 0:
                return None
            made = table.made[:count].copy()
            if not stages:
                # Once the blocks repeat, further stages add nothing.
                if np.array_equal(rows[order], seen[0]):
                    break
                seen = [seen[1], rows[order]]
            yield
        self.merges += int(table.state[MERGES])
        return int(table.loads[table.state[SIDE], table.state[LOADS] - 1, WORTH])

    def layouts(self, above: float, most: int) -> Plan:
        """After a search: its best layout, and the best around each of the other last blocks."""
        table, axis, blocks = self.table, self.axis if len(self.blocks) else 0, self.blocks
        loads = table.loads[table.state[SIDE], : table.state[LOADS]]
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
        _spell(table.node, pairs, axis, ints(most_parts + 2, 3), rows, start)
        rows, ones = rows[: start[-1]].copy(), np.ones(max(start[-1], len(pairs)), np.int64)
        heads = np.full(len(pairs), self.stock), ones[: len(pairs)].copy(), start
        return Plan(*heads, rows[:, 0].copy(), ones[: len(rows)], rows[:, 1:].copy())


def affordable_sheets(problem: Problem) -> bool:
    return int(problem.room.max()) // int(problem.measure.min()) <= MOST_PARTS


@inner
def _within_demand(table: Table, a: int, b: int) -> bool:
    for word in range(len(table.bias)):
        if (table.used[a, word] + table.used[b, word] + table.bias[word]) & table.guard[word]:
            return False
    return True


@inner
def _new_node(table: Table, low: int, high: int, axis: int) -> int:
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
    """Merge the loads with themselves plus the block."""
    state, size, value = table.state, table.node[block, W + rules.axis], table.node[block, VALUE]
    old, new, count = table.loads[state[SIDE]], table.loads[1 - state[SIDE]], state[LOADS]
    repeats = _within_demand(table, block, block)
    base = new if repeats else old
    new[0, ALONG], new[0, WORTH], new[0, NODE] = 0, 0, -1
    i, j, made, never = 1, 0, 1, rules.length + 1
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
        if made > 1 and (before == along or before > rules.last_along):
            made -= 1
            j = min(j, made) if repeats else j
        new[made, ALONG], new[made, WORTH], new[made, NODE] = along, worth, v
        made += 1
    state[LOADS], state[SIDE] = made, 1 - state[SIDE]
    state[WORK] += i + j
    state[MERGES] += 1


@inner
def _worth_within(loads: Ints2D, count: int, length: int) -> int:
    low, high = 0, count
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if loads[middle, ALONG] <= length else (low, middle)
    return loads[low, WORTH]


@kernel
def _join(table: Table, blocks: Ints, rules: Pass) -> int:
    """One pass over blocks that come thinnest first. Returns how many it made, or -1."""
    node, state, axis = table.node, table.state, rules.axis
    state[LOADS], state[SIDE] = 1, 0
    table.loads[0, 0, ALONG], table.loads[0, 0, WORTH], table.loads[0, 0, NODE] = 0, 0, -1
    made, fresh = 0, state[NODES]
    for index in range(len(blocks)):
        block = blocks[index]
        known = _worth_within(table.loads[state[SIDE]], state[LOADS], node[block, W + axis])
        if node[block, VALUE] > known + rules.tolerance:
            if state[NODES] + 3 * _MOST_LOADS > len(node) or state[WORK] > _MOST_WORK:
                return -1
            _add_block(table, block, rules)
            if state[LOADS] == _MOST_LOADS:
                return -1
        across = node[block, H - axis]
        if index + 1 < len(blocks) and (
            across > rules.last_across or across == node[blocks[index + 1], H - axis]
        ):
            continue
        if state[NODES] > fresh:
            for i in range(state[LOADS] - 1 if rules.longest_only else 1, state[LOADS]):
                if table.loads[state[SIDE], i, NODE] >= fresh:
                    table.made[made] = table.loads[state[SIDE], i, NODE]
                    made += 1
            fresh = state[NODES]
    return made


@kernel
def _spell(
    node: Ints2D, pairs: Ints2D, axis: int, stack: Ints2D, rows: Ints2D, start: Ints
) -> None:
    """For each pair of blocks side by side, the kind, x, y and turn of its parts."""
    written = 0
    for layout in range(len(pairs)):
        first, second = pairs[layout, 0], pairs[layout, 1]
        stack[0, 0], stack[0, 1], stack[0, 2] = first, 0, 0
        stack[1, 0], stack[1, 1 + axis], stack[1, 2 - axis] = second, node[first, W + axis], 0
        depth = 1 + (second >= 0)
        while depth:
            top = depth - 1
            v, x, y = stack[top, 0], stack[top, 1], stack[top, 2]
            low, along = node[v, LOW], node[v, AXIS]
            if along < 0:
                rows[written, 0], rows[written, 1], rows[written, 2] = low, x, y
                rows[written, 3] = node[v, HIGH]
                written, depth = written + 1, top
                continue
            stack[top, 0] = node[v, HIGH]
            if low >= 0:
                stack[top, 1 + along] += node[low, W + along]
                stack[depth, 0], stack[depth, 1], stack[depth, 2] = low, x, y
                depth += 1
        start[layout + 1] = written
