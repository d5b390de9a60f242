"""Gathering a job's rules between items. A keyword comes before a column, and that before a file.

Only `apart` and `together` add up, so that no such rule is ever dropped.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.instances.item_rules.apart_pairs import ApartPairs
from bppkit.instances.item_rules.cell_names import names_in, split_names
from bppkit.instances.item_rules.hazard_classes import with_risks_joined
from bppkit.instances.item_rules.listed_rules import add_listed_pairs, listed_sets, place_of
from bppkit.instances.item_rules.name_lists import name_lists
from bppkit.instances.item_rules.names import (
    ItemNames,
    as_list,
    flat_tuple,
    is_list,
    is_missing,
    text_of,
)
from bppkit.instances.item_rules.placement import Placement, placement_of
from bppkit.instances.item_rules.similar_tags import similar_tag_warnings
from bppkit.instances.item_rules.sources import Sources
from bppkit.instances.item_rules.stock_names import StockNames
from bppkit.instances.item_rules.together_sets import joined_sets, rows_of_lists
from bppkit.model.item_rules.apart import Apart
from bppkit.model.items import Items


class Gathered(NamedTuple):
    """The items with their columns of rules, the rules of the instance, and what to remark."""

    items: Items
    apart: Apart | None
    existing: dict[str, Any]  # the keywords of `Instance` on existing bins
    notes: list[str]
    warnings: list[str]


def gather(
    items: Items, sources: Sources, stock: StockNames, skipped_record: int | None
) -> Gathered:
    """Return the rules between items that all the sources give."""
    tags = _tags(sources, ItemNames(items, skipped_record))
    names = ItemNames(replace(items, tags=tags), skipped_record)
    names.has_hazards = "hazards" in sources.columns and sources.options.tags is None
    notes: list[str] = []
    columns: dict[str, Any] = {
        "together": _together(sources, names, stock),
        "only_on": _only_on(sources, names, stock),
        "classes": _classes(sources, names, notes),
    }
    placement = placement_of(sources, names, stock)
    if sources.options.max_moves is not None and len(items) and placement is None:
        raise InputError(
            f"{option('max_moves')} needs the bin that each item is in; give the list a column "
            f"Current bin, or name one with {option('columns', {'current': 'NAME'})}"
        )
    pairs = _apart(sources, names)
    rows = np.array([len(own) for own in placement.runs] if placement else [], np.int64)
    if (rows > 1).any():
        pairs.tag_in_place_of(np.flatnonzero(rows > 1))
    apart = pairs.finished()
    keeps_tags = apart or sources.stated_with("tags")
    warnings = [*names.warnings, *similar_tag_warnings(apart.tags if apart else (), names.by_tag)]
    if keeps_tags and names.has_hazards:
        apart, names.tags = with_risks_joined(apart, names.tags)
    are_given = sources.options.tags is not None or sources.options.columns.get("tags")
    if tags and are_given and not keeps_tags:
        notes.append("no rule uses the tags, so the plan ignores them")
    tags = tuple(names.tags) if keeps_tags and any(names.tags) else None
    items = replace(items, tags=tags, **columns)
    if placement is None:
        return Gathered(items, apart, {}, notes, warnings)
    if apart and (rows > 1).any():
        first_row = np.append(np.cumsum(rows) - rows, np.arange(-len(apart.tags), 0))
        apart = Apart(first_row[apart.pairs], apart.tags)
    items = _placed(items, placement, rows)
    existing = {"existing_bins": placement.kinds, "bin_names": placement.names}
    return Gathered(items, apart, existing, notes, warnings)


def _tags(sources: Sources, names: ItemNames) -> tuple[tuple[str, ...], ...] | None:
    """Return each item's tags from the keyword, a column or the file, or None if it has none."""
    if sources.options.tags is None:
        cells = sources.columns.get("tags")
        return names.items.tags if cells is None else tuple(own or () for own in cells)

    def tags_in(value: Any) -> tuple[str, ...]:
        """Return the tags in one entry of the keyword."""
        if isinstance(value, str):
            return tuple(dict.fromkeys(split_names(value)))
        values = as_list(value) if is_list(value) else [value]
        return tuple(dict.fromkeys(text_of(own) for own in values if not is_missing(own)))

    return tuple(map(tags_in, names.column("tags", sources.options.tags)))


def _apart(sources: Sources, names: ItemNames) -> ApartPairs:
    """Collect the pairs of the file, the columns and the option, or else also the saved ones."""
    pairs = ApartPairs(names)
    if sources.apart:
        pairs.add_stated(sources.apart)
    add_listed_pairs(sources.columns, pairs)
    if sources.options.apart is not None:
        pairs.add_lists(name_lists("apart", sources.options, names))
    elif saved := sources.saved:
        is_as_long = len(saved.items) == len(names.items)
        if is_as_long and saved.items.tags:
            _add_saved_tags(saved.items.tags, names)
        apart = saved.apart
        has_tags = apart and all(tag in names.by_tag for tag in apart.tags)
        if apart and has_tags and (is_as_long or (apart.pairs < 0).all()):
            pairs.add_stated(apart)
    return pairs


