"""From an instance to one integer problem for each material, and from their plans back."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from bppkit.base import limits
from bppkit.base.arrays import Flags, Ints, exact_dot, ints, rows_of, totals
from bppkit.base.errors import InputError, refuse
from bppkit.base.exact import Exact, common_divisor
from bppkit.greedy.zero_sizes import with_zeros_spread
from bppkit.model.amounts import values_of
from bppkit.model.existing_bins.present import present_items
from bppkit.model.existing_bins.restating import pins_as_rules
from bppkit.model.instance import Instance
from bppkit.model.item_rules.sets import sets_of
from bppkit.model.misfits import fitting_items, items_by_material, refuse_misfits, usable_stock
from bppkit.model.open_sides import opening_of
from bppkit.model.plan import Plan, join, plan_of_patterns
from bppkit.model.problem import SUPPORT_STEPS, UNLIMITED, Problem, bar_problem
from bppkit.rules.clashes import clashes_in_one_frame, clashing_pins, clashing_sets
from bppkit.rules.existing_bins.kinds import identities, in_kinds, in_rows, name_rows
from bppkit.rules.kinds_to_items import name_items
from bppkit.rules.merged_sets import Sets, merge_sets
from bppkit.rules.merging import merge_kinds
from bppkit.rules.resources import rule_fields, with_values


@dataclass(frozen=True, eq=False)
class Group:
    """The items of one material, with the stock that they may use."""

    instance: Instance
    material: str | None
    items: Ints  # positions in the instance
    stock: Ints
    step: int  # one unit of the problem, in the instance's scaled lengths
    cost_step: Fraction  # of a cost, or of a value where that is the objective
    rows: Problem  # a kind for each item, in input order
    merged: Problem  # a kind for each distinct item
    kind_of: Ints  # the merged kind of each row
    zero_length_items: Ints  # items of no size, which the problems leave out
    limit_steps: dict[str, Fraction]  # the name and the step of each column of limits
    # For bars, a row stands for a whole set that must be together, and `items` has its first item.
    sets: Sets | None = None
    is_joint: bool = False  # it has all materials, as one
    spreads_zeros: bool = False  # evenly over the bins, as a share does

    @property
    def unit(self) -> Exact:
        """One unit of the problem's worth."""
        return self.cost_step if self.instance.seeks_value else self.step**self.merged.dimension

    def stated(self, bound: Exact) -> Fraction:
        """Return a bound of the problem as one on the instance's cost or value."""
        return self.cost_step * (
            self.merged.total_worth - bound if self.instance.seeks_value else bound
        )

    @property
    def _corner(self) -> Ints:
        """The corner of the trimmed stock, in the instance's scaled lengths."""
        return np.array(list(map(self.instance.scaled, self.instance.corner)))

    def restore(self, plan: Plan, merged: bool) -> Plan:
        """Return a plan for `merged` or for `rows` in the instance's items, stock and lengths."""
        if merged and self.rows.existing:
            plan = name_rows(plan, self.rows.existing, self.kind_of, self.rows.demand)
        elif merged:
            plan = name_items(plan, self.kind_of, self.rows.demand, len(self.merged.demand))
        if self.spreads_zeros:
            members = self.sets and np.add.reduceat(self.sets.copies, self.sets.start[:-1])
            plan = with_zeros_spread(self.rows, plan, members)
        if self.sets:
            plan = replace(self.sets.spread(plan), bin=plan.bin)
        elif len(self.items) < len(self.instance.items):
            plan = plan.with_items(self.items)
        spot = plan.spot
        if spot.size:
            at = plan.at * self.step + self._corner
            spot = np.column_stack([at, plan.turn])
        plan = replace(plan, stock=self.stock[plan.stock], spot=spot)
        plan = plan.from_the_floor_up() if self.instance.dimension == 3 else plan
        return (
            self._with_zero_length_items(plan)
            if len(self.zero_length_items) and len(plan)
            else plan
        )

    def adopt(self, plan: Plan, merged: bool) -> Plan:
        """Return this material's layouts of a feasible plan, in the problem's terms.

        It is the reverse of `restore`.
        """
        row_of = np.full(len(self.instance.items), -1)
        row_of[self.items] = self.kind_of if merged else np.arange(len(self.items))
        own = np.flatnonzero(row_of[plan.item] >= 0)
        layout, kind, count = plan.layout_of_entries()[own], row_of[plan.item[own]], plan.count[own]
        if self.sets:
            count = (
                count
                // self.sets.copies[self.sets.start[:-1]][
                    np.searchsorted(self.items, plan.item[own])
                ]
            )
        if self.instance.dimension > 1:
            at = (plan.at[own] - self._corner) // self.step
            turnable = (self.merged if merged else self.rows).turnable[kind]
            spot = np.column_stack([at, plan.turn[own] * (turnable.ndim > 1 or turnable)])
        else:
            keys, position = np.unique(layout * len(self.items) + kind, return_inverse=True)
            layout, kind = np.divmod(keys, len(self.items))
            count, spot = totals(position, count, len(keys)), ints(len(keys), 0)
            # Where all items are of no size, one piece stands for them.
            if len(self.zero_length_items) and self.zero_length_items[0] == self.items[0]:
                layout, kind, count, spot = layout[:1], kind[:1], np.sign(count[:1]), spot[:1]
        layouts, start = np.unique(layout, return_index=True)
        stock = np.searchsorted(self.stock, plan.stock[layouts])
        repeat = np.minimum(plan.repeat[layouts], self.rows.pieces)
        numbers = None if plan.bin is None else plan.bin[layouts]
        return Plan(stock, repeat, np.append(start, len(kind)), kind, count, spot, numbers)

    def _with_zero_length_items(self, plan: Plan) -> Plan:
        """Return the plan with the items of no length in its first bin, or spread over a share."""
        wanted = self.instance.items.quantities
        left = (wanted - plan.placed(len(wanted)))[self.zero_length_items]
        own = plan.entries(0)
        item, count = (
            np.append(plan.item[own], self.zero_length_items),
            np.append(plan.count[own], left),
        )
        distinct, position = np.unique(item, return_inverse=True)
        first = plan_of_patterns(
            [(plan.stock[0], 1, distinct, totals(position, count, len(distinct)))]
        )
        plan = join([first, plan.repeated(plan.repeat - (np.arange(len(plan)) == 0))])
        if not self.spreads_zeros:
            return plan
        items = bar_problem(self.instance.items.sizes[:, 0], wanted, capacity=0)
        return with_zeros_spread(replace(items, supply=self.rows.supply), plan)


