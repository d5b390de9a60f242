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
BINS, IMBALANCE, FITNESS, EVOLVED = range(4)
Rows = list[Sequence[object]]  # the head, and then the body


def _run(task: tuple[Case, str, int, bool, dict[str, Any]]) -> list[float]:
    case, method, seed, early_stop, settings = task
    budget = Budget(early_stop=early_stop)
    options = make_options(
        case.instance, method, seed=seed, workers=1, settings=settings, budget=budget
    )
    solution = solve_with(case.instance, options)
    before_the_last_step = solution.history[-2:][0][2] if solution.history else 0
    fitness = solution.run.get("fitness", 0)
    return [solution.bins, solution.imbalance or 0, fitness, before_the_last_step]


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


def side_by_side(values: Iterable[float]) -> str:
    return " / ".join(map(figure, values))


def score(extra: np.ndarray) -> str:
    """Optima, and in brackets the extra bins: the means over the seeds."""
    return f"{figure((extra == 0).sum(axis=0).mean())} ({figure(extra.sum(axis=0).mean())})"
