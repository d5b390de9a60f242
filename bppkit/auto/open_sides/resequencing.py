"""Free layouts on open stock: the skyline search, aimed at ever smaller frames."""

from itertools import count

import numpy as np

from bppkit.auto.open_sides.frames import Frames
from bppkit.auto.sheets.skyline_search import Sequencer
from bppkit.kernels.random_streams import random_stream
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy

_PATIENCE = 12  # slices, times the ruler sequence
_TOLERANCE = 0.06  # of the mean area of a part
_PROMOTION = 0.2
_BOUND_CHANCE = 0.2  # parts that fill a frame exactly guide the skyline best in that frame


def resequence(search: Search, frames: Frames, lane: int) -> Strategy:
    problem = frames.problem
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    tolerance = _TOLERANCE * problem.total / problem.pieces
    for attempt in count(1):
        axis, width = frames.draw(random)
        if not frames.is_roll and attempt % 2 == 0:
            width = frames.width_of(search.plan, axis)
        if (frame := frames.below(search.cost, axis, width)) is None:
            yield
            continue
        rising = 1 - axis if lane % 2 and random.random() < 0.5 else axis
        sequencer = Sequencer(frames.task(frame, rng), rising, tolerance, _PROMOTION)
        if not sequencer.advance(1):
            search.offer(sequencer.plan())
        stride = 1.0 if attempt > 1 and random.random() < _BOUND_CHANCE else 0.5
        slices = _PATIENCE * attempt_length(attempt)
        yield from _descend(search, frames, sequencer, (axis, width), stride, slices)


def _descend(
    search: Search,
    frames: Frames,
    sequencer: Sequencer,
    across: tuple[int, int],
    stride: float,
    slices: int,
) -> Strategy:
    """The stride is the share of the gap to aim at. It halves with each failure."""
    idle, aimed = 0, -1
    yield
    while idle < slices:
        if (goal := search.cost - int(stride * (search.cost - search.floor - 1))) != aimed:
            aimed, frame = goal, frames.below(goal, *across)
            if frame is not None:
                sequencer.aim(frame[None])
        if frame is not None and not sequencer.advance() and search.offer(sequencer.plan()):
            idle = 0
        else:
            idle += 1
            stride /= 1 + (stride < 1 or 2 * idle > slices)
        yield
