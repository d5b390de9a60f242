"""Columns of edge banding: one for each edge, for each pair of edges, or for all four."""

import re
from typing import Any

from bppkit.instances.cells.table import is_bad
from bppkit.instances.tables.columns import Block
from bppkit.instances.words import edges as words
from bppkit.instances.words.vocabulary import PLACEHOLDERS, simplified
from bppkit.model.instance import UNNAMED_BAND, Banding

_ALL, _LONG, _SHORT = (0, 1, 2, 3), (0, 1), (2, 3)


def _tokens(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d]+", simplified(text))


def _edges_named(tokens: list[str]) -> tuple[int, ...]:
    """Those of `L1`, `width 2`, `long` or `front`; all four if the words name none."""
    for edge, names in enumerate(words.SINGLE):
        if names.intersection(tokens):
            return (edge,)
    numbers = [int(token) for token in tokens if token in ("1", "2", "3", "4")]
    for pair, names in ((_LONG, words.LONG), (_SHORT, words.SHORT)):
        if names.intersection(tokens):
            return (pair[(numbers[0] - 1) % 2],) if numbers else pair
    return (numbers[0] - 1,) if numbers else _ALL


def settle_banding(block: Block) -> None:
    """A column that is not understood in full stays unused, and so gets its warning."""
    columns = block.columns
    headers = {column: _tokens(columns.headers[column]) for column in columns.unused()}
    coded = {c for c, tokens in headers.items() if re.fullmatch("[lwb][12]", "".join(tokens))}
    for column, tokens in headers.items():
        named = words.BANDING.intersection(tokens) and not words.OTHER_FACTS.intersection(tokens)
        if named or (column in coded and len(coded) == 4):
            edges, values = _edges_named(tokens), set(block.values(column))
            taken = {edge for own in columns.bands.values() for edge in own}
            if taken.isdisjoint(edges) and all(_bands(v, edges) is not None for v in values):
                columns.bands[column] = edges


def banding_of(block: Block) -> list[Banding | None]:
    if not block.columns.bands:
        return [None] * len(block.rows)
    rows: list[list[str | None]] = [[None] * 4 for _ in block.rows]
    for column, edges in block.columns.bands.items():
        known = {value: _bands(value, edges) or {} for value in {"", *block.values(column)}}
        for row, (_, cells) in zip(rows, block.rows):
            for edge, band in known[cells[column]].items():
                row[edge] = band
    # Beside a 2 or a 0.8, a 1 is a thickness too.
    measured = any(band and _is_number(band) for row in rows for band in row)
    for column, edges in block.columns.bands.items() if measured else ():
        for row, (_, cells) in zip(rows, block.rows):
            if len(edges) == 1 and _text(cells[column]) == "1":
                row[edges[0]] = "1"
    return list(map(tuple, rows))


def _is_number(text: str) -> bool:
    return bool(re.fullmatch(r"\d+([.,]\d+)?", text))


def _text(cell: Any) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(str(cell).split()))


def _bands(cell: Any, edges: tuple[int, ...]) -> dict[int, str] | None:
    """The band on each edge that a cell asks for; None if it cannot be read."""
    if is_bad(cell):
        return None
    text = _text(cell)
    plain = simplified(text)
    if text.lower() in PLACEHOLDERS or plain in words.NO or not text:
        return {}
    if len(edges) == 1:
        return {edges[0]: UNNAMED_BAND if plain in words.YES or not plain else text}
    if len(edges) == 2:
        counted = text in ("1", "2")
        return dict.fromkeys(edges[: int(text)], UNNAMED_BAND) if counted else None
    chosen = _ALL if plain in words.EVERY else _listed(plain)
    return dict.fromkeys(chosen, UNNAMED_BAND) if chosen else None


def _listed(plain: str) -> list[int] | None:
    """The edges of `2L 1W`, of `L1 W2` or of `front left`."""
    plain = re.sub(r"\b(and|und|et|edges?|only)\b", " ", plain)
    if re.fullmatch(r"( *[0-2] ?(long|short|[lwsb]))+ *", plain):
        counts = re.findall(r"([0-2]) ?(long|short|[lwsb])", plain)
        return [e for n, side in counts for e in (_LONG if side[0] == "l" else _SHORT)[: int(n)]]
    names = re.findall(r"[lwb][12]|\S+", plain)
    found = [_edges_named(_tokens(name)) for name in names]
    return (
        [edges[0] for edges in found]
        if all(len(e) == 1 for e in found) and not plain.strip().isdecimal()
        else None
    )
