"""The columns of values and of what limits count, and the columns of limits in a stock list."""

from collections.abc import Collection, Mapping
from typing import Any

from bppkit.instances.tables.columns import Block, Columns, position_of
from bppkit.instances.weights import WEIGHT_UNITS
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of

_VALUES = words.word_set("""
    value values profit worth revenue wert gewinn valeur valor valore waarde wartość стоимость 价值
""")
_MOST = words.word_set("max maximum maximal limit")
_PAYLOAD = words.word_set("payload load nutzlast traglast")


def _bare(header: str) -> list[str]:
    """Without its unit."""
    tokens = tokens_of(header.partition("(")[0].partition("[")[0])
    return [token for token in tokens if token not in WEIGHT_UNITS] or tokens


def amount_columns(
    columns: Columns, names: Collection[str], chosen: Mapping[str, Any]
) -> dict[str, int]:
    """`names` are those of the limits, and "value" if that is the objective."""
    places: dict[str, int] = {}
    heads = [" ".join(_bare(head)) for head in columns.headers] if names else []
    for name in (name for name in names if name != "pieces"):
        spellings = _VALUES if name == "value" else {" ".join(_bare(name))}
        found = [c for c, head in enumerate(heads) if head in spellings]
        if name in chosen:
            found = [c for c in [position_of(name, chosen[name], columns.headers)] if c is not None]
        elif (role := {"value": "cost", "weight": "weight"}.get(name)) in columns.of:
            found.append(columns.of[role])
        if found:
            places[name] = found[0]
    return places


def settle_amounts(block: Block, names: Collection[str], chosen: Mapping[str, Any]) -> None:
    for name, column in amount_columns(block.columns, set(names) - {"weight"}, chosen).items():
        block.columns.amounts[name] = column
        if column not in block.columns.sides:
            _release(block, column, keep=("weight", "quantity"))
    block.columns.amounts = dict(sorted(block.columns.amounts.items()))


def settle_limits(block: Block) -> None:
    """`Max weight`, `Memory limit` or `Payload`."""
    for column, header in enumerate(block.columns.headers):
        tokens = _bare(header)
        name = " ".join(token for token in tokens if token not in _MOST)
        if name in _PAYLOAD or (_MOST.intersection(tokens) and name):
            role = meaning(name).role
            if name in _PAYLOAD or role == "weight":
                name = "weight"
            elif name in ("pieces", "parts", "items"):
                name = "pieces"
            elif role:
                continue
            block.columns.amounts[name] = column
            _release(block, column)


def _release(block: Block, column: int, keep: tuple[str, ...] = ()) -> None:
    of = block.columns.of
    block.columns.of = {role: c for role, c in of.items() if c != column or role in keep}
