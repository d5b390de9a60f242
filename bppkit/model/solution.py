"""A solution, and its form in the solution file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Ints, ints
from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, Number, plain, plain_list
from bppkit.base.files import PathLike, collector_paused, write_atomically
from bppkit.model import file_format
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.open_sides import Sizes, closed_stock
from bppkit.model.piece_lists import Placement, assignment_of, bin_numbers, placements_of
from bppkit.model.plan import Plan

Status = Literal["optimal", "feasible", "partial"]
# stage, axis, position, and the piece that is cut as x, y, width, height
Cut = tuple[int, ...]


class Offcut(NamedTuple):
    """A piece of waste: the index of its layout, its corner and its size."""

    layout: int
    at: tuple[Exact, ...]
    size: tuple[Exact, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the offcut as the solution file has it."""
        at, size = (list(map(plain, values)) for values in (self.at, self.size))
        return {"layout": self.layout, "at": at, "size": size}


class Move(NamedTuple):
    """A piece that leaves its existing bin. Pieces count in input order, as in `assignment`."""

    piece: int
    from_bin: int
    to_bin: int  # -1 if the piece is unplaced


class Totals(NamedTuple):
    """What the solution states about itself. `verify` recomputes all of it."""

    bins: int
    cost: Exact
    lower_bound: Exact
    offcut: Offcut | None = None
    imbalance: float | None = None
    gravity_offset: float | None = None
    offcuts: tuple[Offcut, ...] = ()  # all that reach the instance's `min_offcut`
    value: Exact | None = None  # where that is the objective
    upper_bound: Exact | None = None
    moves: int = 0


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """Layouts for an instance, with a lower bound and its evidence. See docs/python.md."""

    # Set by `api`, since the model must not import the reports that draw it.
    draw: ClassVar[Callable[["Solution"], str] | None] = None

    instance: Instance
    plan: Plan
    scale: int  # positions and cuts count steps of 1 / scale
    unplaced: list[tuple[int, int]]  # item and count
    totals: Totals
    status: Status
    cuts: list[list[Cut] | None] = field(default_factory=list)
    certificate: list[dict[str, Any]] = field(default_factory=list)
    run: dict[str, Any] = field(default_factory=dict)
    sizes: Sizes = field(default_factory=list)  # empty if no stock is open

    @cached_property
    def closed(self) -> "Solution":
        """The same solution with open stock fixed at the sizes that it takes, for geometry."""
        if not any(self.sizes):
            return self
        instance, plan = closed_stock(self.instance, self.plan, self.sizes)
        return replace(self, instance=instance, plan=plan, sizes=[])

    @property
    def size(self) -> tuple[Number, ...] | None:
        """The size that open stock takes, if all bins have the same."""
        distinct = set(self.sizes)
        return tuple(map(plain, size)) if len(distinct) == 1 and (size := distinct.pop()) else None

    @property
    def bins(self) -> int:
        """The number of bins used."""
        return self.totals.bins

    @property
    def cost(self) -> Number:
        """The total cost of the stock used."""
        return plain(self.totals.cost)

    @property
    def lower_bound(self) -> Number:
        """The cost below which no complete plan exists. It is 0 if items are unplaced."""
        return plain(self.totals.lower_bound)

    @property
    def value(self) -> Number | None:
        """The value placed, where that is the objective."""
        return None if self.totals.value is None else plain(self.totals.value)

    @property
    def upper_bound(self) -> Number | None:
        """The value above which no plan exists, where that is the objective."""
        return None if self.totals.upper_bound is None else plain(self.totals.upper_bound)

    @property
    def moves(self) -> int:
        """The number of pieces that leave their existing bin."""
        return self.totals.moves

    @cached_property
    def moved(self) -> list[Move]:
        """The pieces that leave their existing bin, in input order."""
        items = self.instance.items
        if items.bins is None:
            return []
        after, before = self.assignment, np.repeat(items.bins, items.quantities)
        piece = np.flatnonzero((before >= 0) & (before != after))
        return list(map(Move, piece.tolist(), before[piece].tolist(), after[piece].tolist()))

    @property
    def gap(self) -> float | None:
        """The gap: (cost - lower_bound) / cost, or 1 - value / upper_bound; None if partial."""
        if (bound := self.totals.upper_bound) is not None:
            return float((bound - (self.totals.value or 0)) / (bound or 1))
        cost = self.totals.cost
        return None if self.unplaced else float((cost - self.totals.lower_bound) / (cost or 1))

    @property
    def imbalance(self) -> float | None:
        """In 2D, Beyaz's imbalance summed over the bins."""
        return self.totals.imbalance

    @property
    def gravity_offset(self) -> float | None:
        """In 2D, the distance from the load's centre of gravity to the bin's centre, summed."""
        return self.totals.gravity_offset

    @property
    def history(self) -> list[list[float]]:
        """Rows of seconds, iteration, best and mean number of bins; empty for a direct method."""
        return self.run.get("history", [])

    @cached_property
    def assignment(self) -> Ints:
        """The bin of every item copy, in input order; -1 for one that is unplaced."""
        self._check_listable()
        return assignment_of(self.instance, self.plan)

    @cached_property
    def stock_of_bins(self) -> Ints:
        """For each bin, the position of its kind in the stock."""
        self._check_listable()
        numbers, existing = bin_numbers(self.instance, self.plan), self.instance.existing_bins
        stock = ints(max(len(existing), int(numbers.max(initial=-1)) + 1))
        stock[: len(existing)] = existing
        stock[numbers] = np.repeat(self.plan.stock, self.plan.repeat)
        return stock

    @cached_property
    def bin_names(self) -> list[str]:
        """For each bin its name, or its number as text if the existing bins have no names."""
        return list(map(self.instance.naming.name, range(len(self.indices))))

    @cached_property
    def contents(self) -> list[list[Any]]:
        """For each bin its items: their labels, or else their sizes."""
        items = self.instance.items
        sizes = plain_list(
            items.sizes[:, 0] if items.sizes.shape[1] == 1 else items.sizes, items.scale
        )
        names = sizes if items.sizes.shape[1] == 1 else list(map(tuple, sizes))
        if items.labels:
            own = (size if label is None else label for label, size in zip(items.labels, names))
            names = list(items.keys or own)
        return self._by_bin(names)

    @cached_property
    def indices(self) -> list[list[int]]:
        """For each bin the positions of its items in the input, in the order of `contents`."""
        items = self.instance.items
        given = items.positions
        return self._by_bin(range(len(items)) if given is None else given.tolist())

    @cached_property
    def loads(self) -> list[Number]:
        """For each bin the length, area or volume of its items."""
        items = self.instance.items
        measures = items.sizes.astype(object).prod(axis=1).tolist()
        scale = items.scale**self.instance.dimension
        return [plain(sum(own), scale) for own in self._by_bin(measures)]

    def _by_bin(self, names: Sequence[Any]) -> list[list[Any]]:
        """Return a list for each bin, with `names[item]` for each piece in it."""
        items, plan = self.instance.items, self._every_piece()
        flat = [names[item] for item in plan.item.tolist()]
        bins = [flat[first:last] for first, last in pairwise(plan.start.tolist())]
        if self.instance.existing_bins:
            held = dict(zip(bin_numbers(self.instance, self.plan).tolist(), bins))
            bins = [held.get(number, []) for number in range(len(self.stock_of_bins))]
        [kind, *others] = self.instance.stock
        # Each worker of an even share has a list, even with nothing to do.
        wanted = kind.quantity if kind.open and not (others or items.materials) else 0
        return bins + [[] for _ in range((wanted or 0) - len(bins))]

    @cached_property
    def placements(self) -> list[Placement]:
        """A row for each item copy, in input order."""
        self._check_listable()
        return placements_of(self.instance, self.plan, self.scale)

    def _every_piece(self) -> Plan:
        """Return the plan with a layout for each bin and an entry for each piece."""
        self._check_listable()
        return self.plan.one_per_bin().one_per_piece()

    def _check_listable(self) -> None:
        """Refuse a job that has too many pieces to list one by one."""
        if (pieces := self.instance.pieces) > limits.EXPANDED_PIECES:
            raise InputError(f"{pieces:,} pieces are too many to list one by one; use the layouts")

    @cached_property
    def layouts(self) -> list[dict[str, Any]]:
        """The layouts as the solution file has them."""
        return self._layout_records()

    def _layout_records(self) -> list[dict[str, Any]]:
        """Build new records of the layouts, with the sizes of open stock and the cuts."""
        layouts = layout_records(self.plan, self.scale, self.instance.items)
        if self.plan.bin is not None:
            pairs = zip(self.plan.bin.tolist(), layouts)
            layouts = [own if number < 0 else {"bin": number} | own for number, own in pairs]
        for layout, size in zip(layouts, self.sizes):
            if size:
                layout["size"] = list(map(plain, size))
        for layout, cuts in zip(layouts, self.cuts):
            if cuts is not None:
                lengths = plain_list(np.array(cuts, np.int64).reshape(-1, 7)[:, 2:], self.scale)
                layout["cuts"] = [
                    {"stage": cut[0], "axis": "xy"[cut[1]], "at": at, "piece": piece}
                    for cut, (at, *piece) in zip(cuts, lengths)
                ]
        return layouts

    def to_dict(self) -> dict[str, Any]:
        """Return the content of the solution file."""
        offcut = self.totals.offcut
        optional = {
            "moves": self.moves if self.instance.existing_bins else None,
            "offcut": offcut and offcut.to_dict(),
            "offcuts": [o.to_dict() for o in self.totals.offcuts]
            if self.instance.min_offcut
            else None,
            "imbalance": self.imbalance,
            "gravity_offset": self.gravity_offset,
        }
        return {
            "format": file_format.FORMAT,
            "version": file_format.version_for(self.instance),
            "instance": self.instance.to_dict(),
            "layouts": self._layout_records(),
            "unplaced": [{"item": item, "count": count} for item, count in self.unplaced],
            "bins": self.bins,
            "cost": self.cost,
            **(
                {"value": self.value, "upper_bound": self.upper_bound}
                if self.instance.seeks_value
                else {"lower_bound": self.lower_bound}
            ),
            "status": self.status,
            **{key: value for key, value in optional.items() if value is not None},
            "certificate": plain_copy(self.certificate),
            "run": plain_copy(self.run),
        }

    def save(self, path: PathLike) -> None:
        """Write the solution file, whole or not at all."""
        with collector_paused():
            write_atomically(path, file_format.encode_json(self.to_dict()))

    def _repr_html_(self) -> str | None:
        """Draw the solution in a notebook."""
        return Solution.draw(self) if Solution.draw else None

    def __repr__(self) -> str:
        figures = f"{self.bins:,} bins, cost {self.cost}, bound {self.lower_bound}"
        if self.instance.seeks_value:
            figures = f"value {self.value}, bound {self.upper_bound}"
        if self.instance.existing_bins:
            figures += f", {self.moves:,} move{'s' * (self.moves != 1)}"
        return f"<Solution: {figures}, {self.status}>"


