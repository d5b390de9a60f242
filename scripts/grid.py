"""`auto` on a grid of distributions, counts, digits and stock. It prints the worst cells.

`planted` has the cells of `sheets`, with parts that fill whole sheets: their bound is the optimum.
"""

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


def _split(draw: Draw, random: Generator, full: int, kerf: int) -> np.ndarray:
    """Return sides that fill the stock with their kerfs: the closest of some draws, stretched."""
    sides = np.clip(np.rint(draw(random, 20 * 200) * full), 1, full).reshape(20, 200) + kerf
    ends = sides.cumsum(axis=1)
    best, last = np.unravel_index(np.abs(ends - full - kerf).argmin(), ends.shape)
    cuts = np.rint(ends[best, : last + 1] * (full + kerf) / ends[best, last])
    sides = np.diff(cuts, prepend=0).astype(np.int64) - kerf
    return sides if sides.min() > 0 else _split(draw, random, full, kerf)


def _planted(draw: Draw, random: Generator, count: int, full: list[int], kerf: int) -> np.ndarray:
    """Return at least so many parts, from sheets that are cut into strips without any waste."""
    parts: list[tuple[int, int]] = []
    while len(parts) < count:
        axis = int(random.integers(2))
        for depth in _split(draw, random, full[axis], kerf):
            for length in _split(draw, random, full[1 - axis], kerf):
                parts.append((length, depth) if axis else (depth, length))
    return random.permutation(parts)


def _cell(
    shape: str, count: int, digits: int, setup: tuple, sides: int, seed: int, planted: bool
) -> Cell:
    name, kerf, kinds = setup
    random = np.random.default_rng([seed, list(SHAPES).index(shape), count, digits])
    full = np.array([10**digits, 10**digits // 2][:sides])
    loss = max(1, round(kerf * 10**digits)) if kerf else 0
    if planted:
        sizes = _planted(SHAPES[shape], random, count, full.tolist(), loss)
    else:
        shares = np.column_stack([SHAPES[shape](random, count) for _ in full])
        sizes = np.clip(np.rint(shares * full), 1, full).astype(np.int64)
    stock = [
        {"size": [round(side * share) for side in full.tolist()], "cost": cost}
        for share, cost in kinds
    ]
    instance = bppkit.read(
        sizes, stock=stock, kerf=loss, guillotine=(sides == 2 and kerf > 0) or None
    )
    return Cell((shape, f"{count:,}", digits, name), instance)


def cells(
    counts: list[int], digits: tuple[int, ...], sides: int, planted: bool = False
) -> Iterator[Cell]:
    """Each shape meets each count and each number of digits; the setups take turns."""
    axes = [list(enumerate(axis)) for axis in (SHAPES, counts, digits)]
    for (a, shape), (b, count), (c, places) in list(product(*axes))[:: arguments.every]:
        setup = SETUPS[(a + b + c + arguments.seed) % len(SETUPS)]
        if shape in (arguments.shapes or SHAPES):
            yield _cell(shape, count, places, setup, sides, arguments.seed, planted)


def _run(grid: Iterator[Cell]) -> None:
    for sides in ((7,), (7, 7)):
        bppkit.pack(np.random.default_rng(0).integers(2, 6, (99, len(sides))), sides, time_limit=1)
    apart, results, beaten, answered = peers.Apart(), [], 0, 0
    shares = []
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
        shares.append(gap / ours.lower_bound)
        figures = (ours.cost, ours.lower_bound, f"{gap / ours.lower_bound:.2%}", seconds)
        results.append((excess, (*name, *figures, theirs or "-")))
        if arguments.all:
            row(*results[-1][1], "!" * (excess > 1))
    head(
        "Cells",
        "Proven",
        "Within a bin or 0.5%",
        "Mean gap",
        "Worse than PackingSolver",
        "Longest s",
    )
    against = f"{beaten} of {answered}" if arguments.peers else "-"
    gaps, longest = np.array([excess for excess, _ in results]), max(r[-2] for _, r in results)
    row(len(gaps), sum(gaps == 0), sum(gaps <= 1), f"{np.mean(shares):.2%}", against, longest)
    head("Sizes", "Items", "Digits", "Setup", "Cost", "Bound", "Gap", "Seconds", "PackingSolver")
    for _, figures in sorted(results, key=lambda result: -result[0])[:5]:
        row(*figures)


def bars() -> None:
    _run(cells(arguments.counts or [50, 200, 500, 2000, 10_000, 100_000], (2, 4, 12), 1))


def sheets() -> None:
    _run(cells(arguments.counts or [50, 500, 5000], (2, 4), 2))


def planted() -> None:
    _run(cells(arguments.counts or [50, 500, 5000], (2, 4), 2, planted=True))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (bars, sheets, planted)}
    parser = datasets.parser(__doc__, parts, ["--peers"])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--counts", type=int, nargs="+", help="of items")
    parser.add_argument("--shapes", nargs="+", choices=SHAPES, help="take only these sizes")
    parser.add_argument("--all", action="store_true", help="print every cell")
    arguments = parser.parse_args()
    parts[arguments.part]()
