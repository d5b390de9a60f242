"""The recheck of an upper bound on the value that the stock can hold.

The evidence turns the stock into one knapsack, which is solved exactly. A certificate may instead
put a price on each resource. No plan is then worth more than the price of all the supply, plus what
each piece is worth above the price of what it uses: a Lagrangian bound.
"""

import math
import re
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import msgspec
import numpy as np

from bppkit.base.arrays import exact_dot
from bppkit.base.errors import InputError
from bppkit.base.exact import common_divisor
from bppkit.model.amounts import uses_of, values_of
from bppkit.verifier.evidence import Guillotine, Measure, Values
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard

_MOST_STATES = 500_000
_MOST_WORK = 20_000_000
_STEP_WORK = 1000  # what a step costs beside its states


class Prices(msgspec.Struct):
    """The price of a unit of each resource, as a fraction in text such as "3/7"."""

    evidence: str
    piece: str = "0"
    limits: dict[str, str] = {}


class Resource(NamedTuple):
    """Something that items use up, and how much of it all the stock has together."""

    uses: np.ndarray  # of each item
    supply: int


def parse_price(text: str) -> Fraction:
    """Return the fraction that a certificate gives as a price, or refuse it."""
    if not re.fullmatch(r"[0-9]{1,99}(/[1-9][0-9]{0,99})?", text):
        raise InputError(f"{text[:40]!r} is no price")
    return Fraction(text)


