"""What each column of a parts list means."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.instances.cells.grid import Grid
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.counts import counts_things
from bppkit.instances.words.headers import LENGTHS, SIDES, meaning, tokens_of
from bppkit.instances.words.vocabulary import simplified

ROLES = tuple(role for role in words.NAMES if role != "depth")
APART = ("material", "profile", "grade")  # parts that differ in these never share stock
HEADINGS = "headings"  # in place of a column's name


@dataclass
class Columns:
    """The headers of a block, and the role of each column. Columns are given by position."""

    headers: list[str]
    of: dict[str, int] = field(default_factory=dict)  # the position of each role
    units: dict[int, str | None] = field(default_factory=dict)
    sides: list[int] = field(default_factory=list)  # those that give the size
    section: list[int] = field(default_factory=list)  # a sheet's thickness, or a bar's section
    apart: list[int] = field(default_factory=list)  # those whose text names the material
    named_in: int | None = None  # a column whose text has the material among other words
    inches: dict[int, int] = field(default_factory=dict)  # the inches of each column of feet
    bands: dict[int, tuple[int, ...]] = field(default_factory=dict)  # the edges of each column
    amounts: dict[str, int] = field(default_factory=dict)  # the value, and what limits count
    marks: dict[int, str] = field(default_factory=dict)  # rules for boxes, and the order
    rules: dict[str, list[int]] = field(default_factory=dict)  # between items, by their kind
    rule_roles: dict[int, str] = field(default_factory=dict)  # of those columns
    guessed_thickness: bool = False  # a third side, such as a height, is taken as the thickness
    thinnest_is_thickness: bool = False  # in each row, whichever of the three sides is smallest
    sizes_repeated: list[int] = field(default_factory=list)  # overall sizes beside the length
    explained: list[int] = field(default_factory=list)  # unused, and known to be harmless
    cartons: bool = False  # a stock list of boxes

    def name(self, column: int) -> str:
        """Return what a message calls the column: by its header, or else by its number."""
        header = self.headers[column] if column < len(self.headers) else ""
        return f"column {header!r}" if header else f"column {column + 1}"

    def selector(self, column: int) -> str | int:
        """Return what a user gives to choose the column: its header if plain, or its number."""
        header = self.headers[column]
        return header if header.isalpha() and self.headers.count(header) == 1 else column + 1

    def roles(self) -> list[tuple[int, str]]:
        """Return the position and the role of each column in use, from left to right."""
        sides = zip(self.sides, SIDES[:3] if "size" not in self.of else ("size",))
        section = "section" if len(self.sides) == 1 and "size" not in self.of else "thickness"
        own = {c: role for role, c in self.of.items() if role not in (*LENGTHS, "type")}
        apart = [
            (c, "material")
            for c in (*self.apart, self.named_in)
            if c is not None and own.get(c) not in APART
        ]
        inches = ((column, "inches") for column in self.inches.values())
        bands = ((column, "banding") for column in self.bands)
        amounts = ((column, name) for name, column in self.amounts.items())
        return sorted(
            [
                *sides,
                *((c, section) for c in self.section),
                *own.items(),
                *apart,
                *inches,
                *bands,
                *amounts,
                *self.marks.items(),
                *self.rule_roles.items(),
            ]
        )

    def unused(self) -> list[int]:
        """Return the positions of the columns that have no role."""
        used = {column for column, _ in self.roles()}
        return [column for column in range(len(self.headers)) if column not in used]

    def description(self) -> str:
        """Return the roles as a text such as `length = 'L', quantity = 'Qty'`."""
        return ", ".join(
            f"{role} = {self.name(column).removeprefix('column ')}" for column, role in self.roles()
        )


class Block(NamedTuple):
    """The rows under one header, each as wide as the header."""

    columns: Columns
    rows: Grid

    def values(self, column: int) -> list[Any]:
        """Return the cells of a column that are not empty."""
        cells = self.rows.column(column)
        return [cell for cell in cells if cell != ""] if "" in cells else cells


def column_option(role: str, name: str | int | None = "NAME") -> str:
    """Spell the option that gives a role to a column, or to no column if `name` is None."""
    return option("columns", {role: name})


def assign(headers: list[str], chosen: Mapping[str, Any]) -> Columns:
    """Give each role the column whose header names it best. The user's choices come first."""
    meanings = [meaning(header) for header in headers]
    letters = [tokens_of(header)[:1] for header in headers]
    if ["c"] in letters and ["l"] in letters and not {m.role for m in meanings} & set(SIDES[1:]):
        # Comprimento and largura.
        for at, side in ((letters.index(["c"]), "length"), (letters.index(["l"]), "width")):
            meanings[at] = meanings[at]._replace(role=side, rank=1)
    columns = Columns(headers, units={c: found.unit for c, found in enumerate(meanings)})
    if any(found.role == "length" and found.rank > 1 for found in meanings):
        # Beside a named length, A and B are the legs of a bent bar, and X and Y are a position.
        single = {c: own[0] for c, own in enumerate(letters) if own and meanings[c].rank < 2}
        for family in ("abcdefr", "xyz"):
            if set(family[:2]) <= set(single.values()):
                columns.explained += [c for c, letter in single.items() if letter in set(family)]
        for at in columns.explained:
            meanings[at] = meanings[at]._replace(role=None)
    fixed = {r: position_of(r, name, headers) for r, name in chosen.items() if r in ROLES}
    for role in dict.fromkeys(found.role for found in meanings):
        candidates = [
            c for c, found in enumerate(meanings) if found.role == role and c not in fixed.values()
        ]
        if role is None or role in fixed or not candidates:
            continue
        best = [
            c for c in candidates if meanings[c].rank == max(meanings[r].rank for r in candidates)
        ]
        # The same length in two units is no conflict, nor are two vague names.
        if meanings[best[0]].rank == 1 and role == "quantity":
            best = best[-1:]
        totals = [c for c in best if words.TOTALS.intersection(tokens_of(headers[c]))]
        best = totals if role == "quantity" and totals else best
        if (
            role == "quantity"
            and len(things := [c for c in best if counts_things(headers[c])]) == 1
        ):
            best = things
        if (
            len(best) > 1
            and role in (*SIDES, "quantity")
            and len({meanings[c].unit for c in best}) == 1
        ):
            names = " and ".join(columns.name(c) for c in best)
            raise InputError(f"{names} could each be the {role}; choose with {column_option(role)}")
        columns.of[role] = best[0]
        if role in APART:
            columns.apart += best
        by_unit = {meanings[c].unit: c for c in best}
        if role in SIDES and {"ft", "in"} <= set(by_unit):
            columns.of[role], columns.inches[by_unit["ft"]] = by_unit["ft"], by_unit["in"]
    columns.of |= {role: column for role, column in fixed.items() if column is not None}
    columns.apart += [column for role in APART if (column := fixed.get(role)) is not None]
    columns.apart.sort(key=lambda c: (APART.index(r) if (r := meanings[c].role) in APART else 0, c))
    _settle_feet_and_inches(columns)
    return columns


