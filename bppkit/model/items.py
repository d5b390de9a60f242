"""What is ordered, as columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Flags, Ints
from bppkit.base.errors import MOST_LISTED, InputError, refuse
from bppkit.base.exact import Exact, plain, plain_list, scale_all
from bppkit.model.orientation import ways

# The banding of a part as listed: at the bottom and the top, which run along its length, then at
# the left and the right.
Banding = tuple[str | None, ...]
UNNAMED_BAND = "edge banding"


@dataclass(frozen=True, eq=False)
class Items:
    """What is ordered, a column for each property. Sizes count steps of 1 / scale."""

    sizes: Ints  # rows by dimensions
    scale: int
    quantities: Ints
    rotate: Flags
    labels: tuple[str | None, ...] | None = None
    weights: tuple[Exact, ...] | None = None
    materials: tuple[str | None, ...] | None = None
    keys: tuple[object, ...] | None = None  # a program's own labels, which no file holds
    banding: tuple[Banding | None, ...] | None = None
    finished: tuple[tuple[Exact, ...] | None, ...] | None = None  # before banding was deducted
    values: tuple[Exact | None, ...] | None = None  # None: its length, area or volume
    uses: Mapping[str, tuple[Exact, ...]] | None = None  # of each limit but pieces and weight
    endless: Flags | None = None  # as many as fit; `Instance` sets the quantity to a bound on that
    vertical: Flags | None = None  # boxes by sides: which may point up
    stackable: Flags | None = None
    tags: tuple[tuple[str, ...], ...] | None = None  # which `Instance.apart` names
    together: tuple[str | None, ...] | None = None  # the name of the set that shares one bin
    only_on: tuple[tuple[int, ...] | None, ...] | None = None  # positions of stock; None is any
    classes: tuple[str | None, ...] | None = None  # which `Instance.max_classes` counts
    bins: Ints | None = None  # the existing bin that holds it now, or -1
    pinned: Flags | None = None
    positions: Ints | None = None  # in a program's input, if rows were left out or split
    orders: tuple[str, ...] | None = None  # where a list holds several jobs; no file has them
    rows: Ints | None = None  # where each item stands in the file that it was read from
    row_word: str = "line"  # what that file's rows are called

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def turns(self) -> Flags:
        """Whether each item may turn; for boxes, a row with a flag for each way that is allowed."""
        if self.sizes.shape[1] < 3:
            return self.rotate
        as_given = np.arange(6) == 0
        allowed = self.rotate[:, None] | as_given
        return allowed if self.vertical is None else allowed & self.vertical[:, ways(3)[:, 2]]

    def take(self, rows: Ints) -> "Items":
        """Return the items in these rows."""

        def part(column: Any) -> Any:
            """Return these rows of a column, whatever its type."""
            if isinstance(column, Mapping):
                return {name: part(own) for name, own in column.items()}
            if isinstance(column, tuple):
                return tuple(column[row] for row in rows.tolist())
            return column[rows] if isinstance(column, np.ndarray) else column

        return Items(*(part(getattr(self, column.name)) for column in fields(self)))

    def name(self, item: int) -> str:
        """Return the words by which a message refers to an item."""
        place = f"item {item}" if self.rows is None else f"{self.row_word} {self.rows[item]}"
        return f"{place} ({self.description(item)})"

    def description(self, item: int) -> str:
        """Return an item's label, if it has one, and its size."""
        size = " x ".join(str(plain(side, self.scale)) for side in self.sizes[item].tolist())
        label = self.labels[item] if self.labels else None
        return f"{label}, {size}" if label else size

    def problems(self, seeks_value: bool) -> list[str]:
        """List the items whose size, quantity, amounts or tags are impossible."""
        if len(self) > limits.ROWS:
            return [f"{len(self):,} items are more than the limit of {limits.ROWS:,}"]
        # An item may give back some of a limit, but no bound on value allows for that.
        amounts = {"weight": self.weights, "value": self.values}
        amounts |= (self.uses or {}) if seeks_value else {}
        checks = (
            (self.sizes[:, 0] < 0, "the size must not be negative")
            if self.sizes.shape[1] == 1
            else ((self.sizes <= 0).any(axis=1), "each side must be above zero"),
            (self.quantities < 1, "the quantity must be at least 1"),
            *(
                (np.array([(amount or 0) < 0 for amount in column]), f"the {name} is negative")
                for name, column in amounts.items()
                if column
            ),
            (
                np.array([len(own) > limits.TAGS_PER_ITEM for own in self.tags or ()]),
                f"it has more than the limit of {limits.TAGS_PER_ITEM:,} tags",
            ),
        )
        return [
            f"{self.name(item)}: {cause}"
            for bad, cause in checks
            for item in np.nonzero(bad)[0][: MOST_LISTED + 1].tolist()
        ]


