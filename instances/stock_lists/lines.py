"""From a table of stock to its lines."""

from bppkit.base.errors import InputError, row_list
from bppkit.base.option_names import about_stock
from bppkit.instances.cells.table import Table
from bppkit.instances.draft import WARNING
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.stock_lists.columns import settle_stock_columns
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import HEADINGS
from bppkit.instances.tables.entries import read_entries
from bppkit.instances.tables.materials import apply_headings
from bppkit.instances.tables.parts.entry_columns import Entry


@about_stock()
def stock_from_table(table: Table, read_options: ReadOptions, notes: list[str]) -> list[StockLine]:
    """Return the stock that a table lists, and add the notes on reading it to `notes`."""
    sawn = any((read_options.kerf, read_options.trim, read_options.guillotine, read_options.stages))
    account = Account(table.row_word, sawn=sawn, unsawn=read_options.support is not None)
    table, chosen = settle_stock_columns(table, read_options.stock_columns, account)
    entries, headings = read_entries(
        table, chosen=chosen, mark=read_options.mark, dimension=None, longest=None, account=account
    )
    if not entries:
        raise InputError("it lists no stock")
    unpriced = [entry.row for entry in entries if entry.price is None]
    if 0 < len(unpriced) < len(entries):
        raise InputError(
            f"{table.row_word} {row_list(unpriced)} has no cost, but other stock has; give all or "
            "none, and 0 for free stock"
        )
    if chosen.get("material", HEADINGS) == HEADINGS:
        apply_headings(entries, headings, asked="material" in chosen, account=account)
    for note in account.notes:
        text = note.removeprefix(WARNING)
        about = "stock " if text.startswith("column") else "stock table: "
        notes.append(note.removesuffix(text) + about + text)
    return [_stock_line(entry, account.aliases[entry.row]) for entry in entries]


def _stock_line(entry: Entry, aliases: tuple[str, ...]) -> StockLine:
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
        from_table=True,
        aliases=aliases,
    )
