"""Reading the values that an outside solver has found for an exported model."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from bppkit.base.decoding import decode
from bppkit.base.errors import InputError
from bppkit.base.files import PathLike, read_bytes
from bppkit.baselines.models.model import Model, Values

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
# A name and its value, perhaps after the column's number. CBC puts ** before a value that is out
# of bounds. GLPK puts * before that of a whole variable, on the next line if the name is long.
_LINE = re.compile(
    rf"^[ \t]*(?:\*\*[ \t]*)?(?:\d+[ \t]+)?([^\s=,:]+)(?:\s+\*[ \t]+|[ \t=,:]+)({_NUMBER})(?!\S)",
    re.MULTILINE,
)
_CPLEX = re.compile(rf'<variable name="([^"]+)"[^>]*? value="({_NUMBER})"')
_RESPONSE = re.compile(r"^\s*solution:\s*(\[[^\]]*\]|-?\d+)", re.MULTILINE)
# How the files of CBC, SCIP, HiGHS, GLPK and CP-SAT open when they hold no solution.
_NO_SOLUTION = re.compile(
    r"^(?:(?:integer )?infeasible|solution status: infeasible|no solution available|"
    r"status: +(?:integer (?:empty|undefined)|infeasible)|.*no integer solution)",
    re.MULTILINE | re.IGNORECASE,
)
_HEAD = 600  # characters, within which a file states its status


def values_from(model: Model, source: PathLike | Mapping[str, float]) -> Values:
    """Return the values of a model's variables, from a solver's file or from a dict by name."""
    keys = model.keys_by_name()
    if isinstance(source, Mapping):
        pairs: Any = source.items()
    else:
        text = decode(read_bytes(source))[0].replace("\r", "")
        if _NO_SOLUTION.search(text[:_HEAD]):
            raise InputError("the solver has found no solution")
        if rows := _RESPONSE.findall(text):
            return _in_order(model, re.findall(r"-?\d+", " ".join(rows)))
        pairs = _named_values(text)
    values: dict[Any, float] = {}
    for name, value in pairs:
        # A file may go on to list the same names with their duals, so the first value counts.
        if name in keys and keys[name] not in values:
            values[keys[name]] = _number(name, value)
    if not values:
        raise InputError(
            f"it has no value for any variable of the model, such as {next(iter(keys))}; "
            "each line needs a variable's name and its value"
        )
    return values


def _named_values(text: str) -> Iterator[tuple[str, Any]]:
    """Yield each name that a file gives a value, with that value."""
    if text.lstrip().startswith("{"):
        try:
            yield from json.loads(text).items()
        except (ValueError, RecursionError) as error:
            raise InputError(f"it is not valid JSON: {error}") from None
    else:
        yield from _CPLEX.findall(text) or _LINE.findall(text)


def _in_order(model: Model, numbers: list[str]) -> Values:
    """Return the values of a CP-SAT response, which lists them in the order of the variables."""
    keys = list(model.keys_by_name().values())
    if not isinstance(keys[0], int):
        raise InputError("it is a response of CP-SAT, but the model is a MILP")
    if len(numbers) <= max(keys):
        raise InputError(f"it has {len(numbers):,} values, but the model has more variables")
    return dict(enumerate(map(int, numbers)))


def _number(name: str, value: Any) -> float:
    """Return a variable's value as a number, exactly if it is written as a whole one."""
    try:
        number = int(text) if (text := str(value)).isdecimal() else float(value)
        if math.isfinite(number) and abs(number) < 2**62:
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"the value of {name} is {value!r}, which is no number of up to 18 digits")
