"""The account of a table: every row, column and cell is understood, or named here."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from bppkit.base.errors import refuse
from bppkit.instances.draft import WARNING

_MOST_NAMED = 12


@dataclass
class Account:
    row_word: str
    notes: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    _rows: dict[str, list[int]] = field(default_factory=dict)
    as_cut: bool = False  # the sizes come from columns such as "Cut length"
    sawn: bool = False  # the options speak of cutting, so the stock is not cartons
    unsawn: bool = False  # they speak of boxes or pictures, which have no material
    amounts: Collection[str] = ()  # the names of the limits, and "value"
    weight_unit: str | None = None
    named: set[str] = field(default_factory=set)  # the amounts that have a column
    columns: Any = None  # of the first header
    item_rows: list[int] = field(default_factory=list)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def warn(self, text: str) -> None:
        """For whatever could change the plan."""
        self.note(WARNING + text)

    def skip(self, number: int, cause: str, *, warn: bool = False) -> None:
        self._rows.setdefault(f"{WARNING * warn}skipped {{}}: {cause}", []).append(number)

    def doubt(self, number: int, text: str) -> None:
        """One warning for all the rows with the same text. `{}` stands for them."""
        self._rows.setdefault(WARNING + text, []).append(number)

    def fault(self, number: int, text: str, column: str = "") -> None:
        self.faults.append(f"{self.row_word} {number}{', ' * bool(column)}{column}: {text}")

    def close(self) -> None:
        refuse(self.faults)
        for text, numbers in self._rows.items():
            self.note(text.replace("{}", f"{self.row_word} {listed(numbers)}", 1))
        self._rows.clear()


def listed(things: Sequence[object], most: int = _MOST_NAMED) -> str:
    more = f" and {len(things) - most:,} more" if things[most:] else ""
    return ", ".join(map(str, things[:most])) + more


def quoted(texts: Iterable[object], most: int = 4) -> str:
    return listed([repr(str(text)[:40]) for text in texts], most)
