"""The public benchmark sets, and what the benchmark scripts share."""

import argparse
import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import bppkit

THE_1615 = (
    "scholl1",
    "scholl2",
    "scholl3",
    "falkenauer_u",
    "falkenauer_t",
    "hard28",
    "waescher",
    "schwerin",
)
MODES = {
    "oriented": (False, False, "oriented"),
    "rotation": (True, False, "rotated"),
    "guillotine-oriented": (False, True, "guillotine3_oriented"),
    "guillotine-rotation": (True, True, "guillotine3_rotated"),
}


class Case(NamedTuple):
    group: str
    instance: bppkit.Instance
    known: int  # the optimum in 1D, the best known value in 2D


_OPTIONS: dict[str, dict[str, str]] = {
    "--set": {"action": "append", "help": "a file in the data's jobs folder"},
    "--peers": {"action": "store_true", "help": "needs the benchmark extra"},
    "--keep": {"help": "a folder for the solution files"},
}


def parser(
    description: str | None, parts: Iterable[str] = (), options: Iterable[str] = ()
) -> argparse.ArgumentParser:
    result = argparse.ArgumentParser(description=description)
    if parts := list(parts):
        result.add_argument("part", choices=parts)
    result.add_argument(
        "--data", type=Path, default=Path("data"), help="the folder with 1d/, 2d/ and jobs/"
    )
    result.add_argument("--every", type=int, default=1, help="take only every n-th instance")
    for option in options:
        result.add_argument(option, **_OPTIONS[option])
    return result


def bars(data: Path, sets: Sequence[str] = THE_1615, every: int = 1) -> list[Case]:
    with open(data / "1d" / "optima.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["set"] in sets][::every]
    return [
        Case(row["set"], bppkit.read(data / "1d" / row["file"]), int(row["optimum"]))
        for row in rows
    ]


def jobs(data: Path, name: str, every: int = 1) -> list[Case]:
    lines = (data / "jobs" / f"{name}.jsonl").read_text().splitlines()[::every]
    return [Case(name, bppkit.read(job["instance"]), job["best"]) for job in map(json.loads, lines)]


def sheets(data: Path, mode: str, every: int = 1) -> list[Case]:
    return list(_sheets(data, *MODES[mode]))[::every]


def _sheets(data: Path, rotate: bool, guillotine: bool, column: str) -> Iterator[Case]:
    with open(data / "2d" / "best_known.csv") as file:
        known = {
            f"class{row['class']}-{row['n']}-{row['index']}": int(row[column])
            for row in csv.DictReader(file)
        }
    for path in sorted((data / "2d" / "class").glob("*.2bp")):
        for instance in bppkit.read_all(path, rotate=rotate, guillotine=guillotine):
            yield Case(instance.name.split("-")[0], instance, known[instance.name])


def solve_all(cases: list[Case], seconds: float, folder: str | None) -> list[bppkit.Solution]:
    """Solve the cases. The solution files go into the folder, if there is one."""
    Path(folder or "").mkdir(parents=True, exist_ok=True)
    solutions = [bppkit.solve(case.instance, time_limit=seconds) for case in cases]
    for number, solution in enumerate(solutions if folder else ()):
        solution.save(Path(folder or "", f"{cases[0].group}-{number}.json"))
    return solutions


def row(*cells: object) -> None:
    """Print a line of a Markdown table."""
    print(
        "| "
        + " | ".join(f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
        + " |",
        flush=True,
    )


def head(*cells: str) -> None:
    print()
    row(*cells)
    print("|" + "---|" * len(cells))
