"""Read a request into an instance, and into an account of its list, cell by cell."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from bppkit.base.errors import InputError, rows_named
from bppkit.base.option_table import JOB_OPTIONS, among
from bppkit.instances.draft import WARNING
from bppkit.instances.read_options import ReadOptions
from bppkit.instances.reader import given_stock, read_data
from bppkit.model.instance import Instance
from bppkit.model.misfits import items_by_material, refuse_misfits
from bppkit.report.layouts import Part, part_of
from bppkit.report.wording import counted
from bppkit.web import limits
from bppkit.web.messages import Job, Note, Reading, Row

_TINY_MM = 125  # if no part is longer, and the stock is much larger, the unit is in doubt
# Python's codecs that are no character sets. Some take hours on a list of the allowed size.
_NOT_FOR_FILES = {"idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7"}


def instance_of(job: Job, on_table: Any = None) -> Instance:
    """Read a request's job, within the page's limits. `on_table` is shown its table, if any."""
    data = job.text.encode("utf-8", "replace") if job.file is None else job.file
    if len(data) > limits.LIST_BYTES:
        raise InputError(f"the page takes a list of up to {limits.LIST_BYTES >> 20} MiB")

    def watch(table: Any, account: Any) -> None:
        """Refuse a table with too many rows before they are read, and pass it on."""
        _check_count(len(table.rows), limits.ROWS, "rows")
        if on_table:
            on_table(table, account)

    options = among(JOB_OPTIONS, job.model_dump(exclude={"text", "file"}, exclude_defaults=True))
    if "encoding" in options:
        _check_encoding(options["encoding"], job)
    read_options = ReadOptions(**options, on_table=watch)
    instance, *others = read_data(data, job.name, given_stock(read_options, []), read_options, [])
    if others:
        raise InputError(f"the file holds {1 + len(others)} jobs, and the page takes one")
    check_size(instance)
    return instance


def check_size(instance: Instance) -> None:
    """Refuse a job with more rows or pieces than the page takes."""
    _check_count(len(instance.items), limits.ROWS, "rows")
    if instance.dimension > 1:
        _check_count(instance.pieces, limits.PIECES, "pieces")


def _check_count(count: int, most: int, things: str) -> None:
    """Refuse a count above one of the page's limits."""
    if count > most:
        raise InputError(f"{count:,} {things} are more than the page's {most:,}; use bppkit solve")


def _check_encoding(name: str, job: Job) -> None:
    """Refuse an encoding that is no character set, or that has no file to apply to."""
    if job.file is None:
        raise InputError("an encoding applies to a file, and text is decoded already")
    with suppress(LookupError, ValueError):
        if codecs.lookup(name).name not in _NOT_FOR_FILES:
            return
    raise InputError(f"unknown encoding {name!r}")


def reading_of(job: Job) -> Reading:
    """Tell how a job's list is understood: its grid, its notes and errors, and a summary."""
    seen: list[Any] = []
    instance = None
    texts: list[str] = []
    errors: list[str] = []
    try:
        instance = instance_of(job, lambda *found: seen.extend(found))
        texts = list(instance.notes)
        refuse_misfits(instance, items_by_material(instance))
    except InputError as error:
        errors = str(error).splitlines()
    table, account = seen or (None, None)
    reading = _grid(table, account, instance) if table else Reading()
    rows = sorted({row.number for row in reading.rows})
    reading.notes = [_note("error", text, account, rows) for text in errors] + [
        _note("warning" if text.startswith(WARNING) else "note", text, account, rows)
        for text in texts
        if not text.startswith("columns: ")
    ]
    if instance and not errors:
        reading.notes[:0] = [
            Note(level="warning", text=text) for text in _doubts(instance, account)
        ]
        reading.materials = sorted(set(filter(None, instance.items.materials or ())))
        reading.summary = counted(instance.pieces, "piece")
        if len(reading.materials) > 1:
            reading.summary += f", {counted(len(reading.materials), 'material')}"
    return reading


def _doubts(instance: Instance, account: Any) -> Iterator[str]:
    """Yield doubts about the columns and the unit, which the page fills in without asking."""
    if account and account.columns and not any(account.columns.headers):
        yield "the list has no header; check the menu above each column"
    longest = int(instance.items.sizes.max(initial=0)) / instance.items.scale
    room = max(side or 0 for kind in instance.stock for side in kind.given)
    if instance.unit == "mm" and longest < min(_TINY_MM, room / 10):
        yield f"the largest part is only {longest:g} mm; for another unit, choose it at the top"


def _grid(table: Any, account: Any, instance: Instance | None) -> Reading:
    """Return the table's rows with their part numbers, and the role of each column."""
    numbers: dict[Part, int] = {}
    parts = {
        row: numbers.setdefault(part_of(instance, item), item + 1) if instance else None
        for item, row in enumerate(account.item_rows)
    }
    rows = [
        Row(number=n, cells=list(map(str, cells)), part=parts.get(n)) for n, cells in table.rows
    ]
    roles = dict(account.columns.roles()) if account.columns else {}
    if account.columns and not account.columns.sides:
        roles |= {column: role for role, column in account.columns.of.items()}
    width = max((len(row.cells) for row in rows), default=0)
    return Reading(rows=rows, roles=[roles.get(column, "") for column in range(width)])


def _note(level: Any, text: str, account: Any, rows: list[int]) -> Note:
    """Make a note of a message, with those of the rows and the column that its text names."""
    note = Note(level=level, text=text.removeprefix(WARNING))
    if account is None or note.text.startswith(("stock column", "stock table")):
        return note
    note.rows = rows_named(text, account.row_word, rows)
    columns = range(len(account.columns.headers) if account.columns else 0)
    named = (c for c in columns if re.search(re.escape(account.columns.name(c)) + r"(?!\d)", text))
    note.column = next(named, None)
    return note
