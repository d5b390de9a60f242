"""The size and the section of each row, from the columns that give their sides."""

from functools import partial
from itertools import chain, groupby
from typing import Any

import numpy as np

from bppkit.base.arrays import Flags, Int32s
from bppkit.base.option_names import spelling
from bppkit.instances.lengths import UNIT_OF_WORD, Length
from bppkit.instances.tables import values as read
from bppkit.instances.tables.columns import column_option
from bppkit.instances.tables.parts.cell_parser import BAD, CellParser
from bppkit.instances.tables.parts.coded import Coded, combined
from bppkit.instances.tables.parts.entry_columns import Sides
from bppkit.instances.words.vocabulary import PLACEHOLDERS

_MOST_SIDES = 3


def sizes_and_sections(
    parser: CellParser, dimension: int | None, of_program: bool
) -> tuple[Coded[Any], Coded[Sides]]:
    """Return each row's size and section, as `Entries` holds them, and note any faults.

    `dimension` is None for a stock list.
    """
    columns = parser.columns
    # A section, unlike a size, may be left empty.
    blanks = dict.fromkeys((0, *PLACEHOLDERS), ())
    pieces = _parsed(parser, columns.sides, {}, of_program)
    others = _parsed(parser, columns.section, blanks, of_program)
    section = combined(_chained, Coded.same((), len(parser.rows)), *others)
    if columns.thinnest_is_thickness:
        both = combined(_thinnest_apart, combined(_chained, *pieces), section)
        pieces, section = [both.map(lambda pair: pair[0])], both.map(lambda pair: pair[1])
    good = np.logical_and.reduce([own.flags(lambda v: v is not BAD) for own in (*pieces, section)])
    size, counts = _side_by_side(pieces)
    del pieces  # a tuple for each distinct cell, which may be one for each row
    wanted = np.minimum(counts, 3 if columns.cartons else 2)
    if dimension:
        wanted[:] = dimension
    # One cell may give a sheet's size with its thickness.
    with_thickness = (counts == 3) & (wanted == 2) & ("size" in columns.of)
    wrong = good & (counts != wanted) & ~with_thickness
    for index in np.flatnonzero(wrong).tolist():
        number, cells = parser.rows[index]
        text = f"has {counts[index]} side(s), but the stock has {wanted[index]}"
        parser.faults.append((number, columns.sides[0], f"{str(cells[columns.sides[0]])!r} {text}"))
    section = section.map(lambda sides: () if sides is BAD else sides)
    if columns.guessed_thickness:
        _check_thickness(parser, size, section, good & ~wrong)
    if with_thickness.any():
        third = Coded(size.values, size.codes[:, 2] * with_thickness).compacted()
        section = combined(lambda side, rest: (side, *rest) if side else rest, third, section)
        size.codes[with_thickness, 2] = 0
    return Coded(size.values, size.codes[:, :dimension]).compacted(), section


def _parsed(
    parser: CellParser, wanted: list[int], blanks: dict[Any, Any], of_program: bool
) -> list[Coded[Sides]]:
    """Return the lengths in each cell of the wanted columns, with the units that apply to them."""
    # A program may pack things of no size, but in a file that is a slip.
    parse = read.sizes if of_program else read.sides

    def lengths(unit: str | None, cell: Any, mark: str | None) -> Sides:
        """Parse a cell of a column whose header has this unit."""
        return _with_default_unit(parse(cell, mark), unit)

    units = parser.columns.units
    unit_column = parser.columns.of.get("unit")
    found: list[Coded[Sides]] = []
    for unit, alike in groupby(wanted, lambda c: units.get(c) if unit_column is None else None):
        found += parser.together(list(alike), partial(lengths, unit), blanks)
    if unit_column is None:
        return found
    named = parser.cells(unit_column).map(lambda cell: UNIT_OF_WORD.get(str(cell).lower()))
    return [
        combined(_with_default_unit, sides, named).map(
            partial(_with_default_unit, unit=units.get(column))
        )
        for column, sides in zip(wanted, found)
    ]


def _with_default_unit(sides: Any, unit: str | None) -> Sides:
    """Give the unit to those sides that have none."""
    if sides is BAD:
        return BAD
    if unit is None:
        return tuple(sides)
    return tuple([Length(side.value, side.unit or unit, side.fraction) for side in sides])


def _chained(*pieces: Sides) -> Sides:
    """Return the sides of several cells as one tuple, or `BAD` if one of them is."""
    return BAD if BAD in pieces else tuple(chain(*pieces))


def _thinnest_apart(size: Sides, section: Sides) -> tuple[Sides, Sides]:
    """Return the two larger of three sides in their order, and the smallest as the thickness."""
    sides = _chained(size, section)
    if sides is BAD or len(sides) != 3:
        return size, section
    thinnest = min((2, 1, 0), key=lambda index: sides[index].to("mm", "mm"))
    return sides[:thinnest] + sides[thinnest + 1 :], (sides[thinnest],)


def _side_by_side(pieces: list[Coded[Sides]]) -> tuple[Coded[Any], Int32s]:
    """Return the first three sides in each row's cells, and how many it has in all.

    A side that is missing has the code 0 and the value None.
    """
    lengths: list[Length | None] = [None]
    codes = np.zeros((len(pieces[0]), _MOST_SIDES), np.int32)
    counts = np.zeros(len(codes), np.int32)
    for _, group in groupby(pieces, lambda piece: id(piece.values)):
        sharing = list(group)
        cells = [() if sides is BAD else sides for sides in sharing[0].values]
        held = np.fromiter(map(len, cells), np.int32, len(cells))
        starts = len(lengths) + np.cumsum(held, dtype=np.int32) - held
        lengths += chain.from_iterable(cells)
        for piece in sharing:
            own = held[piece.codes]
            for place in range(min(_MOST_SIDES, held.max(initial=0))):
                rows = (place < own) & (counts + place < _MOST_SIDES)
                codes[rows, counts[rows] + place] = starts[piece.codes[rows]] + place
            counts += own
    return Coded(lengths, codes), counts


def _check_thickness(
    parser: CellParser, size: Coded[Any], section: Coded[Sides], rows: Flags
) -> None:
    """Note a fault for each of the rows in which the guessed thickness cannot be one."""
    sides = size.map(lambda side: side.to("mm", "mm") if side else np.inf).array(float)
    third = section.map(lambda own: own[0].to("mm", "mm") if own else 0).array(float)
    length, width, thickness = map(column_option, ("length", "width", "thickness"))
    remedy = length if spelling() == "page" else f"{length}, {width} and {thickness}"
    text = f"it is taken as the thickness, but is not the smallest side; choose with {remedy}"
    for number in parser.numbers(rows & (third > sides.min(axis=1))):
        parser.faults.append((number, parser.columns.section[0], text))
