"""A search that finds cheap cartons for a few boxes in milliseconds.

It assumes that any set of boxes fits a carton up to some share of its volume, and finds the
cheapest division into such sets by dynamic programming. Then it tries to load those sets greedily.
A set that does not go in is ruled out for that carton, with all its supersets, and the boxes are
divided again. Each pass assumes a higher fill.
"""

from typing import NamedTuple

import numpy as np

from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Flags2D, Floats, Int8s2D, Ints, Ints2D, Ints3D, ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import plan_of_moves
from bppkit.greedy.boxes.load import MOVES, WORK, Load, copy_rows, empty, make_load
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_sets

# What is known of a set in a carton.
UNTRIED, FITS, FAILS = range(3)
MOST_STOCKS = 200  # kinds of carton
_NEVER = 1e300  # the cost of a set that cannot be packed


class Order(NamedTuple):
    """The state of the search. Sets of boxes are bit masks, and the cartons come cheapest first."""

    kind: Ints  # of each box
    room: Ints2D
    stock: Ints  # the kind of each in the problem
    cost: Floats
    supply: Ints
    volume: Ints  # of each set
    state: Int8s2D  # cartons by sets
    carton: Ints  # the cheapest that is not ruled out for each set
    least: Floats  # the cost of each set's best division
    part: Ints  # one part of that division
    value: Floats  # of each kind, for the greedy loads
    slot: Ints2D  # of each set: the carton in which it is known to fit, and its row in `move`
    move: Ints3D  # the moves of each load that has been found
    move_count: Ints  # their number in each
    load_count: Ints  # one entry: the rows of `move` that are in use
    best: Ints2D  # the slot of each set of the best packing, and then rows of -1
    best_cost: Floats  # one entry


def cheapest_cartons(problem: Problem, rng: Ints, work: int) -> Plan:
    """Return the cheapest plan found for a few boxes. It may exceed the supply of a carton."""
    kinds, stocks = problem.kind_of_pieces(), np.lexsort((problem.room, problem.cost))
    sets = 1 << len(kinds)
    blocks = make_blocks(problem, tuning.CARTON_BLOCKS, tuning.CARTON_JOIN_EFFORT)
    chooser = make_chooser(rng)
    chooser.style[ORDERED] = 0
    order = Order(
        kind=kinds,
        room=problem.capacity[stocks],
        stock=stocks,
        # The small surcharge prefers fewer cartons at equal cost.
        cost=problem.cost[stocks].astype(float) + 1e-9 * max(1, int(problem.cost.max())),
        supply=problem.supply[stocks],
        volume=ints(sets),
        state=np.zeros((len(stocks), sets), np.int8),
        carton=ints(sets),
        least=np.zeros(sets),
        part=ints(sets),
        value=problem.measure.astype(float),
        slot=np.full((sets, 2), -1),
        move=ints(sets + 1, len(kinds), 4),
        move_count=ints(sets + 1),
        load_count=ints(1),
        best=np.full((len(kinds), 2), -1),
        best_cost=np.array([_NEVER]),
    )
    _rule_out(order, problem.measure[kinds], problem.stock_for(kinds)[:, stocks].copy())
    if problem.has_rules:
        order.state[~obeying_sets(problem, kinds)[stocks]] = FAILS
    load = make_load(problem, blocks)
    possible = order.state == UNTRIED
    for step, most_fill in enumerate(tuning.CARTON_FILLS, 1):
        _search(
            order,
            load,
            blocks,
            chooser,
            most_fill,
            work * step // len(tuning.CARTON_FILLS),
            tuning.CARTON_TRIES,
        )
    uses_several_cartons = (order.best[1:, 0] >= 0).any()
    if uses_several_cartons:
        # One carton fewer is worth a harder try at the sets that did not go in.
        order.state[possible & (order.state == FAILS)] = UNTRIED
        _search(
            order,
            load,
            blocks,
            chooser,
            tuning.CARTON_RETRY_FILL,
            work // 2,
            tuning.CARTON_RETRY_TRIES,
        )
    loads = [
        (stocks[carton], 1, order.move[row, : order.move_count[row]])
        for carton, row in order.best.tolist()
        if carton >= 0
    ]
    return plan_of_moves(blocks, loads)


@kernel
def _rule_out(order: Order, volume: Ints, fits: Flags2D) -> None:
    """Add up the volume of each set, and strike off the cartons that are too small for it."""
    for piece in range(len(volume)):
        for rest in range(1 << piece):
            order.volume[rest | 1 << piece] = order.volume[rest] + volume[piece]
    for carton in range(len(order.cost)):
        room = order.room[carton, 0] * order.room[carton, 1] * order.room[carton, 2]
        misfits = 0
        for piece in range(len(volume)):
            misfits |= (not fits[piece, carton]) << piece
        for chosen in range(len(order.volume)):
            if chosen & misfits or order.volume[chosen] > room or not order.supply[carton]:
                order.state[carton, chosen] = FAILS


