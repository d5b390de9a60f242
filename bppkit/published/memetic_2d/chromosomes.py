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
    """A population, with a row for each chromosome's genes and its two objectives."""

    order: Ints2D
    turned: Ints2D  # by piece
    heuristics: Ints2D  # for the first half of the order, and for the second
    bins: Ints
    imbalance: Floats

    def take(self, rows: Ints) -> "Chromosomes":
        """Return a copy of these rows."""
        return Chromosomes._make(column[rows] for column in self)


def make_chromosomes(count: int, pieces: int) -> Chromosomes:
    """Return `count` chromosomes filled with zeros."""
    return Chromosomes(
        order=ints(count, pieces),
        turned=ints(count, pieces),
        heuristics=ints(count, 2),
        bins=ints(count),
        imbalance=np.zeros(count),
    )


@kernel
def mutate(genes: Chromosomes, row: int, may_turn: Ints, mutation: int, rng: Ints) -> None:
    """Swap two random pieces, turn one, or swap and turn two, as `mutation` says."""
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
    """Give the child the mother's first half, then the other pieces as the father has them.

    Each half keeps its parent's turns and heuristic.
    """
    order, turned = genes.order[child], genes.turned[child]
    filled = len(order) // 2
    turned[:] = -1  # marks the pieces that the child still lacks
    copy(genes.order[mother], order, filled)
    for piece in order[:filled]:
        turned[piece] = genes.turned[mother, piece]
    for piece in genes.order[father]:
        if turned[piece] < 0:
            order[filled] = piece
            turned[piece] = genes.turned[father, piece]
            filled += 1
    genes.heuristics[child, 0] = genes.heuristics[mother, 0]
    genes.heuristics[child, 1] = genes.heuristics[father, 1]


@kernel
def breed(genes: Chromosomes, parents: int, may_turn: Ints, mutation: int, rng: Ints) -> None:
    """Replace every row after the parents by a mutated child of two of them."""
    for child in range(parents, len(genes.bins)):
        cross(genes, below(rng, parents), below(rng, parents), child)
        mutate(genes, child, may_turn, mutation, rng)


@inner
def _pack_part(table: Table, tabu: Tabu, heuristic: int, order: Ints, first_bin: int) -> int:
    """Pack a part of a chromosome into bins from `first_bin` on, and return the bins used.

    As a gene, the tabu search is a short descent without diversification.
    """
    if table.always_sorts and not (heuristic == UTS and table.tabu_sorts_subsets):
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
    """Pack a chromosome into `table.spot`, and return the bins used.

    Two different heuristics each pack a half, in bins of their own.
    """
    order, first, second = genes.order[row], genes.heuristics[row, 0], genes.heuristics[row, 1]
    for piece in order:
        table.spot[piece, TURNED] = genes.turned[row, piece]
    half = len(order) if first == second else len(order) // 2
    bins = _pack_part(table, tabu, first, order[:half], 0)
    return bins + _pack_part(table, tabu, second, order[half:], bins)


@kernel
def evaluate(table: Table, tabu: Tabu, genes: Chromosomes, weight: Floats, rows: Ints) -> None:
    """Decode the chromosomes in `rows`, and store their bins and their imbalance.

    A bin's imbalance is the absolute sum of weight times distance from its centre, where distances
    to the left are negative (equation 3.31 of Beyaz 2015).
    """
    for row in rows:
        bins = genes.bins[row] = decode(table, tabu, genes, row)
        moment = tabu.trial[:bins]
        moment[:] = 0.0
        for piece in range(len(weight)):
            w, h = extent(table, piece)
            dx = table.spot[piece, X] + (w - table.width) / 2
            dy = table.spot[piece, Y] + (h - table.height) / 2
            moment[table.spot[piece, BIN]] += (
                weight[piece] * np.sqrt(dx * dx + dy * dy) * (1 if dx >= 0 else -1)
            )
        genes.imbalance[row] = 0.0
        for value in moment:
            genes.imbalance[row] += abs(value)
