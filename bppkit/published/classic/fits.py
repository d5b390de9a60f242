"""Next fit, first fit and best fit, each in O(n log n) or better."""

from collections.abc import Callable

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import random_bits, random_stream
from bppkit.model.plan import plan_of_pieces
from bppkit.search.settings import Settings
from bppkit.search.state import Search

LEFT, RIGHT, ROOM, PRIORITY = 0, 1, 2, 3


def run_next_fit(search: Search, _: Settings) -> None:
    _run(search, next_fit)


def run_first_fit(search: Search, _: Settings) -> None:
    _run(search, lambda sizes, room, out: first_fit(sizes, room, out, room_tree(len(sizes))))


def run_best_fit(search: Search, _: Settings) -> None:
    rng = random_stream(0)
    _run(search, lambda sizes, room, out: best_fit(sizes, room, out, ints(len(sizes) + 1, 4), rng))


def run_best_fit_decreasing(search: Search, _: Settings) -> None:
    problem = search.problem
    search.offer(best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0])))


def _run(search: Search, place: Callable[[Ints, int, Ints], int]) -> None:
    kinds = search.problem.kind_of_pieces()
    bin_of = ints(len(kinds))
    place(search.problem.measure[kinds], int(search.problem.room[0]), bin_of)
    search.offer(plan_of_pieces(kinds, bin_of))


def room_tree(pieces: int) -> Ints:
    """Working space for `first_fit`."""
    return ints(2 << max(pieces - 1, 1).bit_length())


@kernel
def next_fit(sizes: Ints, capacity: int, bin_of: Ints) -> int:
    bins = room = 0
    for piece in range(len(sizes)):
        if sizes[piece] > room:
            bins, room = bins + 1, capacity
        room -= sizes[piece]
        bin_of[piece] = bins - 1
    return bins


@kernel
def first_fit(sizes: Ints, capacity: int, bin_of: Ints, tree: Ints) -> int:
    """Each node of the tree holds the most room of the bins below it."""
    tree[:] = capacity
    leaves, bins = len(tree) // 2, 0
    for piece in range(len(sizes)):
        node = 1
        while node < leaves:
            node = 2 * node + (tree[2 * node] < sizes[piece])
        bin_of[piece] = node - leaves
        bins = max(bins, node - leaves + 1)
        tree[node] -= sizes[piece]
        while node > 1:
            node //= 2
            tree[node] = max(tree[2 * node], tree[2 * node + 1])
    return bins


@kernel
def best_fit(sizes: Ints, capacity: int, bin_of: Ints, treap: Ints2D, rng: Ints) -> int:
    """The open bins form a treap by room, then by age. Row 0 holds its root, on the right."""
    treap[0, RIGHT] = bins = 0
    for piece in range(len(sizes)):
        chosen = above = turn = parent = 0
        side, node = RIGHT, treap[0, RIGHT]
        while node:
            if treap[node, ROOM] >= sizes[piece]:
                chosen, above, turn = node, parent, side
            parent, side = node, LEFT if chosen == node else RIGHT
            node = treap[node, side]
        if chosen:
            _merge_children(treap, chosen, above, turn)
        else:
            bins = chosen = bins + 1
            treap[chosen, ROOM], treap[chosen, PRIORITY] = capacity, random_bits(rng)
        treap[chosen, ROOM] -= sizes[piece]
        bin_of[piece] = chosen - 1
        if treap[chosen, ROOM]:
            _insert(treap, chosen)
    return bins


@inner
def _merge_children(treap: Ints2D, node: int, parent: int, side: int) -> None:
    low, high = treap[node, LEFT], treap[node, RIGHT]
    while low and high:
        if treap[low, PRIORITY] > treap[high, PRIORITY]:
            treap[parent, side] = low
            parent, side, low = low, RIGHT, treap[low, RIGHT]
        else:
            treap[parent, side] = high
            parent, side, high = high, LEFT, treap[high, LEFT]
    treap[parent, side] = low + high


@inner
def _insert(treap: Ints2D, new: int) -> None:
    key = (treap[new, ROOM], new)
    parent, side, node = 0, RIGHT, treap[0, RIGHT]
    while node and treap[node, PRIORITY] > treap[new, PRIORITY]:
        parent, side = node, RIGHT if (treap[node, ROOM], node) < key else LEFT
        node = treap[node, side]
    treap[parent, side] = new
    low, low_side, high, high_side = new, LEFT, new, RIGHT
    while node:
        if (treap[node, ROOM], node) < key:
            treap[low, low_side] = node
            low, low_side, node = node, RIGHT, treap[node, RIGHT]
        else:
            treap[high, high_side] = node
            high, high_side, node = node, LEFT, treap[node, LEFT]
    treap[low, low_side] = treap[high, high_side] = 0