@inner
def _next_carton(order: Order, chosen: int, carton: int, most_fill: float) -> int:
    """Return the first carton from this one on that the set fits, or is assumed to fit.

    An untried set is assumed to fit if it is one box, or takes at most `most_fill` of the volume.
    If no carton is left, return their number.
    """
    while carton < len(order.cost) and order.state[carton, chosen] != FITS:
        room = order.room[carton, 0] * order.room[carton, 1] * order.room[carton, 2]
        likely = order.volume[chosen] <= most_fill * room or chosen & (chosen - 1) == 0
        if likely and order.state[carton, chosen] == UNTRIED:
            break
        carton += 1
    return carton


@inner
def _divide(order: Order, most_fill: float) -> None:
    """Find the cheapest division of the order into sets, by dynamic programming over subsets.

    Of the sets with the first box, which are the odd masks, only the whole order needs a division.
    """
    least, whole = order.least, len(order.least) - 1
    for chosen in range(1, whole + 1):
        order.carton[chosen] = _next_carton(order, chosen, order.carton[chosen], most_fill)
    for chosen in range(2, whole + 3, 2):
        chosen = min(chosen, whole)
        least[chosen] = _NEVER
        low = chosen & -chosen  # the set's first box, whose part is tried with all others
        rest = others = chosen ^ low
        while True:
            carton = order.carton[others | low]
            if (
                carton < len(order.cost)
                and order.cost[carton] + least[rest ^ others] < least[chosen]
            ):
                least[chosen] = order.cost[carton] + least[rest ^ others]
                order.part[chosen] = others | low
            if not others:
                break
            others = (others - 1) & rest
        if chosen == whole:
            return


@inner
def _try_to_load(
    order: Order, load: Load, blocks: Blocks, chooser: Chooser, chosen: int, tries: int
) -> bool:
    """Load a set greedily into its carton, up to `tries` times. Return whether it went in.

    A load that succeeds is stored. A failure rules out the set and its supersets.
    """
    carton, row = order.carton[chosen], order.load_count[0]
    if row == len(order.move):
        _rule_out_supersets(order, carton, chosen)
        return False
    for attempt in range(tries):
        for kind in range(len(load.left)):
            load.left[kind] = 0
        for piece in range(len(order.kind)):
            load.left[order.kind[piece]] += chosen >> piece & 1
        list_blocks(load, blocks, order.value)
        empty(load, order.room[carton], order.stock[carton])
        vary(chooser, tuning.CARTON_NOISE if attempt > 0 else 0.0)
        fill(load, blocks, chooser)
        left = 0
        for copies in load.left:
            left += copies
        if not left:
            copy_rows(load.move, order.move[row], load.counters[MOVES])
            order.move_count[row] = load.counters[MOVES]
            order.load_count[0] += 1
            order.state[carton, chosen] = FITS
            order.slot[chosen, 0] = carton
            order.slot[chosen, 1] = row
            return True
    _rule_out_supersets(order, carton, chosen)
    return False


@inner
def _rule_out_supersets(order: Order, carton: int, chosen: int) -> None:
    """Rule out a set and all that contain it for a carton, except those known to fit."""
    larger = chosen
    while larger < len(order.least):
        if order.state[carton, larger] != FITS:
            order.state[carton, larger] = FAILS
        larger = (larger + 1) | chosen


@kernel
def _search(
    order: Order,
    load: Load,
    blocks: Blocks,
    chooser: Chooser,
    most_fill: float,
    work: int,
    tries: int,
) -> None:
    """Divide and load in turn, until a division loads or none is cheaper than the best packing.

    Once there is a packing, it also ends when the load's count of work reaches `work`.
    """
    whole = len(order.least) - 1
    for chosen in range(whole + 1):
        order.carton[chosen] = 0
    while load.counters[WORK] < work or order.best_cost[0] == _NEVER:
        _divide(order, most_fill)
        load.counters[WORK] += 3 ** len(order.kind) // 8 + whole
        if order.least[whole] >= order.best_cost[0]:
            return
        rest, all_fit = whole, True
        while rest:
            chosen, rest = order.part[rest], rest ^ order.part[rest]
            known = order.slot[chosen, 0] == order.carton[chosen]
            all_fit &= known or _try_to_load(order, load, blocks, chooser, chosen, tries)
        if all_fit:
            order.best_cost[0] = order.least[whole]
            rest = whole
            for row in range(len(order.best)):
                chosen = order.part[rest] if rest else 0
                order.best[row, 0] = order.slot[chosen, 0]
                order.best[row, 1] = order.slot[chosen, 1]
                rest ^= chosen
            return
