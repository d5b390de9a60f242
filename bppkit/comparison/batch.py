"""Many independent tasks, on threads or on an engine."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any, TypeVar

from bppkit.base.cores import usable_cores
from bppkit.base.errors import InputError, failure
from bppkit.base.option_names import keeping_spelling
from bppkit.engine.options import Options, make_options, whole_workers
from bppkit.engine.pipeline import solve_with
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.search.stop import Stop, catching_interrupt

T = TypeVar("T")
R = TypeVar("R")
_MOST_SUBMITTED = 512  # tasks handed to a cluster at a time
_DEFAULT_SECONDS = 2.0  # for each job that `auto` solves, if no limit is given


def as_they_end(
    perform: Callable[[T, Stop | None], R],
    tasks: Sequence[T],
    executor: Executor | None,
    workers: int,
    stop: Stop,
) -> Iterator[tuple[int, R | str]]:
    """Perform the tasks, and yield the index and result of each as it ends, until an interrupt.

    Without an executor they run on `workers` threads. A task that an executor loses yields the
    reason as text, in place of a result.
    """
    waiting = enumerate(tasks)
    pending: set[Future] = set()
    index_of: dict[Future, int] = {}
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(workers))
        most_pending = _MOST_SUBMITTED if executor else 4 * workers
        try:
            while not stop.interrupt.is_set():
                for index, task in islice(waiting, most_pending - len(pending)):
                    future = pool.submit(
                        keeping_spelling(perform), task, None if executor else stop
                    )
                    index_of[future] = index
                    pending.add(future)
                if not pending:
                    return
                done, pending = wait(pending, timeout=0.1, return_when=FIRST_COMPLETED)
                for future in done:
                    index, error = index_of.pop(future), future.exception()
                    if error and executor:
                        yield index, f"the engine failed ({failure(error)})"
                    elif not isinstance(error, KeyboardInterrupt):
                        yield index, future.result()
        finally:
            for future in pending:
                future.cancel()
            if pending:
                stop.interrupt.set()


def _solve(task: tuple[Instance, Options], stop: Stop | None) -> Solution | str:
    """Solve one job, and return its solution or the reason why it is refused."""
    try:
        return solve_with(*task, stop=stop)
    except InputError as error:
        return str(error).replace("\n", "; ")


def solve_each(
    jobs: Sequence[Instance],
    method: Any,
    workers: int | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> list[tuple[int, Solution | str]]:
    """Solve many jobs, and return the index of each with its solution or why it has none.

    The further options of a solve apply to each job. The results come in the order in which they
    end. After Ctrl-C some are missing.
    """
    is_limited = options.get("time_limit") is not None or options.get("iterations") is not None
    timed = options
    if not is_limited and getattr(method, "name", method) == "auto":
        timed = options | {"time_limit": _DEFAULT_SECONDS}
    stop = Stop()
    # A share gets its work limit instead, so that it is the same everywhere.
    limits = [options if getattr(job, "is_share", False) else timed for job in jobs]
    tasks = [(job, make_options(job, method, workers=1, **own)) for job, own in zip(jobs, limits)]
    threads = usable_cores() if workers is None else whole_workers(workers)
    with catching_interrupt(stop):
        return list(as_they_end(_solve, tasks, executor, threads, stop))
