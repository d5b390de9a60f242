"""Guillotine layouts as a tree whose cuts are not fixed: parts move aside to let a piece in.

A node is a box, or two nodes side by side along an axis. A new piece can join any node along
either axis, if the node still fits in what the rest of the tree leaves to it.
"""

from bppkit.auto.sheets.ruin_and_recreate.maximal_rectangles import sort_boxes
from bppkit.auto.sheets.ruin_and_recreate.working_sheet import (
    BOXES,
    FIRST_AXIS,
    HEIGHT,
    LEAST_H,
    LEAST_W,
    NODES,
    ROOT,
    SPACES,
    STAGES,
    WIDTH,
    WORK,
    H,
    Sheet,
    W,
    X,
    Y,
)
from bppkit.base.arrays import Ints, Ints2D
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below
from bppkit.model.problem import ANY_STAGES

# Columns of a node after X, Y, W, H. LOW and HIGH are its children, and a leaf keeps its box in
# LOW. ROOM is the size to which it may grow. STAGE is that of its cut, and DEPTH counts the stages
# within it.
LOW, HIGH, PARENT, AXIS, ROOM_W, ROOM_H, STAGE, DEPTH = range(4, 12)
LEAF = -1
# A space has no position. It names the node to join and the axis, and the node's side across that.
NODE, ALONG, ACROSS = X, Y, 4


@inner
def _measure(node: Ints2D, v: int) -> None:
    """Compute a node's size and depth from those of its children."""
    low, high, axis = node[v, LOW], node[v, HIGH], node[v, AXIS]
    node[v, W + axis] = node[low, W + axis] + node[high, W + axis]
    node[v, H - axis] = max(node[low, H - axis], node[high, H - axis])
    node[v, DEPTH] = max(
        node[low, DEPTH] + (node[low, AXIS] != axis), node[high, DEPTH] + (node[high, AXIS] != axis)
    )


@inner
def _make_leaf(sheet: Sheet, v: int, index: int) -> None:
    """Make node `v` the leaf of the box with this index."""
    node = sheet.node
    node[v, LOW], node[v, AXIS], node[v, DEPTH] = index, LEAF, 0
    node[v, W], node[v, H] = sheet.box[index, W], sheet.box[index, H]


@inner
def _find_cut(sheet: Sheet, first: int, end: int, axis: int, rng: Ints) -> int:
    """Return a random place at which a cut across the axis parts order[first:end], or 0 if none."""
    box, order = sheet.box, sheet.order
    sort_boxes(box, order, first, end, axis)
    sheet.state[WORK] += (end - first) * (end - first + 8) // 4
    chosen = found = reach = 0
    for i in range(first, end):
        if i > first and box[order[i], axis] >= reach:
            found += 1
            if found == 1 or below(rng, found) == 0:
                chosen = i
        reach = max(reach, box[order[i], axis] + box[order[i], W + axis])
    return chosen


@inner
def _split_into_tree(sheet: Sheet, root_axis: int, rng: Ints) -> bool:
    """Build a tree by cutting the boxes apart from the top down, across `root_axis` if possible.

    Return whether cuts part them all within the stages allowed.
    """
    node, count = sheet.node, sheet.state[BOXES]
    for i in range(count):
        sheet.order[i] = i
    # Until a node is split, LOW and HIGH hold its range of `order`.
    node[0, LOW], node[0, HIGH], node[0, PARENT], node[0, AXIS] = 0, count, -1, root_axis
    v, made = 0, 1
    while v < made:
        first, end, axis = node[v, LOW], node[v, HIGH], node[v, AXIS]
        if end - first == 1:
            _make_leaf(sheet, v, sheet.order[first])
        else:
            axis = below(rng, 2) if sheet.state[STAGES] == ANY_STAGES else axis
            middle = _find_cut(sheet, first, end, axis, rng)
            if not middle:
                axis = 1 - axis
                middle = _find_cut(sheet, first, end, axis, rng)
            if not middle:
                return False
            node[v, LOW], node[v, HIGH], node[v, AXIS] = made, made + 1, axis
            for low, high in ((first, middle), (middle, end)):
                node[made, LOW], node[made, HIGH] = low, high
                node[made, PARENT], node[made, AXIS] = v, axis
                made += 1
        v += 1
    for v in range(made - 1, -1, -1):
        if node[v, AXIS] != LEAF:
            _measure(node, v)
    sheet.state[NODES] = made
    idle = node[0, AXIS] != LEAF and sheet.state[FIRST_AXIS] == 1 - node[0, AXIS]
    return node[0, DEPTH] + idle <= sheet.state[STAGES]


