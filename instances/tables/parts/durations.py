"""Durations such as 1:30 or 1:02:30, which are the sizes of tasks to be shared out evenly."""

import re
from datetime import time, timedelta
from typing import Any

from bppkit.instances.cells.delimited import text_table
from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.draft import WARNING
from bppkit.instances.words.headers import header_strength

_CLOCK = r"\d{1,6}:[0-5]\d(?::[0-5]\d)?"
_DURATION = re.compile(rf"({_CLOCK}) ?(h|hrs?|hours?|std|min|mins)?\.?", re.IGNORECASE)
_NAME_AND_DURATION = re.compile(
    rf"(?:[-*•] |\d+[.)] )?(?:(\d+) ?[x×] )?([^\t;|]*[^\t;|,\s]) +[(\[]?({_CLOCK})[)\]]?"
)
_HOURS = re.compile(r"\b(?:h|hh|hrs?|hours?|std|stunden|heures?|horas?|ore|uur)\b", re.IGNORECASE)
_CHARACTERS_SEARCHED = 5000


def timed_table(text: str, separator: str | None) -> Table | None:
    """Split a text that holds durations into rows of cells, or return None if it holds none.

    Lines such as `Overture - 3:45` become a label and a length.
    """
    if not re.search(rf"\b{_CLOCK}", text[:_CHARACTERS_SEARCHED]):
        return None
    table = text_table(text, separator)
    if separator or any(header_strength(cells) > 1 for _, cells in table.rows[:HEAD_ROWS]):
        return table
    lines = [(n, line.strip()) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    found = [_NAME_AND_DURATION.fullmatch(line[:300]) for _, line in lines]
    if 2 * sum(map(bool, found)) <= len(lines):
        return table
    rows: list[Row] = [(0, ["label", "length", "quantity"])]
    for (number, line), match in zip(lines, found):
        if match:
            rows.append((number, [match[2].rstrip(" -–—:"), match[3], match[1] or "1"]))
        else:
            # A line with a duration among other things is refused, and any other is a heading.
            rows.append((number, ["", line, "1"] if re.search(_CLOCK, line) else [line, "", ""]))
    return Table(rows, notes=("a list in free text",))


def with_durations_as_numbers(table: Table) -> Table:
    """Return the table with each duration as a number of seconds or minutes, and a note on it.

    1:30 is an hour and a half where the cell or a header says so, and otherwise 90 seconds.
    """
    head = [cells for _, cells in table.rows[:HEAD_ROWS]]
    timed = {c for cells in head for c, cell in enumerate(cells) if _fields(cell)}
    if not timed:
        return table
    found = [(n, cells[c]) for n, cells in table.rows for c in timed if c < len(cells)]
    fields = {cell: own for _, cell in found if (own := _fields(cell))}
    first = next(i for i, cells in enumerate(head) if any(map(_fields, cells)))
    headers = [cells[c] for cells in head[:first] for c in timed if c < len(cells)]
    texts = re.sub(r"\d", " ", " ".join(map(str, [*headers, *fields])))
    in_hours = bool(_HOURS.search(texts)) and ":ss" not in texts.lower()
    in_minutes = in_hours and all(len(own) == 2 for own in fields.values())
    numbers = {}
    for cell, own in fields.items():
        value = sum(field * 60**place for place, field in enumerate(reversed(own)))
        numbers[cell] = value * 60 if in_hours and not in_minutes and len(own) == 2 else value
    unit = "minutes" if in_minutes else "seconds"
    example = min(fields, key=lambda cell: len(fields[cell]))
    notes = [f"durations are read as {unit}: {example} is {numbers[example]}"]
    bare = next((n for n, cell in found if re.fullmatch(r"[\d.,]+", str(cell))), None)
    if bare is not None:
        notes.append(f"{WARNING}{table.row_word} {bare} has a bare number, taken as {unit} too")
    rows = [
        (n, [str(numbers[x]) if c in timed and x in numbers else x for c, x in enumerate(cells)])
        for n, cells in table.rows
    ]
    return table._replace(rows=rows, notes=(*table.notes, *notes))


def _fields(cell: Any) -> tuple[int, ...]:
    """Return the two or three numbers of a duration, or none if the cell holds no duration."""
    if isinstance(cell, time):
        return cell.hour, cell.minute, cell.second
    if isinstance(cell, timedelta):
        return 0, 0, round(cell.total_seconds())
    match = _DURATION.fullmatch(cell) if isinstance(cell, str) else None
    return tuple(map(int, match[1].split(":"))) if match else ()
