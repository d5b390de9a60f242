"""Columns whose role only their values can tell, and the account of those that are left."""

import re
from collections.abc import Mapping
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.instances.cells.table import is_bad
from bppkit.instances.lengths import Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.band_columns import settle_banding
from bppkit.instances.tables.columns import APART, Block, column_option
from bppkit.instances.tables.material_columns import settle_materials
from bppkit.instances.tables.roles import checks
from bppkit.instances.tables.roles.reading import Reading
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.counts import counts_things
from bppkit.instances.words.edges import YES
from bppkit.instances.words.headers import meaning, tokens_of

# "Nombre" is a count in French and a name in Spanish; the others may just number the rows.
_VAGUE = ("#", "n", "number", "num", "nombre")
_NUMBERS = ("no", "nr", "n o")
_PRICE_BASES = ("per", "basis", "price unit", "price per", "priced per")
_COUNT = re.compile(r"(?:0|[1-9][0-9]{0,2})(?:[.,]00?)?")
_SAMPLE_ROWS = 100
_PALLETS = words.word_set("pallets paletten palettes")
_CONTENTS = words.word_set("pcs pieces units total kg lb lbs")  # of a carton or a roll


def join_feet_and_inches(block: Block) -> None:
    """Join each column of feet with its column of inches into one length.

    If the two give the same length twice, only the inches are kept.
    """
    columns = block.columns
    for feet, inches in list(columns.inches.items()):
        pairs = [(read.amount(cells[feet]), read.amount(cells[inches])) for _, cells in block.rows]
        both = [(f, i) for f, i in pairs if f and i]
        if both and all(abs(12 * f - i) <= 0.7 for f, i in both):
            del columns.inches[feet]
            columns.of = {role: inches if c == feet else c for role, c in columns.of.items()}
            columns.units[inches] = "in"
            continue
        if 2 * sum(i >= 12 for _, i in both) > len(both):
            raise InputError(
                f"{columns.name(feet)} and {columns.name(inches)} neither add up to one length nor "
                f"agree; choose with {column_option('length')}"
            )
        joined = []
        for (_, cells), amounts in zip(block.rows, pairs):
            whole, rest = (str(cells[c]).strip("-'\" ") or "0" for c in (feet, inches))
            if is_bad(cells[inches]):
                cells[feet] = cells[inches]
            elif any(amounts) and not is_bad(cells[feet]):
                cells[feet] = f"{whole} ft" if rest == "0" else f"{whole} ft {rest}"
            joined.append(cells[feet])
        block.rows.set_column(feet, joined)


def settle_columns(
    block: Block,
    chosen: Mapping[str, Any],
    dimension: int | None,
    account: Account,
    mark: str | None = None,
    longest: Length | None = None,
) -> None:
    """Settle the roles that depend on the cells or on the job, test them, and report all columns.

    `dimension` is None for a stock list. `mark` is the decimal mark, and `longest` the stock's
    longest side.
    """
    columns = block.columns
    reading = Reading(block, chosen, dimension, account, mark, longest)
    supply = columns.of.pop("supply", None)
    if dimension is None:
        _settle_supply(block, supply)
    for role in _irrelevant_roles(dimension, columns.cartons):
        columns.of.pop(role, None)
    if dimension == 2:
        settle_banding(block)
        _check_sides_of_sheets(block, chosen, account)
    if "quantity" not in chosen:
        _settle_quantity(block, dimension, account)
    if dimension:
        checks.run(checks.OF_SIZES, reading)
    number = columns.of.pop("id", None)
    if dimension and number is not None and "label" not in chosen:
        columns.of.setdefault("label", number)
    if "label" in columns.of and "label" not in chosen:
        _prefer_names(block)
    if dimension != 3 and not (columns.cartons or (dimension and account.unsawn)):
        settle_materials(block, chosen, dimension, account)
        checks.run(checks.OF_MATERIALS, reading)
    elif dimension != 2 and not set(chosen) & set(APART):
        # Boxes of any colour or material share a container, unless the user names the column.
        columns.apart = []
        columns.of = {r: c for r, c in columns.of.items() if r not in APART}
    if account.row_word == "record":
        _warn_about_records(block, chosen, account)
    account.note(f"columns: {columns.description()}")
    checks.run(checks.OF_THE_REST, reading)


def _irrelevant_roles(dimension: int | None, cartons: bool) -> list[str]:
    """Return the roles that mean nothing in this kind of list."""
    if dimension is None:
        roles = ["weight", "rotate", "lock", "grain"]
        return roles if cartons else [*roles, "label"]
    if dimension == 1:
        return ["cost", "rotate", "lock", "grain"]
    return ["cost", "grain"] if dimension == 3 else ["cost"]