def split_by_material(instance: Instance, *, balance: bool = False) -> list[Group]:
    """Return a group for each material that has items to place. Refuse items that fit no stock.

    With values, such items and those of no value are left out instead. For `balance`, weights tell
    kinds apart, and positions keep their finest step.
    """
    refuse(clashing_pins(given := instance))
    instance = pins_as_rules(given)
    refuse_misfits(instance, chosen := items_by_material(instance))
    leader = sets_of(instance.items)
    if instance.seeks_value:
        wanted = _worth_placing(instance, chosen, leader)
        chosen = {name: items[wanted[items]] for name, items in chosen.items()}
    elif leader is not None:
        refuse(list(clashing_sets(instance, leader).values()))
    groups = [
        _group(instance, name, items, leader, balance)
        for name, items in chosen.items()
        if len(items)
    ]
    return _with_existing_bins(given, groups) if given.existing_bins else groups


def _with_existing_bins(instance: Instance, groups: list[Group]) -> list[Group]:
    """Give the groups' problems the existing bins. Each may use all the moves that are allowed."""
    present, bins = present_items(instance), []
    for group in groups:
        alone = Sets(np.arange(len(group.items) + 1), group.items, np.ones_like(group.items))
        bins.append(in_rows(present, group.sets or alone, len(instance.items), group.stock))
    # A piece that no group has is left out, which is a move.
    most, lost = instance.max_moves, present.pieces - sum(own.pieces for own in bins)
    done = []
    for group, existing in zip(groups, bins):
        existing = replace(existing, max_moves=None if most is None else most - lost)
        rows, merged, kind_of = group.rows, group.merged, group.kind_of
        # The searches for bars without rules take no piece of length zero.
        if (identity := identities(existing, len(rows.demand))).any() or not rows.sizes.all():
            rows = replace(rows, identity=identity)
            merged, kind_of = merge_kinds(replace(rows, weights=np.ones(len(identity))))
        rows = replace(rows, existing=existing)
        merged = replace(merged, existing=in_kinds(existing, kind_of))
        done.append(replace(group, instance=instance, rows=rows, merged=merged, kind_of=kind_of))
    return done


