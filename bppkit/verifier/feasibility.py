"""Whether the layouts are possible, cut exactly what was ordered, and add up to the totals."""

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain
from bppkit.model.amounts import uses_of, values_of
from bppkit.model.solution import Offcut, Solution
from bppkit.verifier import boxes, open_sides, sheets
from bppkit.verifier.item_rules.moves import move_faults
from bppkit.verifier.rule_faults import rule_faults


def find_faults(solution: Solution) -> list[str]:
    """Return a message for each thing that is wrong with a solution's layouts or totals."""
    faults = _reference_faults(solution)
    if faults:
        return faults
    plan, instance = solution.plan, solution.instance
    faults, open_cost = open_sides.size_faults(solution) if instance.is_open else ([], 0)
    try:
        closed = solution if faults else solution.closed
    except InputError as error:
        faults = [f"the size of a layout: {error}"]
    if faults:
        return faults
    # Python's integers take over where a forged count could make int64 wrap around.
    largest = int(instance.items.sizes.max(initial=0)) + instance.scaled(instance.kerf)
    reach = max(largest, int(plan.repeat.max(initial=0))) * int(plan.count.max(initial=0))
    count = plan.count if reach * len(plan.count) < 1 << 63 else plan.count.astype(object)
    if instance.dimension == 1:
        geometry = _bar_faults(closed, count)
    elif instance.dimension == 2:
        geometry = sheets.find_faults(closed)
    else:
        geometry = boxes.find_faults(closed)
    return [
        *geometry,
        *_quantity_faults(solution, count),
        *_material_faults(solution),
        *_limit_faults(solution, count),
        *rule_faults(solution),
        *move_faults(solution),
        *_stock_faults(solution, open_cost),
    ]


def _reference_faults(solution: Solution) -> list[str]:
    """Return the faults that would make the other checks unsafe: bad numbers, or empty layouts."""
    plan, instance = solution.plan, solution.instance
    items = len(instance.items)
    layout_checks = (
        ((plan.stock < 0) | (plan.stock >= len(instance.stock)), "its stock does not exist"),
        (plan.repeat < 1, "it is repeated less than once"),
        (plan.start[1:] == plan.start[:-1], "it is empty"),
    )
    faults = [
        f"layout {i}: {cause}" for bad, cause in layout_checks for i in bad.nonzero()[0].tolist()
    ]
    entry_checks = (
        ((plan.item < 0) | (plan.item >= items), "does not exist"),
        (plan.count < 1, "has a count below 1"),
    )
    faults += [
        f"layout {np.searchsorted(plan.start, entry, 'right') - 1}: item {plan.item[entry]} {cause}"
        for bad, cause in entry_checks
        for entry in bad.nonzero()[0].tolist()
    ]
    return faults + [
        f"unplaced: item {item} with a count of {count} is not possible"
        for item, count in solution.unplaced
        if count < 1 or not 0 <= item < items
    ]


def _bar_faults(solution: Solution, count: np.ndarray) -> list[str]:
    """Return the faults of 1D layouts: overfull bars, and offcuts that are not free stock."""
    plan, instance = solution.plan, solution.instance
    offcuts = [*filter(None, [solution.totals.offcut]), *solution.totals.offcuts]
    if not len(plan):
        return ["the offcut lies in no layout"] if offcuts else []
    kerf, trim = instance.scaled(instance.kerf), instance.scaled(instance.corner[0])
    lengths = instance.items.sizes[:, 0][plan.item].astype(count.dtype, copy=False)
    lengths += kerf
    lengths *= count
    used = np.add.reduceat(lengths, plan.start[:-1]) - kerf
    rooms = [instance.scaled(instance.trimmed(kind.size)[0]) for kind in instance.stock]
    usable = np.array(rooms)[plan.stock]
    scale = instance.items.scale
    faults = [
        f"layout {i}: overfull, with {plain(int(used[i]), scale)} in a usable length of "
        f"{plain(int(usable[i]), scale)} (items {plan.item[plan.entries(i)][:20].tolist()})"
        for i in (used > usable).nonzero()[0].tolist()
    ]

    def is_free(offcut: Offcut) -> bool:
        """Return whether an offcut lies between its bar's last cut and the usable end."""
        if not (0 <= offcut.layout < len(plan) and len(offcut.at) == len(offcut.size) == 1):
            return False
        start, length = (_in_steps(own[0], scale) for own in (offcut.at, offcut.size))
        free_from = trim + int(used[offcut.layout]) + kerf
        free_to = trim + int(usable[offcut.layout])
        return start >= free_from and 0 < length <= free_to - start

    listed = [offcut.layout for offcut in solution.totals.offcuts]
    if len(set(listed)) < len(listed) or not all(map(is_free, offcuts)):
        faults.append("the offcut is not free stock")
    return faults


