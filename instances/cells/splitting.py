"""Splitting a text into rows of cells at a known separator.

Spreadsheets put quotation marks around a cell, and people use the same sign for inches and as a
ditto mark. So a mark opens a quoted cell only at the start of a cell that is more than the mark.
"""

import csv
import re
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import chain, groupby, repeat

from bppkit.base.errors import InputError
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.size_patterns import is_measure
from bppkit.instances.cells.table import Row

SPACES = " "  # as a separator, any run of spaces
GAPS = "  "  # as a separator, a run of two spaces or more
_SPLITTERS = {
    # The spaces in "600 x 400", "720 mm" and "35 7/8" part no cells.
    SPACES: re.compile(r"(?<![x× ]) ++(?![x×] |(?:mm|cm|m|in|ft)\b|\d+/\d|[(\[])"),
    GAPS: re.compile(r" {2,}"),
}
_PIECE = 1 << 16  # about so many characters are split at a time
_MOST_SHARED = 100_000  # distinct cells that are remembered, so that their repeats share memory
_QUOTED = re.compile(r' *+"((?:[^"]++|"")*+)" *+')
_COMMA_OUTSIDE_TEXT = re.compile(r",(?! [^\W\d])")


class _SharedCells(dict[str, str]):
    """Stripped cells by their raw text. Equal cells share one string, which saves memory."""

    def __missing__(self, raw: str) -> str:
        cell = self[raw] = raw.strip()
        return cell


def split_rows(text: str, separator: str, width: int = 0) -> Grid:
    """Return the cells of each row that is not empty, with the number of its first line.

    `width` is given for a table whose separator may also stand within a name or a sentence. It then
    stays there if the row would otherwise not fit.
    """
    pieces = []
    shared = _SharedCells()
    start, number = 0, 1
    while start < len(text):
        end = _line_end(text, start + _PIECE)
        lines = _split_plain(text[start:end], separator, width)
        if lines is None:
            found, end = _split_with_care(text, start, end, separator, width, number)
            numbers: Sequence[int] = [own for own, _ in found]
            lists = [cells for _, cells in found]
        else:
            lists = list(lines)
            numbers = range(number, number + len(lists))
        if len(shared) > _MOST_SHARED:
            shared.clear()
        grid = Grid.of_cells(numbers, map(len, lists), chain.from_iterable(lists))
        grid.strip(shared.__getitem__)
        pieces.append(grid.filled())
        number += text.count("\n", start, end) + 1
        start = end + 1
    return Grid.joined(pieces)


def split_line(line: str, separator: str) -> list[str]:
    """Return the cells of one line, even if it leaves a quotation mark open."""
    if separator in _SPLITTERS:
        return _SPLITTERS[separator].split(line.strip().replace("\t", "  "))
    try:
        return _row_at(line, 0, separator, 0)[0]
    except InputError:
        return [cell.strip() for cell in line.split(separator)]


def split_around_names(line: str) -> list[str]:
    """Split a line at its commas, except those within a text such as `Nuts, bolts and pins`."""
    return [cell.strip() for cell in _COMMA_OUTSIDE_TEXT.split(line)]


def with_words_joined(cells: list[str]) -> list[str]:
    """Return cells that were split at spaces, with each run of words as one cell."""
    runs = groupby(cells, is_measure)
    return [cell for numbers, run in runs for cell in (run if numbers else [" ".join(run)])]


def _fitted(cells: list[str], line: str, separator: str, width: int) -> list[str]:
    """Return the cells of a line, rejoined where a name or a sentence was split."""
    if len(cells) == width or '"' in line or not line.strip():
        return cells
    if separator == SPACES:
        joined = with_words_joined(cells)
        return joined if len(cells) > len(joined) == width > 1 else cells
    if separator == "," and len(cells) > len(joined := split_around_names(line)) == width:
        return joined
    spaced = line.count(separator) == line.count(f"{separator} ")
    is_sentence = spaced and line.rstrip()[-1] in ".!?:" and len(line.split()) > 2 * len(cells)
    return [line.strip()] if is_sentence else cells


