"""`auto` on sheets, beside PackingSolver and rectpack."""

import math
import resource
from dataclasses import replace
from pathlib import Path

import datasets
import peers
from datasets import head, row

import bppkit
from bppkit.instances.generators import generate


def _warm_up() -> None:
    for kind, count in (("full-sheets", 4), ("class4", 60), ("class7", 60), ("panels", 400)):
        for balance in (False, True):
            bppkit.solve(generate(kind, count), time_limit=0.5, balance=balance)


def classes() -> None:
    apart, seconds = peers.Apart(), arguments.seconds
    head(
        "Mode",
        "Best known",
        "bppkit",
        "Proven",
        "Total s",
        *["PackingSolver", "rectpack"] * arguments.peers,
        "Below the best known",
    )
    for mode in arguments.mode or datasets.MODES:
        cases = datasets.sheets(arguments.data, mode, arguments.every)
        ours = [bppkit.solve(case.instance, time_limit=seconds) for case in cases]
        records = [solution for solution, case in zip(ours, cases) if solution.bins < case.known]
        for solution in records if arguments.records else ():
            solution.save(arguments.records / f"{mode}-{solution.instance.name}.json")
        others: list[object] = ["-", "-"] * arguments.peers
        if arguments.peers and not mode.startswith("guillotine"):
            theirs = [
                apart.run(10 * seconds, peers.packingsolver, case.instance, seconds)[0]
                for case in cases
            ]
            others[0] = (
                f"{sum(filter(None, theirs))}"
                + f" and {theirs.count(None)} without a plan" * (None in theirs)
            )
            others[1] = sum(peers.rectpack(case.instance)[0] for case in cases)
        totals = (
            sum(case.known for case in cases),
            sum(s.bins for s in ours),
            sum(s.status == "optimal" for s in ours),
        )
        names = ", ".join(solution.instance.name for solution in records) or "-"
        row(mode, *totals, round(sum(s.run["seconds"] for s in ours)), *others, names)


def workshop() -> None:
    apart, counts = peers.Apart(), [3 + seed % 8 for seed in range(0, 40, arguments.every)]
    jobs = [
        replace(generate("full-sheets", count, 1000 + seed), guillotine=True)
        for seed, count in enumerate(counts)
    ]
    head("Packer", f"Known sheet count reached, of {len(jobs)}")
    row(
        "bppkit",
        sum(bppkit.solve(job, time_limit=2).bins <= count for job, count in zip(jobs, counts)),
    )
    if arguments.peers:
        row(
            "PackingSolver",
            sum(
                apart.run(20, peers.packingsolver, job, 2)[0] == count
                for job, count in zip(jobs, counts)
            ),
        )


def large() -> None:
    job = generate("panels", 10_000)
    area = job.items.sizes.prod(axis=1).sum() / (2440 * 1220)
    head("Packer", "Sheets", "Over the area bound", "Seconds", "Peak MB")
    for seconds in (1, 10):
        solution = bppkit.solve(job, time_limit=seconds)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000
        row(
            f"bppkit, limit {seconds} s",
            solution.bins,
            f"{solution.bins / math.ceil(area) - 1:.2%}",
            solution.run["seconds"],
            peak,
        )
    if arguments.peers:
        apart = peers.Apart()
        for name, *call in (
            ("rectpack", 120, peers.rectpack, job),
            ("PackingSolver, limit 10 s", 30, peers.packingsolver, job, 10),
        ):
            bins, seconds = apart.run(*call)
            row(
                name,
                bins or "no plan",
                f"{bins / math.ceil(area) - 1:.2%}" if bins else "-",
                float(seconds),
                "-",
            )


def balance() -> None:
    cases = datasets.sheets(arguments.data, "rotation", arguments.every)
    runs = [
        bppkit.solve(case.instance, time_limit=arguments.seconds, balance=True) for case in cases
    ]
    head("Bins", "Imbalance")
    row(sum(run.bins for run in runs), f"{sum(run.imbalance for run in runs):,.0f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (classes, workshop, large, balance)}
    parser = datasets.parser(__doc__, parts)
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--mode", action="append", choices=datasets.MODES)
    parser.add_argument("--peers", action="store_true", help="needs the benchmark extra")
    parser.add_argument(
        "--records", type=Path, help="a folder for plans that beat a best known value"
    )
    arguments = parser.parse_args()
    _warm_up()
    parts[arguments.part]()
