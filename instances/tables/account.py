"""The account of reading a table: its notes, warnings and faults.

Every row, column and cell is either understood or named here.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bppkit.base.errors import listed, refuse, row_list
from bppkit.instances.draft import WARNING

_MOST_NAMED = 12


@dataclass
class Account:
    """What the steps of reading one table are told of the job, and what they have to report."""

    row_word: str  # as in `Table`
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _rows_by_message: dict[str, list[int]] = field(default_factory=dict)
    as_cut: bool = False  # the sizes come from columns such as "Cut length"
    sawn: bool = False  # the options speak of cutting, so the stock is not cartons
    unsawn: bool = False  # they speak of boxes or pictures, which have no material
    amounts: Collection[str] = ()  # the names of the limits, and "value"
    asked: Collection[str] = ()  # the roles of rules for which the options need a column
    decimal_comma: bool = False  # whether "5,1" is one name, as a class of hazard is
    aliases: dict[int, tuple[str, ...]] = field(default_factory=dict)  # of stock, by its row
    empty_bins: list[tuple[str, str | None]] = field(default_factory=list)  # with their stock
    has_hazards: bool = False  # whether a column of tags holds classes of hazard
    weight_unit: str | None = None
    named: set[str] = field(default_factory=set)  # the amounts that have a column
    columns: Any = None  # the `Columns` of the first header
    item_rows: Sequence[int] = ()  # the row that each item comes from

    def note(self, text: str) -> None:
        """Add a note, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """Add a warning, which is a note about something that could change the plan."""
        self.note(WARNING + text)

    def skip(self, number: int, cause: str, *, warn: bool = False) -> None:
        """Record that a row is left out. All rows with the same cause share one note."""
        prefix = WARNING if warn else ""
        self._rows_by_message.setdefault(f"{prefix}skipped {{}}: {cause}", []).append(number)

    def doubt(self, number: int, text: str) -> None:
        """Warn about a row. Rows with the same text share one warning, and replace its `{}`."""
        self._rows_by_message.setdefault(WARNING + text, []).append(number)

    def fault(self, number: int, text: str, column: str = "") -> None:
        """Record an error in a row, for `close` to raise with all the others."""
        place = f"{self.row_word} {number}, {column}" if column else f"{self.row_word} {number}"
        self.faults.append(f"{place}: {text}")

    def close(self) -> None:
        """Raise an `InputError` for any faults. Otherwise turn the messages on rows into notes."""
        refuse(self.faults)
        for text, numbers in self._rows_by_message.items():
            self.note(text.replace("{}", f"{self.row_word} {row_list(numbers, _MOST_NAMED)}", 1))
        self._rows_by_message.clear()


def quoted(texts: Iterable[object], most: int = 4) -> str:
    """List the first `most` texts in quotes, each cut to 40 characters."""
    return listed([repr(str(text)[:40]) for text in texts], most)