class ValueJob:
    """A job that seeks the most value. An item that fits no stock is worth nothing in it."""

    def __init__(self, job: Job) -> None:
        values, self.scale = values_of(job.instance)
        self.supplies = [job.instance.stock[i].quantity or 0 for i in job.stock]
        self.values = job.amounts(values) * job.fitting()
        # A piece that is worth nothing can be left out of any plan, so it takes up no room.
        self.job = replace(job, quantities=job.quantities * (self.values > 0))
        # The value of any plan is a multiple of this.
        self.step = common_divisor([Fraction(int(np.gcd.reduce(self.values)), self.scale)])

    def proves(
        self, claim: Fraction, evidence: Measure | Values | Guillotine, prices: Prices | None
    ) -> bool:
        """Return whether the evidence shows that no plan is worth more than the claim."""
        resource = self._resource(*evidence.of_items(self.job))
        if prices is None:
            least = math.floor(claim * self.scale) + 1
            return not _reaches(self.values, resource, self.job.quantities, least)
        unit = self.job.scale ** self.job.sizes.shape[1] if isinstance(evidence, Measure) else 1
        priced = [(parse_price(prices.evidence) / unit, resource)]
        if piece := parse_price(prices.piece):
            priced.append((piece, self._piece_resource()))
        for name, text in prices.limits.items():
            if name not in self.job.instance.limit_names:
                raise InputError(f"there is no limit of {name}")
            (uses, scale), most = uses_of(self.job.instance, name)
            uses = self.job.amounts(uses)
            total = exact_dot(uses, self.job.quantities)
            held = [total if most[i] is None else most[i] for i in self.job.stock]
            priced.append((parse_price(text) / scale, self._resource(uses, held)))
        return self._priced_bound(priced) <= claim

    def own_bound(self) -> Fraction:
        """Return the bound if items could be split to fill the length, area or volume."""
        resource = self._resource(*Measure().of_items(self.job))
        uses = resource.uses.astype(float)
        order = np.argsort(uses / np.maximum(self.values.astype(float), 1e-9), kind="stable")
        # The first item that overflows, if there is one, sets the price.
        over = order[np.cumsum((uses * self.job.quantities)[order]) > resource.supply][:1].tolist()
        price = sum(Fraction(int(self.values[i]), self.scale * int(resource.uses[i])) for i in over)
        return self._priced_bound([(Fraction(price), resource)])

    def _resource(self, uses: np.ndarray, held: list) -> Resource:
        """Return the resource of which each item uses `uses`, and each kind of stock has `held`."""
        return Resource(uses, sum(most * supply for most, supply in zip(held, self.supplies)))

    def _piece_resource(self) -> Resource:
        """Return the number of pieces as a resource. A bin holds most if it takes the smallest."""
        sizes, rooms = Measure().of_items(self.job)
        rows = sorted(zip(sizes.tolist(), (self.job.quantities * (self.values > 0)).tolist()))
        held = []
        for room in rooms:
            pieces = 0
            for size, quantity in rows:
                copies = min(quantity, room // size) if size else quantity
                pieces += copies
                room -= copies * size
            held.append(pieces)
        return self._resource(np.ones(len(sizes), np.int64), held)

    def _priced_bound(self, priced: list[tuple[Fraction, Resource]]) -> Fraction:
        """Return the Lagrangian bound at these prices, rounded down to a value that can occur."""
        scale = math.lcm(self.scale, *(price.denominator for price, _ in priced))
        gains = self.values.astype(object) * (scale // self.scale)
        bound = 0
        for price, (uses, supply) in priced:
            gains = gains - uses.astype(object) * int(price * scale)
            bound += supply * int(price * scale)
        bound += exact_dot(np.maximum(gains, 0), self.job.quantities)
        return Fraction(bound, scale) // self.step * self.step


def _bundles(values: np.ndarray, resource: Resource, counts: np.ndarray) -> np.ndarray:
    """Return rows of size and value for 1, 2, 4 ... copies, by falling value for their size."""
    sizes, capacity = resource
    if max(capacity, exact_dot(values, counts), exact_dot(sizes, counts)) >= 1 << 62:
        raise TooHard
    rows = np.column_stack([sizes, values]).astype(np.int64)
    left = np.where(sizes > 0, np.minimum(counts, capacity // np.maximum(rows[:, 0], 1)), counts)
    left = left * (values > 0)
    parts = [rows[:0]]
    bundle = 1
    while left.any():
        copies = np.minimum(left, bundle)
        bundle *= 2
        parts.append((rows * copies[:, None])[copies > 0])
        left = left - copies
    rows = np.concatenate(parts)
    rows = rows[np.argsort(rows[:, 0] / rows[:, 1], kind="stable")]
    if int(rows[:, 1].max(initial=0)) * (capacity + int(rows[:, 0].sum())) >= 1 << 62:
        rows = rows.astype(object)
    # The sort above compared floats. If exact products disagree with it, sort by fractions.
    if (rows[1:, 1] * rows[:-1, 0] > rows[:-1, 1] * rows[1:, 0]).any():
        rows = np.array(sorted(rows.tolist(), key=lambda row: Fraction(*row)), rows.dtype)
    return rows


def _reaches(values: np.ndarray, resource: Resource, counts: np.ndarray, goal: int) -> bool:
    """Return whether a knapsack with the resource's supply can hold the value `goal`.

    The greedy choice takes bundles up to the split bundle, the first that does not fit. The search
    then adds and drops bundles in turn, those nearest the split first. It keeps the undominated
    states whose fractional bound still reaches the goal.
    """
    rows, capacity = _bundles(values, resource, counts), resource.supply
    split = int(np.searchsorted(rows[:, 0].cumsum(), capacity, "right"))
    size, value = (int(total) for total in rows[:split].sum(axis=0))
    if value >= goal or split == len(rows):
        return value >= goal
    # A change is out of the question if it alone costs more than the split bound has to spare.
    split_size, split_value = rows[split].tolist()
    spare = (value - goal) * split_size + (capacity - size) * split_value
    free = np.flatnonzero(abs(rows[:, 1] * split_size - rows[:, 0] * split_value) <= spare)
    drops = rows[free[free < split]].tolist()
    adds = rows[free[free >= split]].tolist()[::-1]
    # A state has its room left and its value above the goal. Either may be negative.
    room = np.array([capacity - size], rows.dtype)
    gain = np.array([value - goal], rows.dtype)
    state_work = 21 if rows.dtype == object else 1  # Python's integers are that much slower
    work = turn = 0
    while len(room) and (drops or adds):
        turn += 1
        if adds and (turn % 2 or not drops):
            size, value = adds.pop()
        else:
            size, value = (-amount for amount in drops.pop())
        room, gain = np.concatenate([room, room - size]), np.concatenate([gain, gain + value])
        if ((room >= 0) & (gain >= 0)).any():
            return True
        # At best, room fills at the rate of the next bundle to add, and an excess goes at the
        # rate of the next to drop.
        add_size, add_value = adds[-1] if adds else (1, 0)
        drop_size, drop_value = drops[-1] if drops else (0, 1)
        margin = np.where(
            room >= 0, gain * add_size + room * add_value, gain * drop_size + room * drop_value
        )
        alive = np.flatnonzero(margin >= 0)
        alive = alive[np.argsort(-room[alive], kind="stable")]
        room, gain = room[alive], gain[alive]
        undominated = np.ones(len(gain), bool)
        undominated[1:] = gain[1:] > np.maximum.accumulate(gain)[:-1]
        room, gain = room[undominated], gain[undominated]
        work += _STEP_WORK + len(room) * state_work
        if len(room) > _MOST_STATES or work > _MOST_WORK:
            raise TooHard
    return False
