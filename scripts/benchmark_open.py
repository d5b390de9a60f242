"""`auto` on rolls, enclosures and even shares, beside its peers."""

import time
from statistics import fmean, median

import datasets
import numpy as np
import peers
from datasets import Case, head, row

import bppkit
from bppkit.instances.shop_jobs import even_share, sprites


def _excess(cases: list[Case], costs: list) -> str:
    found = [cost / case.known - 1 for case, cost in zip(cases, costs) if cost]
    missing = f", {costs.count(None)} without a plan" * (None in costs)
    return f"{fmean(found):.3%}{missing}" if found else "no plan"


def _figures(cases: list[Case], seconds: float) -> list:
    ours = datasets.solve_all(cases, seconds, arguments.keep)
    proven = sum(solution.status == "optimal" for solution in ours)
    total = round(sum(solution.run["seconds"] for solution in ours))
    costs = [float(solution.cost) for solution in ours]
    return [cases[0].group, len(cases), seconds, _excess(cases, costs), proven, total]


_HEAD = ("Set", "Jobs", "Limit, s", "Mean excess", "Proven", "Total s")


def rolls() -> None:
    head(*_HEAD, *["PackingSolver"] * arguments.peers)
    for name, seconds in (("rolls-perfect", 3), ("rolls-classes", 3), ("rolls-large", 10)):
        cases = datasets.jobs(arguments.data, name, arguments.every)
        cells = _figures(cases, seconds)
        if arguments.peers:
            apart, peer = peers.Apart(), peers.packingsolver
            costs = [apart.run(1.5 * seconds, peer, c.instance, seconds)[0] for c in cases]
            cells.append(_excess(cases, costs))
        row(*cells)


def shares() -> None:
    head(*_HEAD, *["binpacking", "prtpy"] * arguments.peers)
    generated = [Case("generated", *even_share(s)) for s in range(1000, 1060, arguments.every)]
    for cases in (datasets.jobs(arguments.data, "share-planted", arguments.every), generated):
        cells = _figures(cases, 1)
        for peer in (peers.binpacking, peers.prtpy) if arguments.peers else ():
            apart = peers.Apart()
            cells.append(_excess(cases, [apart.run(5, peer, c.instance)[0] for c in cases]))
        row(*cells)


def _timed(sizes: object, bins: int) -> tuple[float, bppkit.Solution]:
    began = time.perf_counter()
    solution = bppkit.pack(sizes, bins=bins)
    assert len(solution.assignment)
    return time.perf_counter() - began, solution


def speed() -> None:
    head("Share", "Seconds", "Gap")
    random = np.random.default_rng(0)
    small = [_timed(random.integers(1, 100, 20).tolist(), 4) for _ in range(200)]
    settled = [seconds for seconds, one in small if bppkit.verify(one).proof == "certificate"]
    row(f"20 sizes into 4 bins, median of {len(settled)}", f"{median(settled):.4f}", "0")
    floats = random.lognormal(size=10**6)
    for name, sizes in (("whole sizes", random.integers(1, 10**6, 10**6)), ("floats", floats)):
        _timed(sizes[:5000], 50)
        seconds, solution = _timed(sizes, 1000)
        row(f"A million {name} into 1,000 bins", seconds, f"{solution.gap:.1e}")


def enclosures() -> None:
    head("Sprites", "Jobs", "Mean waste", "Most waste")
    cases = [Case("sprites", sprites(seed), 0) for seed in range(1000, 1012, arguments.every)]
    waste = [
        1 - one.instance.items.sizes.prod(axis=1).sum() / one.cost
        for one in datasets.solve_all(cases, 2, arguments.keep)
    ]
    row(200, len(cases), f"{fmean(waste):.2%}", f"{max(waste):.2%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (rolls, shares, speed, enclosures)}
    parser = datasets.parser(__doc__, parts, ["--peers", "--keep"])
    arguments = parser.parse_args()
    parts[arguments.part]()
