"""Evidence for an enclosure: frames that are too small, and with them all that lie within."""

from bisect import bisect_left
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import msgspec
import numpy as np

from bppkit.base.arrays import Ints, exact_dot, ints
from bppkit.base.errors import InputError
from bppkit.verifier.evidence import Measure
from bppkit.verifier.job import Job
from bppkit.verifier.knapsack import TooHard, Work
from bppkit.verifier.open_sides import OpenJob
from bppkit.verifier.scales.mixtures import MOST_WORK, Mixtures, Term

_MOST_PIECES, _MOST_SUMS, _MOST_FRAMES = 200, 30_000, 300


class Frame(msgspec.Struct):
    """A trimmed size, and the shares of it that add up to more than the frame."""

    size: tuple[Decimal, Decimal]
    terms: list[Term]


class Frames(msgspec.Struct, tag="frames", tag_field="kind"):
    """The frames that rule out every enclosure below the bound that has the parts' area."""

    frames: list[Frame]

    def proves(self, job: Job, claim: Fraction) -> bool:
        """Return whether every cheaper enclosure whose extents are sums of sides is ruled out."""
        stock = job.instance.stock[job.stock[0]]
        if len(stock.open) != 2 or job.sizes.shape[1] != 2 or (stock.quantity or 1) > 1:
            raise InputError("frames bound one enclosure only")
        pieces = exact_dot(job.quantities, np.ones_like(job.quantities))
        if pieces > _MOST_PIECES or len(self.frames) > _MOST_FRAMES:
            raise TooHard
        work = Work(MOST_WORK)
        rooms = np.array([_too_small(job, frame, work) for frame in self.frames]).reshape(-1, 2)
        sums, area = [_sums(job, 0), _sums(job, 1)], Measure().evaluate(job)[0]
        costs = OpenJob(job)
        for short in (0, 1):
            lengths = sums[1 - short]
            across, along = job.sizes[:, short], job.sizes[:, 1 - short]
            for width in sums[short]:
                dear = bisect_left(lengths, claim, key=lambda n: costs.enclosing(short, width, n))
                if not dear or (length := lengths[dear - 1]) < width:
                    break
                turned = job.rotate & (along <= width) & (across <= length)
                takes_each = (turned | (across <= width) & (along <= length)).all()
                is_listed = ((rooms[:, short] >= width) & (rooms[:, 1 - short] >= length)).any()
                if takes_each and width * length >= area and not is_listed:
                    return False
        return True


def _too_small(job: Job, frame: Frame, work: Work) -> list[int]:
    """Return the extents of a frame, once its terms are found to rule it out."""
    room = [job.with_kerf(side) for side in frame.size]
    total, [held] = Mixtures([frame.terms]).evaluate(replace(job, rooms=[room]), work)
    if total <= held:
        raise InputError("the terms of a frame do not rule it out")
    return room


def _sums(job: Job, axis: int) -> list[int]:
    """Return every extent that a row of parts can have along an axis, rising."""
    sums: Ints = ints(1)
    for size, turns, copies in zip(job.sizes, job.rotate, job.quantities.tolist()):
        steps = [0, size[axis], size[1 - axis] if turns else 0]
        for _ in range(copies):
            if len(sums := np.unique(np.add.outer(steps, sums))) > _MOST_SUMS:
                raise TooHard
    return sums[1:].tolist()
