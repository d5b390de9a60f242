"""Start-up, small calls, long lists, time limits, Ctrl-C, growth, and refusals of huge inputs."""

import argparse
import os
import random
import resource
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from datasets import head, row

import bppkit
from bppkit.engine.method_table import METHODS
from bppkit.instances.generators import generate


class Kind(NamedTuple):
    """A kind of job, on rows that are drawn evenly from a range."""

    usual: int
    columns: str
    low: int
    high: int
    rules: dict[str, Any]

    def write(self, count: int) -> str:
        shape = (count, len(self.columns.split(",")))
        rows = np.random.default_rng(0).integers(self.low, self.high, shape)
        np.savetxt("job.csv", rows, "%d", ",", header=self.columns, comments="")
        return "job.csv"

    def flags(self) -> Iterator[str]:
        for name, value in self.rules.items():
            if name == "limits":
                yield from (f"--limit={key}={most}" for key, most in value.items())
            else:
                yield f"--{name}" + f"={value}" * (value is not True)


_PART, _BOX, _MOST = "length,width", "length,width,height", {"objective": "value"}
KINDS = {
    "Bars": Kind(100_000, "length", 200, 3000, {"stock": "6000", "kerf": "3"}),
    "An even share": Kind(10_000, "length", 1, 10**9, {"bins": 1000}),
    "A knapsack": Kind(10_000, "length,value", 1000, 9000, {"stock": "200000:5"} | _MOST),
    "Bars with a limit": Kind(
        1000, "length,weight", 100, 600, {"stock": "1000", "limits": {"weight": 1000}}
    ),
    "Sheets": Kind(10_000, _PART, 50, 900, {"stock": "2440x1220"}),
    "Sheets for the saw": Kind(10_000, _PART, 50, 900, {"stock": "2440x1220", "guillotine": True}),
    "Value on sheets": Kind(1000, f"{_PART},value", 50, 900, {"stock": "2440x1220:3"} | _MOST),
    "A roll": Kind(1000, _PART, 50, 900, {"roll": "1500"}),
    "The smallest rectangle": Kind(1000, _PART, 8, 256, {"stock": "openxopen"}),
    "Boxes": Kind(1000, _BOX, 100, 600, {"stock": "1200x800x1500"}),
    "Value in a container": Kind(1000, _BOX, 200, 900, {"stock": "5900x2350x2390"} | _MOST),
}


def _shell(*arguments: str, **options: object) -> tuple[float, float, int]:
    """Seconds, peak MB and exit status of a command."""
    began = time.perf_counter()
    with open("errors.log", "wb") as errors:
        line = [sys.executable, "-m", "bppkit", *arguments]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=errors, **options)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return time.perf_counter() - began, usage.ru_maxrss / 1000, process.returncode


