"""Diving on the LP: fix the patterns that it uses most, solve again, and backtrack a little.

Taking a node's second choice counts as one discrepancy, its third as two, and so on. Each dive
allows one more than the last (Sadykov et al. 2019).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from bppkit.auto.settings import uses
from bppkit.auto.tuning import bars as tuning
from bppkit.base.arrays import Ints
from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.lowerbounds.lp.column_generation import Relaxation
from bppkit.model.plan import Plan, join, plan_of_patterns
from bppkit.search.state import Search, Strategy


class Fixed(NamedTuple):
    """A pattern that is decided, and how often it is cut."""

    stock: int
    repeat: int
    kinds: Ints
    counts: Ints

    @property
    def key(self) -> tuple[int, bytes, bytes]:
        """The pattern without its repeat, in a form that a set can hold."""
        return self.stock, self.kinds.tobytes(), self.counts.tobytes()


@dataclass(frozen=True, eq=False)
class Node:
    """Patterns that are decided, and what they leave."""

    demand: Ints
    supply: Ints
    spent: int = 0
    fixed: tuple[Fixed, ...] = ()

    def fixing(self, patterns: list[Fixed], cost: Ints) -> "Node":
        """Return the node after these patterns, each cut down to what is still wanted."""
        demand, supply = self.demand.copy(), self.supply.copy()
        spent, fixed = self.spent, self.fixed
        for stock, repeat, kinds, counts in patterns:
            counts = np.minimum(counts, demand[kinds])
            kinds, counts = kinds[counts > 0], counts[counts > 0]
            if len(kinds) and supply[stock]:
                repeat = min(repeat, int(supply[stock]), int((demand[kinds] // counts).min()))
                demand[kinds] -= repeat * counts
                supply[stock] -= repeat
                spent += repeat * int(cost[stock])
                fixed += (Fixed(stock, repeat, kinds, counts),)
        return Node(demand, supply, spent, fixed)

    def plan(self) -> Plan:
        """Return the plan of the decided patterns."""
        return plan_of_patterns(self.fixed)


def budget(search: Search, relaxation: Relaxation, node: Node) -> float:
    """Return the most that the rest may cost for a better plan, with a margin for rounding."""
    most = search.cost - 1 if search.complete else search.problem.cost_of_all_stock
    return most - node.spent + 1e-6 * relaxation.unit + 1e-12 * most


def dive(search: Search, relaxation: Relaxation, most_packed: bool = False) -> Strategy:
    """Dive with ever more discrepancies, until no choice is left untried.

    With `most_packed` the LP packs as much as the stock holds, and there is a single dive.
    """
    if not uses(search, "lp_dive"):
        return
    problem = search.problem
    root = Node(problem.demand, problem.supply)
    for allowed in count():
        # Each entry: a node, the discrepancies left, and the patterns that siblings have tried.
        stack: list[tuple[Node, int, frozenset]] = [(root, allowed, frozenset())]
        cut_short = False
        while stack:
            node, discrepancies, tabu = stack.pop()
            if not node.demand.any() or not node.supply.any():
                search.offer(node.plan())
                continue
            relaxation.set_remainder(node.demand, node.supply)
            if most_packed:
                yield from relaxation.solve()
            else:
                most = budget(search, relaxation, node)
                yield from relaxation.solve(cutoff=most, enough=_near_floor(search, node, most))
                if relaxation.floor > most:
                    continue
                _complete_greedily(search, node)
            moves = list(_moves(relaxation, tabu))
            cut_short |= len(moves) > discrepancies + 1
            if not moves and most_packed:
                search.offer(node.plan())
            children = []
            for rank, move in enumerate(moves[: discrepancies + 1]):
                child = node.fixing(move, problem.cost)
                if len(child.fixed) > len(node.fixed):
                    children.append((child, discrepancies - rank, tabu))
                tabu |= {move[0].key}
            stack += reversed(children)
            yield from relaxation.pause()
        if most_packed or not cut_short:
            return


def _near_floor(search: Search, node: Node, most: float) -> float:
    """Return a value so low that the node's LP need not be solved further."""
    if len(search.problem.cost) > 1:
        return -1.0
    return min(most, search.floor - node.spent + 1e-6) - tuning.DIVE_SPARE_BINS


def _moves(relaxation: Relaxation, tabu: frozenset) -> Iterator[list[Fixed]]:
    """Yield the patterns to fix for each child, the most trusted choice first.

    That is the whole parts of all levels at once. Single patterns of fractional level follow.
    """
    columns, levels = relaxation.program.support()
    whole = np.floor(levels + 1e-4).astype(np.int64).tolist()
    found = 0
    together: list[Fixed] = []
    for column, times in zip(columns.tolist(), whole):
        pattern = Fixed(
            int(relaxation.program.tag[column]), max(1, times), *relaxation.pattern(column)
        )
        if pattern.key in tabu:
            continue
        if times:
            together.append(pattern)
            continue
        if together and not found:
            found += 1
            yield together
        found += 1
        yield [pattern]
        if found >= tuning.DIVE_CHOICES:
            return
    if together and not found:
        yield together


def _complete_greedily(search: Search, node: Node) -> None:
    """Offer the node completed by best fit decreasing, for one kind of stock without rules."""
    problem = search.problem
    if len(problem.cost) == 1 and not problem.has_rules:
        rest = best_fit_decreasing(problem.measure, node.demand, int(problem.room[0]))
        cheaper = not search.complete or node.spent + rest.bins * int(problem.cost[0]) < search.cost
        if cheaper and rest.bins <= node.supply[0]:
            search.offer(join([node.plan(), rest]))
