"""`auto` on a grid of distributions, counts, digits and stock. It prints the worst cells."""

import time
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import datasets
import numpy as np
import peers
from datasets import head, row
from numpy.random import Generator

import bppkit

# Each draws sizes as shares of the stock.
Draw = Callable[[Generator, int], np.ndarray]


def _uniform(low: float, high: float) -> Draw:
    return lambda random, count: random.uniform(low, high, count)


def _normal(mean: float, spread: float) -> Draw:
    return lambda random, count: random.normal(mean, spread, count)


def _two_peaks(random: Generator, count: int) -> np.ndarray:
    return random.normal(random.choice([0.22, 0.41], count), 0.025)


def _few(random: Generator, count: int) -> np.ndarray:
    return random.choice(random.uniform(0.08, 0.6, 12), count)


SHAPES: dict[str, Draw] = {
    "0 to 1": _uniform(0, 1),
    ".1 to .7": _uniform(0.1, 0.7),
    ".2 to .5": _uniform(0.2, 0.5),
    ".15 to .3": _uniform(0.15, 0.3),
    ".1 to .15": _uniform(0.1, 0.15),
    ".01 to .2": _uniform(0.01, 0.2),
    "normal": _normal(0.3, 0.08),
    "lognormal": lambda random, count: random.lognormal(-1.6, 0.6, count),
    "two peaks": _two_peaks,
    "near a half": _normal(0.49, 0.02),
    "near a third": _normal(1 / 3, 0.015),
    "near a quarter": _normal(1 / 4, 0.01),
    "few sizes": _few,
}
# Name, kerf as a share of the stock, and each stock's share and cost.
SETUPS = (
    ("plain", 0, ((1, 1),)),
    ("kerf", 0.004, ((1, 1),)),
    ("stocks", 0, ((1, 10), (0.8, 9), (0.55, 6))),
)


class Cell(NamedTuple):
    name: tuple[object, ...]
    instance: bppkit.Instance


def _cell(shape: str, count: int, digits: int, setup: tuple, sides: int, seed: int) -> Cell:
    name, kerf, kinds = setup
    random = np.random.default_rng([seed, list(SHAPES).index(shape), count, digits])
    full = np.array([10**digits, 10**digits // 2][:sides])
    shares = np.column_stack([SHAPES[shape](random, count) for _ in full])
    sizes = np.clip(np.rint(shares * full), 1, full).astype(np.int64)
    stock = [
        {"size": [round(side * share) for side in full.tolist()], "cost": cost}
        for share, cost in kinds
    ]
    loss = max(1, round(kerf * 10**digits)) if kerf else 0
    instance = bppkit.read(
        sizes, stock=stock, kerf=loss, guillotine=(sides == 2 and kerf > 0) or None
    )
    return Cell((shape, f"{count:,}", digits, name), instance)


def cells(counts: list[int], digits: tuple[int, ...], sides: int) -> Iterator[Cell]:
    """Each shape meets each count and each number of digits; the setups take turns."""
    axes = [list(enumerate(axis)) for axis in (SHAPES, counts, digits)]
    for (a, shape), (b, count), (c, places) in list(product(*axes))[:: arguments.every]:
        setup = SETUPS[(a + b + c + arguments.seed) % len(SETUPS)]
        yield _cell(shape, count, places, setup, sides, arguments.seed)


def _run(grid: Iterator[Cell]) -> None:
    for sides in ((7,), (7, 7)):
        bppkit.pack(np.random.default_rng(0).integers(2, 6, (99, len(sides))), sides, time_limit=1)
    apart, results, beaten, answered = peers.Apart(), [], 0, 0
    for name, instance in grid:
        began = time.perf_counter()
        ours = bppkit.solve(instance, time_limit=arguments.seconds)
        seconds, theirs = time.perf_counter() - began, None
        if arguments.peers and ours.status != "optimal":
            patience = 3 * arguments.seconds
            theirs = apart.run(patience, peers.packingsolver, instance, arguments.seconds)[0]
            answered += theirs is not None
            beaten += theirs is not None and theirs < ours.cost
        gap, one_bin = ours.cost - ours.lower_bound, max(kind.cost for kind in instance.stock)
        excess = gap / max(one_bin, 0.005 * ours.lower_bound)
        figures = (ours.cost, ours.lower_bound, f"{gap / ours.lower_bound:.2%}", seconds)
        results.append((excess, (*name, *figures, theirs or "-")))
        if arguments.all:
            row(*results[-1][1], "!" * (excess > 1))
    head("Cells", "Proven", "Within a bin or 0.5%", "Worse than PackingSolver", "Longest s")
    against = f"{beaten} of {answered}" if arguments.peers else "-"
    gaps, longest = np.array([excess for excess, _ in results]), max(r[-2] for _, r in results)
    row(len(gaps), sum(gaps == 0), sum(gaps <= 1), against, longest)
    head("Sizes", "Items", "Digits", "Setup", "Cost", "Bound", "Gap", "Seconds", "PackingSolver")
    for _, figures in sorted(results, key=lambda result: -result[0])[:5]:
        row(*figures)


def bars() -> None:
    _run(cells(arguments.counts or [50, 200, 500, 2000, 10_000, 100_000], (2, 4, 12), 1))


def sheets() -> None:
    _run(cells(arguments.counts or [50, 500, 5000], (2, 4), 2))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bars, sheets)}
    parser = datasets.parser(__doc__, parts, ["--peers"])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--counts", type=int, nargs="+", help="of items")
    parser.add_argument("--all", action="store_true", help="print every cell")
    arguments = parser.parse_args()
    parts[arguments.part]()
