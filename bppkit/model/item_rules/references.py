"""The check that each rule names items, tags, stock and bins that exist."""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import get_close_matches
from itertools import islice

import numpy as np

from bppkit.base import limits
from bppkit.base.errors import MOST_LISTED, listed
from bppkit.model.item_rules.apart import Apart
from bppkit.model.items import Items
from bppkit.model.stock import Stock

_MOST_TAGS_SHOWN = 8


def reference_problems(
    items: Items, stock: Sequence[Stock], apart: Apart | None, existing_bins: Sequence[int]
) -> list[str]:
    """List what the rules name and the job lacks."""
    names_a_bin = existing_bins or items.bins is not None or items.pinned is not None
    if not (apart or items.only_on or names_a_bin or items.endless is not None):
        return []
    checks = (
        _apart_problems(items, apart),
        _only_on_problems(items, len(stock)),
        _existing_bin_problems(items, stock, existing_bins),
    )
    return [problem for check in checks for problem in islice(check, MOST_LISTED + 1)]


def nearest(name: str, known: Sequence[str]) -> str | None:
    """Return the known name that is most like a misspelt one, or None if none is like it."""
    folded = {own.casefold(): own for own in known}
    found = get_close_matches(name.casefold(), folded, n=1)
    return folded[found[0]] if found else None


def _apart_problems(items: Items, apart: Apart | None) -> Iterator[str]:
    """Yield the positions in `apart` that are past the last item, and the tags that none has."""
    if apart is None:
        return
    for position in np.unique(apart.pairs[apart.pairs >= len(items)]).tolist():
        yield f"apart names item {position}, but there are {len(items):,} items, counted from 0"
    known = dict.fromkeys(tag for own in items.tags or () for tag in own)
    for tag in apart.tags:
        if tag in known:
            continue
        if like := nearest(tag, list(known)):
            advice = f"; did you mean {like!r}?"
        else:
            advice = f"; the tags are {listed(list(known), _MOST_TAGS_SHOWN)}" if known else ""
        yield f"apart names the tag {tag!r}, which no item has{advice}"


def _only_on_problems(items: Items, kinds: int) -> Iterator[str]:
    """Yield the items whose `only_on` names stock that does not exist."""
    for item, allowed in enumerate(items.only_on or ()):
        if allowed and not 0 <= min(allowed) <= max(allowed) < kinds:
            wrong = next(index for index in allowed if not 0 <= index < kinds)
            yield f"{items.name(item)}: only_on names stock {wrong}; there is 0 to {kinds - 1}"


def _existing_bin_problems(
    items: Items, stock: Sequence[Stock], existing_bins: Sequence[int]
) -> Iterator[str]:
    """Yield what is wrong with the existing bins, and with the items in them."""
    if existing_bins and items.sizes.shape[1] != 1:
        yield "existing bins are for sizes with one side, not for sheets or boxes"
    for number, kind in enumerate(existing_bins):
        if not 0 <= kind < len(stock):
            yield f"existing bin {number} is of stock {kind}; there is 0 to {len(stock) - 1}"
    materials = len(set(items.materials or [None]))
    for index, count in sorted(Counter(existing_bins).items()):
        if 0 <= index < len(stock) and (own := stock[index]).quantity is not None:
            # Each material has a share of its own.
            most = own.quantity * (materials if own.open and own.material is None else 1)
            if count > most:
                limit = "the share has" if own.open else f"stock {index} ({own}) has a quantity of"
                yield f"there are {count:,} existing bins, but {limit} {most:,}"
    if existing_bins and items.quantities.sum(dtype=float) > limits.PIECES_WITH_EXISTING_BINS:
        yield f"a job with existing bins has at most {limits.PIECES_WITH_EXISTING_BINS:,} pieces"
    bins = np.broadcast_to(-1, len(items)) if items.bins is None else items.bins
    if items.bins is not None:
        for item in np.flatnonzero((bins < -1) | (bins >= len(existing_bins))).tolist():
            yield f"{items.name(item)}: its bin {bins[item]} is not among the existing bins"
    if items.pinned is not None:
        for item in np.flatnonzero(items.pinned & (bins == -1)).tolist():
            yield f"{items.name(item)}: it is pinned, but is in no bin"
    if items.endless is not None:
        for item in np.flatnonzero(items.endless).tolist():
            if bins[item] >= 0 or (items.together and items.together[item]):
                yield f"{items.name(item)}: in a bin or in a set, it needs a quantity"
