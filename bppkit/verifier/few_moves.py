"""Rechecking a bound that rests on the pins, and on how few moves are allowed."""

import math
from collections import Counter
from fractions import Fraction

import msgspec

from bppkit.base.errors import InputError
from bppkit.base.exact import common_divisor
from bppkit.verifier.evidence import Valuation
from bppkit.verifier.job import Job
from bppkit.verifier.most_value import parse_price
from bppkit.verifier.open_sides import OpenJob


class FewMoves(msgspec.Struct, tag="moves", tag_field="kind"):
    """Evidence that each existing bin costs its price, or else a move for each of its pieces.

    With a price on a move, that is a Lagrangian bound. A share needs no price: its fullest bins
    would have to give up more pieces than may move.
    """

    price: str = "0"

    def proves(self, job: Job, claim: Fraction) -> bool:
        """Return whether every plan within the allowed moves costs at least the claim."""
        instance, items = job.instance, job.instance.items
        if items.bins is None:
            raise InputError("it needs items in existing bins")
        if any(instance.stock[index].open for index in job.stock):
            return OpenJob(job).proves(claim, _shed)
        present = job.members.item[items.bins[job.members.item] >= 0]
        pieces: Counter[int] = Counter()
        for number, count in zip(items.bins[present].tolist(), items.quantities[present].tolist()):
            pieces[number] += count
        pinned = set() if items.pinned is None else set(items.bins[present[items.pinned[present]]])
        price = parse_price(self.price) if instance.max_moves is not None else Fraction(0)
        alike = Counter(
            (instance.existing_bins[number], count, number in pinned)
            for number, count in pieces.items()
        )
        bound = -price * (instance.max_moves or 0)
        for (stock, count, is_pinned), bins in alike.items():
            cost = instance.stock[stock].price
            bound += bins * (cost if is_pinned else min(cost, price * count))
        step = common_divisor(instance.stock[index].price for index in job.stock)
        return claim <= math.ceil(bound / step) * step


def _shed(job: Job) -> Valuation:
    """Return a total that bins of no value cannot hold, if the job's room needs too many moves.

    A bin needs the fewest if it gives up its longest pieces. A set counts as one piece, in each
    bin that has a part of it.
    """
    bins, [[room]], members = job.instance.items.bins, job.rooms, job.members
    assert bins is not None
    sizes, quantities = job.sizes[:, 0].tolist(), job.quantities.tolist()
    held = {(b, row) for b, row in zip(bins[members.item].tolist(), members.row.tolist()) if b >= 0}
    left, moves = dict[int, int](), 0
    for number, row in sorted(held, key=lambda pair: sizes[pair[1]]):
        if size := sizes[row]:
            staying = max(0, min(quantities[row], left.setdefault(number, room) // size))
            left[number] -= staying * size
            moves += quantities[row] - staying
    most = job.instance.max_moves
    return int(most is not None and moves > most), [0]
