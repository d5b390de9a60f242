"""The cells of the columns that give rules between items. An empty one becomes None."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any

from bppkit.instances.item_rules.cell_names import split_names
from bppkit.instances.item_rules.hazard_classes import hazard_classes, hazard_name
from bppkit.instances.item_rules.names import folded, text_of
from bppkit.instances.item_rules.sources import RuleColumns
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.parts.cell_parser import BAD, CellParser
from bppkit.instances.tables.parts.coded import Coded, combined
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.rules import NOTHING, heads_hazards
from bppkit.instances.words.vocabulary import simplified

_ANY_STOCK = words.word_set("any all alle beliebig egal tous tout cualquiera todos tutti любой")
_NEW = words.word_set("""
    new unassigned unplaced tbd tba tbc pending neu nouveau nuevo nuovo novo nieuw nowy новый
""")
_SHORT_FLAGS = ({"y", "n"}, {"j", "n"}, {"si", "no"}, {"ja"}, {"si"}, {"no"}, {"n"})
_SIGNS = {"✓": True, "✔": True, "☑": True, "✗": False, "☐": False}
_MAYBE_BETWEEN_TAGS = re.compile(r"[/+&]| and ")


def rule_cells(parser: CellParser, account: Account) -> RuleColumns:
    """Return the cells of each rule's columns.

    A program's values stay as they are. In a file they are text, and names that differ only in case
    and spaces get one spelling.
    """
    found: RuleColumns = {}
    of_program, decimal_comma = account.row_word == "record", account.decimal_comma
    for way, columns in parser.columns.rules.items():
        cells = [_cells(parser, column, of_program) for column in columns]
        for index, position in enumerate(columns if way in ("tags", "class") else ()):
            if heads_hazards(parser.columns.headers[position]):
                read = _hazard_tags if way == "tags" else _hazard_class
                cells[index] = cells[index].map(partial(read, decimal_comma))
                account.has_hazards |= way == "tags"
        if way == "tags":
            found[way] = _tags(cells, decimal_comma, of_program).tolist()
            continue
        column = cells[0]
        if cells[1:]:
            column = combined(_joined, *cells)
        if way in ("together", "pinned") and (flags := _as_flags(column, way == "pinned")):
            column = flags
        elif way in ("class", "together", "kit"):
            column = column.map(lambda cell: None if cell is None else text_of(cell))
        elif way == "only_on":
            column = column.map(_unless(lambda text: text == "*" or simplified(text) in _ANY_STOCK))
        elif way == "current" and not of_program:
            column = column.map(_unless(lambda text: not names_a_bin(text)))
        found[way] = column.tolist()
    return found


def names_a_bin(text: str) -> bool:
    """Tell whether a cell in the column of current bins is a name, and no word such as "new"."""
    return not (text == "-1" or text.lower() in NOTHING or simplified(text) in _NEW)


def _hazard_class(decimal_comma: bool, cell: Any) -> Any:
    """Return a cell with its class of hazard in one spelling."""
    classes = hazard_classes(cell, decimal_comma) if isinstance(cell, str) else []
    return hazard_name(classes) if classes else cell


def _hazard_tags(decimal_comma: bool, cell: Any) -> Any:
    """Return the tags in a cell of hazard classes. "3 (8)" is that tag, and also "3" and "8"."""
    if not isinstance(cell, str):
        return cell
    tags = []
    for text in [cell] if hazard_classes(cell, decimal_comma) else split_names(cell, decimal_comma):
        classes = hazard_classes(text, decimal_comma)
        tags += [hazard_name(classes), *classes] if classes else [text]
    return tuple(dict.fromkeys(tags))


def with_one_spelling(columns: RuleColumns) -> RuleColumns:
    """Return typed columns, with each name of a tag, class, set or bin as it is first spelt."""
    result = dict(columns)
    for ways in (("tags",), ("class",), ("together", "kit"), ("current", "pinned", "pinned_to")):
        first: dict[str, str] = {}

        def respelt(cell: Any, first: dict[str, str] = first) -> Any:
            """Return a name, or each of several, in its first spelling."""
            if isinstance(cell, tuple):
                return tuple(dict.fromkeys(map(respelt, cell)))
            if isinstance(cell, str):
                return first.setdefault(folded(cell), " ".join(cell.split()))
            return cell

        for way in filter(columns.__contains__, ways):
            result[way] = Coded.of(columns[way]).map(respelt).tolist()
    return result


def _cells(parser: CellParser, column: int, of_program: bool) -> Coded[Any]:
    """Return a column's cells, with None for those that say nothing."""

    def parse(cell: Any, _: str | None) -> Any:
        """Return one cell that is not empty."""
        if isinstance(cell, tuple):
            return tuple(own for own in cell if own != "") or None
        if isinstance(cell, str) and cell.lower() in NOTHING:
            return None
        return cell if of_program else str(cell)

    return parser.column(column, parse, {"": None}).map(lambda own: None if own is BAD else own)


def _joined(*cells: Any) -> Any:
    """Return the cells of several columns as one."""
    filled = [cell for cell in cells if cell is not None]
    if all(isinstance(cell, str) for cell in filled):
        return "; ".join(filled) or None
    return tuple(own for cell in filled for own in (cell if isinstance(cell, tuple) else [cell]))


def _unless(is_empty: Callable[[str], bool]) -> Callable[[Any], Any]:
    """Return a function that turns the texts that pass a test into None."""
    return lambda cell: None if isinstance(cell, str) and is_empty(cell) else cell


def _as_flags(column: Coded[Any], are_usual: bool) -> Coded[bool | None] | None:
    """Return a column of yes and no as True and None, or None if it holds anything else.

    Unless flags `are_usual` in it, texts of one or two letters or digits alone are names.
    """
    texts = {str(cell) for cell in column.values if cell is not None}
    if not all(text in _SIGNS or simplified(text) in words.YES | words.NO for text in texts):
        return None
    are_names = all(len(text) <= 2 and text.isascii() and text.isalnum() for text in texts)
    if are_names and not are_usual and {text.lower() for text in texts} not in _SHORT_FLAGS:
        return None
    yes = {text for text in texts if _SIGNS.get(text, simplified(text) in words.YES)}
    return column.map(lambda cell: True if str(cell) in yes else None)


def _tags(columns: list[Coded[Any]], decimal_comma: bool, of_program: bool) -> Coded[Any]:
    """Return each row's tags from all these columns."""

    def split(cell: Any) -> list[str]:
        """Return the tags in one cell."""
        if isinstance(cell, str):
            return split_names(cell, decimal_comma)
        return [] if cell is None else list(map(text_of, cell if type(cell) is tuple else [cell]))

    lists = [column.map(split) for column in columns]
    alone = {folded(tag) for column in lists for own in column.values for tag in own}

    def parts_of(tag: str) -> list[str]:
        """Split a typed "food/fresh" or "3,8" too, if its parts are tags elsewhere."""
        if "," in tag and alone.issuperset(map(folded, tag.split(","))):
            return tag.split(",")
        if tag.endswith(")"):
            return [tag]
        parts = [part.strip() for part in _MAYBE_BETWEEN_TAGS.split(tag)]
        return parts if all(parts) and not alone.isdisjoint(map(folded, parts)) else [tag]

    if not of_program:
        lists = [c.map(lambda own: [part for tag in own for part in parts_of(tag)]) for c in lists]
    return combined(lambda *own: tuple(dict.fromkeys(t for tags in own for t in tags)), *lists)
