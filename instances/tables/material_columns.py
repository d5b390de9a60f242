"""Columns that keep parts apart although no header says so."""

import re
from collections.abc import Mapping
from typing import Any

from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account, quoted
from bppkit.instances.tables.columns import APART, Block, column_option
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of
from bppkit.instances.words.materials import PARTS, material_in, may_name_materials, spelling
from bppkit.instances.words.rules import TAGS, plain_header

# A column may name materials if it has `_FEW` distinct texts, or in a long list `_MOST_GROUPS`.
_FEW = 8
_MOST_GROUPS = 60
_MOST_NAMES = 600  # distinct texts that are examined one by one
_NO_MATERIALS = words.UNSUPPORTED | words.DERIVED | kinds.RULES | kinds.OTHER_MEASURES
_MEASURE = re.compile(r"[\d.,/ ]+(?:mm|мм|in|\")")
_ANGLE = re.compile(r"-?[\d.,]+ ?(?:°|deg)")
_CODES = words.word_set("code ref reference sku article artikel")  # which may be a material's


def settle_materials(
    block: Block, chosen: Mapping[str, Any], dimension: int | None, account: Account
) -> None:
    """Find the columns whose cells name materials, and warn of those that may."""
    columns = block.columns
    if any(role in chosen and role not in columns.of for role in APART):
        # The user wants no guesses, and a column of sizes beside the lengths is one.
        named = {columns.of.get(role) for role in APART}
        sizes = [c for c in columns.apart if meaning(columns.headers[c]).role == "size"]
        columns.explained += sizes
        columns.apart = [c for c in columns.apart if c in named or c not in sizes]
        return
    label = columns.of.get("label")
    candidates = columns.unused()
    if label is not None:
        candidates.append(label)
    for column in candidates:
        header = set(tokens_of(columns.headers[column]))
        if header & _NO_MATERIALS or column in columns.explained or not divides(block, column):
            continue
        texts = list(dict.fromkeys(map(str, block.values(column))))
        role = meaning(columns.headers[column]).role
        if kinds.are_flags(texts) or any(_ANGLE.fullmatch(text) for text in texts[:_MOST_GROUPS]):
            continue
        source = column != label and _names_a_source(header, role, texts)
        if columns.section and header == {"shape"}:
            source = False  # beside a diameter, it may be how the bar is bent
        if not source and all(map(_MEASURE.fullmatch, texts)):
            continue  # a bare "5 mm" may be a measure of anything
        numbered = kinds.is_bookkeeping(columns.headers[column]) and not header & _CODES
        if source and label is None and "label" not in chosen and _are_names(texts):
            columns.of["label"] = column
        elif source or _are_materials(texts, dimension):
            columns.apart.append(column)
        elif _settle_materials_in_names(block, column, texts, dimension, account):
            continue
        elif plain_header(columns.headers[column]) in TAGS:
            continue  # it gets a hint
        elif column != label and role in (None, "type", *APART) and not header & words.HARMLESS:
            few = len(texts) <= max(_FEW, min(_MOST_GROUPS, len(block.rows) // 2))
            if (
                few
                and not (_are_parts(texts) or _are_positions(texts, len(block.rows)))
                and not (numbered or header & kinds.RECORDS or all(map(read.is_number, texts)))
            ):
                account.warn(
                    f"{columns.name(column)} ({quoted(texts)}) is not understood, and its parts "
                    f"share stock; {_remedy(block, column)}"
                )


def _names_a_source(header: set[str], role: str | None, texts: list[str]) -> bool:
    """Tell whether a header such as "Board" says what the parts are cut from.

    "Bar mark" and "Shape code" do not, nor does "Sheet" above the numbers 1, 2 and 3.
    """
    if not header & words.CUT_FROM or role not in (None, "size", "material"):
        return False
    numbering = header & (kinds.IDENTIFIERS - _CODES) and "stock" not in header
    counting = set(texts) == {str(i + 1) for i in range(len(texts))}
    return not (numbering or counting or {"shape", "code"} <= header)


def _remedy(block: Block, column: int) -> str:
    """Return the advice on how to make a column keep parts apart, or to end the warning."""
    role = next((role for role in APART if role not in block.columns.of), APART[-1])
    apart = column_option(role, block.columns.selector(column))
    return f"{apart} keeps them apart, and {column_option(role, None)} ends this warning"


def divides(block: Block, column: int) -> bool:
    """Tell whether the column would separate any rows that otherwise share stock."""
    keys = [*block.columns.apart, *block.columns.section]
    seen: dict[tuple[Any, ...], Any] = {}
    for _, cells in block.rows:
        if seen.setdefault(tuple([cells[c] for c in keys]), cells[column]) != cells[column]:
            return True
    return False


def _are_names(texts: list[str]) -> bool:
    """Tell whether the texts can be the names of parts: no numbers, and no materials."""
    return not any(map(read.is_numeric, texts[:_MOST_GROUPS])) and not may_name_materials(
        texts, True
    )


def _are_parts(texts: list[str]) -> bool:
    """Tell whether each text names a kind of part, such as a door or a shelf."""
    return all(PARTS.intersection(tokens_of(text)) for text in texts)


def _are_positions(texts: list[str], rows: int) -> bool:
    """Tell whether the texts number the rows, as N1, N2 and N3 do."""
    stem = texts[0].rstrip("0123456789") if texts else ""
    numbers = [text.removeprefix(stem).lstrip("0") for text in texts]
    return numbers == [str(i + 1) for i in range(rows)]


def _are_materials(texts: list[str], dimension: int | None) -> bool:
    """Tell whether each text names a material or a section, and nothing else."""
    return len(texts) <= _MOST_NAMES and all(
        (found := material_in(text, dimension != 2)) and set(spelling(text)) <= set(spelling(found))
        for text in texts
    )


def _settle_materials_in_names(
    block: Block, column: int, texts: list[str], dimension: int | None, account: Account
) -> bool:
    """Keep parts apart by the materials in names such as "Leg 2x4", or warn of them.

    This applies if no other column says what a part is cut from. Return whether it warned.
    """
    columns = block.columns
    bars = dimension == 1
    if columns.named_in is not None or (columns.apart and (columns.section or not bars)):
        return False
    if len(texts) > _MOST_NAMES:
        # Among so many numbered parts, "Part 2020" is no extrusion.
        texts = list(set(re.sub(r"\b\d{3,}\b(?! ?[x×*])", "000", "\n".join(texts)).split("\n")))
    if not may_name_materials(texts, bars and not columns.section):
        return False
    length = columns.sides[0]
    found = [read.named_material(cells[column], cells[length], bars) for _, cells in block.rows]
    names = list({spelling(name): name for name in found if name}.values())
    groups = len(names) + 1 if "" in found else len(names)
    if groups < 2 or (columns.apart and not any(c.isdigit() for c in "".join(names))):
        return False
    name = columns.name(column)
    seldom = 2 * found.count("") >= len(found)
    if seldom and set(tokens_of(columns.headers[column])) & words.HARMLESS:
        return False
    # Dropping a role that has a column would join the materials in that column too.
    no_guess = column_option(next((r for r in APART if r not in columns.of), APART[-1]), None)
    if len(names) < 2 or columns.section or account.row_word == "record":
        account.warn(
            f"{name} mentions {quoted(names)}, yet all its parts share stock; give the list a "
            f"column named Material, or end this warning with {no_guess}"
        )
    else:
        columns.named_in = column
        account.warn(f"parts are kept apart by {quoted(names)} in {name}; {no_guess} joins them")
    return True
