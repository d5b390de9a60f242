"""Many independent tasks, on threads or on an engine."""

from collections.abc import Callable, Iterator, Mapping, Sequence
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
_AHEAD = 512  # tasks handed to a cluster at a time
_SECONDS = 2.0


def as_they_end(
    perform: Callable[[T, Stop | None], R],
    tasks: Sequence[T],
    executor: Executor | None,
    workers: int,
    stop: Stop,
) -> Iterator[tuple[int, R | str]]:
    """Each task's position and result, until an interrupt. Text says why one was lost."""
    waiting, pending, place = enumerate(tasks), set[Future](), dict[Future, int]()
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(workers))
        ahead = _AHEAD if executor else 4 * workers
        try:
            while not stop.interrupt.is_set():
                for index, task in islice(waiting, ahead - len(pending)):
                    future = pool.submit(
                        keeping_spelling(perform), task, None if executor else stop
                    )
                    place[future] = index
                    pending.add(future)
                if not pending:
                    return
                done, pending = wait(pending, 0.1, FIRST_COMPLETED)
                for future in done:
                    index, error = place.pop(future), future.exception()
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
    try:
        return solve_with(*task, stop=stop)
    except InputError as error:
        return str(error).replace("\n", "; ")


def solve_each(
    jobs: Sequence[Instance],
    method: Any,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    settings: Mapping[str, Any] | None,
    workers: int | None,
    executor: Executor | None,
) -> list[tuple[int, Solution | str]]:
    """Each job's position, and its solution or why it has none. After Ctrl-C some are missing."""
    if time_limit is None and iterations is None and getattr(method, "name", method) == "auto":
        time_limit = _SECONDS
    limits, stop = (method, time_limit, iterations, seed, 1), Stop()
    tasks = [(job, make_options(job, *limits, settings=settings)) for job in jobs]
    threads = usable_cores() if workers is None else whole_workers(workers)
    with catching_interrupt(stop):
        return list(as_they_end(_solve, tasks, executor, threads, stop))