def _add_saved_tags(saved: tuple[tuple[str, ...], ...], names: ItemNames) -> None:
    """Give the items those tags of a saved job that the input lacks, such as a rule made."""
    known = set(names.by_tag)
    for item, own in enumerate(saved):
        for tag in own:
            if tag not in known:
                names.add_tag(tag, [item])
    for item, own in enumerate(saved):
        if set(own) == set(names.tags[item]):
            names.tags[item] = own


def _together(
    sources: Sources, names: ItemNames, stock: StockNames
) -> tuple[str | None, ...] | None:
    """Return the name of each item's set, or None if there are no sets."""
    named, lists = listed_sets(sources.columns, names, stock.kinds)
    if sources.options.together is not None:
        lists += rows_of_lists(name_lists("together", sources.options, names), names)
    stated = sources.stated_with("together")
    if stated and named is None and (stated is sources.own or not lists):
        named = stated.items.together
    if lists:
        named = joined_sets(named or [None] * len(names.items), lists)
    return tuple(named) if named and any(named) else None


def _only_on(
    sources: Sources, names: ItemNames, stock: StockNames
) -> tuple[tuple[int, ...] | None, ...] | None:
    """Return the kinds of stock that each item may use, or None if all may use any."""
    cells = sources.columns.get("only_on")
    given = sources.options.only_on
    if given is not None:
        cells = [
            None if is_missing(own) else own if isinstance(own, str) else _listed(own)
            for own in names.column("only_on", given)
        ]
    stated = sources.stated_with("only_on") if cells is None else None
    if stated:
        cells = list(stated.items.only_on or ())
    allowed: dict[Any, tuple[int, ...] | None] = {None: None}
    for item, cell in enumerate(cells or ()):
        if cell in allowed:
            continue
        place = place_of(names.items, item, "only_on")
        if stated:
            kinds = [sources.successors(stated, kind, stock, place) for kind in cell]
        else:
            kinds = [stock.kinds_of(name, place) for name in names_in(cell, stock.matching)]
        found = tuple(dict.fromkeys(kind for own in kinds for kind in own))
        # In a file an empty list allows no stock. Elsewhere it is an empty cell.
        allowed[cell] = found if found or stated else None
    column = tuple(map(allowed.__getitem__, cells or ()))
    return column if column.count(None) < len(column) else None


def _listed(stock: Any) -> tuple[Any, ...]:
    """Return an entry of the keyword `only_on`, one kind of stock or several, as a tuple."""
    return flat_tuple(stock if is_list(stock) else [stock], "only_on")


def _classes(sources: Sources, names: ItemNames, notes: list[str]) -> tuple[str | None, ...] | None:
    """Return each item's class, or None if there are none or no rule counts them."""
    options, stated = sources.options, sources.own or sources.saved
    classes = sources.columns.get("class")
    if options.classes is not None:
        given = names.column("classes", options.classes)
        classes = [None if is_missing(own) else text_of(own) for own in given]
    if classes is None and (with_classes := sources.stated_with("classes")):
        return with_classes.items.classes
    if options.max_classes is None and not (stated and stated.max_classes):
        if classes is not None:
            notes.append("no rule counts the classes, so the plan ignores them")
        return None
    if options.max_classes is not None and len(names.items) and not any(classes or ()):
        raise InputError(
            f"{option('max_classes')} counts classes, but no item has one; give the list a column "
            f"Class, or name one with {option('columns', {'class': 'NAME'})}"
        )
    return tuple(classes) if classes and any(classes) else None


def _placed(items: Items, placement: Placement, rows: np.ndarray) -> Items:
    """Return the items with their bins. One whose copies are in several gets a row for each run.

    The pieces keep their order, which a solution's `assignment` follows.
    """
    number = {name: index for index, name in enumerate(placement.bins)}
    runs = [run for own in placement.runs for run in own]
    bins = np.array([number.get(name, -1) for name, _ in runs], np.int64)
    pinned = np.repeat(np.array(placement.pinned, bool), rows)
    if len(runs) > len(items):
        if items.positions is None:
            items = replace(items, positions=np.arange(len(items)))
        items = items.take(np.repeat(np.arange(len(items)), rows))
        items = replace(items, quantities=np.array([count for _, count in runs], np.int64))
        # New copies of a pinned item go anywhere.
        pinned &= (bins >= 0) | np.repeat(rows == 1, rows)
    return replace(
        items, bins=bins if (bins >= 0).any() else None, pinned=pinned if pinned.any() else None
    )
