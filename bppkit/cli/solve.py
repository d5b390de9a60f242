"""`bppkit solve`."""

from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated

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
    from bppkit.engine.options import Options
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.instance import Instance
    from bppkit.model.solution import Solution
    from bppkit.search.state import Search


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
        Option(metavar="FILE", help=f"Also write {shared.REPORT_FORMATS}"),
    ] = None,
    labels: shared.Labels = None,
    save_stock: shared.SaveStock = None,
    method: Annotated[
        str,
        Option(
            "--method",
            "-m",
            metavar="NAME",
            help="See bppkit methods; or your own, as module:function.",
        ),
    ] = "auto",
    time_limit: shared.TimeLimit = None,
    iterations: shared.Iterations = None,
    seed: shared.Seed = 0,
    workers: shared.Workers = None,
    sets: shared.Sets = None,
    balance: shared.Balance = False,
    prefer: Annotated[
        str | None,
        Option(metavar="WHAT", help="Among plans of equal cost: cuts, offcuts or layouts."),
    ] = None,
    engine: shared.Engine = "threads",
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
    force: shared.Force = False,
    read_options: "ReadOptions",
) -> int:
    """Solve, check, print a summary, and save the solution."""
    from bppkit.engine.executors import open_engine
    from bppkit.engine.method_lookup import from_command_line
    from bppkit.engine.options import make_options
    from bppkit.model.file_format import FORMAT
    from bppkit.report.formats import check_report_path, write_report
    from bppkit.report.summary import summary_lines

    reports, settings = shared.reports_of(report, labels, save_stock), shared.pairs(sets, "--set")
    paths = [path for path, _ in reports]
    with open_engine(engine, scheduler) as executor:
        check_apart(paths, [source, read_options.stock_file, output])  # type: ignore[list-item]
        check_replaceable(output, b"" if force else f'"{FORMAT}"'.encode(), "solution file")
        for path, kind in reports:
            check_report_path(path, kind)
        instance = _read(source, method, balance, read_options)
        if instance.dimension == 3 and any(path.suffix.lower() == ".dxf" for path in paths):
            raise InputError("a DXF report is for bars and sheets")
        limits = (time_limit, iterations, seed, workers, balance, settings, executor)
        must_turn = bool(read_options.rotate) and instance.may_turn
        row = from_command_line(method, instance.dimension)
        options = make_options(instance, row, *limits, must_turn=must_turn, prefer=prefer)
        _introduce(instance, options, read_options, as_json)
        solution = _run(instance, options)
    solution.save(output)
    interrupted = "interrupted" in solution.run
    for path, kind in [] if interrupted else reports:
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
    elif solution.status == "partial":
        warn("warning: the stock ran out, and some items are unplaced")
    return INTERRUPTED if interrupted else FAULT if solution.status == "partial" else 0


def _read(
    source: str | None, method: str, balance: bool, read_options: "ReadOptions"
) -> "Instance":
    from bppkit.engine.method_table import METHODS
    from bppkit.instances.examples import example_for
    from bppkit.instances.reader import read_one

    if source is None:
        only_sheets = {row.dimension for row in METHODS if row.name == method} == {2}
        path, read_options = example_for(
            bool(
                only_sheets
                or balance
                or read_options.guillotine
                or read_options.stages
                or read_options.first_cut
            ),
            read_options,
        )
        warn(f"No input given; solving the bundled example {path.stem!r}.")
        return read_one(path, read_options)
    return read_one(source, read_options)


def _introduce(
    instance: "Instance", options: "Options", read_options: "ReadOptions", quiet: bool
) -> None:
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
        stock = ", ".join(kinds[:4]) + ", ..." * (len(kinds) > 4)
        say(f"{instance.name or 'Input'}: {counted(instance.pieces, 'piece')}, stock {stock}")
    say_notes(instance.notes, quiet)


def _run(instance: "Instance", options: "Options") -> "Solution":
    from bppkit.engine.pipeline import solve_with

    searches: list[Search] = []
    began = perf_counter()

    def describe() -> str:
        best = searches[-1].best if searches else None
        found = f"{best.bins:,} bins so far, " if best and not instance.is_open else ""
        seconds = perf_counter() - began
        return f"{options.method.name}: {found}{seconds:.0f} s; Ctrl-C saves the best plan"

    with progress(describe):
        try:
            return solve_with(instance, options, [lambda _, search: searches.append(search)])
        except Interrupted as interruption:
            return interruption.solution
