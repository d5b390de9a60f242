"""What a reader found, and its union with the user's read_options into an instance."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, check_digits, common_scale, decimal_places, plain, to_exact
from bppkit.instances.band_allowance import without_banding
from bppkit.instances.given_amounts import limits_of, with_short_amounts
from bppkit.instances.lengths import MILLIMETRES, UNIT_OF_WORD, Length
from bppkit.instances.plausibility import doubts_about, grain_doubts
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.rounding import shortened
from bppkit.model.instance import Instance
from bppkit.model.items import Items
from bppkit.model.stock import Stock

WARNING = "warning: "
_PRICE_PLACES = 4
# A material as the list names it, and its section in the list's unit.
Makeup = tuple[str | None, tuple[Exact, ...]]


@dataclass
class Draft:
    items: Items
    stock: list[StockLine] = field(default_factory=list)
    name: str = ""
    unit: str | None = None
    fractions: bool = False
    stated: Instance | None = None  # the rules, where the format has them
    makeups: dict[str, Makeup] = field(default_factory=dict)  # of each material of the items
    notes: list[str] = field(default_factory=list)
    typed: bool = False  # by a person, so that a slip of units is worth a warning
    rows: list[int] | None = None  # of the table, for each item
    weighed: bool = False  # whether it gives weights, though all may be 1
    weight_unit: str | None = None


def stock_lines_of(instance: Instance) -> list[StockLine]:
    return [
        StockLine(
            tuple(Length(side or 0, instance.unit) for side in kind.given),
            kind.quantity,
            kind.cost,
            kind.material,
            open=kind.open,
            limits=kind.limits,
            name=kind.name,
        )
        for kind in instance.stock
    ]


def require_stock(stock: list[StockLine]) -> list[StockLine]:
    if not stock:
        raise InputError(
            "it names no stock; give one, as in --stock 6000 or --stock 2440x1220, or use "
            "--stock-file"
        )
    return stock


def require_one_dimension(stock: list[StockLine]) -> list[StockLine]:
    if any(
        len(line.size) not in (1, 2, 3) or len(line.size) != len(stock[0].size) for line in stock
    ):
        raise InputError(
            "all stock must have one side, for bars, or two, for sheets, or three, for boxes"
        )
    return stock


def finish(draft: Draft, stock: list[StockLine], read_options: ReadOptions) -> Instance:
    """The instance. Stock and rules that the user gave come before the file's own."""
    if stock and draft.stock:
        draft.notes.append("the stock in the file is replaced by the one given")
    stock = require_stock(
        stock
        or draft.stock
        or (stock_lines_of(read_options.fallback) if read_options.fallback else [])
    )
    rules, is_open = draft.stated or read_options.fallback, any(line.open for line in stock)
    longest = [max(stock, key=lambda line: max(side.value for side in line.size))]
    [kerf], trims, least, most = (
        [_short(length, longest, up=True) for length in _rule(name, read_options, rules)]
        for name in ("kerf", "trim", "min_offcut", "longest_side")
    )
    stock = [
        line._replace(size=tuple(_short(side, longest, up=False) for side in line.size))
        for line in stock
    ]
    lengths = [*(side for line in stock for side in line.size), kerf, *trims, *least, *most]
    bare, unit = _units(draft, read_options, lengths, is_open)
    items = _converted(draft.items, draft.unit or bare, unit)
    if read_options.deduct_banding is not None:
        span = max(side.value for side in longest[0].size)
        span = max(span, Fraction(int(items.sizes.max(initial=0)), items.scale) * is_open)
        items = without_banding(items, read_options, unit, bare, span, draft.notes)
    if read_options.rotate is False or _locked_by_option(read_options, items):
        items = replace(items, rotate=np.zeros(len(items), bool))
    if items.sizes.shape[1] != len(stock[0].size) and not len(items):
        items = replace(items, sizes=items.sizes.reshape(0, len(stock[0].size)))
    objective = read_options.objective or (rules and rules.objective)
    kinds = [
        Stock(
            tuple(side.to(unit, bare) for side in line.size),
            line.quantity,
            _cost(line, bare),
            material,
            line.open,
            limits,
            line.name,
        )
        for line, limits in zip(stock, _limits(stock, draft, read_options))
        for material in _materials(line, draft, stock, draft.unit or bare)
    ]
    items = with_short_amounts(items, any("weight" in dict(kind.limits) for kind in kinds))
    if objective == "value" and any(kind.quantity is None for kind in kinds):
        draft.notes.append("stock without a quantity counts once")
    fractions = draft.fractions or (unit in (None, "in") and any(side.fraction for side in lengths))
    edges, sides = (tuple(length.to(unit, bare) for length in own) for own in (trims, least))
    dimension = len(stock[0].size)
    instance = Instance(
        items,
        tuple(kinds),
        kerf.to(unit, bare),
        min(edges),
        name=draft.name,
        unit=unit,
        fractions=fractions and unit not in ("mm", "cm", "m"),
        notes=tuple(draft.notes),
        trims=None if len(set(edges)) == 1 and len(edges) in (1, 2 * dimension) else edges,
        min_offcut=(sides * dimension if len(sides) == 1 else sides) or None,
        longest_side=most[0].to(unit, bare) if most else None,
        powers_of_two=bool(
            read_options.powers_of_two or (rules and rules.powers_of_two and is_open)
        ),
        objective=objective or "cost",
        **_support(read_options, rules, dimension),
        **_sawing(read_options, rules),
    )
    trim = max(trims, key=lambda length: length.to(unit, bare))
    doubts = doubts_about(instance, stock, kerf, trim, bare) if draft.typed else []
    if read_options.rotate is not False and draft.typed:
        doubts += grain_doubts(instance)
    notes = (*instance.notes, *(WARNING + doubt for doubt in doubts))
    return replace(instance, notes=notes) if doubts else instance


