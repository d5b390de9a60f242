"""`bppkit fit`."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from bppkit.cli import options as shared
from bppkit.cli.output import progress, say, say_json
from bppkit.cli.solve import checked_options

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions


@shared.logs_progress
@shared.reads_input
@shared.solves("solve")
def fit(
    part: Annotated[str, Argument(metavar="SIZE", help="The part, as in 300x200.")],
    *,
    weight: Annotated[
        str | None, Option(metavar="W", help="Its weight, for --limit weight=AMOUNT.")
    ] = None,
    report: Annotated[
        list[Path] | None, Option(metavar="FILE", help=f"Also write {shared.REPORT_FORMATS}")
    ] = None,
    solve_options: dict[str, Any],
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Find how many of one part fit the stock."""
    from bppkit.api import write_report
    from bppkit.engine.pipeline import solve_with
    from bppkit.instances.draft import finish
    from bppkit.instances.formats.containers import draft_from_data
    from bppkit.instances.reader import given_stock
    from bppkit.report.formats import check_report_path

    for path in report or ():
        check_report_path(path)
    read_options = replace(read_options, objective="value")
    stock = given_stock(read_options, [])
    record = {"size": part, "quantity": "∞", "value": 1} | ({"weight": weight} if weight else {})
    instance = finish(draft_from_data([record], stock, read_options), stock, read_options)
    options, start = checked_options(instance, solve_options, read_options, executor=None)
    with progress(lambda: "fitting"):
        solution = solve_with(instance, options, start=start)
    for path in report or ():
        write_report(solution, path)
    if as_json:
        say_json(solution.to_dict())
    elif solution.status == "optimal":
        say(f"{solution.value:,} fit, and no more can.")
    else:
        say(f"{solution.value:,} fit; more than {solution.upper_bound:,} cannot.")
    return 0
