"""How plans suit the saw, beside another release and PackingSolver."""

import json
import math
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from statistics import fmean, median

import datasets
import peers
from datasets import head, row

import bppkit
from bppkit.instances.generators import generate
from bppkit.instances.shop_jobs import bar_order, kitchen
from bppkit.model.solution_file import solution_from_document
from bppkit.saw.effort import effort_of

_SEEDS = range(3000, 3024)
_SOLVER = """
import json, sys, bppkit
jobs, seconds = json.load(sys.stdin)
bppkit.solve(bppkit.read(jobs[0]), time_limit=0.5)
json.dump([bppkit.solve(bppkit.read(j), time_limit=seconds).to_dict() for j in jobs], sys.stdout)
"""


def _released(jobs: list[bppkit.Instance], checkout: Path) -> list[dict]:
    given = json.dumps([[job.to_dict() for job in jobs], arguments.seconds])
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    with tempfile.TemporaryDirectory() as folder:
        call = [sys.executable, "-c", _SOLVER]
        return json.loads(
            subprocess.check_output(call, input=given, text=True, env=environment, cwd=folder)
        )


def _plans(jobs: list[bppkit.Instance], with_peer: bool) -> Iterator[tuple[str, list[dict]]]:
    seconds = arguments.seconds
    if arguments.release:
        plans = _released(jobs, arguments.release)
        yield f"Release {plans[0]['run']['version']}", plans
    bppkit.solve(jobs[0], time_limit=0.5)
    for prefer in (None, *arguments.prefer):
        solutions = (bppkit.solve(job, time_limit=seconds, prefer=prefer) for job in jobs)
        yield f"bppkit, prefer {prefer}" if prefer else "bppkit", [s.to_dict() for s in solutions]
    if with_peer:
        apart, staged = peers.Apart(), (replace(job, stages=3) for job in jobs)
        plans = [
            apart.run(5 * seconds, peers.packingsolver_plan, job, seconds)[0] for job in staged
        ]
        yield "PackingSolver, 3 stages", plans


def kitchens() -> None:
    jobs = list(map(kitchen, _SEEDS[:: arguments.every]))
    head(
        "Packer", "Sheets", "Most stages", "Cuts a part", "Layouts", "Largest offcuts, m²", "Mean s"
    )
    for name, found in _plans(jobs, arguments.peers):
        plans = list(filter(None, found))
        solutions = list(map(solution_from_document, plans))
        efforts, parts = list(map(effort_of, solutions)), sum(s.instance.pieces for s in solutions)
        row(
            name + f", {found.count(None)} without a plan" * (None in found),
            sum(plan["bins"] for plan in plans),
            max(effort.stages for effort in efforts),
            f"{sum(effort.cuts for effort in efforts) / parts:.3f}",
            sum(len(plan["layouts"]) for plan in plans),
            sum(math.prod(plan["offcut"]["size"]) for plan in plans) / 1e6,
            fmean(plan["run"]["seconds"] for plan in plans),
        )


def orders() -> None:
    """A job passes with a quarter fewer patterns than in the first row, or one for each length."""
    jobs, first = list(map(bar_order, _SEEDS[:: arguments.every])), list[int]()
    head("Packer", "Bars", "Lengths", "Patterns", "Jobs that pass", "Mean s")
    for name, plans in _plans(jobs, False):
        counts = [len(plan["layouts"]) for plan in plans]
        first = first or counts
        passed = sum(
            n <= max(0.75 * old, len(job.items)) for n, old, job in zip(counts, first, jobs)
        )
        bars, lengths = sum(plan["bins"] for plan in plans), sum(len(job.items) for job in jobs)
        row(name, bars, lengths, sum(counts), passed, fmean(p["run"]["seconds"] for p in plans))


def stopping() -> None:
    """Shop jobs of up to 60 parts with default options, beside a time limit of 10 s."""
    head("Jobs", "Count", "Proven", "Median s", "Longest s", "Sheets", "Sheets in 10 s")
    sawn = {"kerf": 4, "guillotine": True}
    families = {
        "Kitchens": [job for job in map(kitchen, range(3000, 3200)) if job.pieces <= 60][:24],
        "Panels": [replace(generate("panels", 14 + 2 * n, n), **sawn) for n in range(24)],
        "Full sheets": [generate("full-sheets", 2 + n % 4, n) for n in range(12)],
    }
    for name, jobs in families.items():
        ours = [bppkit.solve(job) for job in jobs[:: arguments.every]]
        # A plan that is proved optimal needs no longer run.
        longer = [
            one if one.status == "optimal" else bppkit.solve(one.instance, time_limit=10)
            for one in ours
        ]
        seconds, proven = (
            [one.run["seconds"] for one in ours],
            sum(one.status == "optimal" for one in ours),
        )
        sheets = (sum(one.bins for one in own) for own in (ours, longer))
        row(name, len(ours), proven, median(seconds), max(seconds), *sheets)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (kitchens, stopping, orders)}
    parser = datasets.parser(__doc__, parts, ["--peers"])
    parser.add_argument("--seconds", type=float, default=3)
    parser.add_argument("--release", type=Path, help="a checkout of another release")
    parser.add_argument("--prefer", action="append", default=[], help="a further row")
    arguments = parser.parse_args()
    parts[arguments.part]()
