"""This bppkit beside another install, such as the last release, on the same jobs in one run.

The two take turns job by job, so that the noise of the machine falls on both alike.
"""

import json
import subprocess
import sys
import time
from collections.abc import Iterator
from typing import Any

import datasets
from datasets import head, row

import bppkit
from bppkit.instances.generators import generate

Job = dict[str, Any]


def serve() -> None:
    """Solve each job that arrives on standard input, and answer with a line of figures."""
    for line in sys.stdin:
        job = json.loads(line)
        if "lengths" in job:
            lengths = generate("sequences", job["lengths"]).items.sizes[:, 0]
            began = time.perf_counter()
            solution = bppkit.pack(lengths, 4096, **job["limits"])
        else:
            instance = bppkit.read(job["instance"])
            began = time.perf_counter()
            solution = bppkit.solve(instance, **job["limits"])
        seconds = time.perf_counter() - began
        result = solution.value if solution.instance.seeks_value else solution.cost
        figures = [float(result), solution.status == "optimal", solution.gap, seconds]
        print(json.dumps(figures), flush=True)


def _jobs(name: str) -> Iterator[Job]:
    if name == "million":
        yield from [{"lengths": 10**6}] * 9
        return
    if name == "1615":
        cases = datasets.bars(arguments.data, every=arguments.every)
    elif name in datasets.MODES:
        cases = datasets.sheets(arguments.data, name, arguments.every)
    else:
        cases = datasets.jobs(arguments.data, name, arguments.every)
    for case in cases:
        yield {"instance": case.instance.to_dict()}


def _ask(worker: subprocess.Popen, job: Job, limits: dict[str, Any]) -> list[float]:
    assert worker.stdin
    assert worker.stdout
    print(json.dumps(job | {"limits": limits}, default=float), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def compare() -> None:
    """Print a row for each set. A cell has this install's figure, then the other's."""
    limits = {"time_limit": arguments.seconds}
    if arguments.iterations:
        limits = {"iterations": arguments.iterations}
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, __file__, "--serve"], **pipes) as ours,
        subprocess.Popen([arguments.python, __file__, "--serve"], **pipes) as other,
    ):
        head("Set", "Jobs", "Cost or value", "Proven", "Mean gap, %", "Seconds", "Lower, higher")
        for name in arguments.set or ("1615", "oriented", "rotation", "boxes-container", "million"):
            jobs = list(_jobs(name))
            for worker in (ours, other):
                _ask(worker, jobs[-1], {"iterations": 20})  # loads the kernels
            pairs = [[_ask(worker, job, limits) for worker in (ours, other)] for job in jobs]
            cells = []
            for column, (scale, digits) in enumerate(
                ((1, 0), (1, 0), (100 / len(jobs), 2), (1, 2))
            ):
                totals = [scale * sum(pair[side][column] for pair in pairs) for side in (0, 1)]
                cells.append(" / ".join(f"{total:.{digits}f}" for total in totals))
            lower = sum(new[0] < old[0] for new, old in pairs)
            row(name, len(jobs), *cells, f"{lower}, {sum(new[0] > old[0] for new, old in pairs)}")


if __name__ == "__main__" and sys.argv[1:] == ["--serve"]:
    serve()
elif __name__ == "__main__":
    parser = datasets.parser(__doc__, options=["--set"])
    parser.add_argument("python", help="the interpreter of the other install")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--iterations", type=int, help="a work limit in place of the seconds")
    arguments = parser.parse_args()
    compare()
