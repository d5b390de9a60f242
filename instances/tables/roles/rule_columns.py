"""The columns that give rules between items.

A header that states a rule, such as Keep together, always counts. One that an ordinary list may
have too, such as Group or Bin, counts only if a rule asks for it, and otherwise gets a hint.
"""

from collections.abc import Collection, Mapping
from typing import Any

from bppkit.base.option_names import option, spelling
from bppkit.instances.item_rules.cell_names import split_names
from bppkit.instances.item_rules.names import folded
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account, quoted
from bppkit.instances.tables.columns import ROLES, Block, Columns, column_option, position_of
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import rules
from bppkit.instances.words.headers import meaning
from bppkit.instances.words.materials import material_in
from bppkit.instances.words.vocabulary import CUT_FROM, HARMLESS

# For each role, the ways in which its cells are meant, with their headers. The first is the usual.
_WAYS: dict[str, dict[str, frozenset[str]]] = {
    "apart": {
        "apart": rules.APART,
        "apart_or_group": rules.APART_OR_GROUP,
        "apart_group": rules.APART_GROUP,
    },
    "together": {"together": rules.TOGETHER, "together_with": rules.TOGETHER_WITH},
    "only_on": {"only_on": rules.ONLY_ON},
    "current": {"current": rules.CURRENT},
    "current_stock": {"current_stock": rules.CURRENT_STOCK},
    "pinned": {"pinned": rules.PINNED, "pinned_to": rules.PINNED_TO},
    "class": {"class": rules.CLASSES},
    "tags": {"tags": rules.TAGS | rules.CLASSES | rules.CATEGORIES},
}
RULE_ROLES = tuple(_WAYS)
_ROLE_OF_WAY = {way: role for role, ways in _WAYS.items() for way in ways} | {"kit": "together"}
_OF_BINS = ("current", "current_stock", "pinned", "pinned_to")
_HINTED = _WAYS["tags"]["tags"] | rules.HOSTS | rules.CURRENT
_KEPT_ROLES = ("label", "id", "quantity", "weight")  # which a column may have beside a rule
_SAMPLE = 200  # distinct cells that tell what a column holds


class _Finder:
    """The columns that are found so far for each way, among those that have no other use."""

    def __init__(self, columns: Columns, chosen: Mapping[str, Any]) -> None:
        self.chosen = chosen
        self.heads = list(map(rules.plain_header, columns.headers))
        self.found: dict[str, list[int]] = {}
        named = {
            role: position_of(role, name, columns.headers)
            for role, name in chosen.items()
            if role in (*ROLES, *_WAYS)
        }
        for role, ways in _WAYS.items():
            if (column := named.get(role)) is not None:
                own = (way for way, headers in ways.items() if self.heads[column] in headers)
                self.found[next(own, next(iter(ways)))] = [column]
        # A class or a label may be a tag as well.
        self.taken = {column for role, column in named.items() if role not in ("class", "label")}
        self.taken |= {*columns.sides, *columns.amounts.values(), *columns.marks}

    def take(self, way: str, headers: Collection[str]) -> None:
        """Give a way the columns with these headers, unless it has some or the user has chosen."""
        own = [c for c, head in enumerate(self.heads) if head in headers and c not in self.taken]
        if own and way not in self.found and _ROLE_OF_WAY[way] not in self.chosen:
            self.found[way] = own if way in ("tags", "apart") else own[:1]