@inner
def build_tree(sheet: Sheet, rng: Ints) -> bool:
    """Build one of the trees that the boxes' positions allow. Return whether a saw can cut them."""
    sheet.state[NODES] = sheet.state[ROOT] = 0
    axis = below(rng, 2) if sheet.state[FIRST_AXIS] < 0 else sheet.state[FIRST_AXIS]
    return (
        sheet.state[BOXES] == 0
        or _split_into_tree(sheet, axis, rng)
        or _split_into_tree(sheet, 1 - axis, rng)
    )


@kernel
def list_spaces(sheet: Sheet) -> None:
    """List the spaces where a piece can join the tree, and give the boxes their positions.

    It walks down from the root, and hands each node the room that its siblings leave.
    """
    node, space, state, stack = sheet.node, sheet.space, sheet.state, sheet.order
    state[WORK] += 3 * state[NODES]
    if state[NODES] == 0:
        space[0, NODE], space[0, ALONG], space[0, ACROSS] = -1, 0, state[HEIGHT]
        space[0, W], space[0, H], state[SPACES] = state[WIDTH], state[HEIGHT], 1
        return
    v = stack[0] = state[ROOT]
    node[v, X], node[v, Y], node[v, ROOM_W], node[v, ROOM_H] = 0, 0, state[WIDTH], state[HEIGHT]
    depth, spaces = 1, 0
    while depth:
        depth -= 1
        v = stack[depth]
        parent, own_axis = node[v, PARENT], node[v, AXIS]
        parent_axis, stage = (node[parent, AXIS], node[parent, STAGE]) if parent >= 0 else (LEAF, 0)
        # A stage goes by idle where the root runs across the first cuts.
        idle_axis = 1 - state[FIRST_AXIS] if parent < 0 else 2
        for axis in range(2):
            # Along its parent's axis, joining the node is the same as joining the parent.
            if axis == parent_axis:
                continue
            stages = stage + (axis == idle_axis) + 1 + node[v, DEPTH] - (own_axis == axis)
            if stages <= state[STAGES]:
                space[spaces, NODE], space[spaces, ALONG] = v, axis
                space[spaces, ACROSS] = node[v, H - axis]
                space[spaces, W + axis] = node[v, ROOM_W + axis] - node[v, W + axis]
                space[spaces, H - axis] = node[v, ROOM_H - axis]
                wide_enough = space[spaces, W] >= state[LEAST_W]
                high_enough = space[spaces, H] >= state[LEAST_H]
                spaces += wide_enough & high_enough
        if own_axis == LEAF:
            sheet.box[node[v, LOW], X], sheet.box[node[v, LOW], Y] = node[v, X], node[v, Y]
            continue
        node[v, STAGE] = stage + (own_axis != parent_axis) + (own_axis == idle_axis)
        low, high = node[v, LOW], node[v, HIGH]
        for child, sibling in ((low, high), (high, low)):
            node[child, X], node[child, Y] = node[v, X], node[v, Y]
            node[child, ROOM_W + own_axis] = (
                node[v, ROOM_W + own_axis] - node[sibling, W + own_axis]
            )
            node[child, ROOM_H - own_axis] = node[v, ROOM_H - own_axis]
            stack[depth] = child
            depth += 1
        node[high, own_axis] += node[low, W + own_axis]
    state[SPACES] = spaces


@inner
def attach(sheet: Sheet, index: int, s: int) -> None:
    """Join a box to the tree at space `s`, and list the spaces anew."""
    node, state = sheet.node, sheet.state
    leaf, v = state[NODES], sheet.space[s, NODE]
    _make_leaf(sheet, leaf, index)
    if v < 0:
        node[leaf, PARENT], state[NODES] = -1, 1
    else:
        pair, parent = leaf + 1, node[v, PARENT]
        node[pair, LOW], node[pair, HIGH], node[pair, AXIS] = v, leaf, sheet.space[s, ALONG]
        node[pair, PARENT], node[v, PARENT], node[leaf, PARENT] = parent, pair, pair
        if parent < 0:
            state[ROOT] = pair
        else:
            node[parent, LOW if node[parent, LOW] == v else HIGH] = pair
        state[NODES] += 2
        while pair >= 0:
            _measure(node, pair)
            pair = node[pair, PARENT]
    list_spaces(sheet)
