"""What a list says of boxes: which stay upright, which bear nothing, and which stock is cartons."""

from collections.abc import Mapping
from typing import Any

from bppkit.base.errors import InputError
from bppkit.instances.tables import values as read
from bppkit.instances.tables.columns import Block, position_of
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import SIDES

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
_ORDERS = words.word_set("""
    order order_id order_no order_nr order_number order_ref orders job job_id job_no job_number
    shipment shipment_id auftrag auftragsnummer auftrags_nr commande pedido ordine
""")
_LABELS = words.word_set("product product_name sku article artikel produkt box carton package")
_FLATTEST = 0.125  # a side below this share of the longest is the thickness of a sheet or board


def settle_marks(block: Block, chosen: Mapping[str, Any], of_boxes: bool, by_order: bool) -> None:
    columns = block.columns
    headers = [words.simplified(header).removesuffix(" #") for header in columns.headers]
    roles = (FLAGS if of_boxes else {}) | ({"order": _ORDERS} if by_order else {})
    roles |= {"label": _LABELS} if of_boxes and "label" not in columns.of else {}
    for role, spellings in roles.items():
        found = next((c for c, header in enumerate(headers) if header in spellings), None)
        found = position_of(role, chosen[role], columns.headers) if role in chosen else found
        if found is not None:
            columns.of = {own: c for own, c in columns.of.items() if c != found} | {role: found}
    if by_order and "order" not in columns.of:
        raise InputError("no column gives the order; name it with --column order=NAME")


def holds_cartons(block: Block) -> bool:
    """Whether a stock list has three sides, of which the third is no sheet's thickness."""
    of = block.columns.of
    wanted = [of[role] for role in SIDES if role in of]
    wanted = wanted if len(wanted) == 3 else [of["size"]] if "size" in of else []
    rows = []
    for _, cells in block.rows:
        try:
            found = [side for column in wanted for side in read.sides(cells[column], ".")]
        except InputError:
            continue
        rows.append(sorted(side.to("mm", "mm") for side in found))
    return (
        bool(rows)
        and all(len(row) == 3 for row in rows)
        and any(row[0] >= _FLATTEST * row[2] for row in sorted(rows, key=sum)[-1:])
    )
