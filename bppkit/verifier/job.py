"""The items of one material and their stock, as the recheck of a bound sees them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np

from bppkit.base.arrays import Flags, Ints
from bppkit.base.errors import InputError
from bppkit.base.exact import to_exact
from bppkit.model.amounts import uses_of
from bppkit.model.instance import Instance
from bppkit.model.item_rules.sets import members_of, sets_of
from bppkit.model.plan import plan_of_patterns
from bppkit.verifier.rule_faults import conflicts_in

_TOO_LONG = 1 << 60  # for any stock


class Members(NamedTuple):
    """The items behind the rows of a job. A row for a set has all the copies of its items."""

    item: Ints
    row: Ints
    copies: Ints


@dataclass(frozen=True)
class Job:
    """The items of one material and the stock open to them, with a kerf added to every side."""

    instance: Instance
    items: Sequence[int]
    sizes: Ints
    quantities: Ints
    rotate: Flags
    stock: list[int]
    rooms: list[list[int]]
    scale: int
    sets: Members | None = None  # for bars, each set that must be together is one row

    def ways(self) -> Flags:
        """Return whether each item may lie in each order of its sides."""
        orders = np.array(list(permutations(range(self.sizes.shape[1]))))
        allowed = self.rotate[:, None] | (np.arange(len(orders)) == 0)
        vertical = self.instance.items.vertical
        return allowed if vertical is None else allowed & vertical[self.items][:, orders[:, -1]]

    @property
    def members(self) -> Members:
        """The items behind each row."""
        rows = np.arange(len(self.sizes))
        return self.sets or Members(np.asarray(self.items, np.int64), rows, np.ones_like(rows))

    def amounts(self, column: np.ndarray) -> np.ndarray:
        """Return how much a piece of each row has, of an amount that each item has."""
        if self.sets is None:
            return column[np.asarray(self.items, np.int64)]
        total = np.zeros(len(self.sizes), object)
        np.add.at(total, self.sets.row, column[self.sets.item].astype(object) * self.sets.copies)
        return total.astype(np.int64) if abs(total).max() < 1 << 62 else total

    @cached_property
    def limits(self) -> list[tuple[np.ndarray, list[int | None]]]:
        """What each row uses of each limit, and the most of it in each of the instance's stock.

        A limit of which some row gives back a part is left out, since a piece that is over it alone
        may be within it in company.
        """
        tables = (uses_of(self.instance, name) for name in self.instance.limit_names)
        limits = [(self.amounts(uses.steps), most) for uses, most in tables]
        return [(uses, most) for uses, most in limits if uses.min() >= 0]

    def taken_by(self, stock: int) -> Flags:
        """Return whether a piece of each row alone may go into `self.stock[stock]`."""
        index, room, only_on = self.stock[stock], self.rooms[stock], self.instance.items.only_on
        orders = np.array(list(permutations(range(len(room)))))
        fits = (self.sizes[:, orders] <= room).all(axis=2)
        taken = np.array(np.any(fits & self.ways() if len(room) > 1 else fits, axis=1), bool)
        for uses, most in self.limits:
            taken &= most[index] is None or uses <= most[index]
        if only_on:
            item, row, _ = self.members
            lists = [only_on[own] for own in item.tolist()]
            taken[row[[own is not None and index not in own for own in lists]]] = False
        return taken

    def fitting(self) -> Flags:
        """Return whether each row fits some of the stock: alone, or with the rest of its set."""
        leader = sets_of(self.instance.items)
        whole = None if leader is None or self.sets else _joined(self, leader)
        fits = np.zeros(len(self.sizes), bool)
        for stock in range(len(self.stock)):
            own = self.taken_by(stock)
            if whole:
                row, sets = whole.members.row, whole.taken_by(stock)
                sets[row[~own]] = False
                own = sets[row]
            fits |= own
        if leader is not None:
            fits &= ~np.isin(leader[self.items], _broken_sets(self.instance, leader))
        return fits

    def with_kerf(self, length: Decimal) -> int:
        """Return a certificate's length in the job's whole units, with a kerf added."""
        return self.whole(length, self.instance.scaled(self.instance.kerf))

    def whole(self, length: Decimal, more: int = 0) -> int:
        """Return a certificate's length in the job's whole units, plus `more`. Refuse a bad one."""
        scaled = to_exact(length, "the certificate") * self.scale + more
        if scaled.denominator != 1 or not 0 < scaled < 1 << 60:
            raise InputError(f"{length} is no length of this job")
        return int(scaled)


def jobs_by_material(instance: Instance) -> dict[str | None, Job]:
    """Split an instance into a job for each material."""
    rows: dict[str | None, list[int]] = {}
    for item, material in enumerate(instance.items.materials or ()):
        rows.setdefault(material, []).append(item)
    if not rows and len(instance.items):
        return {None: job_of(instance, None, slice(None))}
    return {material: job_of(instance, material, chosen) for material, chosen in rows.items()}


def job_of(
    instance: Instance, material: str | None, chosen: list[int] | slice, any_stock: bool = False
) -> Job:
    """Return the job of the chosen items, on their material's stock or on any stock."""
    items, kerf = instance.items, instance.scaled(instance.kerf)
    sides = [instance.trimmed(kind.size) for kind in instance.stock]
    stock = [
        index
        for index, kind in enumerate(instance.stock)
        if (any_stock or kind.material in (None, material)) and min(sides[index]) > 0
    ]
    rooms = [[instance.scaled(side) + kerf for side in sides[i]] for i in stock]
    sizes = items.sizes[chosen] + kerf if kerf else items.sizes[chosen]
    numbers = range(len(items)) if isinstance(chosen, slice) else chosen
    job = Job(
        instance=instance,
        items=numbers,
        sizes=sizes,
        quantities=items.quantities[chosen],
        rotate=items.rotate[chosen],
        stock=stock,
        rooms=rooms,
        scale=items.scale,
    )
    leader = sets_of(items) if instance.dimension == 1 else None
    return job if leader is None else _joined(job, leader)


def _joined(job: Job, leader: Ints) -> Job:
    """Return the job with one row for each set, whose one side is its length, area or volume."""
    item = np.asarray(job.items, np.int64)
    in_set = leader[item] >= 0
    _, first, row = np.unique(
        np.where(in_set, leader[item], item), return_index=True, return_inverse=True
    )
    members = Members(item, row, np.where(in_set, job.quantities, 1))
    lengths = np.zeros(len(first), object)
    np.add.at(lengths, row, job.sizes.astype(object).prod(axis=1) * members.copies)
    if job.sizes.shape[1] == 1:
        lengths = np.minimum(lengths, _TOO_LONG).astype(np.int64)
    return replace(
        job,
        items=item[first].tolist(),
        sizes=lengths[:, None],
        quantities=np.where(in_set, 1, job.quantities)[first],
        rotate=job.rotate[first],
        rooms=[[math.prod(room)] for room in job.rooms],
        sets=members,
    )


def _broken_sets(instance: Instance, leader: Ints) -> list[int]:
    """Return the first item of each set that breaks a rule by itself, on any stock."""
    items, sets = instance.items, members_of(leader)
    plan = plan_of_patterns((0, 1, own, items.quantities[own]) for own in sets)
    broken = {layout for layout, _ in conflicts_in(instance, plan)}
    for layout, own in enumerate(sets):
        materials = {items.materials[item] for item in own} if items.materials else set()
        classes = {items.classes[item] for item in own} - {None} if items.classes else set()
        if len(materials) > 1 or len(classes) > (instance.max_classes or math.inf):
            broken.add(layout)
    return [int(sets[layout][0]) for layout in broken]
