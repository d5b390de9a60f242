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

_SPACES = " "  # as a separator, any run of spaces
_GAPS = "  "  # as a separator, a run of two spaces or more
_TIME = re.compile(r"(?<=[,;\t])\d{1,2}:[0-5]\d(?::[0-5]\d)?(?=\r?$)", re.MULTILINE)
_CHARACTERS_SEARCHED_FOR_TIMES = 5000
_RULED_LINE = re.compile(
    r"^[ |+:│┼├┤┌┐└┘┬┴]*[-=_─═][-=_─═ \t|+:│┼├┤┌┐└┘┬┴]{2,}$|^```.*", re.MULTILINE
)


def text_table(text: str, separator: str | None, dimension: int | None = None) -> Table:
    """Split a text into rows of cells, at the given separator or else at a guessed one.

    With a `dimension`, a text without a header may also be read as a pasted message.
    """
    if declared := re.match(r'\s*"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separator = separator or declared[1]
        # Blank lines take the place of Excel's declaration, so that line numbers stay right.
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    text = _RULED_LINE.sub("", text).replace("│", "|")
    chosen = separator or _guess_separator(text)
    may_be_message = not separator and not _has_header(text, chosen)
    if dimension and may_be_message:
        times = _TIME.findall(text[:_CHARACTERS_SEARCHED_FOR_TIMES])
        if len(times) > 1:
            raise InputError(
                f"times such as {times[0]} are not read; give them as minutes or seconds"
            )
        if pasted := pasted_table(text, dimension):
            return pasted
    if chosen == "|":
        text = _without_markdown(text)
    return Table(list(_rows(text, chosen)), separator=chosen)


def unfolded(sheet: Table, dimension: int) -> Table:
    """Split a sheet whose rows each hold one cell of text, as if it were a text file.

    Such a sheet comes of pasting text into one column. Any other sheet is returned as it is.
    """
    lines = {number: [cell for cell in cells if cell != ""] for number, cells in sheet.rows}
    if not all(len(cells) == 1 and type(cells[0]) is str for cells in lines.values()):
        return sheet
    text = "\n".join(" ".join(lines.get(n, [""])[0].splitlines()) for n in range(1, max(lines) + 1))
    table = text_table(text, None, dimension)
    return table._replace(name=sheet.name, row_word=sheet.row_word, hidden=sheet.hidden)


def _has_header(text: str, separator: str) -> bool:
    """Tell whether some line names several columns and so can be a header.

    Between single spaces it must also have about as many cells as the next line.
    """
    rows = [cells for _, cells in islice(_rows(text, separator), HEAD_ROWS)]
    return any(
        header_strength(cells) > 1 and (separator != _SPACES or len(cells) <= len(below) + 1)
        for cells, below in pairwise(rows)
    )


def _without_markdown(text: str) -> str:
    """Remove Markdown's emphasis, heading marks, and the bars at both ends of each line."""
    text = re.sub(r"\*\*|`", "", text).replace("\\|", "/")
    # A heading between two tables belongs to neither's columns.
    return re.sub(r"^ *\||\| *$|^#+ ", "", text, flags=re.MULTILINE)


def _rows(text: str, separator: str) -> Iterable[Row]:
    """Yield the number and the cells of each line that is not empty."""
    if separator in (_SPACES, _GAPS):
        # The spaces in "600 x 400", "720 mm" and "35 7/8" part no cells.
        joined = r"(?<![x× ]) ++(?![x×] |(?:mm|cm|m|in|ft)\b|\d+/\d|[(\[])"
        splitter = re.compile(joined if separator == _SPACES else r" {2,}")
        for number, line in enumerate(io.StringIO(text), 1):
            if line.strip():
                yield number, splitter.split(line.strip().replace("\t", "  "))
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    number = 1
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
    """Refuse a row in which a quoted cell seems to hold the rows that follow it."""
    if any(
        re.search(rf"\d{re.escape(separator)}.*\n.*{re.escape(separator)}\d", cell)
        for cell in cells
    ):
        raise InputError(
            f"line {number}: a quotation mark is not closed, and swallows the next lines"
        )


def _guess_separator(text: str) -> str:
    """Return the separator under which a header shows, or else one that splits lines alike."""
    head = text[:50_000]

    def score(separator: str) -> tuple[int, bool, float]:
        """Rate a separator by the header that it shows, by even rows, and by a preference."""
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
        splits_header = len(header) != 1 and not set(header) & set(UNIT_OF_WORD)
        alike = splits_header and width > 1 and count >= 0.8 * len(data)
        if not splits_header:
            preference = 1
        elif separator in "\t;|" and width > 1:
            preference = 2  # these seldom stand in a text for another purpose
        else:
            preference = 0
        return strength, alike, preference

    # In "412,5 3" the comma is a decimal mark.
    spaced = re.search(r"\d,\d+ +\d", head) and not re.search(r"\d,\d+,\d", head)
    ambiguous = (_GAPS, _SPACES, ",") if spaced else (",", _GAPS, _SPACES)
    return max(("\t", ";", "|", *ambiguous, "，"), key=score)
