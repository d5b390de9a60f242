"""Tests of the columns that are read as materials. A wrong one wastes stock and shows no error."""

import re
from typing import Any

from bppkit.instances.tables.account import quoted
from bppkit.instances.tables.columns import APART, column_option
from bppkit.instances.tables.material_columns import divides
from bppkit.instances.tables.roles.reading import Reading
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning
from bppkit.instances.words.materials import material_in, spelling, split_section

_NUMBER = r"\d+(?:[.,]\d+)?"
_SIZE = re.compile(rf"{_NUMBER}(?: ?[a-zм\"]{{0,2}} ?[x×*х] ?{_NUMBER})+ ?[a-zм\"]{{0,2}}", re.I)
_ALLOWANCE = 0.15  # the share by which an overall size may differ from the length to cut
_MANY_GUESSED = 4  # rows, each with its own text, that overturn a guess
_MANY_NAMED = 6  # and that cast doubt on a header such as "Material"
_MOST_NAMES = 600  # distinct texts that are examined one by one


def _open_columns(reading: Reading) -> list[int]:
    """Return the columns that keep parts apart, without those that the user chose."""
    columns = reading.columns
    chosen = {columns.of.get(role) for role in APART if role in reading.chosen}
    return [c for c in columns.apart if c not in chosen] if reading.dimension else []


def _role(reading: Reading, column: int) -> str | None:
    """Return the role by which a column's header keeps parts apart, or None for a guess."""
    role = meaning(reading.columns.headers[column]).role
    return role if role in APART else None


def _keep_apart(reading: Reading, column: int) -> str:
    """Spell the option that makes a column keep parts apart, whatever its cells hold."""
    columns = reading.columns
    free = next((role for role in APART if role not in columns.of), APART[-1])
    return column_option(_role(reading, column) or free, columns.selector(column))


def _drop(reading: Reading, column: int) -> None:
    """Stop a column from keeping parts apart."""
    columns = reading.columns
    columns.apart.remove(column)
    columns.of = {r: c for r, c in columns.of.items() if c != column or r not in APART}


def material_that_holds_the_length(reading: Reading) -> None:
    """Take the part's own length out of an overall size, or out of a code such as `C90-2400`."""
    columns, rows = reading.block
    if reading.dimension != 1:
        return
    side = columns.sides[0]
    for column in _open_columns(reading):
        pairs = {p for p in zip(map(str, reading.sample(column)), reading.numbers(side)) if p[0]}
        holding = {text for text, length in pairs if _without(text, length) != text}
        named = _role(reading, column)
        overall = reading.words(column) & (kinds.OVERALL | words.AS_FINISHED)
        if 5 * len(holding) < 4 * len(pairs) or len(holding) < (1 if overall else 2):
            continue
        remedy = _keep_apart(reading, column)
        texts = [_without(str(cells[column]), reading.number(cells[side])) for _, cells in rows]
        reading.rewrite(column, texts)
        _order_sections(reading, column)
        if named:
            reading.account.warn(
                f"{columns.name(column)} holds each part's length, which is left out of the "
                f"material; {remedy} takes it as written"
            )
        else:
            columns.apart.remove(column)
            columns.sizes_repeated.append(column)
            if divides(reading.block, column):
                columns.apart.append(column)


def _without(text: str, length: float) -> str:
    """Return a text without the number that is the length. Of three sides, it may be near it."""
    found = list(re.finditer(_NUMBER, text))
    if not found or not length:
        return text
    off = [abs(float(number[0].replace(",", ".")) - length) for number in found]
    nearest = found[len(off) - 1 - off[::-1].index(min(off))]
    if _SIZE.fullmatch(text) and min(off) <= (_ALLOWANCE * length if len(found) > 2 else 0):
        return " x ".join(number[0] for number in found if number is not nearest)
    if min(off):
        return text
    before = re.sub(r"(?:\b[lL] ?=?|(?<=[\d ])[x×*х])? ?$", "", text[: nearest.start()])
    after = re.sub(r"^ ?(?:mm|мм)?(?: ?[x×*х](?= ?\d))?", "", text[nearest.end() :])
    return f"{before.rstrip(' -_/,')} {after.lstrip(' -_/,')}".strip()


