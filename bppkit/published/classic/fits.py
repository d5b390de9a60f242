"""Next fit, first fit and best fit, each in O(n log n) or better.

Each takes the pieces in order, and opens a bin when a piece fits none that it may use. Next fit
tries only the newest bin, first fit takes the oldest with room, and best fit the fullest.
"""

from collections.abc import Callable

from bppkit.base.arrays import Ints, Ints2D, ints
from bppkit.greedy.best_fit_decreasing import best_fit_decreasing
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import random_bits, random_stream
from bppkit.model.plan import plan_of_pieces
from bppkit.search.settings import Settings
from bppkit.search.state import Search

# The columns of best fit's treap. Row b + 1 is the node of bin b, and a child of 0 is no child.
LEFT, RIGHT, ROOM, PRIORITY = range(4)
_HEADER = 0  # the row whose right child is the root, so that every node has a parent


def run_next_fit(search: Search, _: Settings) -> None:
    """Offer the plan of next fit."""
    _offer_packing(search, next_fit)


def run_first_fit(search: Search, _: Settings) -> None:
    """Offer the plan of first fit, which is first fit decreasing if the items come sorted."""
    _offer_packing(
        search, lambda sizes, room, out: first_fit(sizes, room, out, room_tree(len(sizes)))
    )


def run_best_fit(search: Search, _: Settings) -> None:
    """Offer the plan of best fit."""
    rng = random_stream(0)
    _offer_packing(
        search, lambda sizes, room, out: best_fit(sizes, room, out, ints(len(sizes) + 1, 4), rng)
    )


def run_best_fit_decreasing(search: Search, _: Settings) -> None:
    """Offer the plan of best fit decreasing."""
    problem = search.problem
    search.offer(best_fit_decreasing(problem.measure, problem.demand, int(problem.room[0])))


def _offer_packing(search: Search, place: Callable[[Ints, int, Ints], int]) -> None:
    """Offer the plan that place(sizes, capacity, bin_of) makes of the pieces in their order."""
    kinds = search.problem.kind_of_pieces()
    bin_of = ints(len(kinds))
    place(search.problem.measure[kinds], int(search.problem.room[0]), bin_of)
    search.offer(plan_of_pieces(kinds, bin_of))


def room_tree(pieces: int) -> Ints:
    """Return the working space for `first_fit`: a binary tree with a leaf for each possible bin."""
    return ints(2 << max(pieces - 1, 1).bit_length())


@kernel
def next_fit(sizes: Ints, capacity: int, bin_of: Ints) -> int:
    """Pack the pieces into `bin_of` by next fit, and return the number of bins."""
    bins = room = 0
    for piece in range(len(sizes)):
        if sizes[piece] > room:
            bins, room = bins + 1, capacity
        room -= sizes[piece]
        bin_of[piece] = bins - 1
    return bins


@kernel
def first_fit(sizes: Ints, capacity: int, bin_of: Ints, tree: Ints) -> int:
    """Pack the pieces into `bin_of` by first fit, and return the number of bins.

    Each node of the tree holds the most room of the bins below it.
    """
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
    """Pack the pieces into `bin_of` by best fit, and return the number of bins.

    The bins that have room form a treap, ordered by room and then by age.
    """
    treap[_HEADER, RIGHT] = 0
    bins = 0
    for piece in range(len(sizes)):
        chosen = chosen_parent = chosen_side = 0
        parent, side, node = _HEADER, RIGHT, treap[_HEADER, RIGHT]
        while node:
            if treap[node, ROOM] >= sizes[piece]:
                chosen, chosen_parent, chosen_side = node, parent, side
                side = LEFT
            else:
                side = RIGHT
            parent, node = node, treap[node, side]
        if chosen:
            _remove(treap, chosen, chosen_parent, chosen_side)
        else:
            bins += 1
            chosen = bins
            treap[chosen, ROOM] = capacity
            treap[chosen, PRIORITY] = random_bits(rng)
        treap[chosen, ROOM] -= sizes[piece]
        bin_of[piece] = chosen - 1
        if treap[chosen, ROOM]:
            _insert(treap, chosen)
    return bins


@inner
def _remove(treap: Ints2D, node: int, parent: int, side: int) -> None:
    """Remove a node, which hangs on this side of its parent, by merging its two subtrees."""
    low, high = treap[node, LEFT], treap[node, RIGHT]
    while low and high:
        if treap[low, PRIORITY] > treap[high, PRIORITY]:
            treap[parent, side] = low
            parent, side, low = low, RIGHT, treap[low, RIGHT]
        else:
            treap[parent, side] = high
            parent, side, high = high, LEFT, treap[high, LEFT]
    treap[parent, side] = low if low else high


@inner
def _insert(treap: Ints2D, new: int) -> None:
    """Insert a node at the depth of its priority, and split the subtree there into its children."""
    key = (treap[new, ROOM], new)
    parent, side, node = _HEADER, RIGHT, treap[_HEADER, RIGHT]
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
