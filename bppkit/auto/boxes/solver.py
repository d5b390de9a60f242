"""The solver of `auto` for boxes.

It starts from greedy loads, and for a few boxes from their cheapest division among cartons. Then
each lane runs a beam search or the local search that reloads containers. The last lane shares its
time with the bounds and with dives on the LP over loads.
"""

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
from bppkit.auto.tuning import boxes as tuning
from bppkit.base.arrays import Ints
from bppkit.greedy.boxes.best_block import CORNERS, COVER
from bppkit.greedy.boxes.blocks import make_blocks
from bppkit.greedy.boxes.containers import greedy_loads, plan_of_moves
from bppkit.greedy.remainder import Remainder
from bppkit.kernels.random_streams import random_stream
from bppkit.model.plan import Plan, empty_plan, join
from bppkit.model.problem import Problem
from bppkit.search.state import Search, Strategy, interleave


def start(search: Search) -> None:
    """Offer the cheapest cartons for a few boxes, and the greedy plan."""
    rng = random_stream(search.seed)
    if not settle_small_order(search, rng):
        search.offer(greedy_loads(search.problem, rng))


def settle_small_order(search: Search, rng: Ints) -> bool:
    """Offer the cheapest cartons for a few boxes. Return whether no other first plan is needed."""
    problem = search.problem
    if _has_few_boxes(search) and problem.values is None:
        plan = cheapest_cartons(problem, rng, tuning.CARTON_WORK)
        if (problem.stock_used(plan) <= problem.supply).all():
            search.offer(plan)
        # An order among several cartons is wanted within milliseconds.
        if search.complete and len(problem.cost) > 1:
            search.end()
            return True
    return search.solved


def improve(search: Search) -> None:
    """Search until the bound or the end of the time. A few boxes get only a brief search."""
    if not len(search.plan):
        return
    lanes = [_lane(search, lane) for lane in range(max(2, search.lanes))]
    if _has_few_boxes(search):
        next(proving := bounds(search), None)  # the first settles most of these
        search.run_in_turn([proving, *lanes], slices=tuning.CARTON_SEARCH_SLICES)
    else:
        search.run_in_parallel([*lanes[:-1], interleave(bounds(search), _dives(search), lanes[-1])])


def _dives(search: Search) -> Strategy:
    """Dive on the LP over loads, which suits a few kinds of box in large quantities."""
    small_loads = np.diff(search.plan.start).max() <= tuning.RELOAD_MOST_BOXES
    if uses(search, "layout_lp") and search.plan.bins > 1 and small_loads:
        diver = ContainerDiver(search)
        yield from search.in_batches(
            chain(diver.first_dive(), diver.further_dives()), tuning.PRICING_STEPS_PER_SLICE
        )


def _has_few_boxes(search: Search) -> bool:
    """Return whether every division of the boxes among the cartons can be looked at."""
    return uses(search, "exact_division") and len(search.problem.cost) <= MOST_STOCKS


def _lane(search: Search, lane: int) -> Strategy:
    """Choose a beam search or the local search for one thread."""
    problem, settings = search.problem, settings_of(search)
    boxes = int(np.diff(search.plan.start).max())
    one_container = problem.values is not None and problem.supply.sum() == 1
    crowded = boxes >= tuning.BEAM_LEAST_BOXES
    beam_suits = len(problem.demand) <= tuning.BEAM_MOST_KINDS and (one_container or crowded)
    beam_has_turn = lane % 2 == 0 or (one_container and crowded) or boxes > tuning.RELOAD_MOST_BOXES
    if beam_suits and beam_has_turn and uses(search, "beam_search"):
        return _widening_beams(search, lane) if one_container else _sequential_beams(search, lane)
    if boxes > tuning.RELOAD_MOST_BOXES:
        return iter(())
    if problem.values is not None:
        return fill_up(search, Reloader, lane)
    return shrink(search, Reloader, settings.region_boxes, lane, settings.patience_boxes)


