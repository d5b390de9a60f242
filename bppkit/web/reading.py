"""From a request to an instance, and to an account of its list, cell by cell."""

import re
from collections.abc import Iterator
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.option_names import spelled_for
from bppkit.instances.draft import WARNING
from bppkit.instances.read_options import ReadOptions
from bppkit.instances.reader import given_stock, read_data
from bppkit.model.instance import Instance
from bppkit.model.misfits import items_by_material, refuse_misfits
from bppkit.report.layouts import Part, part_of
from bppkit.report.wording import counted
from bppkit.web import limits
from bppkit.web.messages import Job, Note, Reading, Row

_TINY_MM = 125
_OF_REQUEST = {"text", "file", "name", "prefer", "time_limit"}
# Messages name the command line's options. These are the page's names for them.
_CONTROLS = (
    (r"--column \S+=[^\s,;]+(?:(?:,| and| or) --column \S+=[^\s,;]+)*", "the menus above the list"),
    (r"--decimal \w+ or --decimal \w+", "Decimal mark, under More"),
    (r"--unit\b", "the unit at the top"),
    (r"give one, as in --stock.*|give the stock, as in --stock.*", "fill in its size"),
    (r"; --encoding overrides this", ""),
    (r"--sheet\b", "Workbook tab, under More,"),
    (
        r"stock '.*': write SIZE.*",
        "the stock needs a number for each side, and for any count or price",
    ),
    (r"say which is which, as in", "say which is which with"),
)


@spelled_for("page")
def instance_of(job: Job, on_table: Any = None) -> Instance:
    data = job.text.encode("utf-8", "replace") if job.file is None else job.file
    if len(data) > limits.LIST_BYTES:
        raise InputError(f"the page takes a list of up to {limits.LIST_BYTES >> 20} MiB")

    def watch(table: Any, account: Any) -> None:
        _check_count(len(table.rows), limits.ROWS, "rows")
        if on_table:
            on_table(table, account)

    options: dict[str, Any] = job.model_dump(exclude=_OF_REQUEST) | {"stock": job.stock or None}
    read_options = ReadOptions(**options, on_table=watch)
    instance, *others = read_data(data, job.name, given_stock(read_options, []), read_options, [])
    if others:
        raise InputError(f"the file holds {1 + len(others)} jobs, and the page takes one")
    check_size(instance)
    return instance


def check_size(instance: Instance) -> None:
    _check_count(len(instance.items), limits.ROWS, "rows")
    _check_count(instance.pieces * (instance.dimension > 1), limits.PIECES, "pieces")


def _check_count(count: int, most: int, things: str) -> None:
    if count > most:
        raise InputError(f"{count:,} {things} are more than the page's {most:,}; use bppkit solve")


def in_page_words(text: str) -> str:
    for pattern, control in _CONTROLS:
        text = re.sub(pattern, control, text)
    return text


@spelled_for("page")
def reading_of(job: Job) -> Reading:
    seen: list[Any] = []
    instance, texts, errors = None, list[str](), list[str]()
    try:
        instance = instance_of(job, lambda *found: seen.extend(found))
        texts = list(instance.notes)
        refuse_misfits(instance, items_by_material(instance))
    except InputError as error:
        errors = str(error).splitlines()
    table, account = seen or (None, None)
    reading = _grid(table, account, instance) if table else Reading()
    reading.notes = [_note("error", text, account) for text in errors] + [
        _note("warning" if text.startswith(WARNING) else "note", text, account)
        for text in texts
        if not text.startswith("columns: ")
    ]
    if instance and not errors:
        reading.notes[:0] = [
            Note(level="warning", text=text) for text in _doubts(instance, account)
        ]
        reading.materials = sorted(set(filter(None, instance.items.materials or ())))
        materials = len(reading.materials)
        facts = [
            counted(instance.pieces, "piece"),
            counted(materials, "material") * (materials > 1),
        ]
        reading.summary = ", ".join(filter(None, facts))
    return reading


def _doubts(instance: Instance, account: Any) -> Iterator[str]:
    """The page fills in a unit and a stock, which its user may not have looked at."""
    if account and account.columns and not any(account.columns.headers):
        yield "the list has no header; check the menu above each column"
    longest = int(instance.items.sizes.max(initial=0)) / instance.items.scale
    room = max(side or 0 for kind in instance.stock for side in kind.given)
    if instance.unit == "mm" and longest < min(_TINY_MM, room / 10):
        yield f"the largest part is only {longest:g} mm; for another unit, choose it at the top"


def _grid(table: Any, account: Any, instance: Instance | None) -> Reading:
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


def _note(level: Any, text: str, account: Any) -> Note:
    """With the rows and the column that its text names."""
    note = Note(level=level, text=in_page_words(text.removeprefix(WARNING)))
    if account is None:
        return note
    if rows := re.search(rf"\b{account.row_word} (\d+(?:, \d+\b)*)", text):
        note.rows = list(map(int, rows[1].split(", ")))
    elif (item := re.match(r"item (\d+)", text)) and int(item[1]) < len(account.item_rows):
        note.rows = [account.item_rows[int(item[1])]]
        note.text = note.text.replace(item[0], f"{account.row_word} {note.rows[0]}", 1)
    columns = range(len(account.columns.headers) if account.columns else 0)
    named = (c for c in columns if re.search(re.escape(account.columns.name(c)) + r"(?!\d)", text))
    note.column = next(named, None)
    return note
