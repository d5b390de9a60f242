"""`auto` on the most value and on limits, beside PackingSolver and OR-Tools."""

import time
from statistics import fmean

import datasets
import numpy as np
import peers
from datasets import head, row

import bppkit

_SECONDS = 2


def _run(name: str) -> tuple[list[int], list[bppkit.Solution], list]:
    cases = datasets.jobs(arguments.data, name, arguments.every)
    ours = datasets.solve_all(cases, _SECONDS, arguments.keep)
    apart, asked = peers.Apart(), cases if arguments.peers else []
    theirs = [apart.run(3 * _SECONDS, peers.packingsolver, c.instance, _SECONDS)[0] for c in asked]
    return [case.known for case in cases], ours, theirs


def _proven(solutions: list[bppkit.Solution]) -> int:
    return sum(solution.status == "optimal" for solution in solutions)


def _shortfall(known: list[int], values: list) -> str:
    found = [1 - value / best for best, value in zip(known, values) if value]
    return f"{fmean(found):.3%}" + f", {values.count(None)} without a plan" * (None in values)


def value() -> None:
    head(
        "Set", "Jobs", "Mean shortfall", "Proven", "Mean gap", *["PackingSolver"] * arguments.peers
    )
    for name in arguments.set or ("value-guillotine", "value-free"):
        known, ours, theirs = _run(name)
        gap, values = fmean(one.gap or 0 for one in ours), [one.value for one in ours]
        cells = [name, len(known), _shortfall(known, values), _proven(ours), f"{gap:.2%}"]
        row(*cells, *[_shortfall(known, theirs)] if theirs else ())


def limits() -> None:
    head(
        "Set", "Jobs", "Best known", "Bins", "Bound", "Proven", *["PackingSolver"] * arguments.peers
    )
    for name in arguments.set or ("limits-panigrahy", "limits-triplets"):
        known, ours, theirs = _run(name)
        totals = sum(known), sum(one.bins for one in ours), sum(one.lower_bound for one in ours)
        other = f"{sum(filter(None, theirs))}" + f", {theirs.count(None)} without a plan" * (
            None in theirs
        )
        row(name, len(known), *totals, _proven(ours), *[other] * arguments.peers)


def _timed(sizes: np.ndarray, capacity: int, **keywords: object) -> tuple[str, bppkit.Solution]:
    began = time.perf_counter()
    solution = bppkit.pack(sizes, capacity, **keywords)
    return f"{time.perf_counter() - began:.3f}", solution


def knapsack() -> None:
    """10,000 items of up to 10,000, of which half fit. OR-Tools runs its branch and bound."""
    head("Values", "Seconds", "Proof", *["OR-Tools, s", "Its shortfall"] * arguments.peers)
    random, apart = np.random.default_rng(1), peers.Apart()
    sizes = random.integers(1, 10_001, 10_000)
    room, near = int(sizes.sum()) // 2, np.maximum(1, sizes + random.integers(-1000, 1001, 10_000))
    _timed(sizes, room, objective="value", values=near)
    families = {"Unrelated": random.permutation(sizes), "Near the size": near}
    for name, values in (
        families | {"The size and 1,000": sizes + 1000, "The size": sizes}
    ).items():
        seconds, solution = _timed(sizes, room, objective="value", values=values)
        cells = [name, seconds, bppkit.verify(solution).proof]
        if arguments.peers:
            found, taken = apart.run(15, peers.knapsack, sizes.tolist(), values.tolist(), room)
            cells += [f"{taken:.3f}", "no plan" if found is None else solution.value - found]
        row(*cells)


def pieces() -> None:
    """A million lengths in bins of 4096, with a time limit of 1.8 s."""
    head("Lengths", "Limit", "Seconds", "Gap")
    random = np.random.default_rng(1)
    lognormal = np.clip(random.lognormal(6, 0.8, 10**6), 1, 4096).astype(np.int64)
    for name, sizes in (("Lognormal", lognormal), ("1 to 1024", random.integers(1, 1025, 10**6))):
        for most in (4, 7, 8, 12, 64):
            _timed(sizes[:30_000], 4096, limits={"pieces": most}, iterations=5)
            seconds, solution = _timed(sizes, 4096, limits={"pieces": most}, time_limit=1.8)
            row(name, most, seconds, f"{solution.gap:.3%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (value, limits, knapsack, pieces)}
    parser = datasets.parser(__doc__, parts, ["--set", "--peers", "--keep"])
    arguments = parser.parse_args()
    parts[arguments.part]()
