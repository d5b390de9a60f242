"""Runs for the papers' tables, spread over processes. No time limit decides a result."""

import json
from collections.abc import Iterable, Sequence
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np
from datasets import Case

from bppkit.engine.options import Budget, make_options
from bppkit.engine.pipeline import solve_with
from bppkit.instances.catalogue import fingerprint

PRESETS = ("paper", "default")
SOURCES = ("published", "`paper`", "default")
BINS, IMBALANCE, FITNESS = range(3)
Rows = list[Sequence[object]]  # the head, and then the body


def _run(task: tuple[Case, str, int, bool, dict[str, Any]]) -> list[float]:
    case, method, seed, early_stop, settings = task
    budget = Budget(early_stop=early_stop)
    options = make_options(
        case.instance, method, seed=seed, workers=1, settings=settings, budget=budget
    )
    solution = solve_with(case.instance, options)
    return [solution.bins, solution.imbalance or 0, solution.run.get("fitness", 0)]


class Runner:
    def __init__(self, data: Path, pool: Executor, saved: Path | None, full: bool) -> None:
        self.data, self.pool, self.saved, self.full = data, pool, saved, full
        lines = saved.read_text().splitlines() if saved and saved.exists() else []
        self.done: dict[str, list[float]] = dict(map(json.loads, lines))

    def seeds(self, paper: int, sample: int) -> int:
        return paper if self.full else sample

    def run(
        self,
        cases: Sequence[Case],
        method: str,
        seeds: int = 1,
        early_stop: bool = True,
        **settings: Any,
    ) -> np.ndarray:
        """The measures, by case, by seed."""
        chosen = sorted(settings.items())
        tasks = {
            f"{case.instance.name} {mark} {method} {seed} {early_stop} {chosen}": (
                case,
                method,
                seed,
                early_stop,
                settings,
            )
            for case in cases
            for mark in [fingerprint(case.instance)]
            for seed in range(seeds)
        }
        missing = [key for key in tasks if key not in self.done]
        for key, result in zip(missing, self.pool.map(_run, map(tasks.get, missing))):
            self.done[key] = result
            if self.saved:
                with open(self.saved, "a") as file:
                    print(json.dumps([key, result]), file=file)
        return np.array([self.done[key] for key in tasks]).T.reshape(-1, len(cases), seeds)

    def extra(
        self, cases: Sequence[Case], method: str, seeds: int = 1, **settings: Any
    ) -> np.ndarray:
        """Bins above the optimum, by case, by seed."""
        known = np.array([[case.known] for case in cases])
        return self.run(cases, method, seeds, **settings)[BINS] - known


def figure(value: float) -> str:
    return f"{round(float(value), 1):g}"


def score(extra: np.ndarray) -> tuple[str, str]:
    """Return the optima and the extra bins, as means over the seeds."""
    return figure((extra == 0).sum(axis=0).mean()), figure(extra.sum(axis=0).mean())


def by_measure(rows: Rows, measures: Sequence[str] = ("optima", "extra bins")) -> Rows:
    """Repeat the body for each measure. A cell that is a tuple has a figure for each."""
    head, *body = rows
    return [
        ("Measure", *head),
        *(
            (measure, *(cell[index] if isinstance(cell, tuple) else cell for cell in row))
            for index, measure in enumerate(measures)
            for row in body
        ),
    ]


def by_source(labels: Sequence[object], cells: Iterable[Sequence[object]]) -> Rows:
    """Return a row for each of the sources. Each cell has a figure for each of them."""
    blank = [""] * len(labels)
    return [
        (*(blank if index else labels), source, *figures)
        for index, (source, *figures) in enumerate(zip(SOURCES, *cells))
    ]
