"""The plan as a workbook, in which a user's text is never a formula."""

import io
import re
from collections.abc import Iterable, Sequence
from typing import Any

import xlsxwriter

from bppkit.base.errors import InputError
from bppkit.model.solution import Solution
from bppkit.report.document import Document, Table
from bppkit.report.spreadsheet import Cell, part_rows, with_unit

_MOST_LAYOUTS, _MOST_PIECES = 20_000, 200_000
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
    "Step",
    "Fence",
    "Times",
)


def xlsx(solution: Solution) -> bytes:
    instance = solution.instance
    if instance.pieces > _MOST_PIECES:
        raise InputError(
            f"{instance.pieces:,} parts are more than the {_MOST_PIECES:,} of a workbook"
        )
    document, buffer = Document(solution, _MOST_LAYOUTS), io.BytesIO()
    summary = [[document.title, ""], *document.facts().items(), ["Rules", document.rules()]]
    bands = [[name, length] for name, length in document.band_lengths().items()]
    sheets: dict[str, Iterable[Sequence[Any]]] = {
        "Summary": summary + [["Omitted", document.omission()]] * bool(document.omitted),
        "Stock": _typed(document.purchases()),
        "Layouts": _typed(
            _by_layout(document, [document.parts(layout) for layout in document.layouts])
        ),
        "Steps": _typed(
            _by_layout(document, [document.steps(layout) for layout in document.layouts])
        ),
        "Parts": part_rows(solution),
        "Offcuts": _typed(document.offcuts()),
        "Banding": [["Band", with_unit(instance, "Length")], *bands] if bands else [],
    }
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            if rows:
                _write(book.add_worksheet(name), rows, book.add_format({"bold": True}))
    return buffer.getvalue()


def _by_layout(document: Document, tables: list[Table]) -> Table:
    head = list(
        dict.fromkeys(
            name for table in sorted(tables, key=lambda t: -len(t.head)) for name in table.head
        )
    )
    rows = [
        [str(layout.number), str(layout.repeat), *(dict(zip(own, row)).get(n, "") for n in head)]
        for layout, (own, body) in zip(document.layouts, tables)
        for row in body
    ]
    return Table(["Layout", f"{document.noun.title()}s", *head], rows)


def _typed(table: Table) -> list[list[Any]]:
    """Figures become numbers. A measure such as 35 7/8 stays text."""
    figures = [name in _FIGURES or name.startswith("Per ") for name in table.head]
    rows = [
        [
            float(c.replace(",", "")) if own and re.fullmatch(r"[\d,.]+", c) else c
            for own, c in zip(figures, row)
        ]
        for row in table.rows
    ]
    return [list(table.head), *rows] if rows else []


def _write(sheet: Any, rows: Iterable[Sequence[Cell]], bold: Any) -> None:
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