def _settle_feet_and_inches(columns: Columns) -> None:
    """Take columns named only "ft" or "in" as the length, if no other column gives it.

    A column "in" beside a length in feet holds that length's inches.
    """
    feet, inches = (columns.of.pop(role, None) for role in ("feet", "inches"))
    first, unit = (inches, "in") if feet is None else (feet, "ft")
    if first is not None and "length" not in columns.of:
        columns.of["length"], columns.units[first] = first, unit
    length = columns.of.get("length")
    if length is not None and inches is not None and columns.units.get(length) == "ft":
        columns.inches[length] = inches


def position_of(role: str, name: Any, headers: list[str]) -> int | None:
    """Return the position of the column that the user names by header or by number.

    Return None if the user wants no column for the role, or wants the headings as materials.
    """
    if name is None or str(name).lower() in ("", "none"):
        return None
    if (role, name) == ("material", HEADINGS) and HEADINGS not in headers:
        return None
    for key in (str.strip, simplified):
        if key(str(name)) in (keys := [key(header) for header in headers]):
            return keys.index(key(str(name)))
    if str(name).isdecimal() and 1 <= int(name) <= len(headers):
        return int(name) - 1
    known = ", ".join(filter(None, headers)) or f"1 to {len(headers)}"
    raise InputError(f"{column_option(role, name)}: no such column; the columns are {known}")


def choose_sides(columns: Columns, dimension: int) -> None:
    """Choose the columns of the size, and leave further sides as the section or thickness."""
    of = columns.of
    sides = [of[role] for role in SIDES if role in of]
    if dimension == 3:
        # The height comes last, since it points up.
        order = ("length", "width", "depth", "thickness", "height")
        roles = [r for r in order if r in of and (r != "thickness" or len(sides) < 3)]
        sides = [of[role] for role in roles]
        columns.of = of = {r: c for r, c in of.items() if r != "thickness"}
    if len(sides) < dimension and "size" in of:
        columns.sides = [of["size"]]
        sides = []
    elif len(sides) < dimension:
        missing = next(role for role in SIDES if role not in of)
        hints = {1: "; for bars give a stock with one side", 2: "; sheets have a stock of two"}
        # A weight, or a column that is not understood, suggests that the list is of boxes.
        unknown = any(header and not meaning(header).role for header in columns.headers)
        of_boxes = dimension == 3 and ("weight" in of or unknown)
        hint = "; a box has three sides" if of_boxes else hints.get(len(sides), "")
        raise InputError(
            f"no column gives the {missing}; name it with {column_option(missing)}{hint}"
        )
    else:
        columns.sides, sides = sides[:dimension], sides[dimension:]
        if "size" in of and dimension == 1:
            columns.apart.append(of["size"])
        of.pop("size", None)
    thickness = [of["thickness"]] if "thickness" in of else []
    if dimension == 1 and thickness and meaning(columns.headers[thickness[0]]).role == "thickness":
        # A tube has a diameter and a wall.
        thickness = [c for c in columns.unused() if meaning(columns.headers[c]).role == "thickness"]
    columns.guessed_thickness = dimension == 2 and bool(sides) and not thickness
    if dimension == 1:
        columns.section = sides + thickness
    else:
        columns.section = thickness or sides[:1]
