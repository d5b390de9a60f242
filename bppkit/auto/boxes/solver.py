"""The default for boxes: a beam for each container, and local search over several."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from bppkit.auto.boxes.beam_search import Beam, widths
from bppkit.auto.boxes.column_generation import ContainerDiver
from bppkit.auto.boxes.reloading import Reloader
from bppkit.auto.boxes.small_orders import MOST_STOCKS, cheapest_cartons
from bppkit.auto.pool_search import fill_up, shrink
from bppkit.auto.proving import bounds
from bppkit.auto.settings import settings_of, uses
from bppkit.greedy.boxes.best_block import CORNERS, COVER
from bppkit.greedy.boxes.blocks import make_blocks
from bppkit.greedy.boxes.containers import greedy_loads, plan_of_moves
from bppkit.greedy.remainder import Remainder
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy, interleave

_STRIDE = 16  # steps of pricing take about as long as a slice of local search
_ORDER_WORK, _SLICES_FOR_FEW = 2_000_000, 30
_BLOCKS, _EFFORT = 5000, 30_000_000
_WIDENING, _WIDEST_IN_TURN = 1.7, 40
_CROWDED, _BEAM_KINDS = 12, 1000  # boxes to a container, from which a beam pays
_MOST_RELOADED = 400  # boxes in a container


def start(search: Search) -> None:
    """Offer the cheapest cartons for a few boxes, and the greedy plan."""
    problem, rng = search.problem, random_stream(search.seed)
    if _has_few_boxes(search) and problem.values is None:
        plan = cheapest_cartons(problem, rng, _ORDER_WORK)
        if (problem.stock_used(plan) <= problem.supply).all():
            search.offer(plan)
        # An order among several cartons is wanted within milliseconds.
        if search.complete and len(problem.cost) > 1:
            search.end()
            return
    if not search.solved:
        search.offer(greedy_loads(problem, rng))


def improve(search: Search) -> None:
    """Search until the bound or the end of the time. A few boxes get only a brief search."""
    if not len(search.plan):
        return
    lanes = [_lane(search, lane) for lane in range(max(2, search.lanes))]
    if _has_few_boxes(search):
        next(proving := bounds(search), None)  # the first settles most of these
        search.rotate([proving, *lanes], slices=_SLICES_FOR_FEW)
    else:
        search.race([*lanes[:-1], interleave(bounds(search), _dives(search), lanes[-1])])


def _dives(search: Search) -> Strategy:
    """Dive on the LP over loads, which suits a few kinds of box in large quantities."""
    small_loads = np.diff(search.plan.start).max() <= _MOST_RELOADED
    if uses(search, "layout_lp") and search.plan.bins > 1 and small_loads:
        diver = ContainerDiver(search)
        yield from search.in_strides(chain(diver.first_dive(), diver.further_dives()), _STRIDE)


def _has_few_boxes(search: Search) -> bool:
    """Return whether every division of the boxes among the cartons can be looked at."""
    return uses(search, "exact_division") and len(search.problem.cost) <= MOST_STOCKS


def _lane(search: Search, lane: int) -> Strategy:
    """Choose a beam search or the local search for one thread."""
    problem, settings = search.problem, settings_of(search)
    boxes = int(np.diff(search.plan.start).max())
    one_container = problem.values is not None and problem.supply.sum() == 1
    crowded = boxes >= _CROWDED
    beam_suits = len(problem.demand) <= _BEAM_KINDS and (one_container or crowded)
    beam_has_turn = lane % 2 == 0 or (one_container and crowded) or boxes > _MOST_RELOADED
    if beam_suits and beam_has_turn and uses(search, "beam_search"):
        return _widening(search, lane) if one_container else _in_turn(search, lane)
    if boxes > _MOST_RELOADED:
        return iter(())
    if problem.values is not None:
        return fill_up(search, Reloader, lane)
    return shrink(search, Reloader, settings.region_boxes, lane, settings.patience_boxes)


def _widening(search: Search, lane: int) -> Strategy:
    """For one container. Every other lane has joined blocks, and further ones other widths."""
    problem = search.problem.within_reach()
    stock, best = int(problem.supply.argmax()), 0.0
    blocks = make_blocks(problem, _BLOCKS, _EFFORT * (lane % 2))
    beam = Beam(problem, blocks, stock, random_stream(search.seed, lane))
    for width in widths(1 + lane // 2, _WIDENING):
        for _ in chain(beam.search(width), [None]):
            if beam.worth > best:
                best = beam.worth
                search.offer(plan_of_moves(blocks, [(stock, 1, beam.moves())]))
            yield


def _in_turn(search: Search, lane: int) -> Strategy:
    """Container by container, again and again, with beams of random widths."""
    problem, random = search.problem.within_reach(), np.random.default_rng([search.seed, lane])
    values = problem.worth.astype(float)
    for attempt, widest in enumerate(widths(1, 1.2)):
        plans, width = [empty_plan(3)], 1 + int(random.integers(min(widest, _WIDEST_IN_TURN)))
        for layout in _containers(problem, values, width, random):
            plans += filter(None, [layout])
            yield
        search.offer(plan := join(plans))
        if problem.values is None and len(plan):
            values = _corrected(problem, plan, values, attempt)
        yield


def _containers(
    problem: Problem, values: np.ndarray, width: int, random: np.random.Generator
) -> Iterator[Plan | None]:
    rest = Remainder(problem)
    while rest.is_open:
        part, kinds = problem.restricted(rest.demand)
        part = replace(
            part, values=np.maximum(1, values[kinds] / values.max() * 2**30).astype(np.int64)
        )
        takes = np.flatnonzero(
            part.stock_for(np.arange(len(kinds))).any(axis=0) & (rest.supply > 0)
        )
        if not len(takes):
            return
        # The last container should be the cheapest that holds the rest.
        rates = problem.cost / np.minimum(0.85 * problem.room, part.total)
        stock = int(takes[(rates[takes] * random.uniform(1, 1.1, len(takes))).argmin()])
        blocks = make_blocks(part, _BLOCKS // 2, _EFFORT // 20 * int(random.random() < 0.7))
        beam = Beam(part, blocks, stock, random_stream(int(random.integers(1 << 30))))
        beam.chooser.style[[COVER, CORNERS]] = random.integers(1, 5), random.choice([7, 7, 3, 0])
        for _ in beam.search(width):
            if beam.worth >= part.total_worth:
                break
            yield None
        if not rest.cut(plan_of_moves(blocks, [(stock, 1, beam.moves())]).with_items(kinds)):
            return
        yield rest.layouts[-1]


def _corrected(problem: Problem, plan: Plan, values: np.ndarray, attempt: int) -> np.ndarray:
    """Boxes in poorly filled containers gain value, so that the next plan takes them earlier."""
    waste = (problem.room[plan.stock] / plan.loads(problem.measure)).clip(max=2)
    layout = plan.layout_of_entries()
    total = np.bincount(plan.item, (waste * plan.repeat)[layout], len(values))
    share = (total + 2 * (problem.demand - plan.placed(len(values)))) / problem.demand.clip(1)
    return values + (problem.measure * share - values) * max(0.1, 1 / (attempt + 2))
