"""The exact search for where the LP bound falls short: branch on the whole bin of one item.

The LP's duals leave few patterns that a better plan could use, so the tree is narrow.
"""

import math
from collections.abc import Generator
from itertools import count

import numpy as np

from bppkit.auto.bars.bin_completions import count_completions, list_completions
from bppkit.auto.bars.lp_dive import Fixed, Node, budget
from bppkit.base.arrays import Ints
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.lowerbounds.lp.knapsack import PATTERNS
from bppkit.model.bound import Bound
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy

_MOST_BINS = 2000
_PROBE_NODES, _JUMP_NODES = 200, 50
_ORDER_NOISE = 0.4
_EFFORTS = ((3, 2_000), (40, 20_000), (800, 800_000))  # patterns and nodes


class _Levels:
    """How often the LP's solution cuts each pattern."""

    def __init__(self, relaxation: Relaxation) -> None:
        columns, levels = relaxation.program.support()
        used = relaxation.patterns(columns)
        # A sum of scattered marks tells patterns apart. A clash costs time, not correctness.
        self.marks = np.arange(1, relaxation.kinds + 1) ** 3 * 2654435761 % 4294967311
        self.levels = dict(zip((used.loads(self.marks) + used.stock).tolist(), levels.tolist()))

    def _mark(self, pattern: Fixed) -> int:
        return int(self.marks[pattern.kinds] @ pattern.counts) + pattern.stock

    def of(self, pattern: Fixed) -> float:
        return self.levels.get(self._mark(pattern), 0.0)

    def take(self, pattern: Fixed) -> bool:
        if whole := self.of(pattern) > 1 - 1e-4:
            self.levels[self._mark(pattern)] -= 1
        return whole


def branch(search: Search, relaxation: Relaxation) -> Strategy:
    """Find the optimum and prove it, unless some item has too many ways to complete its bin."""
    problem = search.problem
    root = Node(problem.demand, problem.supply)
    if search.plan.bins <= _MOST_BINS and (yield from _explore(search, relaxation, root)):
        ceiling = budget(search, relaxation, root)
        search.prove(Bound("branching", search.cost if search.complete else int(ceiling) + 1))


def probe(search: Search, relaxation: Relaxation, random: np.random.Generator) -> Strategy:
    """Look for plans in small parts of the tree, below most of the LP's whole patterns."""
    problem = search.problem
    root = Node(problem.demand, problem.supply)
    for attempt in count(1):
        relaxation.set_remainder(root.demand, root.supply)
        yield from relaxation.solve()
        if relaxation.floor > budget(search, relaxation, root):
            return
        columns, levels = relaxation.program.support()
        whole = (
            (levels + 1e-4).astype(np.int64) - 1 - (random.random(len(levels)) < random.random())
        )
        patterns = [
            Fixed(int(relaxation.program.tag[column]), times, *relaxation.pattern(column))
            for column, times in zip(columns.tolist(), whole.tolist())
            if times > 0
        ]
        nodes = _PROBE_NODES * attempt_length(attempt)
        yield from _explore(search, relaxation, root.fixing(patterns, problem.cost), random, nodes)
        yield


def _explore(
    search: Search,
    relaxation: Relaxation,
    root: Node,
    random: np.random.Generator | None = None,
    nodes: float = math.inf,
) -> Generator[None, None, bool]:
    """Depth first, or with `random` now and then from another open node. Was it exhaustive?"""
    problem, exhaustive = search.problem, True
    # Each entry: a parent, the pattern to add, and patterns that no better plan below it has.
    stack: list[tuple[Node, list[Fixed], frozenset]] = [(root, [], frozenset())]
    order = np.arange(len(problem.demand))
    order = (
        np.argsort(order + _ORDER_NOISE * len(order) * random.random(len(order)))
        if random
        else order
    )
    latest, levels = None, _Levels(relaxation)
    for visited in count(1):
        if not stack or visited > nodes:
            break
        jump = random and visited % _JUMP_NODES == 0 and int(random.integers(len(stack))) + 1
        parent, move, refuted = stack.pop(jump - 1 if jump else -1)
        node = parent.fixing(move, problem.cost)
        if not node.demand.any():
            search.offer(node.plan())
            continue
        most = budget(search, relaxation, node)
        if parent is latest and levels.take(move[0]):
            # The LP cuts this pattern whole, so the rest of its solution is the child's.
            relaxation.assume_remainder(node.demand, node.supply)
        else:
            relaxation.set_remainder(node.demand, node.supply)
            yield from relaxation.solve(cutoff=most)
            levels = _Levels(relaxation)
        latest = node
        if relaxation.floor > most:
            continue
        patterns = yield from _fewest_completions(search, relaxation, node, most, order)
        exhaustive &= patterns is not None
        children = []
        for pattern in _by_promise(relaxation, levels, patterns or []):
            if pattern.key not in refuted:
                children.append((node, [pattern], refuted))
                refuted |= {pattern.key}
        stack += reversed(children)
    return exhaustive and not stack


def _fewest_completions(
    search: Search, relaxation: Relaxation, node: Node, most: float, order: Ints
) -> Generator[None, None, list[Fixed] | None]:
    """The shortest complete list of the bins that one item could be in, if there is one."""
    problem, pricer = search.problem, relaxation.pricer
    pricer.set_values(relaxation.proof)
    floors = relaxation.limits - (most - relaxation.floor) / relaxation.unit - 1e-9
    waste = int(problem.room.max())
    if len(problem.cost) == 1 and problem.cost[0]:
        waste = min(waste, int(most) * waste - int(problem.measure @ node.demand))
    rooms, sack, chosen = problem.room * (node.supply > 0), pricer.sack, -1
    for patterns, nodes in _EFFORTS:
        items, batch = order[node.demand[order] > 0][: 400_000 // nodes + 3], 400_000 // nodes + 1
        for first in range(0, len(items), batch):
            some = items[first : first + batch]
            item, found = count_completions(sack, some, rooms, floors, waste, patterns, nodes)
            if item >= 0:
                chosen, patterns = item, found - 1
            yield from relaxation.pause()
            if patterns < 1:
                break
        if chosen >= 0:
            break
    else:
        return None
    sack.counters[PATTERNS], stocks = 0, []
    for stock in np.flatnonzero(rooms >= problem.measure[chosen]).tolist():
        limits = (floors[stock], waste, patterns + 1, nodes)
        stocks += [stock] * list_completions(sack, chosen, rooms[stock], *limits)
    start, kind, copies = (column.tolist() for column in pricer.found())
    return [
        _tidy(stock, kind[first:end], copies[first:end])
        for stock, first, end in zip(stocks, start, start[1:])
    ]


def _tidy(stock: int, kinds: list[int], counts: list[int]) -> Fixed:
    copies = dict.fromkeys(sorted(kinds), 0)
    for kind, more in zip(kinds, counts):
        copies[kind] += more
    return Fixed(stock, 1, np.array(list(copies)), np.array(list(copies.values())))


def _by_promise(relaxation: Relaxation, levels: _Levels, patterns: list[Fixed]) -> list[Fixed]:
    if len(patterns) < 2:
        return patterns
    sizes = relaxation.problem.measure

    def rank(pattern: Fixed) -> tuple[float, float, int]:
        excess = relaxation.limits[pattern.stock] - relaxation.proof[pattern.kinds] @ pattern.counts
        return (
            -levels.of(pattern),
            round(excess, 7),
            -int(sizes[pattern.kinds] @ pattern.counts),
        )

    return sorted(patterns, key=rank)
