"""Sheets from markup: HTML tables and SpreadsheetML 2003, which many programs save as .xls.

Nothing that the markup refers to is fetched, and entities that it declares are refused.
"""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from typing import Any

from bppkit.base.errors import InputError
from bppkit.instances.cells.code_pages import decode_list
from bppkit.instances.cells.workbooks.number_formats import unit_of_format
from bppkit.instances.cells.workbooks.survey import Attributes, Grid, Survey, xml_parser

_START = re.compile(
    rb"(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*<(?:\?xml|!doctype|!--|"
    rb"(?:html|head|meta|body|style|title|table|div|p|h\d|(?:\w+:)?workbook)[\s>])",
    re.IGNORECASE,
)
_CHARSET = re.compile(rb"""(?:charset|encoding)=["']?([\w-]+)""", re.IGNORECASE)
_HEAD_BYTES = 4000
_BREAKS = ("p", "div", "br", "li", "caption", "h1", "h2", "h3", "h4", "h5", "h6")


def is_markup(data: bytes) -> bool:
    """Tell whether the data begins as HTML or XML does, and holds a table."""
    if not _START.match(data[:_HEAD_BYTES].replace(b"\0", b"")):
        return False
    return bool(re.search(rb"(?i)[<:](?:table|frameset)\b", data.replace(b"\0", b"")))


def markup_sheets(data: bytes, encoding: str | None) -> Iterator[tuple[str, Grid, Survey]]:
    """Yield the name, cells and survey of each visible sheet. A web page is one sheet."""
    text = _decoded(data, encoding)
    if re.search(r"<(?:\w+:)?Workbook\b", text[:_HEAD_BYTES]):
        yield from _SpreadsheetReader(text.lstrip()).sheets
        return
    page = _PageReader()
    page.feed(text + "</table>")
    if re.search(r"(?i)<frameset\b", text):
        raise InputError("it is a web page whose sheets are in other files; save it as xlsx or CSV")
    yield "table", page.grid, page.survey


def _decoded(data: bytes, encoding: str | None) -> str:
    """Return the text in the given encoding, else in Unicode, else in the one that it declares."""
    text, guessed = decode_list(data, encoding)
    if guessed and (declared := _CHARSET.search(data[:_HEAD_BYTES])):
        try:
            return decode_list(data, declared[1].decode())[0]
        except InputError:
            pass
    return text


def _put(
    grid: Grid, survey: Survey, at: tuple[int, int], value: Any, span: tuple[int, int]
) -> None:
    """Set a cell that reaches `span` further rows and columns, within the limit of a sheet."""
    row, column = at
    if min(*at, *span) < 0:
        raise InputError("not a readable workbook: a cell lies outside its sheet")
    survey.extend_to(row + span[0], column + span[1])
    grid.extend([] for _ in range(row + 1 - len(grid)))
    grid[row].extend([""] * (column + 1 - len(grid[row])))
    grid[row][column] = value
    if any(span):
        survey.merged.append((row, column, row + span[0], column + span[1]))


