"""The parsed rows of a parts list or a stock list, as a column for each property."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Int32s
from bppkit.base.exact import Exact
from bppkit.instances.lengths import Length
from bppkit.instances.tables.parts.coded import Coded
from bppkit.model.items import Banding

Sides = tuple[Length, ...]
Price = tuple[Exact, tuple[str, int] | None]  # an amount, and the unit that it is for


class Entry(NamedTuple):
    """What one row says of a kind of stock. The fields are those of `Entries`."""

    row: int
    size: Sides
    section: Sides
    quantity: int | None
    label: str | None
    material: str | None
    price: Price | None
    amounts: dict[str, Exact]


@dataclass
class Entries:
    """The rows of a list, with their cells parsed."""

    rows: Int32s  # their numbers in the file
    size: Coded[Any]  # a `Length` for each side; stock has three, of which the last may be None
    section: Coded[Sides]  # the other sides, such as a thickness, which tell materials apart
    quantity: Coded[int | None]  # None if the cell is empty, or says "unlimited"
    label: list[str | None]
    material: Coded[str | None]
    weight: Coded[Exact]
    price: Coded[Price | None]
    banding: Coded[Banding | None]
    amounts: Coded[dict[str, Exact]]  # of a part its value and uses; of stock its limits
    order: Coded[str]
    rotate: Flags
    endless: Flags  # the quantity says "unlimited"
    upright: Flags
    stackable: Flags
    rules: dict[str, list[Any]]  # the cells of the rules between items

    @staticmethod
    def chained(blocks: "Sequence[Entries]") -> "Entries":
        """Return the entries of one or more blocks, one after the other."""

        def joined(columns: list[Any]) -> Any:
            """Join the blocks' columns of one property, whatever their type."""
            if isinstance(columns[0], dict):
                empty = [[None] * len(block) for block in blocks]
                ways = dict.fromkeys(chain(*columns))
                return {w: joined([c.get(w, e) for c, e in zip(columns, empty)]) for w in ways}
            if isinstance(columns[0], Coded):
                return Coded.chained(columns)
            return [*chain(*columns)] if isinstance(columns[0], list) else np.concatenate(columns)

        if len(blocks) == 1:
            return blocks[0]
        return Entries(*(joined([getattr(b, own.name) for b in blocks]) for own in fields(Entries)))

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Entry]:
        """Yield an object for each row, which suits a list that is short, as one of stock is."""
        return map(
            Entry,
            self.rows.tolist(),
            (tuple(filter(None, size)) for size in self.size.tolist()),
            self.section.tolist(),
            self.quantity.tolist(),
            self.label,
            self.material.tolist(),
            self.price.tolist(),
            self.amounts.tolist(),
        )
