"""`auto` on bars, beside PackingSolver and lightbinpack."""

import multiprocessing
import resource
import sys
import time
from collections import defaultdict

import datasets
import peers
from datasets import Case, head, row

import bppkit
from bppkit.instances.generators import generate


def _table(cases: list[Case], seconds: float, with_peer: bool) -> None:
    apart, tallies = peers.Apart(), defaultdict(lambda: [0, 0, 0, 0, 0.0, 0.0, 0, 0.0])
    longest_check = 0.0
    for group, instance, optimum in cases:
        ours = bppkit.solve(instance, time_limit=seconds)
        theirs, spent = (
            apart.run(10 * seconds, peers.packingsolver, instance, seconds)
            if with_peer
            else (None, 0.0)
        )
        began = time.perf_counter()
        certified = bppkit.verify(ours).proof == "certificate"
        longest_check = max(longest_check, time.perf_counter() - began)
        for tally in (tallies[group], tallies["all"]):
            changes = (
                1,
                ours.bins == optimum,
                ours.status == "optimal",
                certified,
                ours.run["seconds"],
                0,
                theirs == optimum,
                spent,
            )
            tally[:] = [old + change for old, change in zip(tally, changes)]
            tally[5] = max(tally[5], ours.run["seconds"])
    columns = [
        "Set",
        "Instances",
        "Optimum",
        "Proven",
        "By certificate",
        "Total s",
        "Longest s",
        "PackingSolver",
        "Total s",
    ]
    head(*columns[: 9 if with_peer else 7])
    for group in sorted(tallies, key=lambda group: group == "all"):
        row(group, *tallies[group][: 8 if with_peer else 6])
    print(f"\nThe longest recheck took {longest_check:.2f} s.")


def classic() -> None:
    _table(datasets.bars(arguments.data, every=arguments.every), arguments.seconds, arguments.peers)


def hostile() -> None:
    _table(
        datasets.bars(arguments.data, ("ai202", "ani201"), arguments.every),
        arguments.seconds,
        arguments.peers,
    )


def jobs() -> None:
    cases = datasets.jobs(arguments.data, arguments.set, arguments.every)
    _table(cases, arguments.seconds, arguments.peers)


def full() -> None:
    counts = [12 + seed * 23 % 59 for seed in range(200)]
    cases = [
        Case("full-bars", generate("full-bars", bins, 1000 * (1 + arguments.seed) + seed), bins)
        for seed, bins in enumerate(counts)
    ]
    _table(cases[:: arguments.every], arguments.seconds, arguments.peers)


def _lengths(method: str, count: int) -> tuple[int, float, float]:
    """Bins over the sum bound, the best of three times, and the process's peak memory in GB."""
    lengths = generate("sequences", count).items.sizes[:, 0]
    if method == "obfd":
        from lightbinpack import obfd

        def pack() -> int:
            return len(obfd(lengths.tolist(), 4096))
    else:

        def pack() -> int:
            return int(bppkit.pack(lengths, 4096, method=method).assignment.max()) + 1

    times = []
    for _ in range(3):
        began, bins = time.perf_counter(), pack()
        times.append(time.perf_counter() - began)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e6
    )
    return bins + int(lengths.sum()) // -4096, min(times), peak


def large() -> None:
    head("Lengths", "Packer", "Bins over the sum bound", "Seconds", "Peak GB")
    for count in (10**6, 10**7):
        for method in ("auto", "bfd", "obfd")[: 2 + arguments.peers]:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                row(f"{count:,}", method, *pool.apply(_lengths, (method, count)))


if __name__ == "__main__":
    parts = {part.__name__: part for part in (classic, hostile, jobs, full, large)}
    parser = datasets.parser(__doc__, parts, ["--peers"])
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0, help="of the generated full bars")
    parser.add_argument("--set", default="bars-gi", help="a file of jobs/, for the part jobs")
    arguments = parser.parse_args()
    parts[arguments.part]()
