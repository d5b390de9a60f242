"""Choose among the columns of a stock table, before it is read like a list of parts.

The user's choices come first. Then the room inside wins over any other size, and what is on hand
over any other count. Columns that only look like a size, a quantity or a material are emptied.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.lengths import split_sides
from bppkit.instances.stock_lists.headers import StockHeader, stock_header
from bppkit.instances.tables.account import Account, quoted
from bppkit.instances.tables.columns import APART
from bppkit.instances.tables.values import is_numeric
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of

_RANK_OF_SIDE = {"inner": 3, "most": 2, "": 1, "outer": 0}
_SIZE = re.compile(r"\d\W* ?[x×*] ?\d")
_OF_LOAD = re.compile(r"load|stack|lade|laad|stapel|charge|carga|carico")
_WITH_DECK = re.compile(r"\b(?:in[ck]l|with|mit|avec|con|total|overall|gesamt)")
_RESERVED = words.word_set("allocated reserved committed reserviert réservé reservado")
_CODES = words.word_set("article article_no artikel artikelnummer art_nr sku item_code part_no")


def settle_stock_columns(
    table: Table, given: Mapping[str, Any], account: Account
) -> tuple[Table, dict[str, Any]]:
    """Return the table with its misleading columns emptied, and the column for each settled role.

    `given` holds the columns that the user named.
    """
    start, end, headers = _header(table.rows)
    if not headers:
        return table, dict(given)
    # Another table may follow under other headers, and then the positions mean other things.
    stop = next(
        (i for i in range(end, len(table.rows)) if _heads_another(table.rows[i][1], headers)),
        len(table.rows),
    )
    names = {words.simplified(str(name)) for name in given.values()}
    free = {
        column: stock_header(header)
        for column, header in enumerate(headers)
        if header and not names & {words.simplified(header), str(column + 1)}
    }
    cells = {
        column: [
            row[column] for _, row in table.rows[end:stop] if row[column:] and row[column] != ""
        ]
        for column in free
    }
    sides, other_sides = _choose_sides(headers, free, given, account)
    counts, other_counts = _choose_counts(headers, free, cells, given)
    unused = sorted({*other_sides, *other_counts, *_sales_terms(headers, free, cells, account)})
    if unused:
        account.note(f"columns that do not count: {quoted((headers[c] for c in unused), 12)}")
    body = table.rows[end:stop]
    base = next((c for c, own in free.items() if own.side == "size" and c not in unused), None)
    if base is not None and "height" in sides and not sides.keys() & {"length", "width"}:
        height = sides.pop("height")
        body = [(number, _with_height(row, base, height, headers)) for number, row in body]
        account.note(f"column {headers[height]!r} gives the third side of the size")
        unused.append(height)
    rows = [
        (number, ["" if column in unused else cell for column, cell in enumerate(row)])
        for number, row in [(table.rows[end - 1][0], headers), *body]
    ]
    rows = [*table.rows[:start], *(row for row in rows if any(row[1])), *table.rows[stop:]]
    chosen = {
        role: headers[c] if headers.count(headers[c]) == 1 else c + 1
        for role, c in (sides | counts).items()
        if stop == len(table.rows)
    }
    return table._replace(rows=rows), chosen | dict(given)


def _with_height(row: list[Any], base: int, height: int, headers: list[str]) -> list[Any]:
    """Return a row whose size, such as a pallet's `1200 x 800`, has the height as a third side."""
    if len(row) <= max(base, height) or "" in (row[base], row[height]):
        return row
    texts = []
    for column in (base, height):
        unit = meaning(headers[column]).unit
        sides = [side.strip() for side in split_sides(str(row[column]))]
        bare = unit and all(side[-1:].isdigit() for side in sides)
        texts += [f"{side} {unit}" if bare else side for side in sides]
    return [*row[:base], " x ".join(texts), *row[base + 1 :]]


def _sides_named(cells: list[Any]) -> int:
    """Count the cells that name a side or a size, in a row that holds no number."""
    if any(cell != "" and is_numeric(cell) for cell in cells):
        return 0
    return sum(stock_header(cell).side is not None for cell in cells)


def _heads_another(cells: list[Any], headers: list[str]) -> bool:
    """Tell whether a row is a header other than the first."""
    return cells != headers and sum(cell != "" for cell in cells) > 1 and _sides_named(cells) > 0


def _header(rows: Sequence[Row]) -> tuple[int, int, list[str]]:
    """Return where the header starts and ends among the rows, and its names, which may be none.

    A cell such as "Inner" in the row above applies to the run of sides that starts below it.
    """
    head = [cells for _, cells in rows[:HEAD_ROWS]]
    found = [i for i, cells in enumerate(head) if sum(map(bool, cells)) > 1 and _sides_named(cells)]
    if not found:
        return 0, 0, []
    index = found[0] + 1 if found[0] + 1 in found else found[0]
    headers = list(head[index])
    above = [str(cell) for cell in head[index - 1]] if index else []
    if sum(map(bool, above)) < 2 or not any(stock_header(f"{a} length").kind for a in above):
        return index, index + 1, headers
    headers += [""] * (len(above) - len(headers))
    span = ""
    for column, name in enumerate(headers):
        own = above[column] if column < len(above) else ""
        span = own or (span if stock_header(name).side else "")
        headers[column] = f"{span} {name}".strip()
    return index - 1, index + 1, headers


