"""The island model of Dokeroglu and Cosar (2014).

Each island evolves a population of its own. After each of the first `migrations` generations, the
best individual of all islands replaces the worst of each. From then on they run apart, `epoch`
generations at a time. Each epoch of each island is a task for an executor.
"""

import math
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import zip_longest
from time import perf_counter

import msgspec

from bppkit.base.errors import failure
from bppkit.kernels.random_streams import random_stream
from bppkit.published.generations import generation_limit, pieces_for_population
from bppkit.published.grouped_population import MOST_PIECES, Population, plan_of
from bppkit.published.grouping_ga.epoch import Island, Job, best_of_islands, evolve
from bppkit.published.grouping_ga.rules import rules_of
from bppkit.published.grouping_ga.settings import Gga, IslandGga
from bppkit.search.state import Search

_POLL_SECONDS = 0.02
_UNLIMITED = 1 << 62


def run_one(search: Search, settings: Gga) -> None:
    """Run the grouping genetic algorithm on a single population."""
    run(search, IslandGga(**msgspec.structs.asdict(settings), islands=1, migrations=0))


def run(search: Search, settings: IslandGga) -> None:
    """Evolve the islands epoch by epoch, and offer the best individual after each."""
    job = _make_job(search, settings)
    # A few candidates are made here, so that there is a plan whatever becomes of the workers.
    first = Island(random_stream(search.seed), search.allowance(_UNLIMITED))
    start = evolve(
        job._replace(individuals=2), first, migrant=None, generations=0, seconds=0, interrupt=None
    )
    search.evaluations += first.allowance - start.allowance
    search.offer(plan_of(best_of_islands([start], False), 0, job.kinds))
    share, rest = divmod(start.allowance, settings.islands)
    islands = [
        Island(random_stream(search.seed, index), share + (index < rest))
        for index in range(min(settings.islands, start.allowance))
    ]
    migrant = None
    done = 0
    last = generation_limit(search, settings.generations)
    with ExitStack() as stack:
        executor = search.executor or stack.enter_context(ThreadPoolExecutor(search.workers))
        while not search.finished():
            migrating = done < settings.migrations
            generations = min(1 if migrating else settings.epoch, last - done)
            began, before = perf_counter(), islands
            try:
                islands = list(_run_epoch(search, executor, job, islands, migrant, generations))
            except Exception as error:
                if search.executor is None:
                    raise
                search.details["engine_failure"] = failure(error)
                break
            if not islands:
                break
            search.evaluations += sum(a.allowance - b.allowance for a, b in zip(before, islands))
            search.offer(plan_of(best_of_islands(islands, False), 0, job.kinds))
            # The log of the first epoch opens with generation 0, the first population.
            _record_history(search, islands, done + 1 if done else 0, began)
            migrant = best_of_islands(islands, job.rules.by_sum) if migrating else None
            done += generations
            if done >= last:
                break
    if not search.history:
        search.record(0, search.plan.bins, search.plan.bins)


def _make_job(search: Search, settings: IslandGga) -> Job:
    """Return what the islands share, or refuse a job that is too large."""
    problem = search.problem
    kinds = pieces_for_population(problem, settings.population * settings.islands, MOST_PIECES)
    rules = rules_of(settings, search.floor if search.stop.at_bound else 0)
    return Job(problem.measure, kinds, int(problem.room[0]), settings.population, rules)


def _run_epoch(
    search: Search,
    executor: Executor,
    job: Job,
    islands: list[Island],
    migrant: Population | None,
    generations: int,
) -> Iterator[Island]:
    """Evolve all islands for an epoch, and yield them up to the first that meets the bound.

    They come in their own order, whichever finishes first, so that a seeded run repeats.
    """
    halt = None if search.executor else threading.Event()
    arguments = (migrant, generations, search.stop.remaining(), halt)
    futures = [executor.submit(evolve, job, island, *arguments) for island in islands]
    try:
        for future in futures:
            if not _wait_for(search, future, halt):
                return
            island = future.result()
            yield island
            if island.log and island.log[-1][0] <= job.rules.goal:
                return
    finally:
        if halt:
            halt.set()
        for future in futures:
            future.cancel()


def _wait_for(search: Search, future: Future, halt: threading.Event | None) -> bool:
    """Wait for a task, and return whether it has a result.

    At the time limit a local task is halted, and gives what it has.
    """
    while not future.done():
        if search.stop.due():
            if halt is None or halt.is_set():
                return False
            halt.set()
            return bool(wait([future], 0.1).done)
        wait([future], min(_POLL_SECONDS, search.stop.remaining()))
    return True


def _record_history(search: Search, islands: list[Island], first: int, began: float) -> None:
    """Add a row to the history for each generation of an epoch, numbered from `first`.

    Islands run one after another, so the epoch's time is spread evenly over its generations.
    """
    rows = list(zip_longest(*(island.log for island in islands)))
    seconds = perf_counter() - began
    logs = [island.log for island in islands if island.log]
    for step, row in enumerate(rows):
        best, mean, _ = zip(*filter(None, row))
        when = began + seconds * (step + 1) / len(rows)
        search.record(first + step, min(best), math.fsum(mean) / len(mean), when)
        later = sum(log[-1][2] - log[min(step, len(log) - 1)][2] for log in logs)
        search.note_bins(min(best), when, search.evaluations - later)
