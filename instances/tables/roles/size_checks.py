"""Tests of the columns that are read as a part's sides."""

from bppkit.instances.tables.columns import column_option
from bppkit.instances.tables.roles.reading import Reading
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words.headers import LENGTHS, meaning

_THICKEST_SHEET = 60  # millimetres
_FAR_LONGER = 10  # times the stock, for a length that can only be that of a wound roll
_SLENDER = 4  # times its other sides, for a side that can only be a bar's length
_LARGEST_COUNT = 30  # of a column that looks more like counts than like sides
_USUAL_THICKNESSES = (12, 15, 16, 18, 19, 22, 25)


def _sides_are_open(reading: Reading) -> bool:
    """Tell whether the sides are in columns of their own, none of which the user chose."""
    chosen = reading.chosen.keys() & set(LENGTHS)
    return bool(reading.block.rows) and not chosen and "size" not in reading.columns.of


def section_that_holds_only_words(reading: Reading) -> None:
    """Drop a short name's role as the thickness if its cells are words, as `Wall: North` is."""
    columns = reading.columns
    column = columns.of.get("thickness")
    if column is None or "thickness" in reading.chosen or meaning(columns.headers[column]).rank > 1:
        return
    cells = [str(cell) for cell in reading.sample(column) if cell != ""]
    if cells and all(cell[0].isalpha() and not any(map(str.isdigit, cell)) for cell in cells):
        del columns.of["thickness"]
        columns.section = [own for own in columns.section if own != column]


def lengths_absurd_for_the_stock(reading: Reading) -> None:
    """Take the widths as the sizes of a job with one side, if the list is of rolls to slit.

    It is if the headers speak of rolls, or if each length is many times the stock.
    """
    columns, of = reading.columns, reading.columns.of
    if reading.dimension != 1 or not _sides_are_open(reading) or reading.longest is None:
        return
    length, width = of.get("length"), of.get("width")
    if length is None or width is None:
        return
    unit = columns.units.get(width) or reading.longest.unit or "mm"
    stock = float(reading.longest.to("mm", unit))
    lengths, widths = (
        [reading.millimetres(cell, c, unit) for cell in reading.sample(c)] for c in (length, width)
    )
    counted = reading.words(of["quantity"]) if "quantity" in of else set()
    named = kinds.ROLLS & (reading.words(length) | counted) or kinds.SLIT & reading.words(width)
    if not 0 < max(widths) <= stock or not (named or min(lengths) > _FAR_LONGER * stock):
        return
    columns.sides = [width]
    columns.section = [c for c in columns.section if c != width]
    del of["length"]
    if not named or max(lengths) <= stock:
        reading.account.warn(
            f"{columns.name(width)} is taken as the size, as for slitting rolls; "
            f"{column_option('length', columns.selector(length))} takes the length"
        )
    if len(set(lengths)) > 1:
        reading.account.warn(
            f"rolls that differ in {columns.name(length)} are slit side by side; "
            f"{column_option('grade', columns.selector(length))} keeps them apart"
        )


def thickness_absurd_for_a_sheet(reading: Reading) -> None:
    """Take each row's smallest side as the thickness, where the three sides are a bounding box.

    CAD programs list them along the model's axes. The evidence is that each row with a larger third
    side is flat. A lone row of bare sides is too little.
    """
    columns, rows = reading.block
    if reading.dimension != 2 or len(columns.section) != 1 or not _sides_are_open(reading):
        return
    if len(rows) == 1 and len(columns.headers) == 3:
        return
    [third] = columns.section
    # A header that names the thickness yields only to one that no sheet has.
    least = 0 if columns.guessed_thickness else _THICKEST_SHEET
    thick = {c for c in set(reading.block.values(third)) if reading.millimetres(c, third) > least}
    three = (*columns.sides, third)
    distinct = {tuple([cells[c] for c in three]) for _, cells in rows if cells[third] in thick}
    sizes = [list(map(reading.millimetres, cells, three)) for cells in distinct]
    standing = [sorted(size) for size in sizes if 0 < min(size) < size[2]]
    if not standing or not all(
        thin <= _THICKEST_SHEET and _SLENDER * thin <= long and (not least or 2 * thin <= middle)
        for thin, middle, long in standing
    ):
        return
    if least and len({columns.units.get(c) for c in three}) > 1:
        return
    columns.thinnest_is_thickness = True
    text = "the smallest side of each part is taken as its thickness"
    if least:
        remedy = column_option("thickness", columns.selector(third))
        reading.account.warn(f"{text}; {remedy} keeps to that column")
    elif "grain" in columns.of:
        reading.account.warn(f"{text}, and the first of the other two as its length")
    else:
        reading.account.note(text)


