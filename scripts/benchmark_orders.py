"""`auto` on sheets of several sizes and on large orders, beside PackingSolver."""

import json
from collections.abc import Callable, Sequence
from statistics import fmean

import datasets
import peers
from datasets import Case, head, row

import bppkit
from bppkit.instances.shop_jobs import rack

Costs = Sequence[float | None]


def _run(cases: list[Case]) -> tuple[list[bppkit.Solution], Costs]:
    for case in (cases[0], cases[-1]):
        bppkit.solve(case.instance, time_limit=0.5)
    seconds = arguments.seconds
    ours = [bppkit.solve(case.instance, time_limit=seconds) for case in cases]
    assert not any(solution.unplaced for solution in ours)
    if not arguments.peers:
        return ours, [None] * len(cases)
    apart = peers.Apart()
    return ours, [
        apart.run(5 * seconds, peers.packingsolver, c.instance, seconds)[0] for c in cases
    ]


def _report(
    name: str, cases: list[Case], best: str, measure: Callable[[Case, float], float]
) -> None:
    """PackingSolver's mean is over the jobs for which it has a complete plan."""
    ours, theirs = _run(cases)
    costs = [float(solution.cost) for solution in ours]
    bounds = sum(float(solution.lower_bound) for solution in ours)
    cells = [
        f"{fmean(map(measure, cases, costs)):.2%}",
        sum(solution.status == "optimal" for solution in ours),
        f"{1 - bounds / sum(costs):.2%}",
        round(sum(solution.run["seconds"] for solution in ours)),
    ]
    if arguments.peers:
        planned = [measure(case, cost) for case, cost in zip(cases, theirs) if cost]
        missing = f", {theirs.count(None)} without a plan" * (None in theirs)
        cheaper = sum(other is None or cost < other for cost, other in zip(costs, theirs))
        dearer = sum(other is not None and cost > other for cost, other in zip(costs, theirs))
        cells += [
            f"{fmean(planned):.2%}{missing}" if planned else "no plan",
            f"{cheaper}, {dearer}",
        ]
    row(name, len(cases), best, *cells)


def _head(measure: str) -> None:
    columns = ("Set", "Jobs", "Best published", measure, "Proven", "Gap", "Total s")
    head(*columns, *["PackingSolver", "Cheaper, dearer"] * arguments.peers)


def _use(case: Case, cost: float) -> float:
    """In these sets a sheet costs its area."""
    items = case.instance.items
    return float(items.sizes.prod(axis=1) @ items.quantities) / cost


def _excess(case: Case, cost: float) -> float:
    return cost / case.known - 1


def use() -> None:
    _head("Mean use")
    for name in arguments.set or ("mixed-ortmann", "mixed-hopper"):
        lines = (arguments.data / "jobs" / f"{name}.jsonl").read_text().splitlines()
        record = fmean(json.loads(line)["group_utilisation"] for line in lines[:: arguments.every])
        _report(name, datasets.jobs(arguments.data, name, arguments.every), f"{record:.2f}%", _use)


def costs() -> None:
    _head("Mean excess")
    sets = ("mixed-pisinger", "orders-cintra", "orders-cintra-mixed", "orders-imahori")
    for name in arguments.set or sets:
        cases = datasets.jobs(arguments.data, name, arguments.every)
        _report(name, cases, f"{sum(case.known for case in cases):,}", _excess)


def racks() -> None:
    """A known plan need not be the best, so a cheaper one counts as no excess."""
    _head("Mean excess")
    cases = [Case("racks", *rack(seed)) for seed in range(1000, 1030, arguments.every)]
    _report("racks", cases, "none", lambda case, cost: max(0, _excess(case, cost)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (use, costs, racks)}
    parser = datasets.parser(__doc__, parts, ["--set", "--peers"])
    parser.add_argument("--seconds", type=float, default=3)
    arguments = parser.parse_args()
    parts[arguments.part]()
