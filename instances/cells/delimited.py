"""Rows of cells from text: CSV and its kin, aligned columns, Markdown, or a pasted message."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable
from itertools import islice, pairwise

from bppkit.base.errors import InputError
from bppkit.instances.cells.pasted import pasted_table
from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.lengths import UNIT_OF_WORD
from bppkit.instances.words.headers import header_strength

_SPACES, _GAPS = " ", "  "
_TIME = re.compile(r"(?<=[,;\t])\d{1,2}:[0-5]\d(?::[0-5]\d)?(?=\r?$)", re.MULTILINE)
_SEEN_FOR_TIMES = 5000
_RULE = re.compile(r"^[ |+:│┼├┤┌┐└┘┬┴]*[-=_─═][-=_─═ \t|+:│┼├┤┌┐└┘┬┴]{2,}$|^```.*", re.MULTILINE)


def text_table(text: str, separator: str | None, dimension: int | None = None) -> Table:
    """With a `dimension`, the text may also be a pasted message."""
    if declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator, text = (
            separator or declared[1],
            "\n" * declared[0].count("\n") + text[declared.end() :],
        )
    text = _RULE.sub("", text).replace("│", "|")
    chosen = separator or _sniff(text)
    free = not separator and not _has_header(text, chosen)
    if dimension and free and len(times := _TIME.findall(text[:_SEEN_FOR_TIMES])) > 1:
        raise InputError(f"times such as {times[0]} are not read; give them as minutes or seconds")
    if dimension and free and (pasted := pasted_table(text, dimension)):
        return pasted
    if chosen == "|":
        text = _without_markdown(text)
    return Table(list(_rows(text, chosen)), separator=chosen)


def unfolded(sheet: Table, dimension: int) -> Table:
    """Text that was pasted into one column of a workbook is read as text."""
    lines = {number: [cell for cell in cells if cell != ""] for number, cells in sheet.rows}
    if not all(len(cells) == 1 and type(cells[0]) is str for cells in lines.values()):
        return sheet
    text = "\n".join(" ".join(lines.get(n, [""])[0].splitlines()) for n in range(1, max(lines) + 1))
    table = text_table(text, None, dimension)
    return table._replace(name=sheet.name, row_word=sheet.row_word, hidden=sheet.hidden)


def _has_header(text: str, separator: str) -> bool:
    """Whether a line names several columns, and has about as many cells as the next."""
    rows = [cells for _, cells in islice(_rows(text, separator), HEAD_ROWS)]
    return any(
        header_strength(cells) > 1 and (separator != _SPACES or len(cells) <= len(below) + 1)
        for cells, below in pairwise(rows)
    )


def _without_markdown(text: str) -> str:
    text = re.sub(r"\*\*|`", "", text).replace("\\|", "/")
    # A heading between two tables belongs to neither's columns.
    return re.sub(r"^ *\||\| *$|^#+ ", "", text, flags=re.MULTILINE)


def _rows(text: str, separator: str) -> Iterable[Row]:
    if separator in (_SPACES, _GAPS):
        # The spaces in "600 x 400", "720 mm" and "35 7/8" part no cells.
        joined = r"(?<![x× ]) ++(?![x×] |(?:mm|cm|m|in|ft)\b|\d+/\d|[(\[])"
        splitter = re.compile(joined if separator == _SPACES else r" {2,}")
        lines = enumerate(io.StringIO(text), 1)
        yield from (
            (n, splitter.split(line.strip().replace("\t", "  ")))
            for n, line in lines
            if line.strip()
        )
        return
    reader, number = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), 1
    try:
        for cells in reader:
            if reader.line_num > number and any(
                cell.count(separator) > 1 and "\n" in cell for cell in cells
            ):
                _check_quotes(cells, separator, number)
            if any(cells := [cell.strip() for cell in cells]):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"line {number}: {error}; is a quotation mark not closed?") from None


def _check_quotes(cells: list[str], separator: str, number: int) -> None:
    if any(
        re.search(rf"\d{re.escape(separator)}.*\n.*{re.escape(separator)}\d", cell)
        for cell in cells
    ):
        raise InputError(
            f"line {number}: a quotation mark is not closed, and swallows the next lines"
        )


def _sniff(text: str) -> str:
    """The separator under which a header shows, or else the one that splits the most
    lines alike.
    """
    head = text[:50_000]

    def merit(separator: str) -> tuple[int, bool, float]:
        try:
            rows = [cells for _, cells in islice(_rows(head, separator), HEAD_ROWS)]
        except InputError:
            rows = [line.split(separator) for line in head.splitlines()[:HEAD_ROWS] if line.strip()]
        rows = [[cell.strip("*` ") for cell in cells] for cells in rows]
        strength = max(map(header_strength, rows), default=0)
        data = [cells for cells in rows if any(cell[:1].isdigit() for cell in cells)]
        width, count = Counter(map(len, data)).most_common(1)[0] if data else (1, 0)
        header = max(rows, key=header_strength) if strength else []
        # "Length, mm" is one cell.
        parted = len(header) != 1 and not set(header) & set(UNIT_OF_WORD)
        alike = parted and width > 1 and count >= 0.8 * len(data)
        return strength, alike, 2 * (parted and separator in "\t;|" and width > 1) + (not parted)

    # In "412,5 3" the comma is a decimal mark.
    spaced = re.search(r"\d,\d+ +\d", head) and not re.search(r"\d,\d+,\d", head)
    return max(
        ("\t", ";", "|", *((_GAPS, _SPACES, ",") if spaced else (",", _GAPS, _SPACES)), "，"),
        key=merit,
    )
