"""`bppkit report`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import FAULT, check_apart, say, warn


def report(
    file: Annotated[Path, Argument(metavar="SOLUTION", help="A solution file.")],
    outputs: Annotated[
        list[Path] | None, Option("--output", "-o", metavar="FILE", help=shared.REPORT_FORMATS)
    ] = None,
    labels: shared.Labels = None,
    save_stock: shared.SaveStock = None,
) -> int:
    """Write a solution as a page, a drawing, a table, labels or the stock that is left."""
    from bppkit.model.solution_file import load
    from bppkit.report.formats import check_report_path, write_report
    from bppkit.verifier import verify

    if not (reports := shared.reports_of(outputs, labels, save_stock)):
        raise InputError("name a file to write with -o, --labels or --save-stock")
    check_apart([path for path, _ in reports], [file])
    for path, kind in reports:
        check_report_path(path, kind)
    solution = load(file)
    if faults := verify(solution).faults:
        warn(f"error: {file} has a fault, so no report is written: {faults[0]}")
        return FAULT
    for path, kind in reports:
        write_report(solution, path, kind)
        say(f"Saved {path}")
    return 0
