"""The sheets of a workbook as tables, with errors kept and merged cells spread."""

import io
import zipfile
from collections.abc import Iterator
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.instances.cells.sheet_survey import UNCOMPUTED, Survey, survey_sheets
from bppkit.instances.cells.table import BadCell, Table, numbered

Grid = list[list[Any]]


def is_workbook(data: bytes) -> bool:
    """Tell whether the data begins as a zip file (xlsx, xlsb, ods) or an xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_tables(data: bytes) -> list[Table]:
    """Return a table for each visible sheet that is not empty."""
    try:
        sheets = list(_zipped_sheets(data) if data.startswith(b"PK") else _xls_sheets(data))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # calamine's panics are no Exceptions
        raise InputError(f"not a readable workbook: {error}") from None
    tables = [
        Table(
            numbered(_apply_survey(grid, survey)),
            name=name,
            row_word="row",
            hidden=frozenset(survey.hidden),
        )
        for name, grid, survey in sheets
    ]
    return [table for table in tables if table.rows]


def _zipped_sheets(data: bytes) -> Iterator[tuple[str, Grid, Survey]]:
    """Yield the name, cells and survey of each visible sheet of an xlsx, xlsb or ods file."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than the limit of {limits.WORKBOOK_UNPACKED_BYTES >> 20} MiB"
        )
    surveys = survey_sheets(archive)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for sheet in book.sheets_metadata:
        if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible:
            survey = surveys[sheet.name]
            grid = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            yield sheet.name, grid, survey


def _xls_sheets(data: bytes) -> Iterator[tuple[str, Grid, Survey]]:
    """Yield the name, cells and survey of each visible sheet of an xls file.

    xlrd reads these, since it shows errors and hidden rows, and holds only the cells that exist.
    """
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )
    for sheet in book.sheets():
        if sheet.visibility:
            continue
        survey = Survey()
        grid = []
        survey.extend_to(sheet.nrows - 1, sheet.ncols - 1)
        survey.hidden = {row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden}
        survey.merged = [(r0, c0, r1 - 1, c1 - 1) for r0, r1, c0, c1 in sheet.merged_cells]
        for row in range(sheet.nrows):
            cells: list[Any] = list(sheet.row_values(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if kind == xlrd.XL_CELL_ERROR:
                    survey.errors[row, column] = xlrd.error_text_from_code[cells[column]]
                elif kind == xlrd.XL_CELL_DATE:
                    cells[column] = xlrd.xldate.xldate_as_datetime(cells[column], book.datemode)
                elif kind == xlrd.XL_CELL_BOOLEAN:
                    cells[column] = bool(cells[column])
            grid.append(cells)
        yield sheet.name, grid, survey


def _apply_survey(grid: Grid, survey: Survey) -> Grid:
    """Write errors, uncomputed formulas and the values of merged cells into the grid.

    calamine gives all of these as empty cells.
    """

    def get(row: int, column: int) -> Any:
        """Return a cell, or "" beyond the grid."""
        return grid[row][column] if row < len(grid) and column < len(grid[row]) else ""

    def put(row: int, column: int, value: Any) -> None:
        """Set a cell, and enlarge the grid to hold it."""
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row].extend([""] * (column + 1 - len(grid[row])))
        grid[row][column] = value

    # Some writers store 0 for every formula, and leave the computing to whoever opens the file.
    stale = survey.awaits_computing and all(get(*at) in ("", 0) for at in survey.formulas)
    uncomputed = {at: UNCOMPUTED for at in survey.formulas if stale or get(*at) == ""}
    for (row, column), text in (uncomputed | survey.errors).items():
        put(row, column, BadCell.at(row, column, text))
    width = max(map(len, grid), default=0)
    merged_cells = 0
    for top, left, bottom, right in survey.merged:
        if (value := get(top, left)) == "":
            continue
        # Text across several columns is a heading, and stands once.
        columns = range(left, left + 1 if isinstance(value, str) else min(right + 1, width))
        rows = range(top, min(bottom + 1, len(grid)))
        merged_cells += len(rows) * len(columns)
        if merged_cells > limits.WORKBOOK_CELLS:
            raise InputError(f"merged cells span more than {limits.WORKBOOK_CELLS:,} cells")
        for row in rows:
            for column in columns:
                put(row, column, value)
    return grid
