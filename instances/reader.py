"""From a file of any supported format to instances. The content decides the format."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bppkit.base.errors import InputError
from bppkit.base.files import PathLike, collector_paused, read_bytes
from bppkit.base.option_names import option, spelling
from bppkit.instances.cells.code_pages import decode_list
from bppkit.instances.cells.delimited import text_table, unfolded
from bppkit.instances.cells.table import Table
from bppkit.instances.cells.workbook import is_workbook, workbook_tables
from bppkit.instances.draft import (
    WARNING,
    Draft,
    finish,
    require_one_dimension,
    require_stock,
    stock_lines_of,
)
from bppkit.instances.formats import numeric_files
from bppkit.instances.formats.json_files import draft_from_document
from bppkit.instances.lengths import MILLIMETRES
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.stock_lists.lines import stock_from_table
from bppkit.instances.tables.job import choose_sheets, draft_from_table
from bppkit.instances.tables.parts.durations import timed_table
from bppkit.model import file_format
from bppkit.model.instance import Instance


@contextmanager
def errors_at(place: object) -> Iterator[None]:
    """Begin each line of an input error with the place."""
    try:
        yield
    except InputError as error:
        raise InputError("\n".join(f"{place}: {line}" for line in str(error).split("\n"))) from None


def read_one(path: PathLike, read_options: ReadOptions) -> Instance:
    """Read the one instance of a file, or the one that the options name."""
    instances = read_all(path, read_options)
    if len(instances) != 1:
        names = ", ".join(instance.name for instance in instances[:4])
        if len(instances) > 4:
            names += ", ..."
        raise InputError(
            f"{path}: it holds {len(instances)} instances ({names}); choose one with "
            f"{option('instance')}"
        )
    return instances[0]


def read_all(path: PathLike, read_options: ReadOptions) -> list[Instance]:
    """Read every instance of a file, or the one that the options name."""
    notes: list[str] = []
    stock = given_stock(read_options, notes)
    data = read_bytes(path)
    with errors_at("standard input" if path == "-" else path):
        return read_data(data, "" if path == "-" else Path(path).name, stock, read_options, notes)


def read_data(
    data: bytes, name: str, stock: list[StockLine], read_options: ReadOptions, notes: list[str]
) -> list[Instance]:
    """Read the instances from the content of a file with this name."""
    with collector_paused():
        drafts = _drafts(data, Path(name).suffix.lower(), stock, read_options)
        for draft in drafts:
            draft.name = draft.name or Path(name).stem
            draft.notes += notes
        return [finish(draft, stock, read_options) for draft in _chosen(drafts, read_options)]


def given_stock(read_options: ReadOptions, notes: list[str]) -> list[StockLine]:
    """Return the stock of the options and of the stock file, and add to the notes."""
    stock = read_options.stock_lines()
    if read_options.stock_file is not None:
        data = read_bytes(read_options.stock_file)
        with errors_at(read_options.stock_file):
            if is_workbook(data):
                first, second = choose_sheets(workbook_tables(data, read_options.encoding), None)
                table = second or first
            else:
                table = text_table(decode_list(data, read_options.encoding)[0], None)
            stock += stock_from_table(table, read_options, notes)
    return require_one_dimension(stock)


def _chosen(drafts: list[Draft], read_options: ReadOptions) -> list[Draft]:
    """Keep the draft that the options name, or else the one that the fallback names, or all."""
    wanted = read_options.instance
    if wanted is None:
        return [
            draft
            for draft in drafts
            if read_options.fallback and draft.name == read_options.fallback.name
        ] or drafts
    named = [draft for draft in drafts if draft.name.casefold() == str(wanted).casefold()]
    if not named and str(wanted).isdecimal() and 1 <= int(wanted) <= len(drafts):
        named = [drafts[int(wanted) - 1]]
    if not named:
        raise InputError(
            f"it has no instance {wanted!r}; give a position from 1 to {len(drafts)}, or a name "
            f"such as {drafts[0].name}"
        )
    return named[:1]


def _drafts(
    data: bytes, suffix: str, stock: list[StockLine], read_options: ReadOptions
) -> list[Draft]:
    """Recognise the format of the content, and read a draft for each instance in it."""
    known = stock or (stock_lines_of(read_options.fallback) if read_options.fallback else [])
    if is_workbook(data):
        return [_from_workbook(data, stock, known, read_options)]
    text, guessed = decode_list(data, read_options.encoding)
    kind = read_options.format or (
        "table" if read_options.columns or read_options.separator else None
    )
    if (
        kind == "json"
        or (kind is None and text.lstrip()[:1] in ("{", "[") and text.rstrip()[-1] in "}]")
        or (kind is None and suffix == ".json")
    ):
        drafts = [draft_from_document(file_format.parse_json(text), known, read_options)]
    elif (
        numeric := numeric_files.read_numbers(text, kind, known, suffix, read_options.mark)
    ) is not None:
        drafts = numeric
    else:
        dimension = None if read_options.columns else len(require_stock(known)[0].size)
        timed = None if read_options.bins is None else timed_table(text, read_options.delimiter)
        table = timed or text_table(text, read_options.delimiter, dimension)
        drafts = [draft_from_table(table, require_stock(known), read_options)]
    if not drafts:
        raise InputError("it holds no instance")
    if guessed:
        # The page has no control for the encoding.
        advice = "" if spelling() == "page" else f"; {option('encoding')} overrides this"
        drafts[0].notes.append(f"encoding: {guessed}{advice}")
    return drafts


def _from_workbook(
    data: bytes, stock: list[StockLine], known: list[StockLine], read_options: ReadOptions
) -> Draft:
    """Read a workbook's sheet of parts, and its sheet of stock unless stock is given."""
    tables = workbook_tables(data, read_options.encoding)
    notes = []
    parts, stock_sheet = choose_sheets(tables, read_options.sheet)
    own: list[StockLine] = []
    if stock_sheet and not stock:
        notes.append(f"stock from the sheet {stock_sheet.name!r}")
        with errors_at(f"sheet {stock_sheet.name!r}"):
            own = stock_from_table(stock_sheet, read_options, notes)
    known = require_stock(own or known)
    with errors_at(f"sheet {parts.name!r}"):
        draft = draft_from_table(unfolded(parts, len(known[0].size)), known, read_options)
    notes += _notes_on_formats(parts, known)
    unread = [
        repr(table.name)
        for table in tables
        if table is not parts and not (own and table is stock_sheet)
    ]
    if unread and read_options.sheet is None:
        advice = f"{option('sheet')} chooses another"
        notes.append(f"{WARNING}sheets not read: {', '.join(unread)}; {advice}")
    draft.stock = own
    draft.notes = [f"parts from the sheet {parts.name!r}", *draft.notes, *notes]
    return draft


def _notes_on_formats(sheet: Table, stock: list[StockLine]) -> list[str]:
    """Return a note on the units of a sheet's number formats, or a warning if the stock's differ.

    A format may be left over from other data, so it is weaker evidence than a unit that was typed.
    """
    shown = sheet.format_units & MILLIMETRES.keys()
    if not shown:
        return []
    note = f"numbers are taken in {' and '.join(sorted(shown))}, as the format of their cells shows"
    of_stock = {side.unit for line in stock for side in line.size if side and side.unit}
    if of_stock and shown.isdisjoint(of_stock):
        return [f"{WARNING}{note}; if that is not meant, clear the format"]
    return [note]
