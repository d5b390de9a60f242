"""Where the items are: the rules of existing bins, gathered from all their sources."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError, listed
from bppkit.instances.item_rules.current_bins import Bin, Runs, current_runs, pin, pin_column
from bppkit.instances.item_rules.existing_bins import (
    bins_in_order,
    given_stock_of_bins,
    stock_of_bins,
)
from bppkit.instances.item_rules.names import ItemNames
from bppkit.instances.item_rules.sources import RuleColumns, Sources
from bppkit.instances.item_rules.stock_names import StockNames
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution


@dataclass
class Placement:
    """The existing bins, and for each item the bins of its copies and whether it is pinned."""

    runs: list[Runs]
    pinned: list[bool]
    bins: list[Bin] = field(default_factory=list)  # in the order of their numbers
    kinds: tuple[int, ...] = ()

    def notes(self) -> list[str]:
        """Return a note with the numbers of the bins, if they were given by name."""
        if self.bins == list(range(len(self.bins))):
            return []
        return [f"existing bins, in the order of their numbers: {listed(self.bins, 100)}"]


def placement_of(sources: Sources, names: ItemNames, stock: StockNames) -> Placement | None:
    """Return where the items are, or None if nothing says that any bin exists."""
    options, items = sources.options, names.items
    share = stock.kinds[0].quantity if stock.kinds[0].given == (None,) else None
    columns = _with_numbers(sources.columns, share)
    current = columns.get("current") if options.current is None else options.current
    pins = [columns[way] for way in ("pinned", "pinned_to") if way in columns]
    has_bins = current is not None or any(
        not isinstance(cell, bool | None) for cell in chain(*pins)
    )
    stated = None if has_bins else sources.stated_with("existing_bins")
    given = (current, stated, options.pinned, options.existing_bins)
    if not pins and all(source is None for source in given):
        return None
    earlier, kind_in_earlier = _earlier_stock(current, stated)
    if current is None:
        bins = stated.items.bins if stated else None
        current = [None] * len(items) if bins is None else bins
    found = Placement(current_runs(current, names), [False] * len(items))
    held = {name for own in found.runs for name, _ in own}
    for column in pins:
        pin_column(column, items, found.runs, found.pinned)
    if not pins and (saved := sources.stated_with("pinned")) and saved.items.pinned is not None:
        found.pinned = saved.items.pinned.tolist()
    if options.pinned is not None:
        pin(options.pinned, names, found.runs, found.pinned)
    stock_of_bin = _listed_stock(columns.get("current_stock"), found.runs)
    listed_bins = given_stock_of_bins(options.existing_bins)
    stock_of_bin |= listed_bins
    found.bins = bins_in_order(found.runs, list(listed_bins), len(kind_in_earlier))
    if found.bins and share and not stated:
        _fill_even_share(found, share, held)

    def kinds_said(name: Bin) -> list[int]:
        """Return the kinds that a keyword, a column or an earlier job gives for a bin."""
        if name in stock_of_bin:
            return stock.kinds_of(stock_of_bin[name], f"bin {name!r}")
        if not (earlier and isinstance(name, int) and name < len(kind_in_earlier)):
            return []
        return sources.successors(earlier, kind_in_earlier[name], stock, f"existing bin {name}")

    found.kinds = stock_of_bins(found.bins, found.runs, items, stock, kinds_said)
    return found


def _with_numbers(columns: RuleColumns, count: int | None) -> RuleColumns:
    """Turn typed bins into numbers from 0 if they are numbers of an even share's `count` bins.

    A list counts from 1, as the reports do, unless it has a bin 0.
    """
    ways = [way for way in ("current", "pinned", "pinned_to") if way in columns]
    texts = {cell for way in ways for cell in columns[way] if isinstance(cell, str)}
    if not (count and texts and all(text.isdecimal() and len(text) < 10 for text in texts)):
        return columns
    first = min(1, *map(int, texts))
    number = {text: int(text) - first for text in texts}
    if max(number.values()) >= count:
        return columns
    return columns | {way: [number.get(cell, cell) for cell in columns[way]] for way in ways}


def _earlier_stock(current: Any, stated: Instance | None) -> tuple[Instance | None, list[int]]:
    """Return the job that tells the kinds of the existing bins, and their positions in it."""
    if isinstance(current, Solution):
        return current.instance, [max(0, kind) for kind in current.stock_of_bins.tolist()]
    return stated, list(stated.existing_bins) if stated else []


def _listed_stock(column: list[Any] | None, runs: list[Runs]) -> dict[Bin, Any]:
    """Return the stock of each bin from a column that has it on the rows of its items."""
    stock: dict[Bin, Any] = {}
    for own, kind in zip(runs, column or ()):
        for name, _ in own:
            if None not in (name, kind) and stock.setdefault(name, kind) != kind:
                raise InputError(f"bin {name!r} is given as both {stock[name]!r} and {kind!r}")
    return stock


def _fill_even_share(found: Placement, count: int, held: set[Bin]) -> None:
    """Make all the bins of an even share exist, so that they have the numbers from 0 on.

    `held` has the bins that hold items before any is pinned.
    """
    if found.bins != list(range(len(found.bins))):
        return
    if len(found.bins) > count and held == {None}:
        raise InputError(f"there is a bin {found.bins[-1]}, but the bins are 0 to {count - 1}")
    found.bins = list(range(max(len(found.bins), min(count, limits.OPEN_BINS))))