def _choose_sides(
    headers: list[str], free: dict[int, StockHeader], given: Mapping[str, Any], account: Account
) -> tuple[dict[str, int], list[int]]:
    """Return the columns of the room inside, by role, and the columns of the other sizes."""
    sizes = {c: own for c, own in free.items() if own.side and own.kind in _RANK_OF_SIDE}
    decks = [c for c, own in free.items() if own.kind == "deck" and own.side == "height"]
    kinds = {own.kind for own in sizes.values()}
    unused = [
        column
        for column, (kind, side) in sizes.items()
        if (kind and side in given)
        or (kind == "outer" and "inner" in kinds)
        or (not kind and side != "size" and ("inner", "size") in sizes.values())
        or any(
            rival.side == side and _RANK_OF_SIDE[rival.kind] > _RANK_OF_SIDE[kind]
            for rival in sizes.values()
        )
    ]
    kept = {c: own for c, own in sizes.items() if c not in unused}
    sides = [own.side for own in kept.values()]
    chosen = {
        str(own.side): column
        for column, own in kept.items()
        if own.kind and sides.count(own.side) == 1 and own.side != "depth"
    }
    for column, own in kept.items():
        missing = [side for side in ("height", "width", "length") if side not in (*sides, *given)]
        if own.side == "depth" and missing and not meaning(headers[column]).role:
            chosen[missing[0]] = column
    account.unsawn |= "height" in given or any(own.kind == "inner" for own in kept.values())
    if "height" in chosen and kept[chosen["height"]].kind == "most":
        account.unsawn = True
        decks += [c for c in unused if sizes[c] == ("", "height")]
        top = headers[chosen["height"]]
        plain = words.simplified(top)
        if _WITH_DECK.search(plain) or (decks and not _OF_LOAD.search(plain)):
            account.warn(
                f"column {top!r} is taken as the height of the load alone; if it includes the "
                "pallet's own height, take that off"
            )
    outer = [headers[c] for c, own in kept.items() if own.kind == "outer"]
    if len(outer) > 2 or any(own == ("outer", "size") for own in kept.values()):
        account.warn(f"the outer size, {quoted(outer)}, is taken as the room inside")
    return chosen, unused + (decks if "height" in (*sides, *given) else [])


def _choose_counts(
    headers: list[str],
    free: dict[int, StockHeader],
    cells: dict[int, list[Any]],
    given: Mapping[str, Any],
) -> tuple[dict[str, int], list[int]]:
    """Return the column that says how much there is, by role, and the columns that it overrules.

    What is available goes before what is on hand. Such a column may also hold only yes and no.
    """
    found = [c for kind in ("free", "on hand") for c, own in free.items() if own.kind == kind]
    counts = [c for c in found if any(map(is_numeric, cells[c])) and _are_counts(cells[c])]
    chosen = {}
    for column in found:
        if _are_flags(cells[column]) and column not in counts:
            chosen["enabled"] = column
    if "quantity" in given or not counts:
        return chosen, counts
    overruled = counts[1:]
    if free[counts[0]].kind == "free":
        overruled += [
            column
            for column, (kind, _) in free.items()
            if (not kind and meaning(headers[column]).role == "quantity")
            or _RESERVED.intersection(tokens_of(headers[column]))
        ]
    return chosen | {"quantity": counts[0]}, overruled


def _are_flags(cells: list[Any]) -> bool:
    """Tell whether there are cells, and each says yes or no."""
    said = {words.simplified(str(cell)) for cell in cells}
    return bool(said) and said <= words.YES | words.NO


def _are_counts(cells: list[Any]) -> bool:
    """Tell whether cells may be counts, and so are no sizes such as `2440 x 1220` or `2x4`."""
    return not any(_SIZE.search(str(cell)) for cell in cells)


def _sales_terms(
    headers: list[str], free: dict[int, StockHeader], cells: dict[int, list[Any]], account: Account
) -> list[int]:
    """Return the columns of pack sizes, minimum orders and the like, which no plan depends on."""
    prices = [column for column in free if meaning(headers[column]).role == "cost"]
    has_piece_price = any(free[column].kind != "pack" for column in prices)
    has_material = any(meaning(header).role in APART for header in headers)
    unused = []
    for column, (kind, _) in free.items():
        is_code = has_material and words.simplified(headers[column]) in _CODES
        is_grain = meaning(headers[column]).role == "grain" and _are_flags(cells[column])
        if kind == "pack" and column in prices and not has_piece_price:
            account.warn(
                f"column {headers[column]!r} is taken as the price of one piece; if the packs "
                "differ in size, give the price of a piece"
            )
        elif kind == "pack":
            # A column "Package" may also name cartons, and "Package size" measure them.
            names = len(tokens_of(headers[column])) == 1 and not any(map(is_numeric, cells[column]))
            if _are_counts(cells[column]) and not (names and column == 0):
                unused.append(column)
        elif kind == "other" or is_code or is_grain:
            unused.append(column)
    return unused