def _prefer_names(block: Block) -> None:
    """Of two columns such as Item and Part, take as the label the one that is not all numbers."""
    columns = block.columns
    for column in columns.unused():
        if meaning(columns.headers[column]).role == "label":
            own, other = (
                map(str, block.values(c)[:_SAMPLE_ROWS]) for c in (columns.of["label"], column)
            )
            if all(map(read.is_number, own)) and not all(map(read.is_number, other)):
                columns.of["label"] = column


def _warn_about_records(block: Block, chosen: Mapping[str, Any], account: Account) -> None:
    """Warn where a guess about a program's records could surprise its author.

    Records often hold other things than parts, and a program shows warnings but no notes.
    """
    columns = block.columns
    side = columns.sides[0]
    unnamed = not meaning(columns.headers[side]).role and not chosen.keys() & {"length", "size"}
    if unnamed and len(columns.sides) == 1 and "weight" in columns.of.keys() - account.amounts:
        remedy = {"length": columns.selector(columns.of["weight"])}
        # Left without a role, the first column could pass for the quantity.
        uncounted = "quantity" not in {*columns.of, *chosen} and _are_counts(block, side)
        account.warn(
            f"{columns.name(side)} is taken as the size; for the weight give "
            + option("columns", {**remedy, "quantity": None} if uncounted else remedy)
        )
    if chosen.keys() & set(APART):
        return
    for column in columns.apart:
        named = tokens_of(columns.headers[column]) == ["material"]
        if not named and len(set(map(str, block.values(column)))) > 1:
            role = meaning(columns.headers[column]).role
            account.warn(
                f"records that differ in {columns.name(column)} share no bin; "
                f"{column_option(role if role in APART else 'material', None)} joins them"
            )


def _check_sides_of_sheets(block: Block, chosen: Mapping[str, Any], account: Account) -> None:
    """Record whether the sides are cut sizes, and warn if the grain's direction is a guess.

    With a width and a height, a plain yes does not say along which of them the grain runs.
    """
    columns, of = block.columns, block.columns.of
    account.as_cut |= any(
        words.AS_CUT.intersection(tokens_of(columns.headers[c])) for c in columns.sides
    )
    grains = block.values(of["grain"]) if "grain" in of and "length" not in {*of, *chosen} else []
    has_two_columns = "height" in of and len(columns.sides) == 2
    if has_two_columns and any(words.simplified(str(value)) in YES for value in set(grains)):
        account.warn(
            f"the grain is taken to run along {columns.name(columns.sides[0])}; for the other side "
            f"give {column_option('length', columns.selector(columns.sides[1]))}"
        )


def _settle_supply(block: Block, supply: int | None) -> None:
    """Find a stock list's columns for the quantity on hand, and for what a price is per."""
    columns = block.columns
    bare = [c for c in columns.unused() if tokens_of(columns.headers[c]) == ["stock"]]
    counts = [c for c in bare if all(map(read.is_numeric, block.values(c)))]
    if (column := supply if supply is not None else next(iter(counts), None)) is not None:
        columns.of.setdefault("quantity", column)
    if "cost" not in columns.of:
        return
    for column, header in enumerate(columns.headers):
        # Beside lengths that name no unit, a column "Unit" holding "m" is theirs.
        unit_is_of_price = columns.units.get(columns.sides[0]) or "per" in str(
            block.values(column)[:9]
        )
        name = words.simplified(header)
        basis = name in _PRICE_BASES or (unit_is_of_price and columns.of.get("unit") == column)
        if basis and column != columns.of["cost"]:
            columns.of = {role: c for role, c in columns.of.items() if c != column}
            columns.of["per"] = column


