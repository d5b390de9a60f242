"""The cheapest cartons for a few boxes, in milliseconds.

It divides the boxes as if any set fitted a carton up to some fill, and then tries to load those
sets. One that does not go in is struck off for that carton, with all larger ones. The fill rises.
"""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags2D, Floats, Int8s2D, Ints, Ints2D, Ints3D, ints
from bppkit.greedy.boxes.best_block import ORDERED, Chooser, fill, list_blocks, make_chooser, vary
from bppkit.greedy.boxes.blocks import Blocks, make_blocks
from bppkit.greedy.boxes.containers import plan_of_moves
from bppkit.greedy.boxes.load import MOVES, WORK, Load, copy_rows, empty, make_load
from bppkit.kernels.jit import inner, kernel
from bppkit.model.plan import Plan
from bppkit.model.problem import Problem
from bppkit.rules.admission import obeying_sets

UNTRIED, FITS, FAILS = range(3)
MOST_STOCKS = 200
_FILLS = (0.45, 0.6, 0.7, 0.8, 0.9, 1.0)
_TRIES, _NOISE = 24, 0.9
_HARDER_TRIES, _ROOMY_FILL = 400, 0.7
_NEVER = 1e300


class Order(NamedTuple):
    """Sets of boxes are bit masks. The cartons come cheapest first."""

    kind: Ints
    room: Ints2D
    stock: Ints  # the kind of each in the problem
    cost: Floats
    supply: Ints
    volume: Ints  # of each set
    state: Int8s2D  # cartons by sets
    carton: Ints  # the cheapest that is not ruled out for each set
    least: Floats  # the cost of each set's best division
    part: Ints  # one part of that division
    value: Floats
    slot: Ints2D  # of each set: the carton in which it is known to fit, and its row in `move`
    move: Ints3D
    best: Ints2D  # rows of a carton and a row in `move`
    record: Floats


def cheapest_cartons(problem: Problem, rng: Ints, work: int) -> Plan:
    kinds, stocks = problem.kind_of_pieces(), np.lexsort((problem.room, problem.cost))
    sets = 1 << len(kinds)
    blocks, chooser = make_blocks(problem, 300, 3000), make_chooser(rng)
    chooser.style[ORDERED] = 0
    order = Order(
        kinds,
        problem.capacity[stocks],
        stocks,
        problem.cost[stocks].astype(float) + 1e-9 * max(1, int(problem.cost.max())),
        problem.supply[stocks],
        ints(sets),
        np.zeros((len(stocks), sets), np.int8),
        ints(sets),
        np.zeros(sets),
        ints(sets),
        problem.measure.astype(float),
        np.full((sets, 2), -1),
        ints(sets + 1, len(kinds) + 1, 4),
        np.full((len(kinds), 2), -1),
        np.array([_NEVER, 0]),
    )
    _rule_out(order, problem.measure[kinds], problem.stock_for(kinds)[:, stocks].copy())
    if problem.has_rules:
        order.state[~obeying_sets(problem, kinds)[stocks]] = FAILS
    load = make_load(problem, blocks)
    possible = order.state == UNTRIED
    for step, fill_ in enumerate(_FILLS, 1):
        _search(order, load, blocks, chooser, fill_, work * step // len(_FILLS), _TRIES)
    if order.best[1:, 0].max(initial=-1) >= 0:
        # One carton fewer is worth a harder try at the sets that did not go in.
        order.state[possible & (order.state == FAILS)] = UNTRIED
        _search(order, load, blocks, chooser, _ROOMY_FILL, work // 2, _HARDER_TRIES)
    rows = [(stocks[carton], order.move[row]) for carton, row in order.best.tolist() if carton >= 0]
    return plan_of_moves(blocks, [(stock, 1, moves[: moves[-1, 0]]) for stock, moves in rows])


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
def _next_carton(order: Order, chosen: int, carton: int, fill_: float) -> int:
    while carton < len(order.cost) and order.state[carton, chosen] != FITS:
        room = order.room[carton, 0] * order.room[carton, 1] * order.room[carton, 2]
        likely = order.volume[chosen] <= fill_ * room or chosen & (chosen - 1) == 0
        if likely and order.state[carton, chosen] == UNTRIED:
            break
        carton += 1
    return carton


@inner
def _divide(order: Order, fill_: float) -> None:
    """Of the sets with the first box, only the whole order needs a division."""
    least, whole = order.least, len(order.least) - 1
    for chosen in range(1, whole + 1):
        order.carton[chosen] = _next_carton(order, chosen, order.carton[chosen], fill_)
    for chosen in range(2, whole + 3, 2):
        chosen = min(chosen, whole)
        low, least[chosen] = chosen & -chosen, _NEVER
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
def _goes_in(
    order: Order, load: Load, blocks: Blocks, chooser: Chooser, chosen: int, tries: int
) -> bool:
    carton, row = order.carton[chosen], int(order.record[1])
    for attempt in range(tries if row < len(order.move) else 0):
        for kind in range(len(load.left)):
            load.left[kind] = 0
        for piece in range(len(order.kind)):
            load.left[order.kind[piece]] += chosen >> piece & 1
        list_blocks(load, blocks, order.value)
        empty(load, order.room[carton], order.stock[carton])
        vary(chooser, _NOISE * (attempt > 0))
        fill(load, blocks, chooser)
        left = 0
        for copies in load.left:
            left += copies
        if not left:
            order.move[row, -1, 0], order.record[1] = load.counters[MOVES], row + 1
            copy_rows(load.move, order.move[row], load.counters[MOVES])
            order.state[carton, chosen], order.slot[chosen, 0], order.slot[chosen, 1] = (
                FITS,
                carton,
                row,
            )
            return True
    larger = chosen
    while larger < len(order.least):
        order.state[carton, larger] = FITS if order.state[carton, larger] == FITS else FAILS
        larger = (larger + 1) | chosen
    return False


@kernel
def _search(
    order: Order, load: Load, blocks: Blocks, chooser: Chooser, fill_: float, work: int, tries: int
) -> None:
    whole = len(order.least) - 1
    for chosen in range(whole + 1):
        order.carton[chosen] = 0
    while load.counters[WORK] < work or order.record[0] == _NEVER:
        _divide(order, fill_)
        load.counters[WORK] += 3 ** len(order.kind) // 8 + whole
        if order.least[whole] >= order.record[0]:
            return
        rest, holds = whole, True
        while rest:
            chosen, rest = order.part[rest], rest ^ order.part[rest]
            known = order.slot[chosen, 0] == order.carton[chosen]
            holds &= known or _goes_in(order, load, blocks, chooser, chosen, tries)
        if holds:
            order.record[0], rest = order.least[whole], whole
            for row in range(len(order.best)):
                chosen = order.part[rest] if rest else 0
                order.best[row, 0], order.best[row, 1] = (
                    order.slot[chosen, 0],
                    order.slot[chosen, 1],
                )
                rest ^= chosen
            return