def _timed(call: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return statistics.median(times)


def _parts_list(rows: int) -> Path:
    sizes = np.random.default_rng(0).integers(500, 9000, (rows, 2)) / 10
    lines = [
        f"Part {i};{w} mm;{h} mm;{1 + i % 3};Birch".replace(".", ",")
        for i, (w, h) in enumerate(sizes)
    ]
    Path("parts.csv").write_text("Name;Length;Width;Qty;Material\n" + "\n".join(lines))
    return Path("parts.csv")


def first() -> None:
    """The first solve of each kind beside the second. Run it straight after an install."""
    head("Job", "Shell: first, second", "Python: first, second")
    for name, kind in KINDS.items():
        path, cells = kind.write(40), []
        call = f"from bppkit import *; solve(read({path!r}, **{kind.rules}), iterations=10)"
        for line in (
            ["-m", "bppkit", "solve", path, *kind.flags(), "--iterations=10"],
            ["-c", call],
        ):
            empty = os.environ | {"BPPKIT_CACHE": tempfile.mkdtemp(dir=".")}
            options = {"env": empty, "check": True, "capture_output": True}
            run = partial(subprocess.run, [sys.executable, *line], **options)
            cells.append(f"{_timed(run, 1):.2f}, {_timed(run, 1):.2f}")
        row(name, *cells)


def start() -> None:
    head("What", "Seconds")
    row("`bppkit --help`", _timed(lambda: _shell("--help")))
    Path("list.csv").write_text("Length,Qty\n1000,3\n2000,3\n700,2\n")
    row(
        "Importing numpy alone",
        _timed(lambda: subprocess.run([sys.executable, "-c", "import numpy"]), 9),
    )
    small = partial(_shell, "solve", "list.csv", "--stock", "6000")
    row("`bppkit solve` on a list that a greedy rule settles", _timed(small, 9))
    jobs = [generate("uniform", 20, seed).items.sizes[:, 0].tolist() for seed in range(100)]
    settled = [job for job in jobs if bppkit.pack(job, 150).certificate[0]["name"] != "LP"]
    row(
        "`pack` of 20 items, median",
        f"{statistics.median(_timed(partial(bppkit.pack, job, 150)) for job in settled):.4f}",
    )
    crowded = bppkit.pack([(10, 12)] * 10_000, (1000, 1200), guillotine=True)
    row("`verify` of 10,000 parts on one sheet", _timed(lambda: bppkit.verify(crowded)))


_READ = """
import resource, sys, time, warnings
import bppkit
warnings.simplefilter("ignore")
times = []
for _ in range(int(sys.argv[3])):
    began = time.perf_counter()
    bppkit.read(sys.argv[1], stock=sys.argv[2])
    times.append(time.perf_counter() - began)
print(sorted(times)[len(times) // 2], resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000)
"""


def _plain_list(header: str, rows: int, longest: int) -> Path:
    """Write a list of whole numbers, with a different label on each row if it has labels."""
    draw = random.Random(0).randrange
    cells: dict[str, Callable[[int], object]] = {
        "label": "Part {}".format,
        "length": lambda _: draw(200, longest),
        "width": lambda _: draw(50, 900),
        "quantity": lambda _: draw(1, 20),
    }
    makers = [cells[name] for name in header.split(",")]
    with open("plain.csv", "w") as file:
        print(header, file=file)
        file.writelines(",".join(str(make(i)) for make in makers) + "\n" for i in range(rows))
    return Path("plain.csv")


def reading() -> None:
    """Seconds to read a long list, and the peak memory of a process that does nothing else."""

    def measure(name: str, path: Path, stock: str, repeats: int = 1) -> None:
        line = [sys.executable, "-c", _READ, str(path), stock, str(repeats)]
        seconds, peak = map(float, subprocess.check_output(line).split())
        row(name, seconds, round(peak))

    head("List", "Seconds", "Peak MB")
    measure("100,000 rows with units and decimal commas", _parts_list(100_000), "2440x1220", 7)
    for header, stock in (("length", "6000"), ("label,length,width,quantity", "2440x1220")):
        measure(f"A million rows of `{header}`", _plain_list(header, 10**6, 2400), stock)
    distinct = _plain_list("length", 10**6, 10**9)
    measure("A million rows of `length` that nearly all differ", distinct, str(10**9))


def _late(solve: Callable[..., bppkit.Solution]) -> list[float | str]:
    """Seconds at a limit of 1, and after Ctrl-C, which must leave a valid plan."""
    spent = _timed(partial(solve, time_limit=1), 1)
    alarm, began = threading.Timer(1, signal.raise_signal, [signal.SIGINT]), time.perf_counter()
    try:
        alarm.start()
        solve(time_limit=30)
        alarm.cancel()
        return [spent, "done before"]
    except bppkit.Interrupted as interruption:
        late = time.perf_counter() - began - 1
        whole = bppkit.verify(interruption.solution).ok
        return [spent, late if whole and interruption.solution.status != "partial" else "no plan"]


def limits() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    head("Method or job", "Seconds at a limit of 1", "Seconds after Ctrl-C")
    for method in METHODS:
        exact = method.kind == "exact"
        job = (
            generate("triplets", 240 if exact else 2400)
            if method.dimension == 1
            else generate("class10", 30 if exact else 900)
        )
        settings = {"early_stop": False} if exact else {}
        solve = partial(bppkit.solve, job, method.name, settings=settings)
        row(f"{method.dimension}D {method.name}", *_late(solve))
    for name, kind in KINDS.items():
        row(name, *_late(partial(bppkit.solve, bppkit.read(kind.write(kind.usual), **kind.rules))))


def _cap(gib: int) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (gib << 30, gib << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (300, 300))


def growth() -> None:
    head("Job", "Rows", "Seconds", "Peak MB", "Ten times the rows: seconds", "Peak MB")
    for name, kind in KINDS.items():
        cells = []
        for count in (kind.usual, 10 * kind.usual):
            arguments = ("solve", kind.write(count), *kind.flags(), "--time-limit", "2")
            seconds, peak, status = _shell(*arguments, preexec_fn=partial(_cap, 8))
            cells += [seconds if status == 0 else "failed", round(peak)]
        row(name, f"{kind.usual:,}", *cells)


def refusals() -> None:
    with open("huge.txt", "wb") as file:
        file.truncate(2 << 30)
    with (
        zipfile.ZipFile("swollen.xlsx", "w", zipfile.ZIP_DEFLATED) as book,
        book.open("xl/sharedStrings.xml", "w") as member,
    ):
        for _ in range(600):
            member.write(b" " * (1 << 20))
    Path("deep.json").write_text("[" * 10**6 + "]" * 10**6)
    Path("digits.txt").write_text("9" * 10**6)
    Path("bar.csv").write_text("length\n5\n7")
    Path("stock.csv").write_text("length\n" + "\n".join(map(str, range(10, 10_011))))
    uses = [f"use{i}" for i in range(1001)]
    Path("uses.csv").write_text(f"length,{','.join(uses)}\n5{',1' * len(uses)}")
    Path("many.csv").write_text(f"length,quantity\n5,{10**15}")
    Path("pieces.csv").write_text(f"length,quantity\n5,{10**9}")
    Path("worth.csv").write_text(
        f"length,value,weight,quantity\n5,{10**14 + 1},{10**14 + 1},{10**9}\n1,1,1,1"
    )
    Path("parts.csv").write_text(f"length,width,quantity\n1,1,{10**9}\n2,3,1")
    Path("boxes.csv").write_text(f"length,width,height,quantity\n1,1,1,{10**9}\n2,3,1,1")
    head("Input, under a cap of 2 GiB", "Exit status", "Seconds", "Peak MB", "Message")
    for line in (
        *(f"{name} --stock 10" for name in ("huge.txt", "swollen.xlsx", "deep.json", "digits.txt")),
        "many.csv --stock 10",
        "bar.csv --stock-file stock.csv",
        "bar.csv --bins 2000000",
        "uses.csv --stock 10 " + " ".join(f"--limit {name}=1" for name in uses),
        "pieces.csv --stock 10 -m ffd",
        "pieces.csv --stock 10 -m gga",
        f"worth.csv --stock {10**10} --objective value",
        f"worth.csv --stock 10 --limit weight={3 * 10**14}",
        "parts.csv --stock 3000000001x10",
        "parts.csv --stock 100000x100000",
        "parts.csv --stock 100000x100000 --objective value",
        "parts.csv --roll 1000",
        "parts.csv --stock openxopen",
        "boxes.csv --stock 2000001x10x10",
        "boxes.csv --stock 1000x1000x1000",
    ):
        seconds, peak, status = _shell("solve", *line.split(), preexec_fn=partial(_cap, 2))
        row(line[:60], status, seconds, round(peak), Path("errors.log").read_text()[-120:].strip())


if __name__ == "__main__":
    parts = {part.__name__: part for part in (first, start, reading, limits, growth, refusals)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    part = parts[parser.parse_args().part]
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        part()