def item_by_item(instance: Instance, material: str | None) -> Group:
    """Return a job of one material as a group in which row i is item i, whatever that item is.

    No set is merged, and positions keep their finest step.
    """
    items, leader = np.arange(len(instance.items)), sets_of(instance.items)
    group = _group(instance, material, items, leader, instance.dimension > 1, as_listed=True)
    return _with_existing_bins(instance, [group])[0] if instance.existing_bins else group


def _worth_placing(
    instance: Instance, chosen: dict[str | None, Ints], leader: Ints | None
) -> Flags:
    """Return which items have a value and fit some stock. A set does so as a whole, or not."""
    fits, worthy = np.zeros(len(instance.items), bool), values_of(instance).steps > 0
    if instance.items.bins is not None:
        worthy |= instance.items.bins >= 0  # leaving it out would be a move
    for name, items in chosen.items():
        fits[items] = fitting_items(instance, name, items)[1]
    if leader is None:
        return fits & worthy
    possible = ~np.isin(leader, list(clashing_sets(instance, leader)))
    return np.where(leader < 0, fits & worthy, possible & np.isin(leader, leader[worthy]))


def _group(
    instance: Instance,
    material: str | None,
    items: Ints,
    leader: Ints | None,
    balance: bool,
    as_listed: bool = False,
) -> Group:
    """Build the integer problems of one material.

    Kerf and trim vanish here: the kerf is added to every item and to the trimmed stock. Lengths and
    costs are divided by their greatest common divisors.
    """
    kerf = instance.scaled(instance.kerf)
    stock, room = usable_stock(instance, material)
    # Ten million rows are not copied without need.
    sizes, demand = rows_of(instance.items.sizes, items), rows_of(instance.items.quantities, items)
    if kerf:
        sizes = sizes + kerf
    zero_length_items = ints(0)
    kinds = [instance.stock[index] for index in stock]
    axes = kinds[0].open
    rules = rule_fields(instance, items, demand, stock)
    if axes and instance.dimension > 1 and "conflicts" in rules:
        refuse(clashes_in_one_frame(instance, items))
    limit_steps = rules.pop("limit_steps", {})
    # A share spreads such items, and so must know their sets. No piece can stand for them there.
    keeps_zeros = bool(axes) and (leader is not None or not sizes.any())
    needs_all = instance.seeks_value or rules or as_listed or instance.existing_bins or keeps_zeros
    if not (needs_all or sizes.all()):
        solid = sizes[:, 0] > 0
        if leader is not None:
            solid |= (leader[items] >= 0) & np.isin(leader[items], leader[items[solid]])
        zero_length_items = items[~solid]
        # With nothing else to pack, one of them stands for all, and takes a bin.
        alone = (items[:1], np.ones((1, 1), np.int64), np.ones(1, np.int64))
        items, sizes, demand = (items[solid], sizes[solid], demand[solid]) if solid.any() else alone
    # The first few sizes mostly show that the step is 1, which spares a pass over all of them.
    step = math.gcd(*([] if axes else (room + kerf).ravel().tolist()), *sizes[:20].ravel().tolist())
    step = 1 if balance else step or 1
    if step > 1:
        step = math.gcd(step, int(np.gcd.reduce(sizes, axis=None)))
        sizes = sizes // step
    cost_step = common_divisor(kind.price for kind in kinds)
    costs = [int(kind.price / cost_step) for kind in kinds]
    supply = [UNLIMITED if kind.quantity is None else kind.quantity for kind in kinds]
    if axes:
        cost_step = Fraction(kinds[0].price, instance.items.scale ** len(axes))
        costs, supply = [1], [kinds[0].quantity or 1]
    if max(costs) >= 1 << 62:
        raise InputError("the costs of the stock span more than 18 digits; round them")
    turnable = np.zeros(len(items), bool)
    if instance.dimension == 3:
        turnable = instance.items.turns[items]
    elif instance.dimension == 2:
        turnable = instance.items.rotate[items] & (sizes != sizes[:, :1]).any(axis=1)
    weights, alike = instance.items.weights, np.broadcast_to(1.0, len(items))
    min_offcut = tuple(instance.scaled(side) / step for side in instance.min_offcut or ())
    rows = Problem(
        sizes=sizes,
        demand=demand,
        turnable=turnable,
        weights=np.array([float(weights[i]) for i in items]) if weights else alike,
        capacity=(room + kerf) // step,
        supply=np.array(supply),
        cost=np.array(costs),
        guillotine=instance.guillotine,
        stages=instance.stages,
        first_axis=instance.first_axis,
        kerf=kerf / step,
        min_offcut=min_offcut or None,
        opening=opening_of(instance, axes, step) if axes else None,
        **rules,
    )
    if instance.dimension == 3:
        bears = None if instance.items.stackable is None else instance.items.stackable[items]
        rows = replace(rows, bears=bears, support=math.ceil(instance.support * SUPPORT_STEPS))
    _check_range(rows)
    if instance.seeks_value:
        rows, cost_step = with_values(rows, instance, items)
    sets = None
    # One frame holds everything, and so keeps every set together.
    if leader is not None and (leader[items] >= 0).any() and not (axes and rows.dimension > 1):
        rows = replace(rows, together=leader[items])
        if rows.dimension == 1 and not as_listed:
            rows, sets = merge_sets(rows)
            sets = sets._replace(member=items[sets.member])
            items, alike = sets.member[sets.start[:-1]], alike[: len(rows.demand)]
    if keeps_zeros and not (rows.has_rules or rows.sizes.all()):
        rows = replace(rows, identity=ints(len(items)))  # only the searches under rules take them
    merged, kind_of = merge_kinds(rows if balance else replace(rows, weights=alike))
    return Group(
        instance=instance,
        material=material,
        items=items,
        stock=np.array(stock),
        step=step,
        cost_step=cost_step,
        rows=rows,
        merged=merged,
        kind_of=kind_of,
        zero_length_items=zero_length_items,
        limit_steps=limit_steps,
        sets=sets,
        spreads_zeros=bool(axes) and instance.dimension == 1 and not as_listed,
    )


def _check_range(problem: Problem) -> None:
    """Refuse a problem whose numbers or whose open stock are too large."""
    longest = problem.capacity.max()
    if problem.opening and problem.dimension == 2:
        longest = max([problem.sizes.max(), *np.delete(problem.capacity, problem.opening.axes)])
        if problem.pieces > limits.PARTS_PER_SHEET:
            raise InputError(f"open stock holds at most {limits.PARTS_PER_SHEET:,} parts")
    too_fine = longest > (math.inf, limits.SIDE_2D, limits.SIDE_3D)[problem.dimension - 1]
    if too_fine or exact_dot(problem.sizes.prod(axis=1), problem.demand) >= limits.TOTAL:
        raise InputError(
            "the job is too large for exact arithmetic at this many decimal places; "
            "round the sizes or split the order"
        )
