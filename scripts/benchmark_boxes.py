"""`auto` on boxes, beside PackingSolver and py3dbp."""

import math
import time
from statistics import fmean, median

import datasets
import numpy as np
import peers
from datasets import Case, head, row

import bppkit
from bppkit.instances.shop_jobs import layered_cartons, parcel_order


def _run(name: str, seconds: float) -> tuple[list[Case], list[bppkit.Solution], list[list]]:
    cases = datasets.jobs(arguments.data, name, arguments.every)
    ours, apart = datasets.solve_all(cases, seconds, arguments.keep), peers.Apart()
    theirs = [
        [apart.run(2 * seconds, peer, case.instance, seconds)[0] for case in cases]
        for peer in (peers.packingsolver_boxes, peers.py3dbp) * arguments.peers
    ]
    return cases, ours, theirs


def _missing(found: list) -> str:
    return f", {found.count(None)} without a plan" * (None in found)


def container() -> None:
    head("Jobs", "Best published", "Mean fill", *["PackingSolver", "py3dbp"] * arguments.peers)
    cases, ours, theirs = _run("boxes-container", 10)
    rooms = [math.prod(case.instance.stock[0].size) for case in cases]
    fills = [
        f"{fmean(value / room for value, room in zip(values, rooms) if value):.2%}"
        + _missing(values)
        for values in ([case.known for case in cases], [one.value for one in ours], *theirs)
    ]
    row(len(cases), *fills)


def bins() -> None:
    """A peer's cell has the jobs on which bppkit needs fewer bins, and more."""
    head("Set", "Jobs", "Bins", "Bound", "Proven", *["PackingSolver", "py3dbp"] * arguments.peers)
    for name in arguments.set or ("boxes-ivancic", "boxes-classes"):
        cases, ours, theirs = _run(name, 2)
        assert not any(one.unplaced for one in ours)
        cells = [sum(one.bins for one in ours), sum(one.lower_bound for one in ours)]
        cells.append(sum(one.status == "optimal" for one in ours))
        for found in theirs:
            signs = [np.sign(other - one.bins) for one, other in zip(ours, found) if other]
            versus = f"; {signs.count(1)}, {signs.count(-1)}"
            cells.append(f"{sum(filter(None, found))}{_missing(found)}{versus}")
        row(name, len(cases), *cells)


def cartons() -> None:
    head("Jobs", "At the known count")
    cases = [Case("cartons", *layered_cartons(s)) for s in range(1000, 1040, arguments.every)]
    ours = datasets.solve_all(cases, 2, arguments.keep)
    row(len(cases), sum(one.bins <= case.known for one, case in zip(ours, cases)))


def _timed(*job: object, **keywords: object) -> tuple[float, bppkit.Solution]:
    began = time.perf_counter()
    solution = bppkit.pack(*job, **keywords)
    return time.perf_counter() - began, solution


def speed() -> None:
    head("Job", "Seconds", "Result")
    runs = [_timed(*parcel_order(seed)) for seed in range(1000, 1300)]
    fill = fmean(one.instance.items.sizes.prod(axis=1).sum() / one.cost for _, one in runs)
    row("Orders, median", f"{median(seconds for seconds, _ in runs):.4f}", f"a fill of {fill:.1%}")
    row("Orders, longest but the first", f"{max(seconds for seconds, _ in runs[1:]):.4f}", "")
    boxes = np.random.default_rng(0).integers(100, 600, (10_000, 3))
    _timed(boxes[:300], (1200, 800, 1600), iterations=30)
    for size in ((1200, 800, 1600), (12_030, 2350, 2390)):
        seconds, one = _timed(boxes, size, time_limit=4)
        row(f"10,000 boxes in {size}", seconds, f"{one.bins}, with a bound of {one.lower_bound}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (container, bins, cartons, speed)}
    parser = datasets.parser(__doc__, parts, ["--set", "--peers", "--keep"])
    arguments = parser.parse_args()
    parts[arguments.part]()