def layout_records(plan: Plan, scale: int, items: Items) -> list[dict[str, Any]]:
    """Return the stock, repeat and entries of each layout, as the solution file has them."""
    entries: list[dict[str, Any]]
    if not plan.spot.shape[1]:  # bars
        entries = [{"item": i, "count": n} for i, n in zip(plan.item.tolist(), plan.count.tolist())]
    elif plan.spot.shape[1] > 3:  # boxes
        sides = plain_list(plan.extents(items.sizes), items.scale)
        boxes = zip(plan.item.tolist(), plain_list(plan.at, scale), sides)
        entries = [{"item": item, "at": at, "size": size} for item, at, size in boxes]
    else:
        spots = zip(plain_list(plan.at, scale), plan.turn.tolist())
        entries = [
            {"item": item, "at": at, "rotated": bool(turned)}
            for item, (at, turned) in zip(plan.item.tolist(), spots)
        ]
    edges = plan.start.tolist()
    return [
        {"stock": stock, "repeat": repeat, "items": entries[edges[i] : edges[i + 1]]}
        for i, (stock, repeat) in enumerate(zip(plan.stock.tolist(), plan.repeat.tolist()))
    ]


def plain_copy(value: Any) -> Any:
    """Copy nested dicts and lists. A decimal becomes a float if that prints the same."""
    if isinstance(value, dict):
        return {key: plain_copy(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain_copy(inner) for inner in value]
    prints_alike = isinstance(value, Decimal) and Decimal(repr(float(value))) == value
    return float(value) if prints_alike else value
