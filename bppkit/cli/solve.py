"""`bppkit solve`."""

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bppkit import clock
from bppkit.cli import options as shared
from bppkit.cli.output import (
    FAULT,
    INTERRUPTED,
    check_apart,
    check_replaceable,
    progress,
    say,
    say_json,
    say_notes,
    warn,
)
from bppkit.errors import Interrupted

if TYPE_CHECKING:
    from bppkit.instances.wishes import Wishes
    from bppkit.model import Instance
    from bppkit.options import Options
    from bppkit.report.document import Layout
    from bppkit.search import Search
    from bppkit.solution import Solution

_LISTED = 12


@shared.reads_input
def solve(
    source: Annotated[
        str | None,
        Argument(metavar="[INPUT]", help="A file, or - for standard input. Default: an example."),
    ] = None,
    *,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="The solution file.")
    ] = Path("solution.json"),
    report: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Also write .html, .pdf, .svg, .png or .csv; repeatable."),
    ] = None,
    method: Annotated[
        str, Option("--method", "-m", metavar="NAME", help="See bppkit methods.")
    ] = "auto",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    workers: shared.Workers = None,
    sets: shared.Sets = None,
    balance: shared.Balance = False,
    engine: shared.Engine = "threads",
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
    wishes: "Wishes",
) -> int:
    """Solve, check, print a summary, and save the solution."""
    from bppkit.engines import open_engine
    from bppkit.options import make_options
    from bppkit.report.writing import check_report_path, write_report
    from bppkit.schema import FORMAT

    reports, settings = report or [], shared.pairs(sets, "--set")
    with open_engine(engine, scheduler) as executor:
        check_apart(reports, [source, wishes.stock_file, output])  # type: ignore[list-item]
        check_replaceable(output, b"" if force else f'"{FORMAT}"'.encode(), "solution file")
        for path in reports:
            check_report_path(path)
        instance = _read(source, method, balance, wishes)
        options = make_options(
            instance, method, time_limit, iterations, seed, workers, balance, settings, executor
        )
        _introduce(instance, options, wishes, as_json)
        solution = _run(instance, options)
    solution.save(output)
    interrupted = "interrupted" in solution.run
    for path in [] if interrupted else reports:
        write_report(solution, path)
    if as_json:
        say_json(solution.to_dict())
    else:
        _summarise(solution)
        say(f"Saved {', '.join(map(str, [output] if interrupted else [output, *reports]))}")
    if interrupted:
        warn("interrupted; the best solution so far is saved")
    elif solution.unplaced:
        warn("warning: the stock ran out, and some items are unplaced")
    return INTERRUPTED if interrupted else FAULT if solution.unplaced else 0


def _read(source: str | None, method: str, balance: bool, wishes: "Wishes") -> "Instance":
    from bppkit.instances.examples import example_for
    from bppkit.instances.reading import read_one
    from bppkit.methods import METHODS

    if source is None:
        only_sheets = {row.dimension for row in METHODS if row.name == method} == {2}
        path, wishes = example_for(
            bool(only_sheets or balance or wishes.guillotine or wishes.stages), wishes
        )
        warn(f"No input given; solving the bundled example {path.stem!r}.")
        return read_one(path, wishes)
    return read_one(source, wishes)


def _introduce(instance: "Instance", options: "Options", wishes: "Wishes", quiet: bool) -> None:
    from bppkit.errors import InputError
    from bppkit.methods import TURNS
    from bppkit.report.wording import counted, size

    if instance.dimension == 1 and (
        wishes.guillotine or wishes.stages or wishes.rotate is not None
    ):
        warn("warning: rotation, guillotine cuts and stages mean nothing for bars")
    if (
        instance.dimension == 2
        and TURNS not in options.method.supports
        and instance.items.rotate.any()
    ):
        if wishes.rotate:
            raise InputError(options.method.lacks(TURNS))
        warn(
            f"warning: {options.method.name} keeps items as given; --no-rotate makes the bound "
            "do so too"
        )
    if not quiet:
        kinds = list(dict.fromkeys(size(instance, kind.size) for kind in instance.stock))
        stock = ", ".join(kinds[:4]) + ", ..." * (len(kinds) > 4)
        say(f"{instance.name or 'Input'}: {counted(instance.pieces, 'piece')}, stock {stock}")
    say_notes(instance.notes, quiet)


def _run(instance: "Instance", options: "Options") -> "Solution":
    from bppkit.solving import solve_with

    searches: list[Search] = []
    began = clock.now()

    def describe() -> str:
        best = searches[-1].best if searches else None
        found = f"{best.bins:,} bins so far, " if best else ""
        return (
            f"{options.method.name}: {found}{clock.now() - began:.0f} s; Ctrl-C saves the best plan"
        )

    with progress(describe):
        try:
            return solve_with(instance, options, searches.append)
        except Interrupted as interruption:
            return interruption.solution


def _summarise(solution: "Solution") -> None:
    from bppkit.report.document import Document
    from bppkit.report.wording import facts

    for name, value in facts(solution).items():
        say(f"{name + ':':16}{value}")
    say(f"{'Time:':16}{solution.run['seconds']:.2f} s with {solution.run['method']}")
    if "solver" in solution.run:
        say(f"{'Solver:':16}{solution.run['solver']['status']}")
    for point in solution.run.get("front", ()):
        say(f"{'Trade-off:':16}{point['bins']} bins, imbalance {point['imbalance']:,.2f}")
    document = Document(solution, _LISTED)
    several = len(solution.instance.stock) > 1 or solution.instance.items.materials
    if several:
        for row in document.purchases().rows[:_LISTED]:
            say(f"{'Use:':16}{row[0]} of {', '.join(filter(None, row[1:]))}")
    for layout in [] if document.omitted else document.layouts:
        say(_one_line(solution.instance, layout))
    for row in document.unplaced().rows[:_LISTED]:
        say(f"{'Unplaced:':16}{row[-1]} of {', '.join(filter(None, row[:-1]))}")


def _one_line(instance: "Instance", layout: "Layout") -> str:
    from bppkit.report.wording import size

    counts: Counter[str] = Counter()
    for part, _, _, copies in layout.placed:
        sides = size(instance, part.size, False)
        name = f"{part.label} [{sides}]" if instance.dimension == 1 else part.label
        counts[name if part.label else sides] += copies
    parts = ", ".join(name + f" (×{count})" * (count > 1) for name, count in counts.items())
    stock = f" {size(instance, layout.stock)}:" if len(instance.stock) > 1 else ""
    return f"{layout.repeat:>6} ×{stock} {parts[:84]}{'...' * (len(parts) > 84)}"