def _order_sections(reading: Reading, column: int) -> None:
    """Write the bare sections of a column with the larger side first, however a part lay."""
    cells = [cells[column] for _, cells in reading.block.rows]
    ordered = {
        cell: " x ".join(sorted(cell.split(" x "), key=reading.number, reverse=True))
        for cell in set(cells)
        if _SIZE.fullmatch(cell)
    }
    reading.rewrite(column, [ordered.get(cell, cell) for cell in cells])


def remark_after_a_section(reading: Reading) -> None:
    """Join `L 50x5, mitred` with `L 50x5`, and warn of other words that may be such a remark."""
    for column in _open_columns(reading):
        texts = dict.fromkeys(reading.block.values(column))
        if len(texts) > _MOST_NAMES:
            continue
        by_section: dict[tuple[str, ...], list[tuple[Any, str, str]]] = {}
        for text in texts:
            section, kind = split_section(str(text))
            if kind != "material":
                by_section.setdefault(spelling(section), []).append((text, section, kind))
        alike = [own for group in by_section.values() if len(group) > 1 for own in group]
        plain = {text: section for text, section, kind in alike if kind == "remark"}
        if plain:
            rows = reading.block.rows
            reading.rewrite(column, [plain.get(cells[column], cells[column]) for _, cells in rows])
            reading.account.warn(
                f"the remark is left out of the material in {quoted(plain)}; "
                f"{_keep_apart(reading, column)} takes it as written"
            )
        bare = {spelling(section) for _, section, kind in alike if kind != "unknown"}
        if unsure := [t for t, own, kind in alike if kind == "unknown" and spelling(own) in bare]:
            reading.account.warn(
                f"the words after the section keep {quoted(unsure)} apart; if they are a remark, "
                "move them to a column named Notes"
            )


def material_that_differs_on_every_row(reading: Reading) -> None:
    """Drop a guessed material that no two rows share, and warn if the header names it as one."""
    columns = reading.columns
    for column in _open_columns(reading):
        texts = [str(cell) for cell in reading.sample(column)]
        role = _role(reading, column)
        if len(set(texts)) < len(texts) or len(texts) < (_MANY_NAMED if role else _MANY_GUESSED):
            continue
        found = [spelling(material_in(text, reading.dimension == 1)) for text in texts]
        if all(found) and 2 * len(set(found)) > len(found):
            continue  # a short order may well have one row for each section
        if role:
            reading.account.warn(
                f"{columns.name(column)} differs on every row, so no two rows share stock; "
                f"{column_option(role, None)} joins them"
            )
        elif meaning(columns.headers[column]).role != "size":
            _drop(reading, column)
            reading.account.warn(
                f"{columns.name(column)} differs on every row, and is not taken as a material; "
                f"{_keep_apart(reading, column)} keeps its parts apart"
            )


def guess_that_adds_stock(reading: Reading) -> None:
    """Warn of a column that keeps parts apart, unless its header and its cells agree on that."""
    columns = reading.columns
    for column in _open_columns(reading) if reading.of_file else []:
        texts = list(dict.fromkeys(map(str, reading.block.values(column))))
        if _role(reading, column) or len(texts) < 2:
            continue
        sized = meaning(columns.headers[column]).role == "size"
        if column not in columns.sizes_repeated:
            named = all(material_in(text, reading.dimension == 1) for text in texts[:_MOST_NAMES])
            few = len(texts) < len(reading.block.rows) or len(texts) < _MANY_GUESSED
            if (named and (sized or reading.words(column) & words.CUT_FROM)) or (sized and few):
                continue
        free = next((role for role in APART if role not in columns.of), None)
        remedy = f"; {column_option(free, None)} joins them" if free else ""
        reading.account.warn(
            f"parts are kept apart by {quoted(texts)} in {columns.name(column)}{remedy}"
        )
