"""The columns of values and of what limits count, and the columns of limits in a stock list."""

from collections.abc import Collection, Mapping
from typing import Any

from bppkit.instances.tables.columns import Block, Columns, position_of
from bppkit.instances.tables.roles.machine_columns import is_resource
from bppkit.instances.weights import WEIGHT_UNITS
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of

_VALUES = words.word_set("""
    value values profit worth revenue wert gewinn valeur valor valore waarde wartość стоимость 价值
""")
_LIMIT_WORDS = words.word_set("""
    max maximum maximal limit maxi maximale maximales máximo máxima massimo massima maks макс
""")
_PAYLOAD = words.word_set("""
    payload load load_capacity weight_capacity safe_working_load swl nutzlast traglast tragkraft
    tragfähigkeit zuladung charge charge_utile carga carga_útil portata carico laadvermogen
    draagvermogen ładowność nośność грузоподъемность 载重 耐荷重
""")


def _words_without_unit(header: str) -> list[str]:
    """Return the words of a header, without a unit of weight or anything from a bracket on."""
    tokens = tokens_of(header.partition("(")[0].partition("[")[0])
    return [token for token in tokens if token not in WEIGHT_UNITS] or tokens


def amount_columns(
    columns: Columns, names: Collection[str], chosen: Mapping[str, Any]
) -> dict[str, int]:
    """Return the position of the column for each amount that has one.

    `names` are those of the limits, and "value" if that is the objective. `chosen` holds the
    columns that the user named.
    """
    places: dict[str, int] = {}
    heads = [" ".join(_words_without_unit(head)) for head in columns.headers] if names else []
    for name in names:
        if name == "pieces":
            continue
        spellings = _VALUES if name == "value" else {" ".join(_words_without_unit(name))}
        found = [c for c, head in enumerate(heads) if head in spellings]
        if name in chosen:
            position = position_of(name, chosen[name], columns.headers)
            found = [] if position is None else [position]
        elif (role := {"value": "cost", "weight": "weight"}.get(name)) in columns.of:
            found.append(columns.of[role])
        if found:
            places[name] = found[0]
    return places


def settle_amounts(block: Block, names: Collection[str], chosen: Mapping[str, Any]) -> None:
    """Record the columns of a parts list that give the value, or what a limit counts."""
    for name, column in amount_columns(block.columns, set(names) - {"weight"}, chosen).items():
        block.columns.amounts[name] = column
        if column not in block.columns.sides:
            _remove_roles(block, column, keep=("weight", "quantity"))
    block.columns.amounts = dict(sorted(block.columns.amounts.items()))


def settle_limits(block: Block, chosen: Mapping[str, Any]) -> None:
    """Record the columns of a stock list that give limits, such as `Max weight` or `Payload`.

    A column that the user names as the weight gives the limit of weight. Beside a size such
    as vCPU, a column such as RAM is a limit too.
    """
    headers = block.columns.headers
    named = {role: position_of(role, name, headers) for role, name in chosen.items()}
    if (weight := named.get("weight")) is not None:
        block.columns.amounts["weight"] = weight
        _remove_roles(block, weight)
    of_hosts = any(is_resource(headers[side]) for side in block.columns.sides)
    for column, header in enumerate(headers):
        if column in named.values():
            continue
        tokens = _words_without_unit(header)
        name = " ".join(token for token in tokens if token not in _LIMIT_WORDS)
        if of_hosts and is_resource(header) and column not in block.columns.sides:
            block.columns.amounts[name] = column
            _remove_roles(block, column)
        elif name in _PAYLOAD or (_LIMIT_WORDS.intersection(tokens) and name):
            role = meaning(name).role
            if name in _PAYLOAD or role == "weight":
                name = "weight"
            elif name in ("pieces", "parts", "items"):
                name = "pieces"
            elif role:
                continue
            if name not in chosen:
                block.columns.amounts[name] = column
                _remove_roles(block, column)


def _remove_roles(block: Block, column: int, keep: tuple[str, ...] = ()) -> None:
    """Take from a column all its roles but those in `keep`."""
    of = block.columns.of
    block.columns.of = {role: c for role, c in of.items() if c != column or role in keep}
