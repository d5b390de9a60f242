"""What calamine does not tell of an xlsx, xlsb or ods sheet: extent, errors, merges, hidden rows.

The extent must be known first. calamine holds a full rectangle, so one far cell exhausts memory.
"""

import posixpath
import re
import struct
from collections.abc import Iterator
from functools import lru_cache
from zipfile import ZipFile

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.instances.cells.workbooks.number_formats import unit_of_format
from bppkit.instances.cells.workbooks.ods_survey import OdsSurveyor
from bppkit.instances.cells.workbooks.survey import ENCRYPTED, Attributes, Survey, xml_parser

_TRUE = ("1", "true")
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
# The records of an xlsb file that matter here.
_ROW = 0
_ERRORS = (3, 11)  # a cell with an error, and a formula that gives one
_VALUES = range(2, 12)  # every cell that is not blank
_FORMAT = 44
_STYLE = 47
_CELL_STYLES = 617  # the styles of cells follow
_SHEET = 156
_MERGE = 176
_HIDDEN_ROW_BIT = 0x10


def survey_sheets(archive: ZipFile) -> dict[str, Survey]:
    """Return the survey of each sheet of a zipped workbook, by the sheet's name."""
    parts = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    manifest = parts.get("meta-inf/manifest.xml")
    locked = any(member.flag_bits & 1 for member in archive.infolist())
    if locked or (manifest and b"encryption-data" in archive.read(manifest)):
        raise InputError(ENCRYPTED)
    if "content.xml" in parts:
        return OdsSurveyor(archive.read(parts["content.xml"])).sheets
    binary = "xl/workbook.bin" in parts
    book = "workbook.bin" if binary else "workbook.xml"
    if f"xl/{book}" not in parts:
        raise InputError("it is a zip file, but no xlsx, xlsb or ods workbook")
    targets = {
        link["Id"]: posixpath.normpath(posixpath.join("/xl", link["Target"])).lower()[1:]
        for link in _elements(archive.read(parts[f"xl/_rels/{book}.rels"]), "Relationship")
    }
    index = archive.read(parts[f"xl/{book}"])
    units = {}
    if styles := parts.get("xl/styles.bin" if binary else "xl/styles.xml"):
        units = (_xlsb_units if binary else _xlsx_units)(archive.read(styles))
    surveys = {}
    sheets = _xlsb_names(index) if binary else _xlsx_names(index)
    for name, link in sheets:
        if targets.get(link) in parts:
            data = archive.read(parts[targets[link]])
            surveys[name] = (_survey_xlsb if binary else _survey_xlsx)(data, units)
            surveys[name].awaits_computing = bool(re.search(rb'fullCalcOnLoad="(1|true)"', index))
    return surveys


def _elements(data: bytes, name: str) -> list[Attributes]:
    """Return the attributes of each XML element of this name, in any namespace."""
    found: list[tuple[str, Attributes]] = []
    xml_parser(lambda *element: found.append(element)).Parse(data, True)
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


def _xlsx_units(styles: bytes) -> dict[int, str]:
    """Return the unit of each cell style that shows one, by the style's number, from styles.xml."""
    formats = {
        f.get("numFmtId"): f.get("formatCode", "") for f in _elements(styles, "numFmt")[::-1]
    }
    tags: list[tuple[str, Attributes]] = []
    xml_parser(lambda tag, own: tags.append((tag.rpartition(":")[2], own))).Parse(styles, True)
    codes: list[str] = []
    of_cells = False
    for tag, attributes in tags:
        if tag in ("cellXfs", "cellStyleXfs"):
            of_cells = tag == "cellXfs"
        elif tag == "xf" and of_cells:
            codes.append(formats.get(attributes.get("numFmtId"), ""))
    return {style: unit for style, code in enumerate(codes) if (unit := unit_of_format(code))}


def _survey_xlsx(data: bytes, units: dict[int, str]) -> Survey:
    """Survey the XML of one xlsx sheet."""
    if not units and _needs_no_survey(data):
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
            if units and (unit := units.get(int(attributes.get("s", 0)))):
                survey.units[row, column] = unit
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

    parser = xml_parser(start)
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


def _xlsb_units(styles: bytes) -> dict[int, str]:
    """Return the unit of each cell style that shows one, by the style's number, from styles.bin."""
    formats = {}
    codes: list[str] = []
    for kind, body in _xlsb_records(styles):
        if kind == _FORMAT:
            formats[body[:2]] = body[6:].decode("utf-16-le", "replace")
        elif kind == _CELL_STYLES:
            codes = []
        elif kind == _STYLE:
            codes.append(formats.get(body[2:4], ""))
    return {style: unit for style, code in enumerate(codes) if (unit := unit_of_format(code))}


def _survey_xlsb(data: bytes, units: dict[int, str]) -> Survey:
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
            if unit := units.get(int.from_bytes(body[4:7], "little")):
                survey.units[row, column] = unit
            if kind in _ERRORS:
                survey.errors[row, column] = _ERROR_CODES.get(body[8], "#N/A")
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", body)
            survey.merged.append((top, left, bottom, right))
    return survey
