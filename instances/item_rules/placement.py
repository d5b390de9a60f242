"""Where the items are: the rules of existing bins, gathered from all their sources."""

from dataclasses import dataclass, field
from itertools import chain
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.instances.item_rules.current_bins import Bin, Runs, current_runs, pin_column, pins_given
from bppkit.instances.item_rules.existing_bins import (
    bins_in_order,
    given_stock_of_bins,
    stock_of_bins,
)
from bppkit.instances.item_rules.names import ItemNames, folded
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
    names: tuple[str, ...] = ()  # none if the bins go by their numbers


def placement_of(sources: Sources, names: ItemNames, stock: StockNames) -> Placement | None:
    """Return where the items are, or None if nothing says that any bin exists."""
    options, items = sources.options, names.items
    share = stock.kinds[0].quantity if stock.kinds[0].given == (None,) else None
    columns, first = _with_numbers(sources.columns, share)
    current = columns.get("current") if options.current is None else options.current
    pins = [columns[way] for way in ("pinned", "pinned_to") if way in columns]
    has_bins = current is not None or any(
        not isinstance(cell, bool | None) for cell in chain(*pins)
    )
    stated = None if has_bins else sources.stated_with("existing_bins")
    given = (current, stated, options.pinned, options.existing_bins)
    empty = _empty_bins(columns) if first is None and options.current is None else {}
    if not (pins or empty) and all(source is None for source in given):
        return None
    earlier, kind_in_earlier = _earlier_stock(current, stated)
    if current is None:
        bins = stated.items.bins if stated else None
        current = [None] * len(items) if bins is None else bins
    found = Placement(current_runs(current, names), [False] * len(items))
    held = {name for own in found.runs for name, _ in own}
    known = []
    if earlier and earlier.bin_names:
        known = list(map(earlier.naming.name, range(len(kind_in_earlier))))
    number_of = {name: number for number, name in enumerate(known)}

    def numbered(name: Any) -> Any:
        """Return a bin of the earlier job by its number, and any other value as it is."""
        return number_of.get(name, name) if isinstance(name, str) else name

    for column in pins:
        pin_column(list(map(numbered, column)), items, found.runs, found.pinned)
    if not pins and (saved := sources.stated_with("pinned")) and saved.items.pinned is not None:
        found.pinned = saved.items.pinned.tolist()
    if options.pinned is not None:
        column = pins_given(options.pinned, names, found.runs)
        pin_column(list(map(numbered, column)), items, found.runs, found.pinned)
    runs: list[Runs] = [*found.runs, *([(name, 0)] for name in empty)]
    kinds = [*columns.get("current_stock", [None] * len(items)), *empty.values()]
    stock_of_bin = _listed_stock(kinds, runs)
    given_bins = given_stock_of_bins(options.existing_bins)
    listed_bins = {numbered(name): kind for name, kind in given_bins.items()}
    stock_of_bin |= listed_bins
    in_order = list(dict.fromkeys([*range(len(known)), *listed_bins]))
    found.bins = bins_in_order(runs, in_order, len(kind_in_earlier))
    if found.bins and share and not stated:
        _fill_even_share(found, share, held)
    found.names = _bin_names(found.bins, known, first or 0)

    def kinds_said(name: Bin) -> list[int]:
        """Return the kinds that a keyword, a column or an earlier job gives for a bin."""
        if name in stock_of_bin:
            return stock.kinds_of(stock_of_bin[name], f"bin {name!r}")
        if not (earlier and isinstance(name, int) and name < len(kind_in_earlier)):
            return []
        return sources.successors(earlier, kind_in_earlier[name], stock, f"existing bin {name}")

    found.kinds = stock_of_bins(found.bins, found.runs, items, stock, kinds_said)
    return found


def _bin_names(bins: list[Bin], known: list[str], first: int) -> tuple[str, ...]:
    """Return what the user calls each bin, or nothing if that is its number or is ambiguous.

    `known` has the names in an earlier job, and `first` is the number that a list counts from.
    """
    names = [
        (known[own] if own < len(known) else str(own + first)) if isinstance(own, int) else str(own)
        for own in bins
    ]
    are_numbers = names == list(map(str, range(len(names))))
    return () if are_numbers or len(set(names)) < len(names) else tuple(names)


def _empty_bins(columns: RuleColumns) -> dict[Bin, Any]:
    """Return the stock of the bins that have rows of their own, by the items' spelling if any."""
    rows = columns.get("empty_bins", ())
    cells = set(chain(columns.get("current", ()), columns.get("pinned_to", ()))) if rows else ()
    spelt = {folded(cell): cell for cell in cells if isinstance(cell, str)}
    return {spelt.setdefault(folded(name), name): kind for name, kind in rows}


def _with_numbers(columns: RuleColumns, count: int | None) -> tuple[RuleColumns, int | None]:
    """Turn typed bins into numbers from 0 if they are numbers of an even share's `count` bins.

    A list counts from 1, unless it has a bin 0. That first number is returned too, or else None.
    """
    ways = [way for way in ("current", "pinned", "pinned_to") if way in columns]
    texts = {cell for way in ways for cell in columns[way] if isinstance(cell, str)}
    if not (count and texts and all(text.isdecimal() and len(text) < 10 for text in texts)):
        return columns, None
    first = min(1, *map(int, texts))
    number = {text: int(text) - first for text in texts}
    if max(number.values()) >= count:
        return columns, None
    numbered = {way: [number.get(cell, cell) for cell in columns[way]] for way in ways}
    return columns | numbered, first


def _earlier_stock(current: Any, stated: Instance | None) -> tuple[Instance | None, list[int]]:
    """Return the job that tells the kinds of the existing bins, and their positions in it."""
    if isinstance(current, Solution):
        return current.instance, [max(0, kind) for kind in current.stock_of_bins.tolist()]
    return stated, list(stated.existing_bins) if stated else []


def _listed_stock(column: list[Any], runs: list[Runs]) -> dict[Bin, Any]:
    """Return the stock of each bin from a column that has it on the rows of its items."""
    stock: dict[Bin, Any] = {}
    for own, kind in zip(runs, column):
        for name, _ in own:
            if None in (name, kind) or stock.setdefault(name, kind) == kind:
                continue
            if folded(str(stock[name])) != folded(str(kind)):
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