def section_absurd_for_a_bar(reading: Reading) -> None:
    """Take each row's longest side as a bar's length, where the three sides are a bounding box."""
    columns, rows = reading.block
    if reading.dimension != 1 or len(columns.section) != 2 or not _sides_are_open(reading):
        return
    three = [*columns.sides, *columns.section]
    if "thickness" in columns.of or len({columns.units.get(c) for c in three}) > 1:
        return
    if meaning(columns.headers[three[0]]).rank == 5:
        return  # a "Cut length" is no side of a bounding box
    sizes = [[reading.millimetres(cells[c], c) for c in three] for _, cells in rows]
    lying = [min(s) > 0 and max(s[1:]) > _SLENDER * max(s[0], min(s[1:])) for s in sizes]
    if not any(lying):
        return
    for index, ((number, cells), sides) in enumerate(zip(rows, sizes)):
        first = sides.index(max(sides)) if lying[index] else 0
        order = sorted(range(3), key=lambda i: (i != first, -sides[i]))
        rows[index] = number, _rearranged(cells, three, order)
    reading.account.warn(
        "a side far longer than the other two is taken as the length, in any column; "
        f"{column_option('length', columns.selector(three[0]))} keeps to that column"
    )


def _rearranged(cells: list, columns: list[int], order: list[int]) -> list:
    """Return a copy of a row, with the cells of the columns put in another order."""
    moved = list(cells)
    for column, source in zip(columns, order):
        moved[column] = cells[columns[source]]
    return moved


def size_that_equals_the_count(reading: Reading) -> None:
    """Warn if a side repeats the quantity row by row, as it does where columns have slipped."""
    columns = reading.columns
    quantity = columns.of.get("quantity")
    if quantity is None or not reading.of_file or not _sides_are_open(reading):
        return
    counts = reading.numbers(quantity)
    for side in columns.sides:
        if len(set(counts)) > 1 and reading.numbers(side) == counts:
            reading.account.warn(
                f"{columns.name(side)} is taken as a side, but equals the quantity on every row; "
                f"if it is none, name the sides, as in {column_option('length')}"
            )


def count_in_doubt_without_a_header(reading: Reading) -> None:
    """Warn if a side looks like a count, or the count like a thickness or the row's number."""
    columns, warn = reading.columns, reading.account.warn
    if any(columns.headers) or reading.chosen or not reading.of_file or not reading.dimension:
        return
    if len(reading.block.rows) < 2:
        return
    if (quantity := columns.of.get("quantity")) is not None:
        counts = reading.numbers(quantity)
        numbering = quantity == 0 and counts == list(range(1, len(counts) + 1))
        thick = reading.dimension == 2 and len(set(counts)) == 1 and counts[0] in _USUAL_THICKNESSES
        if len(counts) > 2 and (numbering or thick):
            sides = zip(LENGTHS if "size" not in columns.of else ["size"], columns.sides)
            remedy = " ".join(column_option(role, c + 1) for role, c in sides)
            warn(
                f"{columns.name(quantity)} is taken as the quantity, but may "
                f"{'number the rows' if numbering else 'be the thickness'}; {remedy} "
                f"{column_option('quantity', None)} cuts one of each"
            )
    elif len(columns.sides) > 1:
        small, *others = sorted(columns.sides, key=lambda c: max(reading.numbers(c)))
        counts = reading.numbers(small)
        whole = all(str(cell).isdecimal() for cell in reading.sample(small))
        least = min(min(reading.numbers(c)) for c in others)
        if whole and max(counts) <= min(_LARGEST_COUNT, least / _LARGEST_COUNT):
            warn(
                f"{columns.name(small)} is taken as a side, but looks like a quantity; if it is "
                "one, the list has a side fewer than the stock"
            )
