"""Other packers, called as their documentation shows. Each returns its cost and seconds."""

import multiprocessing
import time
from collections import Counter
from collections.abc import Callable

import bppkit


def packingsolver(instance: bppkit.Instance, seconds: float) -> tuple[int | None, float]:
    """The cost, or None for no complete plan. Sizes must be whole; the kerf is added to them."""
    from packingsolver import Objective, onedimensional, rectangle, rectangleguillotine

    family = (
        onedimensional
        if instance.dimension == 1
        else rectangleguillotine
        if instance.guillotine
        else rectangle
    )
    began, builder = time.perf_counter(), family.InstanceBuilder()
    several, kerf = len(instance.stock) > 1, int(instance.kerf)
    builder.set_objective(Objective.VariableSizedBinPacking if several else Objective.BinPacking)
    for kind in instance.stock:
        sides = (int(side) + kerf for side in kind.size)
        copies = instance.pieces if kind.quantity is None else kind.quantity
        builder.add_bin_type(*sides, cost=float(kind.cost), copies=copies)
    if family is rectangleguillotine:
        builder.set_first_stage_orientation(rectangleguillotine.CutOrientation.Any)
        if instance.stages:
            builder.set_number_of_stages(instance.stages)
            builder.set_cut_type(rectangleguillotine.CutType.NonExact)
        else:
            builder.set_number_of_stages_unlimited()
    kinds = Counter[tuple[int, ...]]()
    for size, copies in zip(instance.items.sizes + kerf, instance.items.quantities.tolist()):
        kinds[tuple(size.tolist())] += copies
    locked = {"oriented": not instance.items.rotate.all()} if instance.dimension == 2 else {}
    for size, copies in kinds.items():
        builder.add_item_type(*size, copies=copies, **locked)
    parameters = family.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    solution = family.optimize(builder.build(), parameters).solution
    complete = _value(solution.number_of_items) == instance.pieces
    return round(_value(solution.cost)) if complete else None, time.perf_counter() - began


def _value(member: int | Callable[[], int]) -> int:
    return member() if callable(member) else member


def rectpack(instance: bppkit.Instance) -> tuple[int | None, float]:
    from rectpack import newPacker

    began, packer = time.perf_counter(), newPacker(rotation=bool(instance.items.rotate.all()))
    for size in instance.items.sizes.tolist():
        packer.add_rect(*size)
    packer.add_bin(*map(int, instance.stock[0].size), count=float("inf"))
    packer.pack()
    return len(packer), time.perf_counter() - began


class Apart:
    """Runs a peer in a process of its own, which is ended if it overruns."""

    def __init__(self) -> None:
        self.pool = multiprocessing.get_context("spawn").Pool(1)

    def run(self, patience: float, peer: Callable, *arguments: object) -> tuple[int | None, float]:
        try:
            return self.pool.apply_async(peer, arguments).get(patience)
        except multiprocessing.TimeoutError:
            self.pool.terminate()
            self.pool = multiprocessing.get_context("spawn").Pool(1)
            return None, patience
