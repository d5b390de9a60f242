"""The bins that exist: their numbers, and the kind of stock that each one is."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from bppkit.base import limits
from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.instances.item_rules.current_bins import Bin, Runs, bin_of
from bppkit.instances.item_rules.names import as_list, is_list
from bppkit.instances.item_rules.stock_names import StockNames
from bppkit.model.items import Items

# The kinds of stock that a bin may be. It returns none where its source does not say.
KindsOfBin = Callable[[Bin], Sequence[int]]


def given_stock_of_bins(given: Any) -> dict[Bin, Any]:
    """Return the keyword `existing_bins`, a list or a dict, as the stock of each bin."""
    if hasattr(given, "iloc"):
        given = given.to_dict()
    if isinstance(given, Mapping):
        return {bin_of(name, "existing_bins"): stock for name, stock in given.items()}
    if given is not None and not is_list(given):
        raise InputError("existing_bins is a list with the stock of each bin, or a dict by bin")
    return dict(enumerate(as_list(given))) if given is not None else {}


def bins_in_order(runs: list[Runs], listed: Sequence[Bin], least: int) -> list[Bin]:
    """Return the existing bins in the order of their numbers.

    Bins that are all numbers keep them, and there are at least `least`. Otherwise those `listed`
    come first, and the others follow in the order of their names, with "h2" before "h10".
    """
    held = dict.fromkeys(name for own in runs for name, _ in own if name is not None)
    names = [name for name in dict.fromkeys(listed) | held if name is not None]
    numbers = [name for name in names if isinstance(name, int)]
    if len(numbers) < len(names):
        return [*listed, *sorted(held.keys() - set(listed), key=_natural_order)]
    count = max(least, max(numbers, default=-1) + 1)
    if count > max(limits.OPEN_BINS, len(names)):
        raise InputError(
            f"there is a bin {count - 1}, but bins are numbered from 0 to at most "
            f"{limits.OPEN_BINS - 1:,}; give such a name as text"
        )
    return list(range(count))


def _natural_order(name: Bin) -> list[Any]:
    """Return a key that sorts the numbers within names by their values."""
    parts = re.split(r"(\d{1,18})", str(name))
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def stock_of_bins(
    bins: list[Bin], runs: list[Runs], items: Items, stock: StockNames, said: KindsOfBin
) -> tuple[int, ...]:
    """Return the kind of each existing bin: as `said`, by its name, or the only one that suits."""
    first_item: dict[Bin, int] = {}
    for item, own in enumerate(runs):
        for name, _ in own:
            first_item.setdefault(name, item)
    every = range(len(stock.kinds))
    plentiful = [kind for kind in every if stock.kinds[kind].quantity is None]
    result = []
    for name in bins:
        told = said(name) or (stock.named(name) if isinstance(name, str) else ())
        kinds = told or every
        if len(kinds) > 1 and name in first_item:
            material = items.materials[first_item[name]] if items.materials else None
            kinds = [k for k in kinds if stock.kinds[k].material in (None, material)] or kinds
            if len(kinds) > 1 and not told:
                raise InputError(_unknown_kind(name))
        elif not told and isinstance(name, str) and len(stock.lines) > 1:
            raise InputError(_unknown_kind(name))
        elif not told:
            # A number that no item uses is an empty bin, which should take up no scarce stock.
            kinds = plentiful or kinds
        result.append(kinds[0])
    return tuple(result)


def _unknown_kind(name: Bin) -> str:
    """Return the message for a bin that may be any of several kinds of stock."""
    remedy = f"name a column that says so with {option('columns', {'current_stock': 'NAME'})}"
    if spelling() in ("python", "pack"):
        remedy = f"give each bin's kind as {option('existing_bins')}"
    return f"bin {name!r} may be any of several kinds of stock; {remedy}"
