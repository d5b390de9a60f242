"""Rechecking an upper bound on the value that the stock can hold."""

import math
import re
from fractions import Fraction
from typing import NamedTuple

import msgspec
import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.base.errors import InputError
from bppkit.base.exact import common_divisor
from bppkit.model.amounts import uses_of, values_of
from bppkit.verifier.evidence import Guillotine, Job, Measure, Values
from bppkit.verifier.knapsack import TooHard

_MOST_STATES, _MOST_WORK, _STEP_WORK = 500_000, 20_000_000, 1000


class Prices(msgspec.Struct):
    """Fractions as text, such as "3/7"."""

    evidence: str
    piece: str = "0"
    limits: dict[str, str] = {}


class Resource(NamedTuple):
    uses: np.ndarray  # of each item
    supply: int


def _price(text: str) -> Fraction:
    if not re.fullmatch(r"[0-9]{1,99}(/[1-9][0-9]{0,99})?", text):
        raise InputError(f"{text[:40]!r} is no price")
    return Fraction(text)


class ValueJob:
    def __init__(self, job: Job) -> None:
        values, self.scale = values_of(job.instance)
        self.job, self.supplies = job, [job.instance.stock[i].quantity or 0 for i in job.stock]
        self.values = values[np.asarray(job.items, np.int64)] * job.fitting()
        self.step = common_divisor([Fraction(int(np.gcd.reduce(self.values)), self.scale)])

    def proves(
        self, claim: Fraction, evidence: Measure | Values | Guillotine, prices: Prices | None
    ) -> bool:
        resource = self._resource(*evidence.of_items(self.job))
        if prices is None:
            least = math.floor(claim * self.scale) + 1
            return not _reaches(self.values, resource, self.job.quantities, least)
        unit = self.job.scale ** self.job.sizes.shape[1] if isinstance(evidence, Measure) else 1
        sold = [(_price(prices.evidence) / unit, resource)]
        if piece := _price(prices.piece):
            sold.append((piece, self._count()))
        for name, text in prices.limits.items():
            if name not in self.job.instance.limit_names:
                raise InputError(f"there is no limit of {name}")
            (uses, scale), most = uses_of(self.job.instance, name)
            uses = uses[np.asarray(self.job.items, np.int64)]
            total = exact_dot(uses, self.job.quantities)
            held = [total if most[i] is None else most[i] for i in self.job.stock]
            sold.append((_price(text) / scale, self._resource(uses, held)))
        return self._income(sold) <= claim

    def own_bound(self) -> Fraction:
        """As if items could be split to fill the length, area or volume."""
        resource = self._resource(*Measure().of_items(self.job))
        uses = resource.uses.astype(float)
        order = np.argsort(uses / np.maximum(self.values.astype(float), 1e-9), kind="stable")
        over = order[np.cumsum((uses * self.job.quantities)[order]) > resource.supply][:1].tolist()
        price = sum(Fraction(int(self.values[i]), self.scale * int(resource.uses[i])) for i in over)
        return self._income([(Fraction(price), resource)])

    def _resource(self, uses: np.ndarray, held: list) -> Resource:
        return Resource(uses, sum(most * supply for most, supply in zip(held, self.supplies)))

    def _count(self) -> Resource:
        """A bin holds no more pieces than if it had the smallest."""
        sizes, rooms = Measure().of_items(self.job)
        rows = sorted(zip(sizes.tolist(), (self.job.quantities * (self.values > 0)).tolist()))
        held = []
        for room in rooms:
            held.append(0)
            for size, copies in rows:
                copies = min(copies, room // size) if size else copies
                held[-1], room = held[-1] + copies, room - copies * size
        return self._resource(np.ones(len(sizes), np.int64), held)

    def _income(self, sold: list[tuple[Fraction, Resource]]) -> Fraction:
        scale = math.lcm(self.scale, *(price.denominator for price, _ in sold))
        gains, income = self.values.astype(object) * (scale // self.scale), 0
        for price, (uses, supply) in sold:
            gains = gains - uses.astype(object) * int(price * scale)
            income += supply * int(price * scale)
        income += exact_dot(np.maximum(gains, 0), self.job.quantities)
        return Fraction(income, scale) // self.step * self.step


def _bundles(values: np.ndarray, resource: Resource, counts: np.ndarray) -> np.ndarray:
    """Rows of size and value for 1, 2, 4 ... copies, the most valuable for its size first."""
    sizes, capacity = resource
    if max(capacity, exact_dot(values, counts), exact_dot(sizes, counts)) >= 1 << 62:
        raise TooHard
    rows = np.column_stack([sizes, values]).astype(np.int64)
    left = np.where(sizes > 0, np.minimum(counts, capacity // np.maximum(rows[:, 0], 1)), counts)
    left, parts = left * (values > 0), [rows[:0]]
    while left.any():
        copies = np.minimum(left, 1 << len(parts) - 1)
        parts.append((rows * copies[:, None])[copies > 0])
        left = left - copies
    rows = np.concatenate(parts)
    rows = rows[np.argsort(rows[:, 0] / rows[:, 1], kind="stable")]
    if int(rows[:, 1].max(initial=0)) * (capacity + int(rows[:, 0].sum())) >= 1 << 62:
        rows = rows.astype(object)
    if (rows[1:, 1] * rows[:-1, 0] > rows[:-1, 1] * rows[1:, 0]).any():
        rows = np.array(sorted(rows.tolist(), key=lambda row: Fraction(*row)), rows.dtype)
    return rows


def _reaches(values: np.ndarray, resource: Resource, counts: np.ndarray, goal: int) -> bool:
    """Whether a knapsack holds this value. It tries changes to the greedy choice, nearest first."""
    rows, capacity = _bundles(values, resource, counts), resource.supply
    split = int(np.searchsorted(rows[:, 0].cumsum(), capacity, "right"))
    size, value = (int(total) for total in rows[:split].sum(axis=0))
    if value >= goal or split == len(rows):
        return value >= goal
    # A change is out of the question if it alone costs more than the split bound has to spare.
    unit, rate = rows[split].tolist()
    spare = (value - goal) * unit + (capacity - size) * rate
    free = np.flatnonzero(abs(rows[:, 1] * unit - rows[:, 0] * rate) <= spare)
    drops, adds = rows[free[free < split]].tolist(), rows[free[free >= split]].tolist()[::-1]
    room, gain = np.array([capacity - size], rows.dtype), np.array([value - goal], rows.dtype)
    work = turn = 0
    while len(room) and (drops or adds):
        turn += 1
        w, v = adds.pop() if adds and (turn % 2 or not drops) else (-a for a in drops.pop())
        room, gain = np.concatenate([room, room - w]), np.concatenate([gain, gain + v])
        if ((room >= 0) & (gain >= 0)).any():
            return True
        (w, v), (x, y) = adds[-1] if adds else (1, 0), drops[-1] if drops else (0, 1)
        alive = np.flatnonzero(np.where(room >= 0, gain * w + room * v, gain * x + room * y) >= 0)
        alive = alive[np.argsort(-room[alive], kind="stable")]
        room, gain = room[alive], gain[alive]
        rising = np.ones(len(gain), bool)
        rising[1:] = gain[1:] > np.maximum.accumulate(gain)[:-1]
        room, gain = room[rising], gain[rising]
        work += _STEP_WORK + len(room) * (1 + 20 * (rows.dtype == object))
        if len(room) > _MOST_STATES or work > _MOST_WORK:
            raise TooHard
    return False