def _limits(stock: list[StockLine], draft: Draft, read_options: ReadOptions) -> list[tuple]:
    """A file that states its stock may have limits that none of its items use."""
    known = {"pieces", *(draft.items.uses or ())}
    known |= {"weight"} if draft.weighed or draft.items.weights or draft.stated else set()
    if draft.stated or not len(draft.items):
        known |= {name for line in stock for name, _ in line.limits}
        known |= set() if len(draft.items) else set(read_options.limit_amounts())
    limits, notes, ignored = limits_of(
        stock, read_options.limit_amounts(), known, draft.weight_unit
    )
    draft.notes += [*notes, *(WARNING + text for text in ignored)]
    return limits


def _support(read_options: ReadOptions, rules: Instance | None, dimension: int) -> dict[str, Any]:
    if read_options.support is None:
        return {"support": rules.support} if rules else {}
    if dimension != 3:
        raise InputError("--support is for boxes, whose stock has three sides")
    return {"support": to_exact(read_options.support, "the support")}


def _rule(name: str, read_options: ReadOptions, rules: Instance | None) -> list[Length]:
    """The lengths of a rule: as the user gives them, or else the file."""
    if given := read_options.lengths(name):
        return given
    if rules is None:
        return [Length(0)] * (name in ("kerf", "trim"))
    stated = {
        "kerf": [rules.kerf],
        "trim": rules.trims or [rules.trim],
        "min_offcut": rules.min_offcut or (),
        "longest_side": [rules.longest_side] if rules.longest_side else [],
    }
    return [Length(value, rules.unit) for value in stated[name]]


def _sawing(read_options: ReadOptions, rules: Instance | None) -> dict[str, Any]:
    """Stages and a first cut imply guillotine cuts."""
    stages, first, guillotine = read_options.stages, read_options.first_cut, read_options.guillotine
    if rules and guillotine is not False:
        stages = rules.stages if stages is None else stages
        first, guillotine = first or rules.first_cut, guillotine or rules.guillotine
    first = None if first == "any" else first
    return {
        "guillotine": bool(guillotine or first) or stages is not None,
        "stages": None if stages is None else int(stages),
        "first_cut": first,
    }


def _short(length: Length, stock: list[StockLine], up: bool) -> Length:
    return length._replace(value=shortened(length.value, stock, up)) if length.computed else length


