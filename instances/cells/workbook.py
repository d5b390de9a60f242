"""The sheets of a workbook as tables, with errors kept and merged cells spread."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.instances.cells.table import BadCell, Table, numbered
from bppkit.instances.cells.workbooks.markup import is_markup, markup_sheets
from bppkit.instances.cells.workbooks.number_formats import unit_of_format, with_unit
from bppkit.instances.cells.workbooks.sheet_survey import survey_sheets
from bppkit.instances.cells.workbooks.survey import ENCRYPTED, UNCOMPUTED, Grid, Survey

_ZIP, _COMPOUND_FILE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# The records of an xls file that matter here.
_FORMULA = 0x06
_INDEX = 0x20B  # Excel writes one for each sheet
_BEGIN = 0x809
_WORKSHEET = b"\x10\0"
_EMPTY_RESULT = b"\3\0\0\0\0\0\xff\xff"
_COMPUTE_ON_OPENING = 3


def is_workbook(data: bytes) -> bool:
    """Tell whether the data is a zip file (xlsx, xlsb, ods), an xls file, or a table in markup."""
    return data.startswith((_ZIP, _COMPOUND_FILE)) or is_markup(data)


def workbook_tables(data: bytes, encoding: str | None = None) -> list[Table]:
    """Return a table for each visible sheet that is not empty. `encoding` is that of markup."""
    try:
        if data.startswith(_ZIP):
            sheets = list(_zipped_sheets(data))
        elif data.startswith(_COMPOUND_FILE):
            sheets = list(_xls_sheets(data))
        else:
            sheets = list(markup_sheets(data, encoding))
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
            format_units=frozenset(survey.units.values()),
            headers=frozenset(survey.headers),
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

    if "EncryptedPackage".encode("utf-16-le") in data:  # an xlsx file with a password
        raise InputError(ENCRYPTED)
    try:
        book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
        )
    except xlrd.biffh.XLRDError as error:
        if "encrypted" in str(error):
            raise InputError(ENCRYPTED) from None
        raise
    formats = {key: unit_of_format(own.format_str or "") for key, own in book.format_map.items()}
    units = [formats.get(style.format_key, "") for style in book.xf_list]
    uncomputed = _uncomputed_in_xls(data)
    for index, sheet in enumerate(book.sheets()):
        if sheet.visibility:
            continue
        survey = Survey(errors=dict.fromkeys(uncomputed.get(index, ()), UNCOMPUTED))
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
                elif kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_TEXT) and (
                    unit := units[sheet.cell_xf_index(row, column)]
                ):
                    survey.units[row, column] = unit
            grid.append(cells)
        yield sheet.name, grid, survey


def _uncomputed_in_xls(data: bytes) -> dict[int, list[tuple[int, int]]]:
    """Return the positions of the formulas by the index of their sheet, if none has a result.

    A program that cannot compute stores empty text for every formula, or else 0 with a request to
    compute it. xlrd shows these as plain values.
    """
    from xlrd.compdoc import CompDoc

    document = CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book") or b""
    formulas: dict[int, list[tuple[int, int]]] = {}
    at, sheet, by_excel = 0, -1, False
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        body = stream[at + 4 : at + 4 + length]
        at += 4 + length
        if kind == _BEGIN and body[2:4] == _WORKSHEET:
            sheet += 1
        elif kind == _INDEX:
            by_excel = True
        elif kind == _FORMULA:
            row, column, result, flags = struct.unpack_from("<HH2x8sH", body)
            empty = result == _EMPTY_RESULT and not by_excel
            if not (empty or (not any(result) and flags & _COMPUTE_ON_OPENING)):
                return {}
            formulas.setdefault(sheet, []).append((row, column))
    return formulas


def _apply_survey(grid: Grid, survey: Survey) -> Grid:
    """Write errors, uncomputed formulas, units and the values of merged cells into the grid.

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
    for (row, column), unit in survey.units.items():
        if type(value := get(row, column)) in (int, float):
            put(row, column, with_unit(value, unit))
        elif type(value) is str and re.fullmatch(r"\s*\d[\d.,]*\s*", value):  # a number as text
            put(row, column, f"{value.strip()} {unit}")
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
