"""The columns of values and of what limits count, and the columns of limits in a stock list."""

from collections.abc import Collection, Mapping
from typing import Any

from bppkit.instances.tables.columns import Block, position_of
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of

_VALUES = words.word_set("""
    value values profit worth revenue wert gewinn valeur valor valore waarde wartość стоимость 价值
""")
_MOST = words.word_set("max maximum maximal limit")
_PAYLOAD = words.word_set("payload load nutzlast traglast")


def _bare(header: str) -> list[str]:
    """Without a unit in brackets."""
    return tokens_of(header.partition("(")[0].partition("[")[0])


def settle_amounts(block: Block, names: Collection[str], chosen: Mapping[str, Any]) -> None:
    """`names` are those of the limits, and "value" if that is the objective."""
    columns = block.columns
    for name in (name for name in names if name != "weight"):
        spellings = _VALUES if name == "value" else {" ".join(_bare(name))}
        found = [c for c, head in enumerate(columns.headers) if " ".join(_bare(head)) in spellings]
        if name in chosen:
            found = [c for c in [position_of(name, chosen[name], columns.headers)] if c is not None]
        elif name == "value" and "cost" in columns.of:
            found.append(columns.of["cost"])
        if found and name != "pieces":
            columns.amounts[name] = found[0]
            if found[0] not in columns.sides:
                _release(block, found[0], keep=("weight", "quantity"))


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
