"""The search for free layouts on open stock: the skyline search, aimed at ever smaller frames.

Each attempt draws a width and a new order of the parts. Whenever they all fit, it goes on from the
same order in a shorter frame.
"""

from itertools import count

import numpy as np

from bppkit.auto.open_sides.frames import Frames
from bppkit.auto.sheets.skyline_search import Sequencer
from bppkit.auto.tuning import open_sides as tuning
from bppkit.kernels.random_streams import random_stream
from bppkit.search.restarts import attempt_length
from bppkit.search.state import Search, Strategy


def resequence(search: Search, frames: Frames, lane: int) -> Strategy:
    """Run attempts of varying length without end. The `lane` numbers this parallel search."""
    problem = frames.problem
    rng, random = random_stream(search.seed, lane), np.random.default_rng([search.seed, lane])
    temperature = tuning.RESEQUENCE_TEMPERATURE * problem.total / problem.pieces
    for attempt in count(1):
        axis, width = frames.draw(random)
        if not frames.is_roll and attempt % 2 == 0:
            width = frames.width_of(search.plan, axis)
        if (frame := frames.below(search.cost, axis, width)) is None:
            yield
            continue
        rising_axis = 1 - axis if lane % 2 and random.random() < 0.5 else axis
        sequencer = Sequencer(
            frames.task(frame, rng), rising_axis, temperature, tuning.RESEQUENCE_PROMOTION_CHANCE
        )
        if not sequencer.advance(1):
            search.offer(sequencer.plan())
        gap_share = 1.0 if attempt > 1 and random.random() < tuning.RESEQUENCE_BOUND_CHANCE else 0.5
        slices = tuning.RESEQUENCE_PATIENCE * attempt_length(attempt)
        yield from _descend(search, frames, sequencer, (axis, width), gap_share, slices)


def _descend(
    search: Search,
    frames: Frames,
    sequencer: Sequencer,
    axis_and_width: tuple[int, int],
    gap_share: float,
    slices: int,
) -> Strategy:
    """Aim the sequencer at cheaper frames until so many slices in a row have gained nothing.

    It aims to close `gap_share` of the gap to the bound, and halves that after each failure. An aim
    at the bound itself is kept for half of the slices.
    """
    idle, aimed = 0, -1
    yield
    while idle < slices:
        goal = search.cost - int(gap_share * (search.cost - search.floor - 1))
        if goal != aimed:
            aimed, frame = goal, frames.below(goal, *axis_and_width)
            if frame is not None:
                sequencer.aim(frame[None])
        if frame is not None and not sequencer.advance() and search.offer(sequencer.plan()):
            idle = 0
        else:
            idle += 1
            if gap_share < 1 or 2 * idle > slices:
                gap_share /= 2
        yield
