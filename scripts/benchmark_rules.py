"""`auto` on bars with rules between items, beside a CP-SAT model of the same job."""

import resource
import time
from itertools import product

import datasets
import numpy as np
import peers
import rule_jobs
from datasets import Case, head, row

import bppkit
from bppkit.instances.generators import generate

_PEER_ITEMS = 501  # for more, the model takes longer to build than all its time


def _solve(cases: list[Case], seconds: float) -> tuple[list[bppkit.Solution], list[int | None]]:
    ours = datasets.solve_all(cases, seconds, arguments.keep)
    return ours, [_by_cpsat(case.instance, seconds) for case in cases if arguments.peers]


def _by_cpsat(instance: bppkit.Instance, seconds: float) -> int | None:
    """The peer starts from our greedy plan, and has two bins of each kind more than that."""
    if instance.pieces > _PEER_ITEMS:
        return None
    greedy = bppkit.solve(instance, iterations=0, settings={"relax_and_repair": False})
    kinds = np.append(greedy.stock_of_bins, np.repeat(np.arange(len(instance.stock)), 2))
    order = np.argsort(kinds, kind="stable")
    start = np.argsort(order)[greedy.assignment].tolist()
    job, bins = instance.to_dict(), kinds[order].tolist()
    return apart.run(4 * seconds, rule_jobs.cpsat, job, bins, start, seconds)[0]


def _peer(ours: list[bppkit.Solution], theirs: list[int | None]) -> list[str]:
    """How often the peer is cheaper, equal, dearer and without a plan."""
    signs = [cost and np.sign(cost - one.cost) for one, cost in zip(ours, theirs)]
    return [" / ".join(str(signs.count(sign)) for sign in (-1, 0, 1, None))] * arguments.peers


_PEER = "CP-SAT cheaper / equal / dearer / no plan"


def conflicts() -> None:
    """The published files, and drawn graphs of density 0.1 to 0.9, at 5 s."""
    head(
        "Jobs",
        "Count",
        "Bins",
        "Bound",
        "Proven",
        "Most over",
        "Most seconds",
        *[_PEER] * arguments.peers,
    )
    sets = {"apart-muritiba": datasets.jobs(arguments.data, "apart-muritiba")}
    densities = (np.arange(1, 10) / 10).tolist()[:: arguments.every]
    for graph, count in product(("threshold", "random"), (120, 250, 1000)):
        name = f"{graph}-{count}"
        sets[name] = [
            Case(name, generate(f"conflicts-{graph}", count, seed, density=density), 0)
            for seed, density in enumerate(densities, 100)
        ]
    for name in arguments.set or sets:
        ours, theirs = _solve(sets[name], 5)
        totals = sum(one.bins for one in ours), sum(one.lower_bound for one in ours)
        proven = sum(bppkit.verify(one).proof == "certificate" for one in ours)
        over, slowest = (
            max(one.bins - one.lower_bound for one in ours),
            max(one.run["seconds"] for one in ours),
        )
        row(name, len(ours), *totals, proven, over, slowest, *_peer(ours, theirs))


def planted() -> None:
    """Jobs that were read off a plan, at 2 s."""
    head("Jobs", "Count", "Planted", "Cost", "Reached", "Most over", *[_PEER] * arguments.peers)
    names = ("planted-apart-bars", "planted-apart-fleet")
    sets = {name: datasets.jobs(arguments.data, name, arguments.every) for name in names}
    drawn = {
        "fresh-bars": [rule_jobs.planted_bars(n, d / 10, d) for n in (15, 40) for d in range(1, 7)],
        "fresh-fleet": [rule_jobs.planted_fleet(n, seed) for n in (10, 24) for seed in range(6)],
    }
    for name, jobs in drawn.items():
        sets[name] = [Case(name, bppkit.read(job), cost) for job, cost in jobs[:: arguments.every]]
    for name in arguments.set or sets:
        cases = sets[name]
        ours, theirs = _solve(cases, 2)
        over = [one.cost / case.known - 1 for one, case in zip(ours, cases)]
        totals = sum(case.known for case in cases), sum(one.cost for one in ours)
        reached = sum(share <= 0 for share in over)
        row(name, len(cases), *totals, reached, f"{max(over):.1%}", *_peer(ours, theirs))


def _large_job(name: str) -> tuple[list[float], float]:
    """Pack a large job, in a process of its own, so that its peak memory can be told."""
    random, count = np.random.default_rng(0), 100_000 if "tags" in name else 5000
    sizes = random.integers(20, 101, count)
    if "tags" in name:
        tags = [f"t{tag}" for tag in random.permutation(count) % 10_000]
        apart = [[tag, tag] for tag in sorted(set(tags))]
        apart += random.choice(tags, (100_000, 2)).tolist() if "pairs" in name else []
        keywords = {"tags": tags, "apart": apart}
    else:
        keywords = {"apart": np.argwhere(np.triu(random.random((count, count), "f") < 0.08, 1))}
    keywords |= {"bins": 32} if "share" in name else {"capacity": 150 if "150" in name else 1000}
    began = time.perf_counter()
    solution = bppkit.pack(sizes, time_limit=5, **keywords)
    figures = [solution.cost, solution.lower_bound, solution.run["seconds"]]
    return [*figures, time.perf_counter() - began], resource.getrusage(
        resource.RUSAGE_SELF
    ).ru_maxrss


def large() -> None:
    """100,000 items with 10,000 tags, and 5,000 items with a million pairs, at a limit of 5 s."""
    head("Job", "Cost", "Bound", "Solve, s", "With reading, s", "MB")
    tagged = ("tags, bins of 150", "tags, a share of 32", "tags and pairs of them, bins of 1000")
    for name in (*tagged, "a million pairs, bins of 150", "a million pairs, bins of 1000"):
        figures, kilobytes = peers.Apart().run(60, _large_job, name)
        row(name, *figures, kilobytes // 1024)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (conflicts, planted, large)}
    arguments = datasets.parser(__doc__, parts, ["--set", "--peers", "--keep"]).parse_args()
    apart = peers.Apart()
    parts[arguments.part]()