def _line_end(text: str, start: int) -> int:
    """Return the position at which the line around `start` ends."""
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _split_plain(piece: str, separator: str, width: int) -> Iterator[list[str]] | None:
    """Return the raw cells of each line, or None if the piece must be split with care."""
    lines = piece.split("\n")
    if separator in _SPLITTERS:
        split = (split_line(line, separator) for line in lines)
        return (
            (_fitted(c, line, SPACES, width) for c, line in zip(split, lines)) if width else split
        )
    loose = width and f"{separator} " in piece
    if "\\" in piece or (loose and '"' not in piece):
        return None
    if '"' not in piece:
        return map(str.split, lines, repeat(separator))
    if _lone_mark(separator).search(f"\n{piece}\n"):
        return None
    try:
        grid = list(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    except (csv.Error, ValueError):
        return None
    overfull = loose and any(len(cells) != width for cells in grid if cells)
    return iter(grid) if len(grid) == len(lines) and not overfull else None


@cache
def _lone_mark(separator: str) -> re.Pattern[str]:
    """Return a pattern for a quotation mark that fills a cell."""
    edge = f"[\n{re.escape(separator)}]"
    return re.compile(f'{edge} *+" *+{edge}')


def _split_with_care(
    text: str, start: int, stop: int, separator: str, width: int, number: int
) -> tuple[list[Row], int]:
    """Return the rows that begin from `start` to `stop`, and the position where the last ends."""
    rows = []
    while start <= stop:
        cells, end = _row_at(text, start, separator, number)
        line = text[start:end]
        rows.append((number, _fitted(cells, line, separator, width) if width else cells))
        number += line.count("\n") + 1
        start = end + 1
    return rows, start - 1


def _row_at(text: str, start: int, separator: str, number: int) -> tuple[list[str], int]:
    """Return the cells of the row that begins at `start`, and the position at which it ends."""
    end = _line_end(text, start)
    if '"' not in (line := text[start:end]) and "\\" not in line:
        return [cell.strip() for cell in line.split(separator)], end
    cells = []
    while True:
        bare = _bare_cell(separator).match(text, start)
        assert bare
        cell, end = bare[0].strip(), bare.end()
        if cell[:1] == '"' and (quoted := _quoted_cell(text, start, cell, separator, number)):
            cell, end = quoted[1].replace('""', '"').strip(), quoted.end()
        else:
            cell = cell.replace("\\" + separator, separator)
        cells.append(cell)
        if text[end : end + 1] != separator:
            return cells, end
        start = end + 1


@cache
def _bare_cell(separator: str) -> re.Pattern[str]:
    """Return a pattern for a cell without quotes, in which a backslash may guard the separator.

    A comma counts as guarded only before a space, since a folder's name may end in a backslash.
    """
    sign = re.escape(separator)
    guarded = r"\\\|" if separator == "|" else rf"\\{sign} "
    return re.compile(rf"(?:{guarded}|[^{sign}\n])*+")


def _quoted_cell(
    text: str, start: int, bare: str, separator: str, number: int
) -> re.Match[str] | None:
    """Return the quoted cell at `start`, or None if its mark is a ditto mark or part of the text.

    `bare` is the text up to the next separator. A mark that is left open is refused.
    """
    quoted = _QUOTED.match(text, start)
    if quoted and text[quoted.end() : quoted.end() + 1] not in ("", "\n", separator):
        quoted = None
    inside = quoted[1] if quoted else ""
    if bare == '"':
        # What seems to close the cell may be the next ditto mark, or an inch mark.
        last = inside.rstrip(" ")[-1:]
        closes = last not in ("\n", separator) and not last.isnumeric()
        return quoted if closes and separator != "\t" else None
    sign = re.escape(separator)
    # A cell of several lines seldom has a line that ends as a row of numbers does.
    swallows = re.search(rf"\d{sign}.{{0,500}}\n.{{0,500}}{sign}\d|{sign}\d+\n", inside[:5000])
    if quoted and not swallows:
        return quoted
    if separator in "\t|" or '"' in bare[1:]:
        return None
    raise InputError(f"line {number}: a quotation mark is not closed, and swallows the next lines")
