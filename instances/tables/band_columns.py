"""Columns of edge banding: one for each edge, for each pair of edges, or for all four."""

import re
from typing import Any, NamedTuple

from bppkit.instances.cells.table import is_bad
from bppkit.instances.lengths import Length
from bppkit.instances.tables.columns import Block
from bppkit.instances.words import edges as words
from bppkit.instances.words.vocabulary import PLACEHOLDERS, simplified
from bppkit.model.items import UNNAMED_BAND, Banding

# Edges by their positions in `Banding`: two along the part's length, then two along its width.
_ALL, _LONG, _SHORT = (0, 1, 2, 3), (0, 1), (2, 3)
_NO_BAND = re.compile(r"(no|not|ohne|keine?|sans|sin) .*|0( 0+)? ?(mm|in)?")
_COUNT = r"([0-2]) ?(long|short|[lwsb])"


class Bands(NamedTuple):
    """The banding of one row, as its columns give it."""

    edges: Banding
    by_size: bool  # the first two are the longer edges

    def on(self, size: tuple[Length, ...], turned: bool) -> Banding:
        """Return the banding in the order of the part's edges.

        `size` is as listed, and `turned` says that the grain swaps the two sides.
        """
        upright = self.by_size and size[0].to("mm", "mm") < size[1].to("mm", "mm")
        return self.edges[2:] + self.edges[:2] if upright != turned else self.edges


def _tokens(text: str) -> list[str]:
    """Split a header or a cell into simplified words and numbers, as `EBL1` into eb, l and 1."""
    plain = re.sub(r"\beb(?=[lwsb]\d)", "eb ", simplified(text))
    return re.findall(r"\d+|[^\W\d]+", re.sub("(封边|木口)", r" \1 ", plain))


def _edges_named(tokens: list[str], has_front: bool) -> tuple[int, ...]:
    """Return the edges that `L1`, `width 2`, `long` or `front` names, or all four if none.

    In a list that has a front or a back, the bottom and the top are the other two edges.
    """
    for edge, names in enumerate(words.SINGLE):
        if names.intersection(tokens):
            is_end = has_front and not words.BOTTOM_OR_TOP.isdisjoint(tokens)
            return (edge + 2 if is_end else edge,)
    numbers = [int(token) for token in tokens if token in ("1", "2", "3", "4")]
    for pair, names in ((_LONG, words.LONG), (_SHORT, words.SHORT)):
        if names.intersection(tokens):
            return (pair[(numbers[0] - 1) % 2],) if numbers else pair
    return (numbers[0] - 1,) if numbers else _ALL


def settle_banding(block: Block) -> None:
    """Record which of the unused columns give edge banding, and for which edges.

    A column that is not understood in full stays unused, and so gets its warning.
    """
    columns = block.columns
    headers = {column: _tokens(columns.headers[column]) for column in columns.unused()}
    bare = {
        column
        for column, tokens in headers.items()
        if re.fullmatch("[lwsbдш][12]", "".join(tokens))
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
        edges = _edges_named(tokens, has_front)
        values = set(block.values(column))
        taken = {edge for own in columns.bands.values() for edge in own}
        measures = len(edges) > 1 and columns.units.get(column)
        if (
            taken.isdisjoint(edges)
            and not measures
            and all(_parse_cell(v, edges) is not None for v in values)
        ):
            columns.bands[column] = edges


def banding_of(block: Block) -> list[Bands | None]:
    """Return the banding of each row, or None for each if the block has no such columns."""
    bands = block.columns.bands
    if not bands:
        return [None] * len(block.rows)
    rows: list[list[str | None]] = [[None] * 4 for _ in block.rows]
    for column, edges in bands.items():
        known = {value: _parse_cell(value, edges) or {} for value in {"", *block.values(column)}}
        for row, (_, cells) in zip(rows, block.rows):
            for edge, band in known[cells[column]].items():
                row[edge] = band
    # Beside a 2 or a 0.8, a 1 is a thickness too.
    measured = any(band and re.fullmatch(r"\d+([.,]\d+)?", band) for row in rows for band in row)
    if measured:
        for column, edges in bands.items():
            for row, (_, cells) in zip(rows, block.rows):
                if len(edges) == 1 and _cell_text(cells[column]) == "1":
                    row[edges[0]] = "1"
    texts = {block.columns.headers[column] for column in bands}
    texts.update(
        str(v) for column, edges in bands.items() if edges == _ALL for v in block.values(column)
    )
    by_size = any(words.BY_SIZE.intersection(_tokens(text)) for text in texts)
    return [Bands(tuple(row), by_size) for row in rows]


def _cell_text(cell: Any) -> str:
    """Return a cell as text with single spaces, and `2.0` as `2`."""
    return re.sub(r"^(\d+)[.,]0+$", r"\1", " ".join(str(cell).split()))


def _parse_cell(cell: Any, edges: tuple[int, ...]) -> dict[int, str] | None:
    """Return the band that a cell asks for on each edge, or None if it cannot be read."""
    if is_bad(cell):
        return None
    text = _cell_text(cell)
    plain = simplified(text)
    if text.lower() in PLACEHOLDERS or plain in words.NO or _NO_BAND.fullmatch(plain):
        return {}
    if len(edges) == 1:
        return {edges[0]: UNNAMED_BAND if plain in words.YES or not plain else text}
    if len(edges) == 2:
        return dict.fromkeys(edges[: int(text)], UNNAMED_BAND) if text in ("1", "2") else None
    chosen = _ALL if plain in words.EVERY else _edges_listed(plain)
    return dict.fromkeys(chosen, UNNAMED_BAND) if chosen else None


def _edges_listed(plain: str) -> list[int]:
    """Return the edges of `2L 1W`, of `L1 W1` or of `front left`, or none if that is unclear."""
    plain = re.sub(r"\b(and|und|et|edges?|only)\b", " ", plain).strip()
    if re.fullmatch(f"( *{_COUNT})+", plain):
        counted: list[int] = []
        for count, side in re.findall(_COUNT, plain):
            pair = _LONG if side[0] == "l" else _SHORT
            counted += pair[: int(count)]
        return counted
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
