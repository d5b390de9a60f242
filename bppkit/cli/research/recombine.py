"""`bppkit recombine`."""

import math
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import (
    FAULT,
    INTERRUPTED,
    check_apart,
    check_replaceable,
    progress,
    say,
    say_json,
    warn,
)

if TYPE_CHECKING:
    from bppkit.model.solution import Solution

_DEFAULT_SECONDS = 10


def recombine(
    files: Annotated[
        list[Path], Argument(metavar="SOLUTION", help="Two or more solution files of one job.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The solution file.")
    ] = Path("recombined.json"),
    time_limit: Annotated[
        float | None,
        Option(
            metavar="S",
            help=f"Wall seconds. Default: {_DEFAULT_SECONDS}, unless --iterations is given.",
        ),
    ] = None,
    iterations: Annotated[
        int | None, Option(metavar="N", min=0, help="The most children, for a run that repeats.")
    ] = None,
    seed: shared.Seed = 0,
    as_json: shared.Json = False,
    force: shared.Force = False,
) -> int:
    """Cross saved solutions of one job, and save one that is no worse than the best of them."""
    from bppkit.engine.options import check_time_limit, seed_range
    from bppkit.engine.recombination.children import evolve
    from bppkit.engine.recombination.parents import Parents
    from bppkit.model.file_format import FORMAT
    from bppkit.model.solution_file import load
    from bppkit.report.summary import summary_lines
    from bppkit.search.stop import Stop, catching_interrupt

    if len(files) < 2:
        raise InputError("name two or more solution files of one job")
    if time_limit is None:
        time_limit = _DEFAULT_SECONDS if iterations is None else math.inf
    check_time_limit(time_limit)
    seed = seed_range(seed, 1).start
    check_apart([output], files)
    check_replaceable(output, b"" if force else f'"{FORMAT}"'.encode(), "solution file")
    solutions = [load(file) for file in files]
    stop = Stop(perf_counter() + time_limit, iterations)
    parents = Parents(solutions, list(map(str, files)))
    with progress(lambda: "recombining; Ctrl-C saves the best plan"), catching_interrupt(stop):
        best = evolve(parents, seed, stop)
    best.save(output)
    if as_json:
        say_json(best.to_dict())
    else:
        for file, solution in zip(files, solutions):
            say(f"{file}: {_figures(solution)}")
        say(f"Recombined: {_figures(best)}")
        say("\n".join([*summary_lines(best), f"Saved {output}"]))
    if "interrupted" in best.run:
        warn("interrupted; the best solution so far is saved")
        return INTERRUPTED
    if best.status == "partial":
        warn("warning: the stock ran out, and some items are unplaced")
        return FAULT
    return 0


def _figures(solution: "Solution") -> str:
    """Return a solution's bins and its cost or value, and any pieces that it should have placed."""
    from bppkit.report.wording import counted

    bins = counted(solution.bins, "bin")
    if solution.instance.seeks_value:
        return f"{bins}, value {solution.value}"
    missing = sum(count for _, count in solution.unplaced)
    unplaced = f", {counted(missing, 'piece')} unplaced" if missing else ""
    return f"{bins}, cost {solution.cost}{unplaced}"
