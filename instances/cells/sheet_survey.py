"""What calamine does not tell of an xlsx, xlsb or ods sheet: extent, errors, merges, hidden rows.

The extent must be known first. calamine holds a full rectangle, so one far cell exhausts memory.
"""

import posixpath
import re
import struct
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from xml.parsers import expat
from zipfile import ZipFile

from bppkit.base import limits
from bppkit.base.errors import InputError

UNCOMPUTED = "=…"  # stands in a cell whose formula has no stored result
Attributes = dict[str, str]
_TRUE = ("1", "true")
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# The records of an xlsb file that matter here.
_ROW = 0
_ERRORS = (3, 11)  # a cell with an error, and a formula that gives one
_VALUES = range(2, 12)  # every cell that is not blank
_SHEET = 156
_MERGE = 176
_HIDDEN_ROW_BIT = 0x10


@dataclass
class Survey:
    """The extent of one sheet, and its errors, formulas, merged cells and hidden rows.

    Positions count from 0, but hidden rows count from 1, as the rows of a `Table` do.
    """

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formulas: list[tuple[int, int]] = field(default_factory=list)  # those that must have a value
    awaits_computing: bool = False  # the workbook asks to be recalculated when it is opened
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top left, bottom right
    hidden: set[int] = field(default_factory=set)
    rows: int = 0
    columns: int = 0

    def extend_to(self, row: int, column: int) -> None:
        """Enlarge the extent to include a cell, and refuse a sheet that grows past the limit."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        if self.rows * self.columns > limits.WORKBOOK_CELLS:
            raise InputError(
                f"a sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells, as far as "
                f"row {self.rows:,} and column {self.columns:,}; delete the far cells"
            )


def survey_sheets(archive: ZipFile) -> dict[str, Survey]:
    """Return the survey of each sheet of a zipped workbook, by the sheet's name."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if "content.xml" in parts:
        return _OdsSurveyor(archive.read(parts["content.xml"])).sheets
    binary = "xl/workbook.bin" in parts
    book = "workbook.bin" if binary else "workbook.xml"
    if f"xl/{book}" not in parts:
        raise InputError("it is a zip file, but no xlsx, xlsb or ods workbook")
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lower()[1:]
        for link in _elements(archive.read(parts[f"xl/_rels/{book}.rels"]), "Relationship")
    }
    index = archive.read(parts[f"xl/{book}"])
    surveys = {}
    sheets = _xlsb_names(index) if binary else _xlsx_names(index)
    for name, link in sheets:
        if targets.get(link) in parts:
            data = archive.read(parts[targets[link]])
            surveys[name] = _survey_xlsb(data) if binary else _survey_xlsx(data)
            surveys[name].awaits_computing = bool(re.search(rb'fullCalcOnLoad="(1|true)"', index))
    return surveys