def _settle_quantity(block: Block, dimension: int | None, account: Account) -> None:
    """Decide by the cells which column is the quantity.

    An unused column that could be the quantity gets a warning or an error.
    """
    columns, of = block.columns, block.columns.of
    column = of.get("quantity")
    if column is not None and words.simplified(columns.headers[column]) in {
        *_VAGUE,
        *words.COUNTED,
    }:
        values = [str(value) for value in block.values(column)]
        names = 2 * sum(value[0].isalpha() for value in values) > len(values)
        vague = words.simplified(columns.headers[column]) in _VAGUE
        if names or (vague and column == 0 and _counts_up(block, column)):
            of.setdefault("label", of.pop("quantity"))
    _prefer_packages(block, of_boxes=dimension == 3)
    if "unit" in of and _are_counts(block, of["unit"]):
        of.setdefault("quantity", of.pop("unit"))
    numbers = [c for c, name in enumerate(columns.headers) if words.simplified(name) in _NUMBERS]
    if "quantity" not in of:
        for column in numbers:
            if _are_counts(block, column) and not _counts_up(block, column):
                _settle_number_column(block, column, account)
    for column in columns.unused():
        role = meaning(columns.headers[column]).role
        name = columns.name(column)
        remedy = column_option("quantity", column + 1)
        if "quantity" in of:
            tokens = tokens_of(columns.headers[column])
            counts = role == "quantity" or tokens in (["sets"], ["units"])
            rival = counts and _are_counts(block, column) and not _counts_up(block, column)
            contents = dimension == 3 and _CONTENTS.intersection(tokens)
            if counts and contents and counts_things(columns.headers[of["quantity"]]):
                columns.explained.append(column)
            if counts and (column in columns.explained or _is_factor(block, column)):
                columns.explained.append(column)
                continue
            if rival and block.values(column) != block.values(of["quantity"]):
                account.warn(
                    f"the quantity is {columns.name(of['quantity'])}, and {name} differs from it; "
                    f"{remedy} takes that one"
                )
        elif role is None and _are_counts(block, column) and _may_count(block, column):
            doubt = f"no column is named as the quantity, but {name} could be it"
            if dimension is None:
                account.warn(
                    f"{doubt}; {remedy} takes it, and with {column_option('quantity', None)} the "
                    "stock has no end"
                )
            elif not (_counts_up(block, column) and (len(block.rows) > 2 or column == 0)):
                if spelling() != "page":
                    remedy += f" or {column_option('quantity', None)}"
                raise InputError(f"{doubt}; settle it with {remedy}")


def _prefer_packages(block: Block, of_boxes: bool) -> None:
    """Count by a column such as Cartons or Rolls, if the other quantity is of their contents."""
    columns = block.columns
    column = columns.of.get("quantity")
    if column is None or counts_things(columns.headers[column]):
        return
    of_contents = _CONTENTS.intersection(tokens_of(columns.headers[column]))
    for other in columns.unused():
        names = tokens_of(columns.headers[other])
        packed = of_boxes or len(columns.sides) == 3 or kinds.ROLLS.intersection(names)
        if not (packed and counts_things(columns.headers[other]) and _are_counts(block, other)):
            continue
        pairs = [
            (read.amount(c[column]), read.amount(c[other])) for _, c in block.rows[:_SAMPLE_ROWS]
        ]
        cartons = of_boxes and _PALLETS.isdisjoint(names) and not _counts_up(block, other)
        if of_contents or cartons or all(packs and count % packs == 0 for count, packs in pairs):
            if cartons:
                columns.explained.append(column)
            columns.of["quantity"] = other
            return


def _is_factor(block: Block, column: int) -> bool:
    """Tell whether the quantity is a column times another, as members times bars in each."""
    columns, rows = block.columns, block.rows[:_SAMPLE_ROWS]
    total = columns.of["quantity"]
    return any(
        all(
            read.amount(c[column]) * read.amount(c[other]) == read.amount(c[total]) for _, c in rows
        )
        for other in columns.unused()
        if other != column and meaning(columns.headers[other]).role == "quantity"
    )


def _may_count(block: Block, column: int) -> bool:
    """Tell whether a column of small numbers is neither a flag nor known as something else."""
    header = block.columns.headers[column]
    known = (kinds.RULES | kinds.OTHER_MEASURES | kinds.RECORDS).intersection(tokens_of(header))
    flag = all(read.amount(value) in (0, 1) for value in set(block.values(column)))
    return not (known or flag or column in block.columns.explained)


def _settle_number_column(block: Block, column: int, account: Account) -> None:
    """Take a column "No." as the quantity, unless it comes first and its numbers only rise."""
    columns = block.columns
    counts = [read.amount(value) for value in block.values(column)]
    name = columns.name(column)
    if counts == sorted(set(counts)) and column == 0:
        account.warn(
            f"{name} is taken to number the parts; {column_option('quantity', 1)} counts them by it"
        )
        return
    columns.of = {role: c for role, c in columns.of.items() if c != column} | {"quantity": column}
    account.warn(
        f"{name} is taken as the quantity; {column_option('quantity', None)} cuts one of each"
    )


def _are_counts(block: Block, column: int) -> bool:
    """Tell whether a column could be a quantity: mostly filled, with whole numbers below 1000."""
    values = block.values(column)
    whole = all(_COUNT.fullmatch(str(value)) for value in values)
    unsupported = set(tokens_of(block.columns.headers[column])) & words.UNSUPPORTED
    return whole and 2 * len(values) > len(block.rows) and not unsupported


def _counts_up(block: Block, column: int) -> bool:
    """Tell whether a column numbers the rows, from 0 or from 1."""
    values = [re.sub(r"[.,]0+$", "", str(value)) for value in block.values(column)]
    return any(values == [str(first + i) for i in range(len(values))] for first in (0, 1))
