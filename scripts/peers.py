"""Other packers, called as their documentation shows. Each returns its cost and seconds."""

import multiprocessing
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import compress, permutations
from typing import Any

import bppkit


def packingsolver(instance: bppkit.Instance, seconds: float) -> tuple[int | None, float]:
    """The cost, or None for no complete plan. Sizes must be whole; the kerf is added to them."""
    began, solution = time.perf_counter(), _packingsolver(instance, seconds)[0]
    if instance.seeks_value:
        return round(_value(solution.profit)), time.perf_counter() - began
    complete = _value(solution.number_of_items) == instance.pieces
    cost = solution.x_max if instance.is_open else solution.cost
    return round(_value(cost)) if complete else None, time.perf_counter() - began


def packingsolver_plan(instance: bppkit.Instance, seconds: float) -> tuple[dict | None, float]:
    """Its guillotine plan that spares the last offcut, with bppkit's cuts, as a solution file."""
    began, (solution, kinds) = time.perf_counter(), _packingsolver(instance, seconds, True)
    seconds = time.perf_counter() - began
    if _value(solution.number_of_items) < instance.pieces:
        return None, seconds
    places, trim = defaultdict(list), int(instance.trim)
    layouts = map(solution.bin, range(_value(solution.number_of_different_bins)))
    for bin_, layout in enumerate(one for one in layouts for _ in range(one.copies)):
        for node in layout.nodes:
            if node.d > 0 and node.item_type_id >= 0 and not node.children:
                kind = kinds[node.item_type_id]
                turned = node.r - node.l != kind[0]
                places[kind].append((bin_, (node.l + trim, node.b + trim), turned))
    rows = zip(_kinds(instance), instance.items.quantities.tolist())
    placed = [places[kind].pop() for kind, copies in rows for _ in range(copies)]
    plan = bppkit.from_assignment(instance, *map(list, zip(*placed))).to_dict()
    return plan | {"run": {"seconds": seconds}}, seconds


def _kinds(instance: bppkit.Instance) -> list[tuple[int, ...]]:
    """For each item its sides with the kerf, and whether it may turn."""
    sizes, turns = (instance.items.sizes + int(instance.kerf)).tolist(), instance.items.rotate
    return [(*size, turn) for size, turn in zip(sizes, turns.tolist())]


def _packingsolver(
    instance: bppkit.Instance, seconds: float, leftovers: bool = False
) -> tuple[Any, list[tuple[int, ...]]]:
    from packingsolver import Objective, onedimensional, rectangle, rectangleguillotine

    family = (
        onedimensional
        if instance.dimension == 1
        else rectangleguillotine
        if instance.guillotine
        else rectangle
    )
    builder = family.InstanceBuilder()
    several, kerf = len(instance.stock) > 1, int(instance.kerf)
    single = Objective.BinPackingWithLeftovers if leftovers else Objective.BinPacking
    single = Objective.OpenDimensionX if instance.is_open else single
    single = Objective.Knapsack if instance.seeks_value else single
    builder.set_objective(Objective.VariableSizedBinPacking if several else single)
    for kind in instance.stock:
        sides = (int(side) + kerf for side in instance.trimmed(kind.size))
        copies = 1 if kind.open else instance.pieces if kind.quantity is None else kind.quantity
        builder.add_bin_type(*sides, cost=float(kind.cost), copies=copies)
    if family is rectangleguillotine:
        builder.set_first_stage_orientation(rectangleguillotine.CutOrientation.Any)
        if instance.stages:
            builder.set_number_of_stages(instance.stages)
            builder.set_cut_type(rectangleguillotine.CutType.NonExact)
        else:
            builder.set_number_of_stages_unlimited()
    kinds = Counter[tuple[int, ...]]()
    for item, copies in zip(_kinds(instance), instance.items.quantities.tolist()):
        kinds[item] += copies
    plain = not (instance.seeks_value or instance.limit_names)
    if not plain:
        _add_with_amounts(builder, instance)
    for (*size, turns), copies in kinds.items() if plain else ():
        locked = {"oriented": not turns} if instance.dimension == 2 else {}
        builder.add_item_type(*size, copies=copies, **locked)
    parameters = family.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    return family.optimize(builder.build(), parameters).solution, list(kinds)


