"""What the runs of a comparison add up to."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean, pstdev
from typing import NamedTuple

from bppkit.comparison.runs import Result

# A file, an instance, and whether its turns were locked: that is another job, with its own optimum.
Place = tuple[str, str, bool]


class Standing(NamedTuple):
    """One method on one instance over its seeds, or a sum of these.

    Costs are bins where there is one stock. A value is a negative cost. Without a complete plan,
    the figures of the runs are None.
    """

    file: str
    instance: str
    method: str
    best: float | None
    mean: float | None
    deviation: float | None
    bound: float | None  # the instance's best, or a higher one that a run proved
    optimum: float | None  # proven by a run, or else the catalogue's optimum or best known value
    seconds: float | None
    set: str
    oriented: bool
    instances: int  # on which it has a complete plan
    optima: int  # instances on which the best run reached `optimum`
    known: int  # instances that have an `optimum`
    failed: int  # runs without a complete plan
    bound_cut_short: bool


class Failures(NamedTuple):
    """The runs of a method that were refused, failed, or left items unplaced."""

    method: str
    failed: int
    runs: int

    def __str__(self) -> str:
        share = f"{self.failed} of {self.runs} runs"
        return f"{self.method}: {share} gave no complete plan, and are left out"


def failures(results: list[Result]) -> list[Failures]:
    """Count the runs without a complete plan, for each method that has any."""
    runs = Counter(result.method for result in results)
    failed = Counter(result.method for result in results if not result.complete)
    return [Failures(method, count, runs[method]) for method, count in failed.items()]


def place_of(result: Result) -> Place:
    """Return the key of the job that a run solved."""
    return result.file, result.instance, bool(result.oriented)


def by_instance(results: Iterable[Result]) -> dict[Place, dict[str, list[Result]]]:
    """Group the runs that have a complete plan by their job, and then by their method."""
    groups: dict[Place, dict[str, list[Result]]] = defaultdict(lambda: defaultdict(list))
    for result in results:
        if result.complete:
            groups[place_of(result)][result.method].append(result)
    return groups


def standings(results: list[Result]) -> list[Standing]:
    """Return a row for each instance and method, in the order of the runs."""
    places = by_instance(results)
    targets = {place: _targets(methods) for place, methods in places.items()}
    asked: dict[tuple[Place, str], list[Result]] = defaultdict(list)
    for result in results:
        asked[place_of(result), result.method].append(result)
    table = []
    for (place, method), all_runs in asked.items():
        runs = [run for run in all_runs if run.complete]
        costs = [run.loss for run in runs]
        bound, optimum, cut_short = targets.get(place, (None, all_runs[0].known, False))
        is_scored = bool(runs) and optimum is not None
        table.append(
            Standing(
                file=place[0],
                instance=place[1],
                method=method,
                best=min(costs, default=None),
                mean=fmean(costs) if runs else None,
                deviation=pstdev(costs) if runs else None,
                bound=bound,
                optimum=optimum,
                seconds=fmean(run.seconds or 0 for run in runs) if runs else None,
                set=all_runs[0].set,
                oriented=place[2],
                instances=int(bool(runs)),
                optima=int(is_scored and min(costs) <= (optimum or 0)),
                known=int(is_scored),
                failed=len(all_runs) - len(runs),
                bound_cut_short=cut_short,
            )
        )
    return table


def _targets(methods: dict[str, list[Result]]) -> tuple[float, float | None, bool]:
    """Return an instance's bound, its optimum if known, and whether the bound was cut short."""
    runs = [run for own in methods.values() for run in own]
    bound = max(run.loss_bound for run in runs)
    if any(run.loss == bound for run in runs):
        return bound, bound, False
    return bound, runs[0].known, any(run.bound_cut_at is not None for run in runs)


def _sum(figures: Iterable[float | None]) -> float | None:
    """Return the sum of some figures, or None if there are none or one is missing."""
    given = list(figures)
    return None if not given or None in given else sum(figure or 0 for figure in given)


def totals(table: list[Standing], set_: str = "") -> list[Standing]:
    """Sum the rows of each method over the instances that it solved. `set_` labels the sums."""
    rows = []
    for method in dict.fromkeys(row.method for row in table):
        asked = [row for row in table if row.method == method]
        own = [row for row in asked if row.instances]
        reached, known = sum(row.optima for row in own), sum(row.known for row in own)
        count = f"all {len(own)}" if len(own) == len(asked) else f"{len(own)} of {len(asked)}"
        summary = f"{count}, {reached} at the optimum"
        if known < len(own):
            summary += f" of {known} known"
        rows.append(
            Standing(
                file="",
                instance=f"{set_}, {summary}" if set_ else summary,
                method=method,
                best=_sum(row.best for row in own),
                mean=_sum(row.mean for row in own),
                deviation=math.hypot(*(row.deviation or 0 for row in own)) if own else None,
                bound=_sum(row.bound for row in own),
                optimum=_sum(row.optimum for row in own),
                seconds=_sum(row.seconds for row in own),
                set=set_,
                oriented=any(row.oriented for row in asked),
                instances=len(own),
                optima=reached,
                known=known,
                failed=sum(row.failed for row in asked),
                bound_cut_short=any(row.bound_cut_short for row in own),
            )
        )
    return rows


def totals_by_set(table: list[Standing]) -> list[Standing]:
    """Sum the rows of each method within each set of instances."""
    sets = defaultdict(list)
    for row in table:
        sets[row.set].append(row)
    return [total for name, rows in sets.items() for total in totals(rows, name)]
