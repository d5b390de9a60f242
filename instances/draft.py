"""What a reader found in an input, and how the user's options turn it into an instance.

Throughout, `bare` is the unit of numbers that name none, and `unit` that of the instance.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.exact import Exact, plain
from bppkit.base.option_names import option, spelling
from bppkit.instances.band_allowance import without_banding
from bppkit.instances.given_amounts import limits_of, with_given_amounts, with_short_amounts
from bppkit.instances.item_rules.sources import RuleColumns, Sources
from bppkit.instances.item_rules.stock_names import StockNames
from bppkit.instances.job_rules import forbids_turns, plain_rules, rule_lengths, sawing_rules
from bppkit.instances.job_units import are_inches, converted, cost_of_piece, exact_unit, finer_units
from bppkit.instances.lengths import UNIT_OF_WORD, Length
from bppkit.instances.plausibility import doubts_about, fraction_doubts, grain_doubts
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.instances.rounding import shortened
from bppkit.instances.sprites.pages import on_pages
from bppkit.model.instance import Instance
from bppkit.model.item_rules.apart import Apart
from bppkit.model.items import Items
from bppkit.model.stock import Stock

WARNING = "warning: "
_UNUSED_OF_STOCK = ("stock columns not used:", "stock columns used at most as names:")
# A material as the list names it, and its section in the list's unit.
Makeup = tuple[str | None, tuple[Exact, ...]]


@dataclass
class Draft:
    """The items of an input, with whatever else it states, before the options are applied."""

    items: Items
    stock: list[StockLine] = field(default_factory=list)
    name: str = ""
    unit: str | None = None
    fractions: bool = False
    stated: Instance | None = None  # the rules, where the format has them
    makeups: dict[str, Makeup] = field(default_factory=dict)  # of each material of the items
    notes: list[str] = field(default_factory=list)
    typed: bool = False  # by a person, so that a slip of units is worth a warning
    rows: Sequence[int] | None = None  # of the table, for each item
    row_word: str = "line"  # as in `Table`
    weighed: bool = False  # whether it gives weights, though all may be 1
    weight_unit: str | None = None
    rule_columns: RuleColumns = field(default_factory=dict)
    apart: Apart | None = None  # where the format has pairs of items


def stock_lines_of(instance: Instance) -> list[StockLine]:
    """Return an instance's stock in the form in which a user gives it."""
    return [
        StockLine(
            size=tuple(Length(side or 0, instance.unit) for side in kind.given),
            quantity=kind.quantity,
            cost=kind.cost,
            material=kind.material,
            open=kind.open,
            limits=kind.limits,
            name=kind.name,
        )
        for kind in instance.stock
    ]


def require_stock(stock: list[StockLine]) -> list[StockLine]:
    """Return the stock, or refuse a job that has none."""
    if not stock:
        if spelling() == "page":
            raise InputError("it names no stock; fill in its size")
        raise InputError(
            f"it names no stock; give one, as in {option('stock', 6000)} or "
            f"{option('stock', '2440x1220')}, or use {option('stock_file')}"
        )
    return stock


def require_one_dimension(stock: list[StockLine]) -> list[StockLine]:
    """Return the stock, or refuse it unless all kinds have the same number of sides."""
    if any(
        len(line.size) not in (1, 2, 3) or len(line.size) != len(stock[0].size) for line in stock
    ):
        raise InputError(
            "all stock must have one side, for bars, or two, for sheets, or three, for boxes"
        )
    return stock