class _PageReader(HTMLParser):
    """A parser that puts the tables and paragraphs of a page one below another on a sheet."""

    def __init__(self) -> None:
        super().__init__()
        self.grid: Grid = []
        self.survey = Survey()
        self.row, self.column = -1, 0
        self.cell: dict[str, str | None] | None = None  # the attributes of the open cell
        self.text: list[str] = []
        self.covered: dict[int, int] = {}  # by column, the last row of a cell that reaches down
        self.unseen = False  # within a script, a style or the title
        self.table_begins = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        """Begin a table, a row or a cell. This ends the open cell, as its end tag is optional."""
        self.handle_endtag(tag)
        self.unseen = tag in ("script", "style", "title")
        if tag == "table":
            self.covered = {}
            self.table_begins = True
        elif tag == "tr":
            self.row, self.column = self.row + 1, 0
            if re.search(r"display: ?none", dict(attrs).get("style") or ""):
                self.survey.hidden.add(self.row + 1)
        elif tag in ("td", "th"):
            self.row = max(self.row, 0)
            self.cell = dict(attrs)
            if self.table_begins and tag == "th":
                self.survey.headers.add(self.row + 1)
            self.table_begins = False

    def handle_endtag(self, tag: str) -> None:
        """End the open cell or paragraph, if this tag does."""
        self.unseen = False
        if tag in _BREAKS and self.cell is not None:
            self.text.append(" ")
        elif tag in ("table", "tr", "td", "th", *_BREAKS):
            text = " ".join("".join(self.text).split())
            if self.cell is not None:
                self._end_cell(text, self.cell)
            elif text:
                self.row += 1
                _put(self.grid, self.survey, (self.row, 0), text, (0, 0))
            self.cell, self.text = None, []

    def handle_data(self, data: str) -> None:
        """Collect the text that a browser would show."""
        if not self.unseen:
            self.text.append(data)

    def _end_cell(self, text: str, attributes: dict[str, str | None]) -> None:
        """Put a cell in the next free place of its row."""
        spans = (attributes.get(name) or "" for name in ("rowspan", "colspan"))
        down, across = (max(0, int(s[:4]) - 1) if s.isdecimal() else 0 for s in spans)
        while self.covered.get(self.column, -1) >= self.row:
            self.column += 1
        # Spreadsheets store the exact number beside the rounded one that they show.
        exact = attributes.get("x:num") or attributes.get("sdval") or ""
        is_number = re.fullmatch(r"-?\d+(\.\d+)?", exact) and re.fullmatch(r"[-\d., ]+", text)
        value = float(exact) if is_number else text
        _put(self.grid, self.survey, (self.row, self.column), value, (down, across))
        if down:
            columns = range(self.column, self.column + across + 1)
            self.covered |= dict.fromkeys(columns, self.row + down)
        self.column += across + 1


class _SpreadsheetReader:
    """A parser of SpreadsheetML 2003, which leaves the visible sheets in `sheets`."""

    def __init__(self, text: str) -> None:
        self.sheets: list[tuple[str, Grid, Survey]] = []
        self.grid: Grid = []
        self.survey = Survey()
        self.units: dict[str, str] = {}  # by the id of a style
        self.row = self.column = -1
        self.open: dict[str, Attributes] = {}  # the attributes of each open element, by its tag
        self.text: list[str] = []
        self.value: Any = ""
        parser = xml_parser(self._start)
        parser.EndElementHandler, parser.CharacterDataHandler = self._end, self.text.append
        parser.Parse(text, True)

    def _start(self, tag: str, attributes: Attributes) -> None:
        """Move the current position to the sheet, row or cell that begins here."""
        tag = tag.rpartition(":")[2]
        own = self.open[tag] = {key.rpartition(":")[2]: value for key, value in attributes.items()}
        if tag == "NumberFormat" and "Style" in self.open:
            self.units[self.open["Style"].get("ID", "")] = unit_of_format(own.get("Format", ""))
        elif tag == "Worksheet":
            self.grid, self.survey, self.row = [], Survey(), -1
            self.sheets.append((own.get("Name", ""), self.grid, self.survey))
        elif tag == "Row":
            self.row, self.column = int(own.get("Index", self.row + 2)) - 1, -1
            if own.get("Hidden") == "1":
                self.survey.hidden.add(self.row + 1)
            self.row += int(own.get("Span", 0))
        elif tag == "Cell":
            self.column, self.value = int(own.get("Index", self.column + 2)) - 1, ""
        elif tag in ("Data", "Visible"):
            self.text.clear()

    def _end(self, tag: str) -> None:
        """Record the value, the cell or the sheet's visibility that ends here."""
        tag = tag.rpartition(":")[2]
        own = self.open.pop(tag, {})
        at = (self.row, self.column)
        if tag == "Data" and "Comment" not in self.open:
            text, kind = "".join(self.text), own.get("Type")
            self.value = float(text) if kind == "Number" and text.strip() else text or " "
            if kind == "Error":
                self.survey.errors[at] = text
        elif tag == "Cell":
            down, across = (int(own.get(name, 0)) for name in ("MergeDown", "MergeAcross"))
            if self.value != "" or "Formula" in own:
                _put(self.grid, self.survey, at, self.value, (down, across))
            if "Formula" in own:
                self.survey.formulas.append(at)
            if unit := self.units.get(own.get("StyleID", "")):
                self.survey.units[at] = unit
            self.column += across
        elif tag == "Visible" and "Hidden" in "".join(self.text):
            self.sheets = [sheet for sheet in self.sheets if sheet[1] is not self.grid]
