"""`bppkit orders`."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli import output as out

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.solution import Solution
    from bppkit.report.spreadsheet import Cell

_HEAD = ["order", "status", "bins", "cost", "value", "bound", "fill", "stock", "error"]
_ORDER, _STATUS, _STOCK, _ERROR = map(_HEAD.index, ("order", "status", "stock", "error"))
_LISTED = 20  # orders that are printed; the file has them all


@shared.logs_progress
@shared.reads_input
@shared.solves("solve_all", time_limit="Wall seconds for each order. Default 2.")
def orders(
    source: Annotated[str, Argument(metavar="INPUT", help="A list with an order column.")],
    *,
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="A table with a row for each order.")
    ] = Path("orders-packed.csv"),
    plans: Annotated[
        Path | None, Option(metavar="FOLDER", help="Also save each order's solution file here.")
    ] = None,
    solve_options: dict[str, Any],
    engine: shared.Engine = "threads",
    scheduler: shared.Scheduler = None,
    force: shared.Force = False,
    read_options: "ReadOptions",
) -> int:
    """Solve each order of a list by itself."""
    from bppkit.base.files import write_atomically
    from bppkit.comparison.batch import solve_each
    from bppkit.engine.executors import open_engine
    from bppkit.engine.method_lookup import from_command_line
    from bppkit.instances.orders import split_orders
    from bppkit.instances.reader import read_one
    from bppkit.report.spreadsheet import csv_bytes
    from bppkit.report.wording import printable

    with open_engine(engine, scheduler) as executor:
        out.check_apart([output], [source, read_options.stock_file])
        out.check_replaceable(output, b"" if force else b'"order","status"', "table of orders")
        whole = read_one(source, replace(read_options, by_order=True))
        jobs = split_orders(whole)
        solve_options["method"] = from_command_line(solve_options["method"], whole.dimension)
        if plans:
            _make_folder(plans)
        out.say_notes(whole.notes, False)
        with out.progress(
            lambda: f"solving {len(jobs):,} orders; Ctrl-C saves those that are done"
        ):
            found = solve_each(jobs, executor=executor, **solve_options)
    found.sort(key=lambda pair: pair[0])
    rows = [[printable(jobs[index].name), *_cells(own)] for index, own in found]
    write_atomically(output, csv_bytes([_HEAD, *rows]))
    for index, own in found:
        if plans and not isinstance(own, str):
            own.save(plans / f"{index + 1}-{_file_name(jobs[index].name)}.json")
    shown = [
        [str(cells[_ORDER]), str(cells[_STATUS]), str(cells[_STOCK] or cells[_ERROR])]
        for cells in rows[:_LISTED]
    ]
    out.say_table(["Order", "Status", "Stock"], shown, 3)
    out.say(f"Saved {len(rows):,} of {len(jobs):,} orders in {output}")
    if len(rows) < len(jobs):
        return out.INTERRUPTED
    return out.FAULT if any(cells[_STATUS] in ("failed", "partial") for cells in rows) else 0


def _make_folder(folder: Path) -> None:
    """Create a folder and its parents, unless it exists."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}") from None


def _file_name(order: str) -> str:
    """Turn an order's name into a short part of a file's name, without special characters."""
    return re.sub(r"[^\w-]+", "_", order)[:40]


def _cells(solution: "Solution | str") -> "list[Cell]":
    """Return an order's row after its name, from its solution or from why it has none."""
    from bppkit.report.wording import fill, printable, stock_name

    if isinstance(solution, str):
        return ["failed", "", "", "", "", "", "", printable(solution)]
    totals, closed = solution.totals, solution.closed
    used = Counter[str]()
    for stock, repeat in zip(closed.plan.stock.tolist(), closed.plan.repeat.tolist()):
        used[stock_name(closed.instance, closed.instance.stock[stock])] += repeat
    value = "" if totals.value is None else totals.value
    bound = totals.lower_bound if totals.upper_bound is None else totals.upper_bound
    stock_used = "; ".join(f"{count} of {name}" for name, count in used.items())
    return [
        solution.status,
        totals.bins,
        totals.cost,
        value,
        bound,
        f"{fill(solution):.3f}",
        stock_used,
        "",
    ]