def finish(draft: Draft, stock: list[StockLine], read_options: ReadOptions) -> Instance:
    """Build the instance. Stock and rules that the user gives come before the file's own."""
    is_replaced = bool(stock and draft.stock)
    if is_replaced:
        draft.notes.append("the stock in the file is replaced by the one given")
    stock = require_stock(
        stock
        or draft.stock
        or (stock_lines_of(read_options.fallback) if read_options.fallback else [])
    )
    if read_options.stock_columns and not any(line.from_table for line in stock):
        raise InputError(f"no table of stock is read, so leave out {option('stock_columns')}")
    stated = draft.stated or read_options.fallback
    rules = plain_rules(read_options, stated, stock)
    seeks_value = rules.get("objective") == "value"
    _add_given_amounts(draft, read_options, seeks_value)

    # Floats from a program are cut to the digits that the longest stock leaves room for.
    longest = [max(stock, key=lambda line: max(side.value for side in line.size))]
    [kerf], trims, min_offcut, longest_side = (
        [_short(length, longest, up=True) for length in rule_lengths(name, read_options, stated)]
        for name in ("kerf", "trim", "min_offcut", "longest_side")
    )
    stock = [
        line._replace(size=tuple(_short(side, longest, up=False) for side in line.size))
        for line in stock
    ]
    stock_sides = [side for line in stock for side in line.size]
    lengths = [*stock_sides, kerf, *trims, *min_offcut, *longest_side]
    is_open = any(line.open for line in stock)
    bare, unit = _units(draft, read_options, lengths, stock)

    items = converted(draft.items, draft.unit or bare, unit)
    if draft.typed and draft.rows is not None:
        items = replace(items, rows=np.asarray(draft.rows), row_word=draft.row_word)
    if read_options.deduct_banding is not None:
        span = max(side.value for side in longest[0].size)
        if is_open:
            span = max(span, Fraction(int(items.sizes.max(initial=0)), items.scale))
        items = without_banding(items, read_options, unit, bare, span, draft.notes)
    if forbids_turns(read_options, items):
        items = replace(items, rotate=np.zeros(len(items), bool))
    dimension = len(stock[0].size)
    if items.sizes.shape[1] != dimension and not len(items):
        items = replace(items, sizes=items.sizes.reshape(0, dimension))

    names = _kinds_of_stock(stock, draft, read_options, bare, unit)
    sources = Sources(
        read_options, draft.rule_columns, len(items), draft.apart, draft.stated, not is_replaced
    )
    items, apart, existing = _with_item_rules(items, draft, sources, names)
    kinds = names.with_names()
    items = with_short_amounts(items, any("weight" in dict(kind.limits) for kind in kinds))
    if seeks_value and any(kind.quantity is None for kind in kinds):
        draft.notes.append("stock without a quantity counts once")
    fractions = draft.fractions or (unit in (None, "in") and any(side.fraction for side in lengths))
    edges = tuple(length.to(unit, bare) for length in trims)
    offcut = tuple(length.to(unit, bare) for length in min_offcut)
    instance = Instance(
        items=items,
        stock=kinds,
        kerf=kerf.to(unit, bare),
        trim=min(edges),
        name=draft.name,
        unit=unit,
        fractions=fractions and unit not in ("mm", "cm", "m"),
        notes=tuple(draft.notes),
        trims=None if len(set(edges)) == 1 and len(edges) in (1, 2 * dimension) else edges,
        min_offcut=(offcut * dimension if len(offcut) == 1 else offcut) or None,
        longest_side=longest_side[0].to(unit, bare) if longest_side else None,
        apart=apart,
        **existing,
        **rules,
        **sawing_rules(read_options, stated),
    )
    if unlimited := set(read_options.uses or ()) - {"weight", *instance.limit_names}:
        raise InputError(f"uses has {min(unlimited)!r}, but there is no limit of that name")
    if read_options.spill:
        instance = on_pages(instance)
    if instance.is_share and len(materials := set(items.materials or ())) > 1:
        note = f"each of the {len(materials):,} materials is shared among bins of its own"
        remedy = f"{option('columns', {'material': None})} shares all items as one"
        instance = replace(instance, notes=(*instance.notes, f"{WARNING}{note}; {remedy}"))
    if not draft.typed:
        return instance

    widest_trim = max(trims, key=lambda length: length.to(unit, bare))
    doubts = doubts_about(instance, stock, kerf, widest_trim, bare)
    if draft.fractions and not (draft.unit or read_options.unit):
        doubts = fraction_doubts(instance, bare) or doubts
    if read_options.rotate is not False:
        doubts += grain_doubts(instance)
    notes = (*instance.notes, *(WARNING + doubt for doubt in doubts))
    return replace(instance, notes=notes) if doubts else instance


def _add_given_amounts(draft: Draft, read_options: ReadOptions, seeks_value: bool) -> None:
    """Give the draft's items the values and uses that a program passes beside the sizes."""
    values, uses = read_options.values, read_options.uses
    if values is None and uses is None:
        return
    if values is not None and not seeks_value:
        raise InputError(f"values need {option('objective', 'value')}")
    draft.items = with_given_amounts(draft.items, values, uses)
    draft.weighed |= "weight" in (uses or ())


def _with_item_rules(
    items: Items, draft: Draft, sources: Sources, stock: StockNames
) -> tuple[Items, Apart | None, dict[str, Any]]:
    """Return the items with their rules, the pairs that are apart, and the existing bins."""
    if not sources.say_anything():
        return items, None, {}
    from bppkit.instances.item_rules.gathering import gather

    records = draft.rows if draft.row_word == "record" and draft.rows else ()
    skipped = next((item for item, record in enumerate(records) if item != record), None)
    found = gather(items, sources, stock, skipped)
    draft.notes += [*found.notes, *(WARNING + text for text in found.warnings)]
    if stock.has_named:
        draft.notes = [note.replace(*_UNUSED_OF_STOCK) for note in draft.notes]
    return found.items, found.apart, found.existing