def _widening_beams(search: Search, lane: int) -> Strategy:
    """Fill the one container with ever wider beams.

    Every other lane also has joined blocks, and each pair of lanes starts from another width.
    """
    problem = search.problem.within_reach()
    stock, best = int(problem.supply.argmax()), 0.0
    blocks = make_blocks(problem, tuning.BEAM_BLOCKS, tuning.BEAM_JOIN_EFFORT if lane % 2 else 0)
    beam = Beam(problem, blocks, stock, random_stream(search.seed, lane))
    for width in widths(1 + lane // 2, tuning.BEAM_WIDENING):
        for _ in chain(beam.search(width), [None]):
            if beam.worth > best:
                best = beam.worth
                search.offer(plan_of_moves(blocks, [(stock, 1, beam.moves())]))
            yield


def _sequential_beams(search: Search, lane: int) -> Strategy:
    """Build plan after plan, one container at a time, with beams of random widths.

    Where the aim is cost, the values of the boxes are corrected after each plan.
    """
    problem, random = search.problem.within_reach(), np.random.default_rng([search.seed, lane])
    values = problem.worth.astype(float)
    for attempt, widest in enumerate(widths(1, tuning.SEQUENCE_WIDENING)):
        width = 1 + int(random.integers(min(widest, tuning.SEQUENCE_MOST_WIDTH)))
        plans = [empty_plan(3)]
        for layout in _load_in_sequence(problem, values, width, random):
            if layout:
                plans.append(layout)
            yield
        search.offer(plan := join(plans))
        if problem.values is None and len(plan):
            values = _corrected_values(problem, plan, values, attempt)
        yield


def _load_in_sequence(
    problem: Problem, values: np.ndarray, width: int, random: np.random.Generator
) -> Iterator[Plan | None]:
    """Yield the layout of one container after another, and None after each slice of work."""
    rest = Remainder(problem)
    while rest.is_open:
        part, kinds = problem.restricted(rest.demand)
        part = replace(
            part, values=np.maximum(1, values[kinds] / values.max() * 2**30).astype(np.int64)
        )
        usable = np.flatnonzero(
            part.stock_for(np.arange(len(kinds))).any(axis=0) & (rest.supply > 0)
        )
        if not len(usable):
            return
        # The last container should be the cheapest that holds the rest.
        rates = problem.cost / np.minimum(tuning.SEQUENCE_EXPECTED_FILL * problem.room, part.total)
        noise = random.uniform(1, tuning.SEQUENCE_STOCK_NOISE, len(usable))
        stock = int(usable[(rates[usable] * noise).argmin()])
        joins = random.random() < tuning.SEQUENCE_JOIN_CHANCE
        effort = tuning.SEQUENCE_JOIN_EFFORT if joins else 0
        blocks = make_blocks(part, tuning.SEQUENCE_BLOCKS, effort)
        beam = Beam(part, blocks, stock, random_stream(int(random.integers(1 << 30))))
        beam.chooser.style[COVER] = random.integers(1, 5)
        # Build from all eight corners, from the four on the floor, or from the origin alone.
        beam.chooser.style[CORNERS] = random.choice([0b111, 0b111, 0b011, 0])
        for _ in beam.search(width):
            if beam.worth >= part.total_worth:
                break
            yield None
        if not rest.cut(plan_of_moves(blocks, [(stock, 1, beam.moves())]).with_items(kinds)):
            return
        yield rest.layouts[-1]


def _corrected_values(problem: Problem, plan: Plan, values: np.ndarray, attempt: int) -> np.ndarray:
    """Return the values for the next plan.

    Boxes that were left out or lay in poorly filled containers gain value, so that they go in
    earlier.
    """
    waste = (problem.room[plan.stock] / plan.loads(problem.measure)).clip(max=2)
    layout = plan.layout_of_entries()
    total = np.bincount(plan.item, (waste * plan.repeat)[layout], len(values))
    share = (total + 2 * (problem.demand - plan.placed(len(values)))) / problem.demand.clip(1)
    weight = max(tuning.SEQUENCE_LEAST_CORRECTION, 1 / (attempt + 2))
    return values + (problem.measure * share - values) * weight
