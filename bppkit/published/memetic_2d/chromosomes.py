"""The chromosome of Beyaz (2015): an order of the pieces, their turns, and two heuristics."""

from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Floats, Ints, Ints2D, ints
from bppkit.kernels.array_tools import copy
from bppkit.kernels.jit import inner, kernel
from bppkit.kernels.random_streams import below
from bppkit.published.memetic_2d.heuristics import pack
from bppkit.published.memetic_2d.piece_table import BIN, TURNED, UTS, Table, X, Y, extent, sort_for
from bppkit.published.memetic_2d.tabu_moves import BINS, Tabu, begin, export, step

SWAP, ROTATE, SWAP_AND_ROTATE = range(3)


class Chromosomes(NamedTuple):
    order: Ints2D
    turned: Ints2D  # by piece
    heuristics: Ints2D
    bins: Ints
    imbalance: Floats

    def take(self, rows: Ints) -> "Chromosomes":
        return Chromosomes._make(column[rows] for column in self)


def make_chromosomes(count: int, pieces: int) -> Chromosomes:
    return Chromosomes(
        ints(count, pieces), ints(count, pieces), ints(count, 2), ints(count), np.zeros(count)
    )


@kernel
def mutate(genes: Chromosomes, row: int, may_turn: Ints, mutation: int, rng: Ints) -> None:
    order = genes.order[row]
    a, b = below(rng, len(order)), below(rng, len(order))
    if mutation != SWAP:
        genes.turned[row, order[a]] ^= may_turn[order[a]]
    if mutation == SWAP_AND_ROTATE:
        genes.turned[row, order[b]] ^= may_turn[order[b]]
    if mutation != ROTATE:
        order[a], order[b] = order[b], order[a]


@kernel
def cross(genes: Chromosomes, mother: int, father: int, child: int) -> None:
    """The mother's first half and heuristic, then the other pieces as the father has them."""
    order, turned, half = genes.order[child], genes.turned[child], genes.order.shape[1] // 2
    turned[:] = -1
    copy(genes.order[mother], order, half)
    for piece in order[:half]:
        turned[piece] = genes.turned[mother, piece]
    for piece in genes.order[father]:
        if turned[piece] < 0:
            order[half], turned[piece], half = piece, genes.turned[father, piece], half + 1
    genes.heuristics[child, 0], genes.heuristics[child, 1] = (
        genes.heuristics[mother, 0],
        genes.heuristics[father, 1],
    )


@kernel
def breed(genes: Chromosomes, parents: int, may_turn: Ints, mutation: int, rng: Ints) -> None:
    """Replace every row after the parents by a mutated child of two of them."""
    for child in range(parents, len(genes.bins)):
        cross(genes, below(rng, parents), below(rng, parents), child)
        mutate(genes, child, may_turn, mutation, rng)


@inner
def _pack(table: Table, tabu: Tabu, heuristic: int, order: Ints, first_bin: int) -> int:
    if table.always_sorts:
        copy(order, table.queue, len(order))
        order = table.queue[: len(order)]
        sort_for(table, heuristic, order)
    if heuristic != UTS or len(order) == 0:
        return pack(table, heuristic, order, first_bin)
    begin(table, tabu, order)
    for _ in range(2 * len(order)):
        if not step(table, tabu, 1):
            break
    export(tabu, table.spot, first_bin)
    return tabu.state[BINS]


@kernel
def decode(table: Table, tabu: Tabu, genes: Chromosomes, row: int) -> int:
    """Pack the chromosome onto the table. Two different heuristics each take a half."""
    order, first, second = genes.order[row], genes.heuristics[row, 0], genes.heuristics[row, 1]
    for piece in order:
        table.spot[piece, TURNED] = genes.turned[row, piece]
    half = len(order) if first == second else len(order) // 2
    bins = _pack(table, tabu, first, order[:half], 0)
    return bins + _pack(table, tabu, second, order[half:], bins)


@kernel
def evaluate(table: Table, tabu: Tabu, genes: Chromosomes, weight: Floats, rows: Ints) -> None:
    for row in rows:
        bins = genes.bins[row] = decode(table, tabu, genes, row)
        moment = tabu.trial[:bins]
        moment[:] = 0.0
        for piece in range(len(weight)):
            w, h = extent(table, piece)
            dx, dy = (
                table.spot[piece, X] + (w - table.width) / 2,
                table.spot[piece, Y] + (h - table.height) / 2,
            )
            moment[table.spot[piece, BIN]] += (
                weight[piece] * np.sqrt(dx * dx + dy * dy) * (1 if dx >= 0 else -1)
            )
        genes.imbalance[row] = 0.0
        for value in moment:
            genes.imbalance[row] += abs(value)