def _in_steps(length: Exact, scale: int) -> Exact:
    """Return a length times the scale, as an int if it is whole, since fractions are slow."""
    steps, rest = divmod(length.numerator * scale, length.denominator)
    return length * scale if rest else steps


def _quantity_faults(solution: Solution, count: np.ndarray) -> list[str]:
    """Return a fault for each item whose pieces do not add up, and for a wrong total value."""
    plan, items = solution.plan, solution.instance.items
    placed = np.zeros(len(items), count.dtype)
    if np.count_nonzero(plan.repeat - 1):
        count = count * np.repeat(plan.repeat, np.diff(plan.start))
    np.add.at(placed, plan.item, count)
    faults = []
    if solution.instance.seeks_value:
        value = values_of(solution.instance).total(placed)
        if value != solution.totals.value:
            faults.append(f"the value is {solution.value}, but the layouts hold {plain(value)}")
    if solution.unplaced:
        placed = placed.astype(object)
    for item, missing in solution.unplaced:
        placed[item] += missing
    wrong = placed != items.quantities
    if items.endless is not None:
        wrong &= ~items.endless
    return faults + [
        f"{items.name(item)}: ordered {items.quantities[item]}, but {placed[item]} accounted for"
        for item in wrong.nonzero()[0].tolist()
    ]


def _limit_faults(solution: Solution, count: np.ndarray) -> list[str]:
    """Return a fault for each layout that exceeds a limit of its stock, such as a weight."""
    plan = solution.plan
    if not len(plan):
        return []
    faults = []
    for name in solution.instance.limit_names:
        (uses, scale), most = uses_of(solution.instance, name)
        if int(abs(uses).max()) * int(count.max()) * len(count) >= 1 << 63:
            uses = uses.astype(object)
        loads = np.add.reduceat(uses[plan.item] * count, plan.start[:-1]).tolist()
        faults += [
            f"layout {layout}: {plain(load, scale)} of {name} is over its limit"
            for layout, (load, stock) in enumerate(zip(loads, plan.stock.tolist()))
            if (limit := most[stock]) is not None and load > limit
        ]
    return faults


def _material_faults(solution: Solution) -> list[str]:
    """Return a fault for each layout that mixes materials, or lies on stock of another."""
    plan, instance = solution.plan, solution.instance
    materials = instance.items.materials
    if materials is None and all(kind.material is None for kind in instance.stock):
        return []
    faults = []
    for layout, stock in enumerate(plan.stock.tolist()):
        inside = plan.item[plan.entries(layout)].tolist()
        held = {materials[item] for item in inside} if materials else {None}
        if len(held) > 1:
            faults.append(f"layout {layout}: it mixes the materials {sorted(map(str, held))}")
        elif instance.stock[stock].material not in (None, *held):
            faults.append(f"layout {layout}: stock {stock} is not of the material {held.pop()!r}")
    return faults


def _stock_faults(solution: Solution, open_cost: Exact) -> list[str]:
    """Return the faults of using more stock than there is, and of a wrong bin count or cost."""
    plan, stock, totals = solution.plan, solution.instance.stock, solution.totals
    safe = int(plan.repeat.max(initial=0)) * len(plan) < 1 << 63
    used = np.zeros(len(stock), np.int64 if safe else object)
    np.add.at(used, plan.stock, plan.repeat.astype(used.dtype))
    taken = used.tolist()
    faults = [
        f"stock {index} ({kind}): {count} used, but only {kind.quantity} exist"
        for index, (kind, count) in enumerate(zip(stock, taken))
        if kind.quantity is not None and count > kind.quantity and not kind.open
    ]
    # Not even a piece of no length goes there, since no bound counts such stock.
    faults += [
        f"stock {index} ({kind}): the trim leaves none of it"
        for index, (kind, count) in enumerate(zip(stock, taken))
        if count and not kind.open and min(solution.instance.trimmed(kind.size)) <= 0
    ]
    cost = open_cost + sum(kind.price * n for kind, n in zip(stock, taken) if not kind.open)
    if totals.bins != sum(taken):
        faults.append(f"the bin count is {totals.bins}, but the layouts make {sum(taken)}")
    if totals.cost != cost:
        faults.append(f"the cost is {plain(totals.cost)}, but the layouts cost {plain(cost)}")
    return faults