def _parser(start: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    """Return an XML parser that calls `start` for each element, and refuses entities."""

    def refuse_entities(*_: object) -> None:
        raise InputError("not a readable workbook: its XML declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    return parser


def _elements(data: bytes, name: str) -> list[Attributes]:
    """Return the attributes of each XML element of this name, in any namespace."""
    found: list[tuple[str, Attributes]] = []
    _parser(lambda *element: found.append(element)).Parse(data, True)
    return [attributes for tag, attributes in found if tag.rpartition(":")[2] == name]


def _xlsx_names(index: bytes) -> Iterator[tuple[str, str]]:
    """Yield each sheet's name, and the id of the link to its file, from workbook.xml."""
    for sheet in _elements(index, "sheet"):
        yield sheet["name"], next(value for key, value in sheet.items() if key.endswith(":id"))


@lru_cache(maxsize=1024)
def _column_index(letters: str) -> int:
    """Return the position of a column such as `AB`, counted from 0."""
    digits = enumerate(reversed(letters.upper()))
    return sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in digits) - 1


def _position(name: str) -> tuple[int, int]:
    """Return the row and the column of a cell such as `B7`, counted from 0."""
    letters = name.rstrip("0123456789")
    row, column = int(name[len(letters) :]) - 1, _column_index(letters)
    if min(row, column) < 0:
        raise InputError(f"not a readable workbook: it names the cell {name[:20]!r}")
    return row, column


def _needs_no_survey(data: bytes) -> bool:
    """Tell, without parsing, whether an xlsx sheet is small enough and has only plain cells."""
    marks = (b"<f>", b"<f ", b't="e"', b"='", b'hidden="1', b'hidden="t', b"<mergeCell", b":c ")
    if any(mark in data for mark in marks):
        return False
    columns = re.findall(rb'<c r="([A-Z]{1,3})[0-9]{1,7}"', data)
    if not columns or len(columns) != len(re.findall(rb"<c\b", data)):
        return False
    rows = max(map(int, set(re.findall(rb'<c r="[A-Z]+([0-9]+)', data))))
    return (
        rows * (1 + max(_column_index(name.decode()) for name in set(columns)))
        <= limits.WORKBOOK_CELLS
    )


def _survey_xlsx(data: bytes) -> Survey:
    """Survey the XML of one xlsx sheet."""
    if _needs_no_survey(data):
        return Survey()
    survey = Survey()
    row = column = -1
    kind = ""  # the type of the current cell

    def record_error(text: str) -> None:
        survey.errors[row, column] = text
        parser.CharacterDataHandler = None

    def start(tag: str, attributes: Attributes) -> None:
        """Record a row, a cell, a cell's value or formula, or a merged range."""
        nonlocal row, column, kind
        if len(tag) > 1:
            tag = tag.rpartition(":")[2]
        if tag == "c":
            name, kind = attributes.get("r"), attributes.get("t", "")
            row, column = _position(name) if name else (row, column + 1)
        elif tag in ("v", "is", "f"):
            if row >= survey.rows or column >= survey.columns:
                survey.extend_to(row, column)
            if tag == "f" and kind not in ("str", "inlineStr"):
                survey.formulas.append((row, column))
            elif kind == "e":
                parser.CharacterDataHandler = record_error
        elif tag == "row":
            row, column = int(attributes.get("r", row + 2)) - 1, -1
            if attributes.get("hidden") in _TRUE:
                survey.hidden.add(row + 1)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            survey.merged.append((*_position(first), *_position(last or first)))

    parser = _parser(start)
    parser.Parse(data, True)
    return survey


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield the type and the body of each record of an xlsb file."""
    at = 0
    while at < len(data):
        kind, at = _varint(data, at)
        length, at = _varint(data, at)
        yield kind, data[at : at + length]
        at += length


def _varint(data: bytes, at: int) -> tuple[int, int]:
    """Read a number of up to four bytes, and return it with the position after it.

    Each byte gives seven bits, the lowest first. Its top bit says that another byte follows.
    """
    value = shift = 0
    while data[at] > 127 and shift < 21:
        value |= (data[at] - 128) << shift
        shift += 7
        at += 1
    return value | data[at] << shift, at + 1


def _xlsb_names(index: bytes) -> Iterator[tuple[str, str]]:
    """Yield each sheet's name, and the id of the link to its file, from workbook.bin."""
    for kind, body in _xlsb_records(index):
        if kind == _SHEET:
            end = 12 + 2 * max(0, struct.unpack_from("<i", body, 8)[0])
            yield body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")


def _survey_xlsb(data: bytes) -> Survey:
    """Survey the records of one xlsb sheet."""
    survey = Survey()
    row = 0
    for kind, body in _xlsb_records(data):
        if kind == _ROW:
            row = int.from_bytes(body[:4], "little")
            if body[11] & _HIDDEN_ROW_BIT:
                survey.hidden.add(row + 1)
        elif kind in _VALUES:
            column = int.from_bytes(body[:4], "little")
            survey.extend_to(row, column)
            if kind in _ERRORS:
                survey.errors[row, column] = _ERROR_CODES.get(body[8], "#N/A")
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merged.append((top, left, bottom, right))
    return survey


class _OdsSurveyor:
    """A parser of an ods file's content.xml, which leaves the surveys in `sheets`.

    One element may stand for many equal rows or cells, so the current position is a pair of ranges.
    """

    def __init__(self, data: bytes) -> None:
        self.sheets: dict[str, Survey] = {}
        self.survey = Survey()
        self.rows = self.columns = range(0)
        self.hidden = False
        self.parser = _parser(self._start)
        self.parser.Parse(data, True)

    def _start(self, tag: str, attributes: Attributes) -> None:
        """Move the current position to the sheet, row or cell that begins here."""
        if tag in ("table:table-cell", "table:covered-table-cell"):
            self.parser.CharacterDataHandler = None
            repeat = int(attributes.get("table:number-columns-repeated", 1))
            self.columns = range(self.columns.stop, self.columns.stop + repeat)
            if any(key.startswith(("office:", "table:formula")) for key in attributes):
                self._cell(attributes)
        elif tag == "table:table-row":
            repeat = int(attributes.get("table:number-rows-repeated", 1))
            self.rows = range(self.rows.stop, self.rows.stop + repeat)
            self.columns = range(0)
            self.hidden = attributes.get("table:visibility") in ("collapse", "filter")
        elif tag == "table:table":
            self.survey = self.sheets[attributes.get("table:name", "")] = Survey()
            self.rows = range(0)

    def _cell(self, attributes: Attributes) -> None:
        """Record a filled cell: its extent, its merged range, and its error or formula."""
        survey, rows, columns = self.survey, self.rows, self.columns
        if rows.stop > survey.rows or columns.stop > survey.columns:
            survey.extend_to(rows.stop - 1, columns.stop - 1)
            # calamine loads all sheets of an ods file at once.
            if sum(s.rows * s.columns for s in self.sheets.values()) > limits.WORKBOOK_CELLS:
                raise InputError(f"its sheets span more than {limits.WORKBOOK_CELLS:,} cells")
        if self.hidden:
            survey.hidden.update(range(rows.start + 1, rows.stop + 1))
            self.hidden = False
        down, across = (
            attributes.get(f"table:number-{way}-spanned") for way in ("rows", "columns")
        )
        if down or across:
            last = (rows.start + int(down or 1) - 1, columns.start + int(across or 1) - 1)
            survey.merged.append((rows.start, columns.start, *last))
        if attributes.get("calcext:value-type") == "error":
            self.parser.CharacterDataHandler = self._error_text
        elif "table:formula" in attributes and "office:value-type" not in attributes:
            # A formula whose result is empty text has no type either, but it has a paragraph.
            survey.formulas.append((rows.start, columns.start))
            self.parser.StartElementHandler = self._after_formula

    def _after_formula(self, tag: str, attributes: Attributes) -> None:
        """Handle the element after an untyped formula. A paragraph shows that it has a result."""
        self.parser.StartElementHandler = self._start
        if tag == "text:p":
            self.survey.formulas.pop()
        self._start(tag, attributes)

    def _error_text(self, text: str) -> None:
        """Record the text of an error for all the cells at the current position."""
        if text.strip():
            self.survey.errors |= {(r, c): text for r in self.rows for c in self.columns}
            self.parser.CharacterDataHandler = None
