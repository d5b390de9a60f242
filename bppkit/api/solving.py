"""`solve` and `solve_all`."""

from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from threading import Event
from typing import Any

from bppkit.base.errors import refuse
from bppkit.base.option_names import spelled_for
from bppkit.base.option_table import SOLVE_OPTIONS, Preference, among
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution


def solve(
    instance: Instance,
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = 0,
    workers: int | None = None,
    balance: bool = False,
    settings: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    start: Solution | None = None,
    on_improve: Callable[[Solution], Any] | None = None,
    prefer: Preference | None = None,
    stop: Event | None = None,
) -> Solution:
    """Solve an instance. The solution has passed `verify`, and is no worse than `start`.

    `on_improve` is shown each better solution, and may return True to stop. Once another thread
    sets `stop`, the best solution so far is returned.
    Ctrl-C raises `Interrupted`, which carries that solution.
    """
    options = among(SOLVE_OPTIONS, locals())
    # Reading and verifying do without the solvers, which are slow to import.
    from bppkit.engine.options import make_options
    from bppkit.engine.pipeline import solve_with

    with spelled_for("python"):
        checked = make_options(instance, **options)
        return solve_with(instance, checked, start=start, on_improve=on_improve)


def solve_all(
    instances: Iterable[Instance],
    method: str | Callable[..., Any] = "auto",
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    workers: int | None = None,
    settings: Mapping[str, Any] | None = None,
    executor: Executor | None = None,
    balance: bool = False,
    prefer: Preference | None = None,
) -> list[Solution]:
    """Solve independent jobs side by side.

    `time_limit` and `iterations` apply to each job. `auto` has 2 s for each by default.
    """
    options = among(SOLVE_OPTIONS, locals())
    from bppkit.comparison.batch import solve_each

    jobs = list(instances)
    with spelled_for("python"):
        found = dict(solve_each(jobs, **options))
    refuse([f"{jobs[i].name or i}: {own}" for i, own in found.items() if isinstance(own, str)])
    if len(found) < len(jobs):
        raise KeyboardInterrupt
    return [own for _, own in sorted(found.items()) if not isinstance(own, str)]
