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


def classes() -> None:
    columns = ["Mode", "Best known", "bppkit", "Proven", "Total s"]
    head(*columns, *["PackingSolver", "rectpack"] * arguments.peers, "Below the best known")
    for mode in arguments.mode or datasets.MODES:
        cases = datasets.sheets(arguments.data, mode, arguments.every)
        ours = [bppkit.solve(case.instance, time_limit=arguments.seconds) for case in cases]
        cells = [
            sum(case.known for case in cases),
            sum(s.bins for s in ours),
            sum(s.status == "optimal" for s in ours),
        ]
        cells.append(round(sum(s.run["seconds"] for s in ours)))
        if arguments.peers:
            cells += ["-", "-"] if mode.startswith("guillotine") else _peer_totals(cases)
        records = [solution for solution, case in zip(ours, cases) if solution.bins < case.known]
        for solution in records if arguments.records else ():
            solution.save(arguments.records / f"{mode}-{solution.instance.name}.json")
        row(mode, *cells, ", ".join(solution.instance.name for solution in records) or "-")


def _peer_totals(cases: list[datasets.Case]) -> list[object]:
    apart, seconds = peers.Apart(), arguments.seconds
    bins = [
        apart.run(10 * seconds, peers.packingsolver, case.instance, seconds)[0] for case in cases
    ]
    missing = f" and {bins.count(None)} without a plan" * (None in bins)
    return [
        f"{sum(filter(None, bins))}{missing}",
        sum(peers.rectpack(case.instance)[0] for case in cases),
    ]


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
    parser = datasets.parser(__doc__, parts, ["--peers"])
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--mode", action="append", choices=datasets.MODES)
    parser.add_argument(
        "--records", type=Path, help="a folder for plans that beat a best known value"
    )
    arguments = parser.parse_args()
    parts[arguments.part]()