def _kinds_of_stock(
    stock: list[StockLine],
    draft: Draft,
    read_options: ReadOptions,
    bare: str | None,
    unit: str | None,
) -> StockNames:
    """Turn each line of stock into a kind for each material that it serves, in the job's unit."""
    kinds, line_of_kind = [], []
    for index, (line, limits) in enumerate(zip(stock, _limits(stock, draft, read_options))):
        size, cost = tuple(side.to(unit, bare) for side in line.size), cost_of_piece(line, bare)
        for material in _materials(line, draft, stock, draft.unit or bare):
            kinds.append(Stock(size, line.quantity, cost, material, line.open, limits, line.name))
            line_of_kind.append(index)
    return StockNames(stock, kinds, line_of_kind, unit, bare)


def _limits(stock: list[StockLine], draft: Draft, read_options: ReadOptions) -> list[tuple]:
    """Return the limits of each line of stock, and note those that no item can use."""
    known = {"pieces", *(draft.items.uses or ())}
    if draft.weighed or draft.items.weights or draft.stated:
        known.add("weight")
    # A file that states its stock may have limits that none of its items use.
    if draft.stated or not len(draft.items):
        known |= {name for line in stock for name, _ in line.limits}
    if not len(draft.items):
        known |= set(read_options.limit_amounts())
    limits, notes, ignored = limits_of(
        stock, read_options.limit_amounts(), known, draft.weight_unit
    )
    draft.notes += [*notes, *(WARNING + text for text in ignored)]
    return limits


def _short(length: Length, stock: list[StockLine], up: bool) -> Length:
    """Round a length that a program computed, up or down. Typed lengths stay as they are."""
    return length._replace(value=shortened(length.value, stock, up)) if length.computed else length


def _units(
    draft: Draft, read_options: ReadOptions, lengths: Sequence[Length], stock: list[StockLine]
) -> tuple[str | None, str | None]:
    """Choose the unit of numbers that name none, and a unit in which all lengths are exact."""
    named = next((length.unit for length in lengths if length.unit), None)
    bare = UNIT_OF_WORD.get(read_options.unit or "") or draft.unit or named
    if bare is None:
        return None, None
    guessed = not (draft.unit or read_options.unit)
    is_open = any(line.open for line in stock)
    if guessed and bare == "ft" and not is_open and are_inches(draft.items, lengths):
        bare = "in"
        draft.notes.append(
            f"{WARNING}numbers without a unit are taken as inches, since in feet most parts would "
            f"fit no stock; {option('unit')} settles this"
        )
    elif guessed and (finer := finer_units(draft.items, stock, bare)):
        sure = bare == "m" and (len(finer) == 1 or any(side.unit == "mm" for side in lengths))
        draft.notes.append(
            f"{'' if sure else WARNING}numbers without a unit are taken as mm, since in {bare} "
            f"most parts would fit no stock; {option('unit')} settles this"
        )
        bare = finer[0]
    elif guessed:
        draft.notes.append(f"unit: {bare}, as the options have it; {option('unit')} overrides this")
    own = draft.unit or bare
    unit = exact_unit(own, bare, lengths)
    if unit != own:
        draft.notes.append(f"all lengths are converted to {unit}, in which they are exact")
    return bare, unit


def material_name(makeup: Makeup, unit: str | None) -> str | None:
    """Return a material's name with its section, as in "Oak, 18 mm"."""
    name, section = makeup
    measure = " x ".join(str(plain(side)) for side in section) + (
        f" {unit}" if section and unit else ""
    )
    return ", ".join(filter(None, (name, measure))) or None


def _materials(
    line: StockLine, draft: Draft, stock: list[StockLine], unit: str | None
) -> list[str | None]:
    """Return the items' materials that a line of stock serves. None stands for any."""
    section = tuple(side.to(unit or "mm", unit) for side in line.section)
    own = material_name((line.material, section), unit)
    makeups = draft.makeups or {
        name: (name, ()) for name in set(draft.items.materials or ()) if name
    }
    if own is None or (
        not makeups and len({(other.material, other.section) for other in stock}) == 1
    ):
        return [own if draft.stated else None]
    from bppkit.instances.words.materials import spelling as normalized

    served: list[str | None] = [
        full
        for full, (name, sides) in sorted(makeups.items())
        if normalized(full) == normalized(own)
        or (
            (not (name and line.material) or normalized(name) == normalized(line.material))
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
    """Tell whether two sections have the same sides, in any order."""
    return sorted(map(Fraction, first)) == sorted(map(Fraction, second))
