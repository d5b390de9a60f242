"""From a table of stock to its lines."""

from bppkit.base.errors import InputError
from bppkit.base.option_names import about_stock
from bppkit.instances.cells.table import Table
from bppkit.instances.draft import WARNING
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.block_reader import Entry
from bppkit.instances.tables.entries import read_entries
from bppkit.instances.tables.materials import apply_headings


@about_stock()
def stock_from_table(table: Table, read_options: ReadOptions, notes: list[str]) -> list[StockLine]:
    """Return the stock that a table lists, and add the notes on reading it to `notes`."""
    sawn = any((read_options.kerf, read_options.trim, read_options.guillotine, read_options.stages))
    account = Account(table.row_word, sawn=sawn, unsawn=read_options.support is not None)
    entries, headings = read_entries(
        table,
        chosen=read_options.stock_columns,
        mark=read_options.mark,
        dimension=None,
        longest=None,
        account=account,
    )
    if not entries:
        raise InputError("it lists no stock")
    if len({entry.price is None for entry in entries}) > 1:
        row = next(entry.row for entry in entries if entry.price is None)
        raise InputError(
            f"{table.row_word} {row} has no cost, but other stock has; give all or none, and 0 "
            "for free stock"
        )
    apply_headings(entries, headings, asked=False, account=account)
    for note in account.notes:
        prefix = WARNING if note.startswith(WARNING) else ""
        notes.append(f"{prefix}stock {note.removeprefix(WARNING)}")
    return [_stock_line(entry) for entry in entries]


def _stock_line(entry: Entry) -> StockLine:
    """Return an entry of a stock list as a line of stock."""
    cost, per = entry.price or (None, None)
    return StockLine(
        size=entry.size,
        quantity=entry.quantity,
        cost=cost,
        material=entry.material,
        section=entry.section,
        per=per,
        limits=tuple(entry.amounts.items()),
        name=entry.label,
    )
