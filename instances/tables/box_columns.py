"""What a list says of boxes: which stay upright, which bear nothing, and which stock is cartons."""

import re
from collections.abc import Mapping
from typing import Any

from bppkit.base.errors import InputError
from bppkit.instances.tables import values as read
from bppkit.instances.tables.columns import Block, column_option, position_of
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import SIDES, tokens_of
from bppkit.instances.words.rules import ORDERS

FLAGS = {
    "upright": words.word_set("""
        upright keep_upright upright_only this_side_up this_way_up this_end_up side_up keep_flat
        no_tilt do_not_tilt no_tipping stehend aufrecht nicht_kippen debout
    """),
    "tiltable": words.word_set("tiltable tilt can_tilt tippable kippbar"),
    "stackable": words.word_set("stackable can_stack stack stapelbar gerbable apilable impilabile"),
    "fragile": words.word_set("""
        fragile nothing_on_top top_only do_not_stack no_stack non_stackable not_stackable
        unstackable zerbrechlich nicht_stapelbar
    """),
}
_LABELS = words.word_set("""
    product product_name sku article artikel produkt box carton package pallet karton
    container caja doos palette file filename image sprite
""")
_CARTONS = words.word_set("""
    box carton mailer pallet container payload inner internal truck trailer karton kiste palette
    package parcel crate
    caja palet palé scatola bancale doos paleta caixa коробка паллета поддон
""")
_FLATTEST = 0.125  # a side below this share of the longest is the thickness of a sheet or board


def settle_marks(
    block: Block, chosen: Mapping[str, Any], of_boxes: bool, by_order: bool, unsawn: bool
) -> None:
    """Record the columns that give the rules for boxes and, if `by_order`, the order.

    In a list of `unsawn` things, a column such as Product or SKU may also give the label.
    """
    columns = block.columns
    headers = [words.simplified(header).removesuffix(" #") for header in columns.headers]
    roles = (FLAGS if of_boxes else {}) | ({"order": ORDERS} if by_order else {})
    for role, spellings in roles.items():
        found = [c for c, header in enumerate(headers) if header in spellings]
        if role in chosen:
            position = position_of(role, chosen[role], columns.headers)
            found = [] if position is None else [position]
        columns.marks |= dict.fromkeys(found[:1] if role == "order" else found, role)
    columns.of = {role: c for role, c in columns.of.items() if c not in columns.marks}
    if of_boxes:
        for column in columns.unused():
            if any(any(rules_in("handling", text)) for text in set(map(str, block.values(column)))):
                columns.marks[column] = "handling"
    if unsawn and "label" not in chosen:
        for column in columns.unused():
            if headers[column] in _LABELS:
                columns.of.setdefault("label", column)
    if by_order and "order" not in columns.marks.values():
        raise InputError(f"no column gives the order; name it with {column_option('order')}")


def rules_in(role: str, mark: Any) -> tuple[bool, bool]:
    """Tell whether a cell keeps its box upright, and whether it keeps the box's top free.

    For the role "handling" the cell is free text. For the roles in `FLAGS` it is True or False.
    """
    if role == "handling":
        phrases = {words.simplified(part) for part in re.split(r"[,;/+&]| and ", mark)}
        return bool(phrases & FLAGS["upright"]), bool(phrases & FLAGS["fragile"])
    upright = (role == "upright" and mark) or (role == "tiltable" and not mark)
    fragile = (role == "fragile" and mark) or (role == "stackable" and not mark)
    return upright, fragile


def holds_cartons(block: Block, likely: bool) -> bool:
    """Tell whether a stock list has three sides, of which the third is no sheet's thickness.

    Unless the options or the headers make cartons `likely`, the largest entry must not be flat.
    """
    likely |= any(_CARTONS.intersection(tokens_of(header)) for header in block.columns.headers)
    of = block.columns.of
    wanted = [of[role] for role in SIDES if role in of]
    if len(wanted) != 3:
        wanted = [of["size"]] if "size" in of else []
    rows = []
    for _, cells in block.rows:
        try:
            found = [side for column in wanted for side in read.sides(cells[column], ".")]
        except InputError:
            continue
        rows.append(sorted(side.to("mm", "mm") for side in found))
    if not rows or any(len(row) != 3 for row in rows):
        return False
    shortest, _, longest = sorted(rows, key=sum)[-1]
    return likely or shortest >= _FLATTEST * longest
