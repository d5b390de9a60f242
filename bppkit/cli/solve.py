"""`bppkit solve`."""

from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from bppkit.base.errors import InputError, Interrupted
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

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from bppkit.engine.options import Options
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.instance import Instance
    from bppkit.model.solution import Solution
    from bppkit.search.state import Search


@shared.logs_progress
@shared.reads_input
@shared.solves("solve")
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
        Option(metavar="FILE", help=f"Also write {shared.REPORT_FORMATS}"),
    ] = None,
    labels: shared.Labels = None,
    save_stock: shared.SaveStock = None,
    solve_options: dict[str, Any],
    engine: shared.Engine = "threads",
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
    read_options: "ReadOptions",
) -> int:
    """Solve, check, print a summary, and save the solution."""
    from bppkit.engine.executors import open_engine
    from bppkit.model.file_format import FORMAT
    from bppkit.report.exports.atlas import check_atlas
    from bppkit.report.formats import check_report_path, write_report
    from bppkit.report.summary import summary_lines

    reports = shared.reports_of(report, labels, save_stock)
    paths = [path for path, _ in reports]
    with open_engine(engine, scheduler) as executor:
        check_apart(paths, [source, read_options.stock_file, output, solve_options.get("start")])
        check_replaceable(output, b"" if force else f'"{FORMAT}"'.encode(), "solution file")
        for path, kind in reports:
            check_report_path(path, kind)
        instance = _read(source, solve_options, read_options)
        if instance.dimension == 3 and any(path.suffix.lower() == ".dxf" for path in paths):
            raise InputError("a DXF report is for bars and sheets")
        if any(path.suffix.lower() == ".json" for path in paths):
            check_atlas(instance)
        options, start = checked_options(instance, solve_options, read_options, executor)
        _introduce(instance, options, read_options, as_json)
        solution = _run(instance, options, start)
    solution.save(output)
    interrupted = "interrupted" in solution.run
    if not interrupted:
        for path, kind in reports:
            write_report(solution, path, kind)
    if as_json:
        say_json(solution.to_dict())
    else:
        for line in summary_lines(solution):
            say(line)
        say(f"Saved {', '.join(map(str, [output] if interrupted else [output, *paths]))}")
    for part in solution.run.get("materials", [solution.run]):
        if "engine_failure" in part:
            warn(f"warning: the engine failed ({part['engine_failure']}); the best plan is saved")
    if interrupted:
        warn("interrupted; the best solution so far is saved")
        return INTERRUPTED
    if solution.status == "partial":
        warn("warning: the stock ran out, and some items are unplaced")
        if instance.longest_side and all(len(kind.open) == 2 for kind in instance.stock):
            warn("--spill puts them on further pages")
        return FAULT
    return 0


def checked_options(
    instance: "Instance",
    solve_options: dict[str, Any],
    read_options: "ReadOptions",
    executor: "Executor | None",
) -> tuple["Options", "Solution | None"]:
    """Check a command's solve options against the job, and load the solution to start from."""
    from bppkit.engine.method_lookup import from_command_line
    from bppkit.engine.options import make_options
    from bppkit.model.solution_file import load

    method = from_command_line(solve_options["method"], instance.dimension)
    start = load(solve_options["start"]) if "start" in solve_options else None
    keywords: dict[str, Any] = dict(solve_options, method=method, start=start, executor=executor)
    must_turn = bool(read_options.rotate) and instance.may_turn
    return make_options(instance, must_turn=must_turn, **keywords), start


def _read(
    source: str | None, solve_options: dict[str, Any], read_options: "ReadOptions"
) -> "Instance":
    """Read the input, or without one a bundled example that suits the options."""
    from bppkit.engine.method_table import METHODS
    from bppkit.instances.examples import example_for
    from bppkit.instances.reader import read_one

    if source is None:
        dimensions = {row.dimension for row in METHODS if row.name == solve_options["method"]}
        sawing = read_options.guillotine or read_options.stages or read_options.first_cut
        for_sheets = bool(dimensions == {2} or solve_options["balance"] or sawing)
        path, read_options = example_for(for_sheets, read_options)
        warn(f"No input given; solving the bundled example {path.stem!r}.")
        return read_one(path, read_options)
    return read_one(source, read_options)


def _introduce(
    instance: "Instance", options: "Options", read_options: "ReadOptions", quiet: bool
) -> None:
    """Say what is about to be solved, and warn of options that have no effect on it."""
    from bppkit.engine.method_table import TURNS
    from bppkit.report.wording import counted, size

    if instance.dimension == 1 and (
        read_options.guillotine
        or read_options.stages
        or read_options.first_cut
        or read_options.rotate is not None
    ):
        warn("warning: rotation, guillotine cuts and stages mean nothing for bars")
    if instance.may_turn and TURNS not in options.method.supports:
        warn(
            f"warning: {options.method.name} keeps items as given; --no-rotate makes the bound "
            "do so too"
        )
    if not quiet:
        kinds = list(dict.fromkeys(size(instance, kind.given) for kind in instance.stock))
        stock = ", ".join(kinds[:4]) + (", ..." if len(kinds) > 4 else "")
        say(f"{instance.name or 'Input'}: {counted(instance.pieces, 'piece')}, stock {stock}")
    say_notes(instance.notes, quiet)


def _run(instance: "Instance", options: "Options", start: "Solution | None") -> "Solution":
    """Solve under a status line. After Ctrl-C, return the best solution so far."""
    from bppkit.engine.pipeline import solve_with

    searches: list[Search] = []
    began = perf_counter()

    def describe() -> str:
        """Return the status line: the method, the best plan so far, and the time."""
        best = searches[-1].best if searches else None
        found = f"{best.bins:,} bins so far, " if best and not instance.is_open else ""
        seconds = perf_counter() - began
        return f"{options.method.name}: {found}{seconds:.0f} s; Ctrl-C saves the best plan"

    with progress(describe):
        try:
            return solve_with(
                instance, options, [lambda _, search: searches.append(search)], start=start
            )
        except Interrupted as interruption:
            return interruption.solution
