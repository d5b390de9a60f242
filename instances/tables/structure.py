"""Finding the headers of a table, and the rows under each."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any

from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.lengths import UNIT_OF_WORD
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import Block, Columns, assign
from bppkit.instances.tables.headless import columns_by_position, sizes_from_names
from bppkit.instances.tables.values import is_numeric
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import LENGTHS, SIDES, header_strength, meaning, tokens_of

_COMMENT_MARKS = ("#", "##", "//", "%", ";", "--")
_DITTO_MARKS = frozenset(('"', "''", "”", "“", "〃"))
_STATED_UNIT = re.compile(
    r"\b(?:(?:sizes|dimensions|lengths|measurements|maße)(?: are)? in|units? ?:?) "
    r"(mm|cm|m|inch(?:es)?)\b",
    re.IGNORECASE,
)


def has_header(table: Table) -> bool:
    """Tell whether one of the table's first rows is a header."""
    return any(header_strength(cells) for _, cells in table.rows[:HEAD_ROWS])


def blocks(
    table: Table, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> Iterator[Block]:
    """Yield a block for each header of the table, with its rows padded to one width.

    A heading right above a header becomes the first row of that block.
    """
    if table.row_word == "record":
        found = [_block_of_records(Grid.of(table.rows), chosen, dimension, account)]
    else:
        found = list(_blocks_of_file(table, chosen, dimension, account))
    for columns, rows in found:
        if table.row_word != "record":
            _follow_ditto_marks(rows)
        named = len(columns.headers)
        strict = table.separator in (",", " ") and any(columns.headers)
        if strict:
            for number, cells in rows[rows.widths > named]:
                if any(cells[named:]) and any(map(is_numeric, cells)) and not has_total(cells):
                    cause = "quote any text or number that holds the separator"
                    account.fault(number, f"more cells than the header; {cause}")
        width = max(named, rows.width)
        columns.headers = columns.headers + [""] * (width - named)
        yield Block(columns, rows.padded(width))


def _follow_ditto_marks(rows: Grid) -> None:
    """Replace each lone quotation mark with the cell above it, looking past any heading."""
    if all(_DITTO_MARKS.isdisjoint(rows.column(column)) for column in range(rows.width)):
        return
    above: list[Any] = []
    for index, (number, cells) in enumerate(rows):
        for column, cell in enumerate(cells):
            if cell in _DITTO_MARKS and above:
                cells[column] = above[column] if column < len(above) else ""
                rows[index] = number, cells
        if not is_heading(cells):
            above = cells


def _without_other_tables(rows: Grid, headers: frozenset[int], account: Account) -> list[Row]:
    """Skip the tables of a document whose headers name no size, if another table's header does.

    The text between the tables stays.
    """
    sized = {number: header_strength(cells) > 0 for number, cells in rows if number in headers}
    if not any(sized.values()):
        return list(rows)
    kept = []
    other = False
    for number, cells in rows:
        if number in sized or header_strength(cells) > 1:
            other = not header_strength(cells)
        if other and len(cells) > 1:
            account.skip(number, "another table", warn=sum(map(is_numeric, cells)) > 1)
        else:
            kept.append((number, cells))
    return kept


def has_total(cells: list[Any]) -> bool:
    """Tell whether any of the cells has a word such as "total"."""
    return any(isinstance(c, str) and words.TOTALS.intersection(tokens_of(c)) for c in cells)


def _block_of_records(
    rows: Grid, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> Block:
    """Return a program's records as one block, with roles by name or else by position."""
    names = []
    if rows and rows[0][0] < 0:  # `records_table` numbers its header -1
        names, rows = rows[0][1], rows[1:]
    if header_strength([name for name in names if not name[:1].isdigit()]):
        return Block(assign(names, chosen), rows)
    return Block(columns_by_position(names, rows, chosen, dimension, account), rows)


def _blocks_of_file(
    table: Table, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> Iterator[Block]:
    """Find the header of a file's table, skip what is above it, and split at later headers."""
    rows = Grid.of(table.rows)
    dashed = rows.find(1, lambda cell: isinstance(cell, str) and "--" in cell)
    rows = rows.without(index for index in dashed if _is_ruled_line(rows[index][1]))
    rows = _joined_headers(rows)
    if len(table.headers) > 1:
        rows = Grid.of(_without_other_tables(rows, table.headers, account))
    head = [cells for _, cells in rows[:HEAD_ROWS]]
    first_data = next((i for i, cells in enumerate(head) if _looks_like_data(cells)), len(rows))
    start = max(range(len(head)), key=lambda i: _header_score(head, i, chosen), default=0)
    if not head or not _header_score(head, start, chosen)[0]:
        yield _without_header(rows, first_data, chosen, dimension, account)
        return
    # The best header may be a later repeat of the first, with rows of data above it.
    start = next(
        i
        for i in range(start + 1)
        if i == start or (header_strength(head[i]) > 1 and i < first_data < start)
    )
    heading = [rows[start - 1]] if start and is_heading(head[start - 1]) else []
    for number, cells in rows[: start - len(heading)]:
        numbers = sum(map(is_numeric, cells))
        account.skip(
            number, "above the header", warn=numbers > 1 and len(cells) >= len(head[start])
        )
    header = _without_comment_mark(rows[start : start + HEAD_ROWS], table.separator)
    columns = assign([str(cell) for cell in header], chosen)
    if stated := _STATED_UNIT.search(" ".join(str(c) for cells in head[:start] for c in cells)):
        unit = UNIT_OF_WORD[stated[1].lower()]
        columns.units = {c: own or unit for c, own in columns.units.items()}
    begin = start + 1
    texts = cache(lambda column: rows.find(column, _is_text))
    while True:
        candidates = texts(_first_side(columns))
        later = (candidates[i] for i in range(bisect_left(candidates, begin), len(candidates)))
        end = next(
            (i for i in later if rows[i][1] == head[start] or header_strength(rows[i][1]) > 1),
            len(rows),
        )
        body = Grid.joined([map(_as_heading, heading), rows[begin:end]])
        if end == len(rows):
            yield Block(columns, body)
            return
        number, cells = rows[end]
        account.skip(number, "a repeated header")
        heading = [body[-1]] if body and is_heading(body[-1][1]) else []
        yield Block(columns, body[: len(body) - len(heading)])
        columns = assign(header if cells == head[start] else cells, chosen)
        begin = end + 1


def _is_text(cell: Any) -> bool:
    """Tell whether a cell could be in a header: it is empty, or text that begins with no digit."""
    return isinstance(cell, str) and not cell[:1].isdigit()


def _is_ruled_line(cells: list[Any]) -> bool:
    """Tell whether a row is the line of dashes under a Markdown header."""
    second = cells[1:2] and cells[1]
    return isinstance(second, str) and "--" in second and str(cells[0]).strip("-: ") == ""


def is_heading(cells: list[Any]) -> bool:
    """Tell whether a row is one cell of text, or a pair such as `Material:` and `MDF`."""
    filled = [cell for cell in cells if cell != ""]
    if not filled or not isinstance(filled[0], str) or is_numeric(filled[0]):
        return False
    return len(filled) == 1 or (len(filled) < 4 and meaning(filled[0])[:2] == ("material", 4))


def _as_heading(row: Row) -> Row:
    """Return the row with its cells joined into one `Heading`."""
    text = " ".join(str(cell) for cell in row[1] if cell != "")
    return row[0], [Heading(text)]


class Heading(str):
    """Text that stood alone right above a header."""


def _first_side(columns: Columns) -> int:
    """Return the position of the leftmost column that gives a side or a size, or 0."""
    return min((columns.of[r] for r in (*SIDES, "size") if r in columns.of), default=0)


def _without_header(
    rows: Grid, first: int, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> Block:
    """Return the block of a table with no known header, whose data begins at index `first`."""
    for number, _ in rows[: max(0, first - 1)]:
        account.skip(number, "a title")
    above = rows[first - 1 : first] if first else []
    names = [str(cell) for cell in above[0][1]] if above else []
    if dimension and not chosen and (block := sizes_from_names(names, rows[first:], dimension)):
        account.warn(
            f"the sizes are taken from the text in {block.columns.name(block.columns.of['label'])}"
        )
        return block
    columns = columns_by_position(names, rows[first:], chosen, dimension, account)
    heading = [_as_heading(row) for row in above if not any(columns.headers)]
    return Block(columns, heading + rows[first:])


def _looks_like_data(cells: list[Any]) -> bool:
    """Tell whether a row is no comment, and a third or more of its filled cells are numbers."""
    filled = [cell for cell in cells if cell != ""]
    return 3 * sum(map(is_numeric, filled)) >= len(filled) and not str(filled[0]).startswith("#")


def _header_score(head: list[list[Any]], index: int, chosen: Mapping[str, Any]) -> tuple[int, int]:
    """Rate a row as the header: by the columns that it names, and then by standing early."""
    cells = head[index]
    wanted = {words.simplified(str(name)) for name in chosen.values() if not str(name).isdecimal()}
    named = len(wanted & {words.simplified(str(cell)) for cell in cells}) if wanted else 0
    strength = header_strength(cells) + named
    # A title such as "Cut lengths" names a role too, but is narrower than the rows below it.
    widest = max(
        (sum(cell != "" for cell in row) for row in head[index + 1 : index + 4]), default=0
    )
    is_title = sum(cell != "" for cell in cells) == 1 and widest > 1 and not named
    return 0 if is_title else strength, -index


def _without_comment_mark(rows: Grid, separator: str | None) -> list[Any]:
    """Return the first row, the header, without a comment mark that would shift its names.

    `#` may also name a column, so the mark goes only if no row has a cell under the last name.
    """
    header = rows[0][1]
    if header[0] not in _COMMENT_MARKS:
        return header
    last = max(c for c, cell in enumerate(header) if cell != "")
    essential = meaning(str(header[last])).role in (*SIDES, "size", "quantity")
    unfilled = not any(any(cells[last:]) for _, cells in rows[1:] if cells[0] != header[0])
    return header[1:] if unfilled and (essential or separator in (" ", "  ")) else header


def _joined_headers(rows: Grid) -> Grid:
    """Return the rows, with each header that runs over two rows joined into one."""
    pieces: list[Iterable[Row]] = []
    done = 0  # the rows before this index are in the pieces
    above: list[Any] = []
    previous = -1
    for index in rows.find_all(_is_text):
        number, cells = rows[index]
        if above and index == previous + 1 and (both := _join_two_rows(above, cells)):
            if done == index:
                pieces.pop()  # the row above is itself joined
            pieces += [rows[done : index - 1], [(number, both)]]
            done, cells = index + 1, both
        # Row 0 is the header that a message is given, and the text below it is no part of it.
        above, previous = cells if number else [], index
    return Grid.joined([*pieces, rows[done:]])


def _join_two_rows(top: list[str], bottom: list[str]) -> list[str] | None:
    """Return the header that two rows of text form together, or None if they form none.

    The lower row may give units, or name the sides under a cell such as "Cut size" that spans them.
    """
    width = max(len(top), len(bottom))
    top, bottom = (row + [""] * (width - len(row)) for row in (top, bottom))
    units = [name for name in bottom if words.simplified(name) in UNIT_OF_WORD]
    sides = [meaning(name).role for name in bottom if meaning(name).role in LENGTHS]
    # Otherwise the upper row is a title, and the lower a whole header.
    completes = any(meaning(a).role and b in ("", a) for a, b in zip(top, bottom))
    spans = len(set(sides)) < len(sides) and sum(map(bool, top)) > 1
    if not ((units and header_strength(top)) or (sides and (completes or spans))):
        return None
    if top[0][:1] == bottom[0][:1] == "#" and header_strength(bottom) > 1:
        return None
    if top == bottom or (sum(map(bool, top)) == 1 and not units and header_strength(bottom) > 2):
        return None
    names = []
    span = ""  # the upper name that reaches over this column
    for upper, lower in zip(top, bottom):
        span = upper or (span if meaning(lower).role in LENGTHS or lower in units else "")
        names.append(" ".join(dict.fromkeys(filter(None, (upper or span, lower)))))
        span = span if lower else ""
    return names if header_strength(names) else None
