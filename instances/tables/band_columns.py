"""Columns of edge banding: one for each edge, for each pair of edges, or for all four."""

import re
from typing import Any, NamedTuple

from bppkit.instances.cells.table import is_bad
from bppkit.instances.lengths import Length
from bppkit.instances.tables.columns import Block
from bppkit.instances.words import edges as words
from bppkit.instances.words.vocabulary import PLACEHOLDERS, simplified
from bppkit.model.items import UNNAMED_BAND, Banding

_ALL, _LONG, _SHORT = (0, 1, 2, 3), (0, 1), (2, 3)
_NONE = re.compile(r"(no|not|ohne|keine?|sans|sin) .*|0( 0+)? ?(mm|in)?")
_COUNT = r"([0-2]) ?(long|short|[lwsb])"


class Bands(NamedTuple):
    edges: Banding
    by_size: bool  # the first two are the longer edges

    def on(self, size: tuple[Length, ...], turned: bool) -> Banding:
        """The edges of a part of the listed size, which its grain may turn."""
        upright = self.by_size and size[0].to("mm", "mm") < size[1].to("mm", "mm")
        return self.edges[2:] + self.edges[:2] if upright != turned else self.edges


def _tokens(text: str) -> list[str]:
    return re.findall(r"\d+|[^\W\d]+", re.sub(r"\beb(?=[lwsb]\d)", "eb ", simplified(text)))


def _edges_named(tokens: list[str], has_front: bool) -> tuple[int, ...]:
    """Those of `L1`, `width 2`, `long` or `front`; all four if the words name none."""
    for edge, names in enumerate(words.SINGLE):
        if names.intersection(tokens):
            return (edge + 2 * (has_front and not words.BOTTOM_OR_TOP.isdisjoint(tokens)),)
    numbers = [int(token) for token in tokens if token in ("1", "2", "3", "4")]
    for pair, names in ((_LONG, words.LONG), (_SHORT, words.SHORT)):
        if names.intersection(tokens):
            return (pair[(numbers[0] - 1) % 2],) if numbers else pair
    return (numbers[0] - 1,) if numbers else _ALL


def settle_banding(block: Block) -> None:
    """A column that is not understood in full stays unused, and so gets its warning."""
    columns = block.columns
    headers = {column: _tokens(columns.headers[column]) for column in columns.unused()}
    bare = {
        column
        for column, tokens in headers.items()
        if re.fullmatch("[lwsb][12]", "".join(tokens))
        or any(" ".join(tokens) in s for s in words.SINGLE)
    }
    chosen = {
        column: tokens
        for column, tokens in headers.items()
        if (words.BANDING.intersection(tokens) and words.OTHER_FACTS.isdisjoint(tokens))
        or (column in bare and len(bare) == 4)
    }
    has_front = any(words.FRONT_OR_BACK.intersection(tokens) for tokens in chosen.values())
    for column, tokens in chosen.items():
        edges, values = _edges_named(tokens, has_front), set(block.values(column))
        taken = {edge for own in columns.bands.values() for edge in own}
        measures = len(edges) > 1 and columns.units.get(column)
        if (
            taken.isdisjoint(edges)
            and not measures
            and all(_bands(v, edges) is not None for v in values)
        ):
            columns.bands[column] = edges


def banding_of(block: Block) -> list[Bands | None]:
    bands = block.columns.bands
    if not bands:
        return [None] * len(block.rows)
    rows: list[list[str | None]] = [[None] * 4 for _ in block.rows]
    for column, edges in bands.items():
        known = {value: _bands(value, edges) or {} for value in {"", *block.values(column)}}
        for row, (_, cells) in zip(rows, block.rows):
            for edge, band in known[cells[column]].items():
                row[edge] = band
    # Beside a 2 or a 0.8, a 1 is a thickness too.
    measured = any(band and re.fullmatch(r"\d+([.,]\d+)?", band) for row in rows for band in row)
    for column, edges in bands.items() if measured else ():
        for row, (_, cells) in zip(rows, block.rows):
            if len(edges) == 1 and _text(cells[column]) == "1":
                row[edges[0]] = "1"
    texts = {block.columns.headers[column] for column in bands}
    texts.update(
        str(v) for column, edges in bands.items() if edges == _ALL for v in block.values(column)
    )
    by_size = any(words.BY_SIZE.intersection(_tokens(text)) for text in texts)
    return [Bands(tuple(row), by_size) for row in rows]


def _text(cell: Any) -> str:
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(str(cell).split()))


def _bands(cell: Any, edges: tuple[int, ...]) -> dict[int, str] | None:
    """The band on each edge that a cell asks for; None if it cannot be read."""
    if is_bad(cell):
        return None
    text = _text(cell)
    plain = simplified(text)
    if text.lower() in PLACEHOLDERS or plain in words.NO or _NONE.fullmatch(plain):
        return {}
    if len(edges) == 1:
        return {edges[0]: UNNAMED_BAND if plain in words.YES or not plain else text}
    if len(edges) == 2:
        return dict.fromkeys(edges[: int(text)], UNNAMED_BAND) if text in ("1", "2") else None
    chosen = _ALL if plain in words.EVERY else _listed(plain)
    return dict.fromkeys(chosen, UNNAMED_BAND) if chosen else None


def _listed(plain: str) -> list[int]:
    """The edges of `2L 1W`, of `L1 W1` or of `front left`; none if that is unclear."""
    plain = re.sub(r"\b(and|und|et|edges?|only)\b", " ", plain).strip()
    if re.fullmatch(f"( *{_COUNT})+", plain):
        counts = re.findall(_COUNT, plain)
        return [e for n, side in counts for e in (_LONG if side[0] == "l" else _SHORT)[: int(n)]]
    names = re.findall(r"[lwsb][12]|\S+", plain)
    # L2 is the second long edge, or two of them, unless L1 stands beside it.
    unclear = any(name[-1] == "2" for name in names) and len({n[0] for n in names}) == len(names)
    if unclear or any(name.isdecimal() for name in names):
        return []
    found = [
        _edges_named(_tokens(name), not words.FRONT_OR_BACK.isdisjoint(names)) for name in names
    ]
    edges = [own[0] for own in found if len(own) == 1]
    return edges if len(set(edges)) == len(found) else []
