"""Making the runs of a comparison, on threads or on an engine."""

import json
import math
import traceback
from collections.abc import Iterator
from concurrent.futures import Executor
from importlib import import_module
from pathlib import Path

import msgspec

from bppkit.base.errors import InputError, failure
from bppkit.comparison.batch import as_they_end
from bppkit.comparison.schedule import Run
from bppkit.engine.material_groups import Group
from bppkit.engine.pipeline import solve_with
from bppkit.outside.job import BadOffer
from bppkit.report.spreadsheet import as_text
from bppkit.report.wording import printable
from bppkit.search.state import Search
from bppkit.search.stop import Stop

_CURVE_POINTS = 60  # a longer history is thinned to about this many rows


class Result(msgspec.Struct, kw_only=True):
    """A row of the CSV. The key comes last, and so shows that the row is whole."""

    file: str
    instance: str
    method: str
    seed: int
    bins: int | None = None
    cost: float | None = None
    lower_bound: float | None = None
    known: int | None = None
    status: str
    imbalance: float | None = None
    seconds: float | None = None
    error: str = ""
    history: str = ""  # JSON rows of seconds, iteration, best and mean
    set: str = ""
    oriented: bool | None = None
    evaluations: int | None = None
    settings: str = ""  # JSON
    limits: str = ""  # JSON
    value: float | None = None  # where that is the objective
    upper_bound: float | None = None
    best_bound: float | None = None  # of the instance, whatever the method; on cost or on value
    bound_cut_at: float | None = None  # the limit in seconds that cut that bound short
    curve: str = ""  # JSON rows of seconds, evaluations, and the cost or value of a better plan
    solver_bound: float | None = None  # on the objective of the run's model, whatever that holds
    key: str

    @property
    def loss(self) -> float:
        """Return the figure to minimise: the cost, or the value negated."""
        return (self.cost or 0) if self.value is None else -self.value

    @property
    def complete(self) -> bool:
        """Tell whether the run gave a plan that is not partial."""
        return self.status in ("optimal", "feasible")

    @property
    def loss_bound(self) -> float:
        """Return the lower bound on `loss`: the instance's best, or else the run's own."""
        if self.upper_bound is None:
            return max(self.lower_bound or 0, self.best_bound or 0)
        return -min(self.upper_bound, math.inf if self.best_bound is None else self.best_bound)


def _safe_cell(cell: str) -> str:
    """Return text without control characters, which no spreadsheet runs as a formula."""
    return as_text(printable(cell))


def labelled(result: Result, run: Run) -> Result:
    """Return the result with the labels, settings and limits of its run filled in.

    A saved row may lack them, or have other labels.
    """
    options = run.options
    limits = {"time_limit": options.time_limit, "iterations": options.iterations}
    limits |= options.budget._asdict()
    return msgspec.structs.replace(
        result,
        file=_safe_cell(run.case.file),
        instance=_safe_cell(run.case.name),
        method=_safe_cell(run.label),
        set=_safe_cell(run.case.set),
        oriented=run.oriented,
        known=run.known,
        settings=json.dumps(options.settings.as_dict()),
        limits=json.dumps({key: value for key, value in limits.items() if value is not None}),
    )


def _without_plan(run: Run, status: str, error: str = "") -> Result:
    """Return a result for the run that has a status, but no figures yet."""
    blank = Result(
        file="", instance="", method="", seed=run.options.seed, status=status, key=run.key
    )
    blank.error = _safe_cell(error)
    return labelled(blank, run)


def _source_line(error: BaseException) -> str:
    """Name the innermost line of Python that the error passed through."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    # A function that has travelled to a worker has lost the name of its file.
    place = frame.name if frame.filename.startswith("<") else Path(frame.filename).name
    return f"{place}, line {frame.lineno}"


def perform(run: Run, stop: Stop | None = None) -> Result:
    """Make one run. A refusal, or an error in a user's method, becomes the result's status."""
    import_module("bppkit.kernels.loader")  # so that the first timed run does not pay for LLVM
    searches: list[tuple[Group, Search]] = []
    try:
        watchers = [lambda group, search: searches.append((group, search))]
        solution = solve_with(run.case.instance, run.options, watchers, stop)
    except BadOffer as error:
        return _without_plan(run, "failed", str(error))
    except InputError as error:
        return _without_plan(run, "refused", str(error))
    except (Exception, SystemExit) as error:
        if run.options.method.kind != "outside":
            raise
        return _without_plan(run, "failed", f"{failure(error)} ({_source_line(error)})")
    result = _without_plan(run, solution.status)
    if history := solution.history:
        stride = 1 + len(history) // _CURVE_POINTS
        result.history = json.dumps(history[:-1:stride] + history[-1:])
    result.bins, result.imbalance = solution.bins, solution.imbalance
    result.cost, result.lower_bound = float(solution.cost), float(solution.lower_bound)
    if solution.upper_bound is not None:
        result.value, result.upper_bound = float(solution.value or 0), float(solution.upper_bound)
    result.seconds = solution.run["method_seconds"]
    result.evaluations = solution.run.get("evaluations")
    result.solver_bound = solution.run.get("solver", {}).get("bound")
    if len(searches) == 1 and result.complete and result.loss:
        result.curve = json.dumps(_curve(*searches[0]))
    return result


def _curve(group: Group, search: Search) -> list[tuple[float, int, float]]:
    """Return the seconds, the evaluations and the cost or value at each gain of a search.

    A method that also aims at balance may pass plans that are cheaper than its answer. They count
    as the answer does.
    """
    final, least = search.score[search.problem.values is None], math.inf
    points = []
    for seconds, evaluations, figure in sorted(search.gains, key=lambda gain: gain[1::-1]):
        if max(figure, final) < least:
            least = max(figure, final)
            points.append((round(seconds, 6), evaluations, float(group.stated(int(least)))))
    return points[: -1 : 1 + len(points) // _CURVE_POINTS] + points[-1:]


def perform_all(
    runs: list[Run], executor: Executor | None, workers: int, stop: Stop
) -> Iterator[Result]:
    """Yield the results as the runs end, until an interrupt. A run that is lost has "failed"."""
    for index, result in as_they_end(perform, runs, executor, workers, stop):
        yield _without_plan(runs[index], "failed", result) if isinstance(result, str) else result
