"""The recheck that a tree leaves no plan for bars within a budget.

A node stands for the pieces, the stock and the money that the bins on its path leave. Its values
close it if no stock within the money holds their total. Otherwise it names a length, and every bin
that a piece of this length could be in must be refuted: as a child, or as an earlier child of a
node above. Rules and limits are ignored, which only makes the job easier.
"""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import msgspec
import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.base.errors import InputError
from bppkit.verifier.branching.completions import Valued
from bppkit.verifier.evidence import Value
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, Work

_MOST_WORK = 3_000_000_000  # in cells of a knapsack's table
_MOST_LENGTHS = 2000

Bin = tuple[int, ...]  # the stock, then the row of each piece in rising order


class Node(msgspec.Struct):
    """A node of the tree. Its children follow it in the list, each with all that is below it."""

    stock: int = 0  # with `pieces`, the bin that leads to it from its parent
    pieces: list[int] = []
    values: list[Value] | None = None  # None: those of its parent
    branch: int | None = None
    children: int = 0


class Rest(NamedTuple):
    """What the bins on a path leave."""

    copies: Ints
    supply: tuple[int, ...]
    money: Fraction


class Branching(NamedTuple):
    """A node whose children are being checked."""

    own: Bin  # that leads to it
    rest: Rest
    values: Ints
    missing: set[Bin]  # the bins that its children must refute
    refuted: set[Bin]  # by its own children so far
    children: Iterator[int]


class Tree(msgspec.Struct):
    """A tree in preorder. `pieces`, `values` and `branch` refer to the falling `lengths`."""

    lengths: list[Decimal]
    nodes: list[Node]

    def check(self, job: Job, costs: list[Fraction], supply: list[int], money: Fraction) -> None:
        """Raise an `InputError` unless the tree refutes every plan that costs at most the money."""
        if job.sizes.shape[1] != 1:
            raise InputError("a tree is for bars")
        if len(self.lengths) > _MOST_LENGTHS:
            raise TooHard
        lengths = np.array([job.with_kerf(length) for length in self.lengths], np.int64)
        if not len(lengths) or (np.diff(lengths) >= 0).any():
            raise InputError("the lengths of its tree must fall")
        row = np.searchsorted(-lengths, -job.sizes[:, 0]).clip(max=len(lengths) - 1)
        copies = ints(len(lengths))
        np.add.at(copies, row, job.quantities * (lengths[row] == job.sizes[:, 0]))
        checker = _Checker(lengths, [room for [room] in job.rooms], costs)
        checker.walk(self.nodes, Rest(copies, tuple(supply), money))


class _Checker:
    """Walks a tree within one limit on work."""

    def __init__(self, lengths: Ints, rooms: list[int], costs: list[Fraction]) -> None:
        self.lengths, self.rooms, self.costs = lengths, rooms, costs
        self.work = Work(_MOST_WORK)

    def walk(self, nodes: list[Node], root: Rest) -> None:
        """Check each node in turn, and that none is missing."""
        # The root is the one child of a node that stands for the whole job.
        path = [Branching((), root, ints(len(self.lengths)), set(), set(), iter([0]))]
        for number, node in enumerate(nodes):
            try:
                self._leave_finished(path)
                if not path:
                    raise InputError("it is below no node")
                path.append(self._entered(node, path, is_root=number == 0))
            except InputError as error:
                raise InputError(f"node {number} of its tree: {error}") from None
        self._leave_finished(path)
        if path:
            raise InputError("its tree ends before all its nodes are listed")

    def _leave_finished(self, path: list[Branching]) -> None:
        """Go up to the nearest node that has a child to come, and count that child."""
        while path and next(path[-1].children, None) is None:
            done = path.pop()
            if missing := done.missing - done.refuted:
                stock, *pieces = min(missing)
                raise InputError(f"there is no branch for the bin {pieces} on stock {stock}")
            if path:
                path[-1].refuted.add(done.own)

    def _entered(self, node: Node, path: list[Branching], is_root: bool) -> Branching:
        """Check a node by itself, and return it with the bins that its children must refute."""
        parent, own = path[-1], (node.stock, *sorted(node.pieces))
        rest = parent.rest if is_root else self._after(parent.rest, own)
        values = parent.values if node.values is None else np.array(node.values, np.int64)
        if len(values) != len(self.lengths) or node.children < 0:
            raise InputError("it needs a value for each length, and a count of children")
        needed = set() if rest.money < 0 else set(self._open_bins(rest, values, node.branch))
        self.work.spend(50 * len(needed) * len(path) + 100_000)
        missing = {b for b in needed if not any(b in above.refuted for above in path)}
        return Branching(own, rest, values, missing, set(), iter(range(node.children)))

    def _after(self, rest: Rest, own: Bin) -> Rest:
        """Return what is left once a bin is cut."""
        stock, *pieces = own
        if not (
            0 <= stock < len(self.rooms)
            and pieces
            and pieces[0] >= 0
            and pieces[-1] < len(self.lengths)
        ):
            raise InputError("its bin names a stock or a length that does not exist")
        copies = rest.copies - np.bincount(pieces, minlength=len(self.lengths))
        if copies.min() < 0 or not rest.supply[stock]:
            raise InputError("its bin takes pieces or stock that are not left")
        return self._paid(rest, stock)._replace(copies=copies)

    def _paid(self, rest: Rest, stock: int) -> Rest:
        """Return the stock and the money that are left once a bar is bought."""
        supply = tuple(count - (index == stock) for index, count in enumerate(rest.supply))
        return Rest(rest.copies, supply, rest.money - self.costs[stock])

    def _open_bins(self, rest: Rest, values: Ints, branch: int | None) -> Iterator[Bin]:
        """Yield the bins of the branch's length that the values leave open. A leaf leaves none."""
        # No plan has more bins than pieces, which matters where stock is free.
        pieces = sum(rest.copies.tolist())
        rest = rest._replace(supply=tuple(min(count, pieces) for count in rest.supply))
        valued = Valued(self.lengths, rest.copies, values, max(self.rooms), self.work)
        held = [valued.most_in(room) for room in self.rooms]
        total, length = exact_dot(values, rest.copies), exact_dot(self.lengths, rest.copies)
        if total > self._most_bought(held, rest) or length > self._most_bought(self.rooms, rest):
            return
        if branch is None or not 0 <= branch < len(values) or not rest.copies[branch]:
            raise InputError("its values do not close it, and it branches on no piece that is left")
        for stock, (room, cost) in enumerate(zip(self.rooms, self.costs)):
            if rest.supply[stock] and cost <= rest.money:
                # The other bins can take only so much of the value and of the length.
                others = self._paid(rest, stock)
                least = max(0, total - self._most_bought(held, others))
                load = max(0, length - self._most_bought(self.rooms, others))
                if least <= held[stock] and load <= room:
                    for rows in valued.completions(branch, room, least, room - load):
                        yield (stock, *sorted([branch, *rows]))

    def _most_bought(self, held: list[int], rest: Rest) -> int:
        """Return the most that the money still buys room for, if bins could be bought in parts."""
        self.work.spend(5000 * len(held))
        money, total = rest.money, Fraction(0)
        kinds = [own for own in zip(held, self.costs, rest.supply) if own[0]]
        for each, cost, supply in sorted(kinds, key=lambda own: own[1] / own[0]):
            count = min(Fraction(supply), money / cost) if cost else Fraction(supply)
            money, total = money - count * cost, total + count * each
        return int(total)
