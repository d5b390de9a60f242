"""What is known of a sheet besides its values, in any kind of workbook."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from bppkit.base import limits
from bppkit.base.errors import InputError

UNCOMPUTED = "=…"  # stands in a cell whose formula has no stored result
ENCRYPTED = "the workbook is encrypted; open it with its password, and save a copy without one"
Attributes = dict[str, str]
Grid = list[list[Any]]


@dataclass
class Survey:
    """The extent of one sheet, and its errors, formulas, merged cells and hidden rows.

    Positions count from 0, but hidden rows count from 1, as the rows of a `Table` do.
    """

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    formulas: list[tuple[int, int]] = field(default_factory=list)  # those that must have a value
    awaits_computing: bool = False  # the workbook asks to be recalculated when it is opened
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)  # top left, bottom right
    hidden: set[int] = field(default_factory=set)
    units: dict[tuple[int, int], str] = field(default_factory=dict)  # from number formats
    headers: set[int] = field(default_factory=set)  # rows marked as such, counted from 1
    rows: int = 0
    columns: int = 0

    def extend_to(self, row: int, column: int) -> None:
        """Enlarge the extent to include a cell, and refuse a sheet that grows past the limit."""
        self.rows, self.columns = max(self.rows, row + 1), max(self.columns, column + 1)
        if self.rows * self.columns > limits.WORKBOOK_CELLS:
            raise InputError(
                f"a sheet spans more than the limit of {limits.WORKBOOK_CELLS:,} cells, as far as "
                f"row {self.rows:,} and column {self.columns:,}; delete the far cells"
            )


def xml_parser(start: Callable[[str, Attributes], None]) -> expat.XMLParserType:
    """Return an XML parser that calls `start` for each element, and refuses entities."""

    def refuse_entities(*_: object) -> None:
        raise InputError("not a readable workbook: its XML declares entities")

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entities
    return parser
