"""The exact search for where the LP bound falls short: branch on the whole bin of one item.

Each node solves the LP of what is left, and is dropped if that allows no better plan. Otherwise it
takes the item whose bin has the fewest completions, and has a child for each. The LP's duals leave
few patterns that a better plan could use, so the tree is narrow.
"""

import math
from collections.abc import Generator
from itertools import count

import numpy as np

from bppkit.auto.bars.bin_completions import count_completions, list_completions
from bppkit.auto.bars.lp_dive import Fixed, Node, budget
from bppkit.auto.bars.tree_record import TreeRecord
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.lowerbounds.lp.knapsack import PATTERNS
from bppkit.model.bound import Bound
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


class _Levels:
    """How often the LP's solution cuts each pattern."""

    def __init__(self, relaxation: Relaxation) -> None:
        columns, levels = relaxation.program.support()
        used = relaxation.patterns(columns)
        # Patterns are keyed by a hash. A collision costs time, not correctness.
        self.weights = np.arange(1, relaxation.kinds + 1) ** 3 * 2654435761 % 4294967311
        self.levels = dict(zip((used.loads(self.weights) + used.stock).tolist(), levels.tolist()))

    def _hash(self, pattern: Fixed) -> int:
        """Return the pattern's key in `levels`."""
        return int(self.weights[pattern.kinds] @ pattern.counts) + pattern.stock

    def of(self, pattern: Fixed) -> float:
        """Return how often the LP cuts the pattern."""
        return self.levels.get(self._hash(pattern), 0.0)

    def take(self, pattern: Fixed) -> bool:
        """Use up one whole cut of the pattern, and return whether the LP had one."""
        if whole := self.of(pattern) > 1 - 1e-4:
            self.levels[self._hash(pattern)] -= 1
        return whole


def branch(search: Search, relaxation: Relaxation) -> Strategy:
    """Find the optimum and prove it, unless some item has too many ways to complete its bin."""
    problem = search.problem
    root, record = Node(problem.demand, problem.supply), TreeRecord(problem)
    if search.plan.bins <= tuning.BRANCH_MOST_BINS and (
        yield from _explore(search, relaxation, root, record)
    ):
        ceiling = budget(search, relaxation, root)
        cost = search.cost if search.complete else int(ceiling) + 1
        search.prove(Bound("branching", cost, tree=record.tree()))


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
        # Leave one cut of each pattern open, and two of a random share of them.
        whole = (
            (levels + 1e-4).astype(np.int64) - 1 - (random.random(len(levels)) < random.random())
        )
        patterns = [
            Fixed(int(relaxation.program.tag[column]), times, *relaxation.pattern(column))
            for column, times in zip(columns.tolist(), whole.tolist())
            if times > 0
        ]
        nodes = tuning.PROBE_NODES * attempt_length(attempt)
        yield from _explore(
            search, relaxation, root.fixing(patterns, problem.cost), None, random, nodes
        )
        yield


def _explore(
    search: Search,
    relaxation: Relaxation,
    root: Node,
    record: TreeRecord | None,
    random: np.random.Generator | None = None,
    nodes: float = math.inf,
) -> Generator[None, None, bool]:
    """Search the tree below `root`, and return whether the search was exhaustive.

    It goes depth first. With `random` it tries the items in a noisy order, and now and then jumps
    to another open node.
    """
    problem = search.problem
    exhaustive = True
    # Each entry: a parent, the pattern to add, and patterns that no better plan below it has.
    stack: list[tuple[Node, list[Fixed], frozenset]] = [(root, [], frozenset())]
    order = np.arange(len(problem.demand))
    if random:
        noise = tuning.PROBE_ORDER_NOISE * len(order) * random.random(len(order))
        order = np.argsort(order + noise)
    latest = None  # the node that the relaxation was last set to
    levels = _Levels(relaxation)
    for visited in count(1):
        if not stack or visited > nodes:
            break
        place = -1
        if random and visited % tuning.PROBE_JUMP_NODES == 0:
            place = int(random.integers(len(stack)))
        parent, move, refuted = stack.pop(place)
        node = parent.fixing(move, problem.cost)
        if record:
            record.enter(move)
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
        if record:
            record.value(relaxation, most)
        if relaxation.floor > most:
            continue
        item, patterns = yield from _fewest_completions(search, relaxation, node, most, order)
        exhaustive &= patterns is not None
        children = []
        for pattern in _likeliest_first(relaxation, levels, patterns or []):
            if pattern.key not in refuted:
                children.append((node, [pattern], refuted))
                refuted |= {pattern.key}
        if record:
            record.branch(item, len(children))
        stack += reversed(children)
    return exhaustive and not stack


def _fewest_completions(
    search: Search, relaxation: Relaxation, node: Node, most: float, order: Ints
) -> Generator[None, None, tuple[int, list[Fixed] | None]]:
    """Return an item with the shortest complete list of the bins that it could be in, and them.

    `most` is what the rest may cost. The list is None if every item's list is too long to find.
    """
    problem, pricer = search.problem, relaxation.pricer
    pricer.set_values(relaxation.proof)
    # A pattern of less value has a reduced cost that no better plan can afford.
    floors = relaxation.limits - (most - relaxation.floor) / relaxation.unit - 1e-9
    waste = int(problem.room.max())
    if len(problem.cost) == 1 and problem.cost[0]:
        waste = min(waste, int(most) * waste - int(problem.measure @ node.demand))
    rooms = np.where(node.supply > 0, problem.room, 0)
    sack = pricer.sack
    chosen = -1
    for patterns, nodes in tuning.BRANCH_EFFORTS:
        batch = tuning.BRANCH_NODES_PER_EFFORT // nodes + 1
        items = order[node.demand[order] > 0][: batch + 2]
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
        return chosen, None
    sack.counters[PATTERNS] = 0
    stocks = []
    for stock in np.flatnonzero(rooms >= problem.measure[chosen]).tolist():
        limits = (floors[stock], waste, patterns + 1, nodes)
        stocks += [stock] * list_completions(sack, chosen, rooms[stock], *limits)
    start, kind, copies = (column.tolist() for column in pricer.found())
    return chosen, [
        _merged_pattern(stock, kind[first:end], copies[first:end])
        for stock, first, end in zip(stocks, start, start[1:])
    ]


def _merged_pattern(stock: int, kinds: list[int], counts: list[int]) -> Fixed:
    """Return one bin of these pieces, with each kind listed once and in order."""
    copies = dict.fromkeys(sorted(kinds), 0)
    for kind, more in zip(kinds, counts):
        copies[kind] += more
    return Fixed(stock, 1, np.array(list(copies)), np.array(list(copies.values())))


def _likeliest_first(relaxation: Relaxation, levels: _Levels, patterns: list[Fixed]) -> list[Fixed]:
    """Sort patterns by falling level in the LP, then rising reduced cost, then falling load."""
    if len(patterns) < 2:
        return patterns
    sizes = relaxation.problem.measure

    def rank(pattern: Fixed) -> tuple[float, float, int]:
        """Return the pattern's key for sorting."""
        reduced_cost = (
            relaxation.limits[pattern.stock] - relaxation.proof[pattern.kinds] @ pattern.counts
        )
        return (
            -levels.of(pattern),
            round(reduced_cost, 7),
            -int(sizes[pattern.kinds] @ pattern.counts),
        )

    return sorted(patterns, key=rank)