def make_items(
    sizes: Sequence[Sequence[Exact]],
    dimension: int,
    quantities: Sequence[int] | None = None,
    rotate: Sequence[bool] | None = None,
    labels: Sequence[str | None] = (),
    weights: Sequence[Exact] = (),
    materials: Sequence[str | None] = (),
    banding: Sequence[Banding | None] = (),
) -> Items:
    """Build items from exact values. An optional column that holds only defaults is dropped."""
    refuse(
        [
            f"item {item} has {len(size)} side(s), but the stock has {dimension}"
            for item, size in enumerate(sizes)
            if len(size) != dimension
        ]
    )
    scaled, scale = scale_all([side for size in sizes for side in size])
    count = len(sizes)
    if quantities and max(quantities, key=abs) not in range(-limits.QUANTITY, limits.QUANTITY + 1):
        raise InputError(f"a quantity is outside the range from 1 to {limits.QUANTITY:,}")
    banded = tuple(edges if edges and any(edges) else None for edges in banding)
    return Items(
        sizes=scaled.reshape(count, dimension),
        scale=scale,
        quantities=np.ones(count, np.int64)
        if quantities is None
        else np.array(quantities, np.int64),
        rotate=np.ones(count, bool) if rotate is None else np.array(rotate, bool),
        labels=tuple(labels) if any(label is not None for label in labels) else None,
        weights=tuple(weights) if any(weight != 1 for weight in weights) else None,
        materials=tuple(materials) if any(name is not None for name in materials) else None,
        banding=banded if any(banded) else None,
    )


def item_records(items: Items) -> list[dict]:
    """Return the items as the solution file lists them."""
    rows = zip(plain_list(items.sizes, items.scale), items.quantities.tolist())
    records = [{"size": size, "quantity": quantity} for size, quantity in rows]
    optional: dict[str, Sequence] = {
        "label": items.labels or (),
        "rotate": items.rotate.tolist() if items.sizes.shape[1] > 1 else (),
        "vertical": () if items.vertical is None else items.vertical.tolist(),
        "stackable": () if items.stackable is None else items.stackable.tolist(),
        "weight": [plain(weight) for weight in items.weights or ()],
        "material": items.materials or (),
        "banding": [edges and list(edges) for edges in items.banding or ()],
        "finished": [size and list(map(plain, size)) for size in items.finished or ()],
        "value": [value if value is None else plain(value) for value in items.values or ()],
        "uses": [
            {name: plain(amount) for name, amount in zip(items.uses or (), row)}
            for row in zip(*(items.uses or {}).values())
        ],
        "tags": [list(own) or None for own in items.tags or ()],
        "together": items.together or (),
        "only_on": [own if own is None else list(own) for own in items.only_on or ()],
        "class": items.classes or (),
        "bin": () if items.bins is None else [None if b < 0 else b for b in items.bins.tolist()],
        "pinned": () if items.pinned is None else [own or None for own in items.pinned.tolist()],
    }
    for key, column in optional.items():
        for record, value in zip(records, column):
            if value is not None:
                record[key] = value
    if items.endless is not None:
        for item in np.flatnonzero(items.endless).tolist():
            records[item]["quantity"] = None
    return records