def _add_with_amounts(builder: Any, instance: bppkit.Instance) -> None:
    """For one kind of stock."""
    limits = {
        name: builder.add_bin_type_resource(0, float(most))
        for name, most in instance.stock[0].limits
    }
    for item in instance.to_dict()["items"]:
        rules = {"oriented": not item["rotate"]} if instance.dimension == 2 else {}
        rules |= {"profit": item["value"]} if "value" in item else {}
        index = builder.add_item_type(*item["size"], copies=item["quantity"], **rules)
        for name, resource in limits.items():
            builder.add_resource_consumption(0, resource, index, [max(0, item["uses"][name])])


def knapsack(sizes: list[int], values: list[int], room: int) -> tuple[int, float]:
    from ortools.algorithms.python.knapsack_solver import KnapsackSolver, SolverType

    began = time.perf_counter()
    solver = KnapsackSolver(SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER, "")
    solver.set_time_limit(5)
    solver.init(values, [sizes], [room])
    return solver.solve(), time.perf_counter() - began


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


def packingsolver_boxes(instance: bppkit.Instance, seconds: float) -> tuple[int | None, float]:
    """The value, or the bins. For one kind of stock, and no support."""
    from packingsolver import Objective, box

    began, builder, [stock] = time.perf_counter(), box.InstanceBuilder(), instance.stock
    builder.set_objective(Objective.Knapsack if instance.seeks_value else Objective.BinPacking)
    builder.add_bin_type(*map(int, stock.size), copies=stock.quantity or instance.pieces)
    names, items = ["".join(order) for order in permutations("XYZ")], instance.items
    for size, copies, turns in zip(items.sizes.tolist(), items.quantities.tolist(), items.turns):
        rotations = [box.Rotation[name] for name in compress(names, turns)]
        builder.add_item_type(*size, rotations=rotations, copies=copies)
    parameters = box.OptimizeParameters()
    parameters.time_limit, parameters.verbosity_level = seconds, 0
    solution = box.optimize(builder.build(), parameters).solution
    complete = _value(solution.number_of_items) == instance.pieces
    bins = _value(solution.number_of_bins) if complete else None
    result = round(_value(solution.profit)) if instance.seeks_value else bins
    return result, time.perf_counter() - began


def py3dbp(instance: bppkit.Instance, _: float) -> tuple[int | None, float]:
    """The same. It knows no rules on turning, and so has an easier job."""
    from py3dbp import Bin, Item, Packer

    began, items, bins = time.perf_counter(), instance.items, 0
    left = items.sizes.repeat(items.quantities, axis=0).tolist()
    while left:
        packer, bins = Packer(), bins + 1
        packer.add_bin(container := Bin("", *map(int, instance.stock[0].size), 1))
        for size in left:
            packer.add_item(Item("", *size, 0))
        packer.pack(bigger_first=True)
        if instance.seeks_value:
            volume = sum(item.get_volume() for item in container.items)
            return int(volume), time.perf_counter() - began
        left = [[item.width, item.height, item.depth] for item in container.unfitted_items]
    return bins, time.perf_counter() - began


def _share(instance: bppkit.Instance) -> tuple[list[int], int]:
    items = instance.items
    return items.sizes[:, 0].repeat(items.quantities).tolist(), instance.stock[0].quantity or 1


def binpacking(instance: bppkit.Instance) -> tuple[int, float]:
    from binpacking import to_constant_bin_number

    began = time.perf_counter()
    return max(map(sum, to_constant_bin_number(*_share(instance)))), time.perf_counter() - began


def prtpy(instance: bppkit.Instance) -> tuple[int, float]:
    """Its largest differencing."""
    from prtpy import partition, partitioning

    began, (sizes, bins) = time.perf_counter(), _share(instance)
    parts = partition(algorithm=partitioning.karmarkar_karp, numbins=bins, items=sizes)
    return max(map(sum, parts)), time.perf_counter() - began


class Apart:
    """Runs a peer in a process of its own, which is ended if it overruns."""

    def __init__(self) -> None:
        self.pool = multiprocessing.get_context("spawn").Pool(1)

    def run(self, patience: float, peer: Callable, *arguments: object) -> tuple[Any, float]:
        try:
            return self.pool.apply_async(peer, arguments).get(patience)
        except multiprocessing.TimeoutError:
            self.pool.terminate()
            self.pool = multiprocessing.get_context("spawn").Pool(1)
            return None, patience
