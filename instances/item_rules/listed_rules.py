"""The pairs and the sets that a list's columns give, by naming tags and the labels of rows."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import repeat
from typing import Any

from bppkit.base.errors import MOST_LISTED, InputError, refuse
from bppkit.instances.item_rules.apart_pairs import ApartPairs
from bppkit.instances.item_rules.cell_names import names_in
from bppkit.instances.item_rules.names import ItemNames, folded, text_of
from bppkit.instances.item_rules.sources import RuleColumns
from bppkit.model.item_rules.apart import Side
from bppkit.model.item_rules.references import nearest
from bppkit.model.items import Items
from bppkit.model.stock import Stock

_ROUNDING = 1e-9  # the share that adding floats may gain
_MOST_UNKNOWN = MOST_LISTED // 5  # names for which the nearest is sought, which is slow


def place_of(items: Items, item: int, rule: str) -> str:
    """Return the words that begin an error in one item's rule."""
    return f"{items.name(item)}: {rule}"


def add_listed_pairs(columns: RuleColumns, pairs: ApartPairs) -> None:
    """Add the pairs of the columns that say what each row is kept apart from.

    A column such as Anti-affinity may instead name groups, whose pieces are all apart.
    """
    names = pairs.names
    if cells := columns.get("apart_group"):
        _add_groups(cells, pairs)
    if cells := columns.get("apart_or_group"):
        if _name_other_rows(cells, names) or _seem_misspelt(cells, names):
            pairs.add_rows(_sides(cells, names))
        else:
            _add_groups(cells, pairs)
    if cells := columns.get("apart"):
        pairs.add_rows(_sides(cells, names))


def _rows_by_cell(cells: list[Any]) -> dict[Any, list[int]]:
    """Return the rows of each distinct cell that is not empty."""
    rows: dict[Any, list[int]] = {}
    for item, cell in enumerate(cells):
        rows.setdefault(cell, []).append(item)
    rows.pop(None, None)
    return rows


def _name_other_rows(cells: list[Any], names: ItemNames) -> bool:
    """Tell whether any cell names a tag or a label of a row that has no such cell itself."""
    return any(
        names.knows(name) and not set(names.rows(name, "apart")) <= set(rows)
        for cell, rows in _rows_by_cell(cells).items()
        for name in names_in(cell, names.knows)
    )


def _seem_misspelt(cells: list[Any], names: ItemNames) -> bool:
    """Tell whether the cells would make groups of one piece, and the first resembles a name."""
    rows = _rows_by_cell(cells)
    filled = [item for own in rows.values() for item in own]
    groups = {folded(str(cell)) for cell in rows}
    if not rows or names.items.quantities[filled].sum(dtype=float) > len(groups):
        return False
    first, [item] = next(iter(rows.items()))
    others = [name for name, own in (names.by_tag | names.by_label).items() if own != [item]]
    return nearest(str(first), list(map(str, others))) is not None


def _add_groups(cells: list[Any], pairs: ApartPairs) -> None:
    """Give the rows of each group its name as a tag, and keep that tag apart from itself."""
    names = pairs.names
    groups: dict[str, tuple[str, list[int]]] = {}
    for cell, rows in _rows_by_cell(cells).items():
        for name in map(text_of, names_in(cell, lambda _: False)):
            groups.setdefault(folded(name), (name, []))[1].extend(rows)
    for tag, rows in groups.values():
        if set(names.by_tag.get(tag, rows)) == set(rows):
            names.add_tag(tag, rows)
        else:
            tag = names.new_tag(tag, rows)
        pairs.add_pair(tag, tag)


def _sides(cells: list[Any], names: ItemNames) -> list[Sequence[Side]]:
    """Return the sides that each cell names, and refuse all unknown names at once."""
    sides: dict[Any, Sequence[Side]] = {None: ()}
    problems: list[str] = []
    for item, cell in enumerate(cells):
        if cell in sides or len(problems) >= _MOST_UNKNOWN:
            continue
        sides[cell] = ()
        try:
            found = (names.side(name, "it") for name in names_in(cell, names.knows))
            sides[cell] = list(dict.fromkeys(found))
        except InputError as error:
            problems.append(place_of(names.items, item, "apart") + str(error).removeprefix("it"))
    refuse(problems)
    return [sides[cell] for cell in cells]


def listed_sets(
    columns: RuleColumns, names: ItemNames, stock: Sequence[Stock]
) -> tuple[Sequence[str | None] | None, list[list[int]]]:
    """Return the name of each row's set, if a column has them, and lists of further sets.

    A cell of True keeps its own row's pieces together. A column such as Together with names other
    rows, and so does one in which no name repeats and each is a label.
    """
    named, partners = columns.get("together"), columns.get("together_with")
    filled = [cell for cell in named or () if cell is not None]
    if named and True in filled:
        doubt = (
            "a yes for together keeps only that row's pieces together; give a set a name instead"
        )
        if any(cell and count == 1 for cell, count in zip(named, names.items.quantities)):
            names.warnings[doubt] = None
        named = [cell and f"set {item + 1}" for item, cell in enumerate(named)]
    elif named and partners is None and _are_labels(filled, named, names):
        named, partners = None, named
    elif (kits := columns.get("kit")) and _are_rules(kits, names, stock):
        named = kits
    lists = []
    for item, cell in enumerate(partners or ()):
        if cell is not None:
            others = names_in(cell, names.knows)
            place = place_of(names.items, item, "together")
            lists.append([item, *(row for name in others for row in names.rows(name, place))])
    return named, lists


def _are_rules(kits: list[str | None], names: ItemNames, stock: Sequence[Stock]) -> bool:
    """Tell whether a column Kit keeps its parts together, and warn if it does not.

    In a cut list that gives every part a kit, one that no stock can hold shows that it does not.
    """
    items = names.items
    if None in kits or items.sizes.shape[1] == 3:
        return True
    room = max(math.inf if kind.open else math.prod(kind.size) for kind in stock)
    measures = (items.sizes / items.scale).prod(axis=1) * items.quantities
    totals: dict[str | None, float] = defaultdict(float)
    materials: dict[str | None, str | None] = {}
    for kit, measure, own in zip(kits, measures.tolist(), items.materials or repeat(None)):
        totals[kit] += measure
        if totals[kit] > room * (1 + _ROUNDING) or materials.setdefault(kit, own) != own:
            names.warnings[f"kits are not kept together, since no one bin holds {kit!r}"] = None
            return False
    return True


def _are_labels(filled: list[str], cells: list[Any], names: ItemNames) -> bool:
    """Tell whether no two cells are alike, and each names other rows by their labels."""
    return 0 < len(set(filled)) == len(filled) and all(
        not name.isdecimal() and names.knows(name) and item not in names.rows(name, "together")
        for item, cell in enumerate(cells)
        if cell is not None
        for name in names_in(cell, names.knows)
    )
