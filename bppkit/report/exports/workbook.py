"""The plan as a workbook, in which a user's text is never a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from bppkit.base.errors import InputError
from bppkit.model.solution import Solution
from bppkit.report.document import Document, Table
from bppkit.report.moves import move_table
from bppkit.report.spreadsheet import Cell, part_rows, with_unit

_MOST_LAYOUTS, _MOST_PIECES = 20_000, 200_000
# The headings of the columns that hold numbers.
_FIGURES = (
    "Sheets",
    "Bars",
    "Bins",
    "Containers",
    "Rolls",
    "Rectangles",
    "Cost",
    "Quantity",
    "Offcuts",
    "Layout",
    "Bin",
    "From bin",
    "To bin",
    "Step",
    "Fence",
    "Times",
)
# A bin may be named 10.0.0.7 or 007, which must stay text.
_FIGURE = re.compile(r"(?:0|[1-9][\d,]*)(?:\.\d+)?")


def xlsx(solution: Solution) -> bytes:
    """Return the plan as an Excel workbook, with a worksheet for each table that has rows."""
    instance = solution.instance
    if instance.pieces > _MOST_PIECES:
        raise InputError(
            f"{instance.pieces:,} parts are more than the {_MOST_PIECES:,} of a workbook"
        )
    document = Document(solution, _MOST_LAYOUTS)
    buffer = io.BytesIO()
    summary = [[document.title, ""], *document.facts().items(), ["Rules", document.rules()]]
    if document.omitted:
        summary.append(["Omitted", document.omission()])
    bands = [[name, length] for name, length in document.band_lengths().items()]
    sheets: dict[str, Iterable[Sequence[Any]]] = {
        "Summary": summary,
        "Stock": _with_numbers(document.purchases()),
        "Moves": _with_numbers(Table(*move_table(solution, _MOST_PIECES))),
        "Layouts": _with_numbers(
            _by_layout(document, [document.parts(layout) for layout in document.layouts])
        ),
        "Steps": _with_numbers(
            _by_layout(document, [document.steps(layout) for layout in document.layouts])
        ),
        "Parts": part_rows(solution),
        "Offcuts": _with_numbers(document.offcuts()),
        "Banding": [["Band", with_unit(instance, "Length")], *bands] if bands else [],
    }
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            if rows:
                _write_sheet(book.add_worksheet(name), rows, book.add_format({"bold": True}))
    return buffer.getvalue()


def _by_layout(document: Document, tables: list[Table]) -> Table:
    """Join a table for each layout into one, whose rows begin with its number and repeat."""
    head = list(
        dict.fromkeys(
            name for table in sorted(tables, key=lambda t: -len(t.head)) for name in table.head
        )
    )
    rows = [
        [
            document.bin_name(layout.number),
            str(layout.repeat),
            *(dict(zip(own, row)).get(n, "") for n in head),
        ]
        for layout, (own, body) in zip(document.layouts, tables)
        for row in body
    ]
    return Table(["Bin" if document.by_bin else "Layout", f"{document.word.title()}s", *head], rows)


def _with_numbers(table: Table) -> list[list[Any]]:
    """Return a table's rows with its figures as numbers. A measure such as 35 7/8 stays text."""
    figures = [name in _FIGURES or name.startswith("Per ") for name in table.head]
    rows = [
        [
            float(c.replace(",", "")) if own and _FIGURE.fullmatch(c) else c
            for own, c in zip(figures, row)
        ]
        for row in table.rows
    ]
    return [list(table.head), *rows] if rows else []


def _write_sheet(sheet: Any, rows: Iterable[Sequence[Cell]], bold: Any) -> None:
    """Fill a worksheet with rows under a bold, frozen heading, and fit its columns to them."""
    widths: dict[int, int] = {}
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            if not isinstance(cell, str):
                sheet.write_number(row, column, float(cell))
            elif cell:
                sheet.write_string(row, column, cell[:32_000], None if row else bold)
            widths[column] = max(widths.get(column, 7), len(cell) if isinstance(cell, str) else 0)
    for column, width in widths.items():
        sheet.set_column(column, column, 2 + min(width, 60))
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
