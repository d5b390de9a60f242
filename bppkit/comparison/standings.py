"""What the runs of a comparison add up to."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from statistics import fmean, pstdev
from typing import NamedTuple

from bppkit.comparison.runs import Result

# A file, an instance, and whether its turns were locked: that is another job, with its own optimum.
Place = tuple[str, str, bool]


class Standing(NamedTuple):
    """One method on one instance over its seeds, or a sum of these.

    Costs are bins where there is one stock. A value is a negative cost.
    """

    file: str
    instance: str
    method: str
    best: float
    mean: float
    deviation: float
    bound: float  # the best that any run on the instance proved
    optimum: float | None  # proven by a run, or else the catalogue's optimum or best known value
    seconds: float
    set: str
    oriented: bool
    instances: int
    optima: int  # instances on which the best run reached `optimum`
    known: int  # instances that have an `optimum`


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
    """Return a row for each instance and method with a complete plan, in the order of the runs."""
    table = {}
    for (file, name, oriented), methods in by_instance(results).items():
        all_runs = [result for runs in methods.values() for result in runs]
        bound = max(result.loss_bound for result in all_runs)
        optimum = bound if any(result.loss == bound for result in all_runs) else all_runs[0].known
        for method, runs in methods.items():
            costs = [run.loss for run in runs]
            table[file, name, method] = Standing(
                file=file,
                instance=name,
                method=method,
                best=min(costs),
                mean=fmean(costs),
                deviation=pstdev(costs),
                bound=bound,
                optimum=optimum,
                seconds=fmean(run.seconds or 0 for run in runs),
                set=runs[0].set,
                oriented=oriented,
                instances=1,
                optima=int(optimum is not None and min(costs) <= optimum),
                known=int(optimum is not None),
            )
    asked = dict.fromkeys((result.file, result.instance, result.method) for result in results)
    return [table[key] for key in asked if key in table]


def totals(table: list[Standing], set_: str = "") -> list[Standing]:
    """Sum the rows of each method over the instances that it solved. `set_` labels the sums."""
    rows = []
    for method in dict.fromkeys(row.method for row in table):
        own = [row for row in table if row.method == method]
        optima = [row.optimum for row in own if row.optimum is not None]
        reached, known = sum(row.optima for row in own), sum(row.known for row in own)
        summary = f"all {len(own)}, {reached} at the optimum"
        if known < len(own):
            summary += f" of {known} known"
        rows.append(
            Standing(
                file="",
                instance=f"{set_}, {summary}" if set_ else summary,
                method=method,
                best=sum(row.best for row in own),
                mean=sum(row.mean for row in own),
                deviation=sum(row.deviation**2 for row in own) ** 0.5,
                bound=sum(row.bound for row in own),
                optimum=sum(optima) if len(optima) == len(own) else None,
                seconds=sum(row.seconds for row in own),
                set=set_,
                oriented=any(row.oriented for row in own),
                instances=len(own),
                optima=reached,
                known=known,
            )
        )
    return rows


def totals_by_set(table: list[Standing]) -> list[Standing]:
    """Sum the rows of each method within each set of instances."""
    sets = defaultdict(list)
    for row in table:
        sets[row.set].append(row)
    return [total for name, rows in sets.items() for total in totals(rows, name)]
