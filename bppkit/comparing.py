"""Methods side by side: the runs, spread over an engine, and a CSV that lets them resume."""

import csv
import hashlib
import io
import json
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import msgspec

from bppkit.decoding import decode
from bppkit.errors import InputError, Interrupted
from bppkit.files import check_writable, read_bytes, write_atomically
from bppkit.instances.catalogue import look_up
from bppkit.model import Instance
from bppkit.options import Options
from bppkit.report.spreadsheet import as_text
from bppkit.report.wording import printable
from bppkit.schema import encode_json
from bppkit.solving import solve_with
from bppkit.stop import Stop

_CURVE_POINTS = 60
_AHEAD = 512  # tasks handed to a cluster at a time


class Run(NamedTuple):
    file: str
    instance: Instance
    options: Options
    key: str  # changes with anything that could change the result


class Result(msgspec.Struct, kw_only=True):
    """A row of the CSV."""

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
    key: str


def plan_runs(file: str, instance: Instance, variants: Iterable[Options]) -> Iterator[Run]:
    content = hashlib.sha256(encode_json(instance.to_dict())).hexdigest()
    for options in variants:
        recipe = (
            file,
            content,
            options.method.name,
            options.settings,
            options.seed,
            options.time_limit,
            options.iterations,
            options.balance,
        )
        yield Run(file, instance, options, hashlib.sha256(repr(recipe).encode()).hexdigest()[:16])


def perform(run: Run, stop: Stop | None = None) -> Result:
    known, options = look_up(run.instance), run.options
    names = as_text(printable(run.file)), as_text(printable(run.instance.name))
    result = Result(
        file=names[0],
        instance=names[1],
        method=options.method.name,
        seed=options.seed,
        status="refused",
        key=run.key,
    )
    try:
        solution = solve_with(run.instance, options, stop=stop)
    except InputError as error:
        result.error = as_text(printable(str(error)))
        return result
    history = solution.history
    result.history = (
        json.dumps(history[:-1][:: 1 + len(history) // _CURVE_POINTS] + history[-1:])
        if history
        else ""
    )
    result.bins, result.cost, result.lower_bound = (
        solution.bins,
        float(solution.cost),
        float(solution.lower_bound),
    )
    result.known, result.status, result.imbalance = (
        known,
        solution.status,
        solution.imbalance,
    )
    result.seconds = solution.run["method_seconds"]
    return result


def perform_all(
    runs: list[Run], executor: Executor | None, workers: int, stop: Stop
) -> Iterator[Result]:
    """The results as they end, until the stop is interrupted."""
    waiting, pending = iter(runs), set[Future]()
    with ExitStack() as stack:
        pool = executor or stack.enter_context(ThreadPoolExecutor(workers))
        try:
            while not stop.interrupt.is_set():
                pending |= {
                    pool.submit(perform, run, None if executor else stop)
                    for run in islice(waiting, _AHEAD - len(pending))
                }
                if not pending:
                    return
                done, pending = wait(pending, 0.1, FIRST_COMPLETED)
                yield from (
                    future.result()
                    for future in done
                    if not isinstance(future.exception(), Interrupted)
                )
        finally:
            for future in pending:
                future.cancel()
            if pending:
                stop.interrupt.set()


class Ledger:
    """The CSV of results. Each row is on disk before the next run is reported."""

    def __init__(self, path: Path) -> None:
        check_writable(path)
        self.path, self.results = path, dict[str, Result]()
        text = decode(read_bytes(path))[0] if path.is_file() else ""
        rows = csv.DictReader(io.StringIO(text))
        if text and tuple(rows.fieldnames or ()) != Result.__struct_fields__:
            raise InputError(
                f"{path} exists and is no table of bppkit compare; choose another name"
            )
        for row in rows:
            # A row that a crash cut short lacks its key, and is run again.
            if len(row.get("key") or "") == 16:
                try:
                    result = msgspec.convert(
                        {k: v for k, v in row.items() if v or k in ("file", "instance")},
                        Result,
                        strict=False,
                    )
                except msgspec.ValidationError as error:
                    raise InputError(f"{path}: line {rows.line_num}: {error}") from None
                self.results[result.key] = result
        write_atomically(
            path,
            _csv([Result.__struct_fields__, *map(msgspec.structs.astuple, self.results.values())]),
        )

    def add(self, result: Result) -> None:
        try:
            with open(self.path, "ab") as file:
                file.write(_csv([msgspec.structs.astuple(result)]))
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None


def _csv(rows: Iterable[Iterable]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(
        [int(v) if isinstance(v, float) and v.is_integer() else v for v in row] for row in rows
    )
    return text.getvalue().encode()