def rule_columns(
    columns: Columns, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> dict[str, list[int]]:
    """Return the columns that give rules by their headers or the user's choice, for each way."""
    if dimension is None:
        return {}
    # A limit may be called "current" too, and then the choice is of its column.
    finder = _Finder(columns, {**chosen, **dict.fromkeys(account.amounts)})
    for role in ("apart", "together", "only_on"):
        for way, headers in _WAYS[role].items():
            finder.take(way, headers)
    if account.row_word != "record" and "together" not in finder.found:
        finder.take("kit", rules.KITS)
    if dimension == 1:
        _find_existing_bins(finder, columns, account)
    if "class" in account.asked:
        for headers in (rules.CLASSES, rules.CATEGORIES, rules.TAGS):
            finder.take("class", headers)
    if "tags" in account.asked or not finder.found.keys().isdisjoint(_WAYS["apart"]):
        for headers in (rules.TAGS, rules.CLASSES | rules.CATEGORIES):
            finder.take("tags", headers)
    return finder.found


def _find_existing_bins(finder: _Finder, columns: Columns, account: Account) -> None:
    """Find the columns of the current bins, of their stock, and of what is pinned."""
    found = finder.found
    finder.take("current", rules.CURRENT)
    finder.take("pinned_to", rules.PINNED_TO)
    is_asked = "current" in account.asked or not found.keys().isdisjoint(_OF_BINS)
    of_file = account.row_word != "record"
    # A cut list from a building's model names the wall that holds each bar as its host.
    is_cut_list = any(meaning(header)[:2] == ("length", 4) for header in columns.headers)
    is_likely = is_asked or (of_file and not is_cut_list)
    has_pins = not rules.PINNED.isdisjoint(finder.heads)
    if is_likely or has_pins:
        finder.take("current", rules.HOSTS)
    if is_asked or has_pins:
        finder.take("current", rules.MAYBE_CURRENT)
    if is_likely or "current" in found:
        finder.take("pinned", rules.PINNED)
    if "current" in found:
        finder.take("pinned", rules.MAYBE_PINNED)
    if not found.keys().isdisjoint(_OF_BINS):
        finder.take("current_stock", rules.CURRENT_STOCK)


def settle_rules(
    block: Block, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> None:
    """Record the columns that give rules, and keep them from being taken as materials."""
    columns = block.columns
    found = rule_columns(columns, chosen, dimension, account)
    is_placed = "current" in {*found, *account.asked}
    for way, column in [(way, column) for way, own in found.items() for column in own]:
        role, texts = _ROLE_OF_WAY[way], _texts(block, column)
        if role not in chosen:
            # A program may name items by their numbers, alone or in lists.
            by_number = way == "apart" and account.row_word == "record"
            by_number = by_number and any(type(c) in (int, tuple) for c in block.values(column))
            if not (by_number or _suits(way, columns.headers[column], texts, is_placed)):
                continue
            if way in ("tags", "kit") and _are_materials(texts, dimension):
                # Different materials stay on different stock, whatever else the cells do.
                if way == "tags":
                    columns.rules.setdefault(way, []).append(column)
                continue
        columns.rules.setdefault(way, []).append(column)
        columns.rule_roles.setdefault(column, role)
        columns.of = {r: c for r, c in columns.of.items() if c != column or r in _KEPT_ROLES}
        columns.apart = [c for c in columns.apart if c != column]
    columns.explained += _dropped(columns, chosen)
    if (columns.rules or account.asked) and not {"label", "id"} & {*columns.of, *chosen}:
        _find_labels(block, dimension)


def _dropped(columns: Columns, chosen: Mapping[str, Any]) -> list[int]:
    """Return the unused columns whose headers give a rule for which the user chose otherwise."""
    headers = [own for role in _WAYS if role in chosen for own in _WAYS[role].values()]
    headers += [rules.KITS] if "together" in chosen else []
    heads = {column: rules.plain_header(columns.headers[column]) for column in columns.unused()}
    stating = frozenset().union(*headers) - _WAYS["tags"]["tags"]
    return [column for column, head in heads.items() if head in stating]


def _find_labels(block: Block, dimension: int | None) -> None:
    """Take as the labels, which rules may name, a column such as VM or a first one of names."""
    columns = block.columns
    for column in columns.unused():
        head = rules.plain_header(columns.headers[column])
        is_unknown = not (meaning(head).role or (CUT_FROM | HARMLESS).intersection(head.split()))
        if head in rules.THINGS or (column == 0 and is_unknown and _are_names(block, dimension)):
            columns.of.setdefault("label", column)


def _are_names(block: Block, dimension: int | None) -> bool:
    """Tell whether the first column has another text in each row, and no numbers or materials."""
    texts = _texts(block, 0)
    are_words = not any(map(read.is_numeric, texts)) and not _are_materials(texts, dimension)
    return are_words and len(set(block.values(0))) == len(block.rows)


def _texts(block: Block, column: int) -> list[str]:
    """Return some of the distinct cells of a column that say anything."""
    texts = map(str, list(dict.fromkeys(block.values(column)))[:_SAMPLE])
    return [text for text in texts if text.lower() not in rules.NOTHING]


def _suits(way: str, header: str, texts: list[str], is_placed: bool) -> bool:
    """Tell whether a column's cells can be meant in this way.

    `is_placed` tells whether the items have bins, to which a yes could pin them.
    """
    if not texts:
        return False
    if way == "pinned":
        return is_placed or not kinds.are_flags(texts)
    if way in ("kit", "apart", "apart_or_group") and kinds.are_flags(texts):
        # These take names, which a single letter or digit may be.
        return all(len(text) == 1 and text.isalnum() and text not in "xXyYnN" for text in texts)
    if way in ("apart", "together") and all(t[0].isdigit() and read.is_numeric(t) for t in texts):
        # Studs stand so far apart, and an affinity may be a score.
        head = rules.plain_header(header)
        return head != "apart" and (head != "affinity" or all(map(str.isdecimal, texts)))
    return True


def _are_materials(texts: list[str], dimension: int | None) -> bool:
    """Tell whether each text names a material."""
    return dimension != 3 and all(material_in(text, dimension == 1) for text in texts)


def hint_at_rules(block: Block, dimension: int | None, account: Account) -> list[int]:
    """Note the unused columns that a rule could use, and return those that need no warning."""
    columns = block.columns
    harmless = []
    for column in columns.unused() if dimension else ():
        head, name = rules.plain_header(columns.headers[column]), columns.name(column)
        texts = _texts(block, column) if head in _HINTED else []
        spellings = [tag for text in texts for tag in split_names(text, account.decimal_comma)]
        tags = list({folded(tag): tag for tag in spellings}.values())
        if not tags:
            continue
        if head in rules.CURRENT and dimension != 1:
            account.warn(f"{name} is ignored, since existing bins are for sizes with one side")
        elif head in rules.HOSTS and dimension == 1:
            remedy = column_option("current", columns.selector(column))
            account.note(f"{name} is ignored; {remedy} takes it as the bins that the items are in")
        elif head not in rules.HOSTS | rules.CURRENT:
            account.note(f"no rule uses {name} ({quoted(tags)}){_advice(head, tags)}")
            harmless += [column] if head in rules.TAGS else []
    return harmless


def _advice(head: str, tags: list[str]) -> str:
    """Return the end of the hint on a column of tags, with an option that would use them."""
    if spelling() == "page":
        return "; a column Keep apart from can name them"
    if head in rules.CLASSES:
        return f"; {option('max_classes', 1)} gives each class its own bins"
    pair = ":".join(tags[:2])
    if spelling() == "command line" and not pair.replace(":", "").replace(".", "").isalnum():
        pair = '"' + pair + '"'
    return f"; {option('apart', pair)} keeps {'those two' if tags[1:] else 'its pieces'} apart"