def _cost(line: StockLine, bare: str | None) -> Exact | None:
    if line.cost is None or line.per is None:
        return line.cost
    unit, power = line.per
    if power > len(line.size):
        raise InputError(f"the stock has a price per {unit}², but bars have no area")
    if not (bare or line.size[0].unit):
        raise InputError(
            f"the stock's price is per {unit}{'²' * (power > 1)}, but no length has a unit; "
            "settle it with --unit"
        )
    amount = math.prod(side.to(unit, bare) for side in line.size[:power])
    return round(Fraction(line.cost * amount), _PRICE_PLACES)


def _locked_by_option(read_options: ReadOptions, items: Items) -> bool:
    saved = read_options.fallback
    return (
        read_options.rotate is None
        and saved is not None
        and items.sizes.shape[1] > 1
        and not saved.items.rotate.any()
    )


def _units(
    draft: Draft, read_options: ReadOptions, lengths: Sequence[Length], is_open: bool
) -> tuple[str | None, str | None]:
    """The unit of numbers that name none, and the unit of the instance."""
    named = next((length.unit for length in lengths if length.unit), None)
    bare = UNIT_OF_WORD.get(read_options.unit or "") or draft.unit or named
    if bare is None:
        return None, None
    if (
        bare == "ft"
        and not (draft.unit or read_options.unit or is_open)
        and _are_inches(draft, lengths)
    ):
        bare = "in"
        draft.notes.append(
            f"{WARNING}numbers without a unit are taken as inches, since in feet most parts would "
            "fit no stock; --unit settles this"
        )
    elif not (draft.unit or read_options.unit):
        draft.notes.append(f"unit: {bare}, as the options have it; --unit overrides this")
    own = draft.unit or bare
    for unit in (own, "in" if own == "ft" else own, "mm"):
        if all(decimal_places(length.to(unit, bare)) is not None for length in lengths):
            if unit != own:
                draft.notes.append(f"all lengths are converted to {unit}, in which they are exact")
            return bare, unit
    return bare, own


def _are_inches(draft: Draft, lengths: Sequence[Length]) -> bool:
    """Timber is bought by the foot, and cut by the inch."""
    feet = max(length.to("ft", "ft") for length in lengths)
    sides = draft.items.sizes.max(axis=1, initial=0) / draft.items.scale
    return bool(len(sides) and (sides > float(feet)).mean() > 0.5 and sides.max() <= 12 * feet)


def _converted(items: Items, source: str | None, unit: str | None) -> Items:
    if source == unit or not (source and unit):
        return items
    factor = MILLIMETRES[source] / MILLIMETRES[unit]
    scale = common_scale([factor])
    check_digits(int(items.sizes.max(initial=0)) * int(factor * scale), items.scale * scale)
    return replace(items, sizes=items.sizes * int(factor * scale), scale=items.scale * scale)


def material_name(makeup: Makeup, unit: str | None) -> str | None:
    name, section = makeup
    measure = " x ".join(str(plain(side)) for side in section) + (
        f" {unit}" if section and unit else ""
    )
    return ", ".join(filter(None, (name, measure))) or None


def _materials(
    line: StockLine, draft: Draft, stock: list[StockLine], unit: str | None
) -> list[str | None]:
    """The items' materials that a line of stock serves; None stands for any."""
    section = tuple(side.to(unit or "mm", unit) for side in line.section)
    own = material_name((line.material, section), unit)
    makeups = draft.makeups or {
        name: (name, ()) for name in set(draft.items.materials or ()) if name
    }
    if own is None or (
        not makeups and len({(other.material, other.section) for other in stock}) == 1
    ):
        return [own if draft.stated else None]
    from bppkit.instances.words.materials import spelling

    served: list[str | None] = [
        full
        for full, (name, sides) in sorted(makeups.items())
        if spelling(full) == spelling(own)
        or (
            (not (name and line.material) or spelling(name) == spelling(line.material))
            and (not (sides and section) or _same(sides, section))
        )
    ]
    if len(served) > 1 and line.quantity is not None:
        raise InputError(
            f"the stock of {own} could be any of {'; '.join(map(str, served))}; give its "
            "material and thickness"
        )
    return served or [own]


def _same(first: tuple[Exact, ...], second: tuple[Exact, ...]) -> bool:
    return sorted(map(Fraction, first)) == sorted(map(Fraction, second))
