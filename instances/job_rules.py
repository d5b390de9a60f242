"""Choose each rule of a job: as the user gives it, or else as a file states it.

`stated` is the instance that the input file holds, or the saved one that it is checked against.
"""

from decimal import Decimal
from numbers import Integral
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.exact import to_exact
from bppkit.base.option_names import option
from bppkit.instances.lengths import Length
from bppkit.instances.read_options import ReadOptions, StockLine
from bppkit.model.instance import PLAIN_RULES, Instance
from bppkit.model.items import Items


def plain_rules(
    read_options: ReadOptions, stated: Instance | None, stock: list[StockLine]
) -> dict[str, Any]:
    """Return the plain rules that are given or stated, as keywords for `Instance`."""
    rules = stated.plain_rules() if stated else {}
    if not any(line.open for line in stock):
        rules.pop("powers_of_two", None)  # it went with the file's stock, which has been replaced
    if read_options.support is not None and len(stock[0].size) != 3:
        raise InputError(f"{option('support')} is for boxes, whose stock has three sides")
    for name, rule in PLAIN_RULES.items():
        if (value := getattr(read_options, name)) not in (None, ""):
            rules[name] = _typed(name, value, rule.stored)
    return rules


def _typed(name: str, value: Any, stored: Any) -> Any:
    """Return a user's value for a plain rule in the type that `Instance` holds."""
    if stored is Decimal:
        return to_exact(value, f"the {name.replace('_', ' ')}")
    if stored is int and (isinstance(value, bool) or not isinstance(value, Integral)):
        raise InputError(f"{option(name)} must be a whole number, not {value!r}")
    return stored(value) if stored in (bool, int) else value


def rule_lengths(name: str, read_options: ReadOptions, stated: Instance | None) -> list[Length]:
    """Return the lengths of the kerf, the trim, the least offcut or the longest side."""
    if given := read_options.lengths(name):
        return given
    if stated is None:
        return [Length(0)] if name in ("kerf", "trim") else []
    values = {
        "kerf": [stated.kerf],
        "trim": stated.trims or [stated.trim],
        "min_offcut": stated.min_offcut or (),
        "longest_side": [stated.longest_side] if stated.longest_side else [],
    }
    return [Length(value, stated.unit) for value in values[name]]


def sawing_rules(read_options: ReadOptions, stated: Instance | None) -> dict[str, Any]:
    """Return the rules of sawing as keywords. Stages or a first cut imply guillotine cuts."""
    stages = read_options.stages
    first_cut = read_options.first_cut
    guillotine = read_options.guillotine
    if stated and guillotine is not False:
        stages = stated.stages if stages is None else stages
        first_cut = first_cut or stated.first_cut
        guillotine = guillotine or stated.guillotine
    if first_cut == "any":
        first_cut = None
    return {
        "guillotine": bool(guillotine or first_cut) or stages is not None,
        "stages": None if stages is None else int(stages),
        "first_cut": first_cut,
    }


def forbids_turns(read_options: ReadOptions, items: Items) -> bool:
    """Tell whether no item may turn: by the option, or since none may in the saved instance."""
    if read_options.rotate is not None:
        return read_options.rotate is False
    saved = read_options.fallback
    return saved is not None and items.sizes.shape[1] > 1 and not saved.items.rotate.any()
