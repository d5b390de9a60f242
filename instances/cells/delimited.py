"""Rows of cells from text: CSV and its kin, aligned columns, Markdown, or a pasted message."""

import re
from itertools import pairwise

from bppkit.base.errors import InputError
from bppkit.instances.cells.pasted import names_measures, pasted_table
from bppkit.instances.cells.separators import Layout, guess_layout
from bppkit.instances.cells.splitting import SPACES, split_line, split_rows
from bppkit.instances.cells.table import HEAD_ROWS, Table
from bppkit.instances.words.headers import header_strength
from bppkit.instances.words.materials import material_in

_HEAD_CHARACTERS = 50_000  # no more of a text is examined for a guess
_MARKDOWN_MARKS = re.compile(r"\*\*|`|^ *\||(?<!\\)\| *$|^#+ ", re.MULTILINE)
_LINK = re.compile(r"!?\[([^][\n]*)\]\([^()\s]*\)")
_NAME_WITH_COMMAS = re.compile(r'^[^\W\d][^,"\n]*(?:, [^\W\d][^,"\d\n]*)+(?=, ?\d)', re.MULTILINE)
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
    if "> |" in text[:_HEAD_CHARACTERS]:  # a table within a quotation
        text = re.sub(r"(?m)^[> ]*> ", "", text)
    headers: frozenset[int] = frozenset()
    if "---" in text or _RULED_LINE.search(text[:_HEAD_CHARACTERS]):
        headers = _markdown_headers(text)
        text = _RULED_LINE.sub("", _with_stray_bars_guarded(text, headers) if headers else text)
    text = text.replace("│", "|")
    head = text[:_HEAD_CHARACTERS]
    layout = Layout(separator, settled=True) if separator else guess_layout(_without_emphasis(head))
    chosen = layout.separator
    may_be_message = not layout.settled and not _has_header(head, chosen, dimension or 1)
    if dimension and may_be_message:
        times = _TIME.findall(text[:_CHARACTERS_SEARCHED_FOR_TIMES])
        if len(times) > 1:
            raise InputError(
                f"times such as {times[0]} are not read; give them as minutes or seconds"
            )
        if pasted := pasted_table(text, dimension):
            return pasted
        if chosen == ",":
            text = _with_names_guarded(text)
    if chosen == "|":
        text = _without_markdown(text)
    elif chosen == "\t" and _is_aligned_by_tabs(text):
        text = re.sub(r"\t\t+", "\t", text)
    return Table(split_rows(text, chosen, layout.width), separator=chosen, headers=headers)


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


def _has_header(head: str, separator: str, dimension: int) -> bool:
    """Tell whether some line names several columns, where the structure could be a message's too.

    Between single spaces it must also have about as many cells as the next line.
    """
    lines = [line for line in head.split("\n") if line.strip()][:HEAD_ROWS]
    rows = [split_line(line, separator) for line in lines]
    return any(
        header_strength(cells) > 1
        and (separator != SPACES or len(cells) <= len(below) + 1)
        and not names_measures(line, dimension)
        for line, (cells, below) in zip(lines, pairwise(rows))
    )


def _markdown_headers(text: str) -> frozenset[int]:
    """Return the numbers of the lines that begin a Markdown table: bars, with dashes below."""
    lines = ["", *text.split("\n")]
    return frozenset(
        number
        for number, (before, line, below) in enumerate(zip(lines, lines[1:], lines[2:]), 1)
        if "|" in below and "|" in line and _RULED_LINE.match(below)
        if "|" not in before and not _RULED_LINE.match(before)
    )


def _with_stray_bars_guarded(text: str, headers: frozenset[int]) -> str:
    """Put a backslash before the bars in Markdown's prose and code, where they part no cells."""
    lines = text.split("\n")
    in_table = False
    for index, line in enumerate(lines):
        in_table = index + 1 in headers or (in_table and "|" in line)
        if not in_table and not line.lstrip().startswith("|") and not re.search(r"\| *\d", line):
            lines[index] = line if _RULED_LINE.match(line) else line.replace("|", "\\|")
    return "\n".join(lines)


def _with_names_guarded(text: str) -> str:
    """Put a backslash before the commas of a name that opens a row, as in `Top, left, 800, 400`.

    Words that name a material are a column of their own, and leave the text as it is.
    """
    if len(text) > _HEAD_CHARACTERS:
        return text
    if any(material_in(name.partition(",")[2]) for name in _NAME_WITH_COMMAS.findall(text)):
        return text
    return _NAME_WITH_COMMAS.sub(lambda name: name[0].replace(",", "\\,"), text)


def _is_aligned_by_tabs(text: str) -> bool:
    """Tell whether a short text was typed with runs of tabs, which even out its ragged rows."""
    if len(text) > _HEAD_CHARACTERS or "\t\t" not in text:
        return False
    lines = [line.rstrip() for line in text.split("\n") if "\t" in line.strip()]
    runs = {len(re.findall(r"\t+", line)) for line in lines}
    return len(runs) == 1 and len({line.count("\t") for line in lines}) > 1


def _without_emphasis(text: str) -> str:
    """Remove the marks that Markdown puts around bold text and code."""
    return text.replace("**", "").replace("`", "")


def _without_markdown(text: str) -> str:
    """Remove Markdown's emphasis, links, heading marks, and the bars at both ends of each line."""
    if "](" in text:
        text = _LINK.sub(r"\1", text)
    for line_break in ("<br>", "<br/>", "<br />", "&nbsp;"):
        text = text.replace(line_break, " ")
    return _MARKDOWN_MARKS.sub("", text)
