"""Spell an option in a message the way that the user would write it.

The entry point in use is kept in a context variable. A new thread or process starts without it, so
a function that is handed to one is wrapped in `keeping_spelling`.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, Literal, TypeVar

from bppkit.base.option_table import OPTIONS

# "pack" is Python too, but there the stock is called `capacity`.
Spelling = Literal["python", "pack", "command line", "page"]
_Result = TypeVar("_Result")

_SPELLING: ContextVar[Spelling] = ContextVar("spelling", default="python")
_OF_STOCK: ContextVar[bool] = ContextVar("of_stock", default=False)


def option(name: str, value: Any = None) -> str:
    """Return an option, with its value if one is given, as the user would write it.

    `name` is the Python keyword. "capacity" is "stock" under its other flag.

        call                                  command line         Python
        option("unit")                        --unit               unit=...
        option("stock", "6000")               --stock 6000         stock="6000"
        option("stages", 2)                   --stages 2           stages=2
        option("balance", True)               --balance            balance=True
        option("rotate", False)               --no-rotate          rotate=False
        option("columns", {"length": "Cut"})  --column length=Cut  columns={"length": "Cut"}
        option("columns", {"quantity": None}) --column quantity=none  columns={"quantity": None}

    On the page it is the name of the control. Call it when the message is made, never on import.
    """
    way = spelling()
    if name == "columns" and _OF_STOCK.get():
        name = "stock_columns"
    if way == "command line":
        return _as_flag(name, value)
    declared = OPTIONS.get("stock" if name == "capacity" else name)
    if way == "page" and declared and declared.option.control:
        return declared.option.control
    if name in ("stock", "capacity"):
        name = "capacity" if way == "pack" else "stock"
    return f"{name}={'...' if value is None else _as_literal(value)}"


def spelling() -> Spelling:
    """Return the entry point in use, for a message whose whole wording depends on it."""
    return _SPELLING.get()


@contextmanager
def spelled_for(way: Spelling) -> Iterator[None]:
    """Spell options for this entry point within the block."""
    token = _SPELLING.set(way)
    try:
        yield
    finally:
        _SPELLING.reset(token)


@contextmanager
def about_stock() -> Iterator[None]:
    """Spell the option "columns" as "stock_columns" within the block, which reads a stock table."""
    token = _OF_STOCK.set(True)
    try:
        yield
    finally:
        _OF_STOCK.reset(token)


def keeping_spelling(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """Wrap a function so that it keeps the caller's spelling in another thread or process."""
    return partial(_call_spelled, spelling(), function)


def _call_spelled(
    way: Spelling, function: Callable[..., _Result], /, *arguments: Any, **keywords: Any
) -> _Result:
    """Call a function with options spelled for the given entry point."""
    with spelled_for(way):
        return function(*arguments, **keywords)


def _as_flag(name: str, value: Any) -> str:
    """Write an option as it is typed on the command line."""
    flags = OPTIONS[name].flags[0] if name in OPTIONS else "--" + name.replace("_", "-")
    flag = flags.partition("/")[0]
    if value is None or value is True:
        return flag
    if value is False:
        return "--no-" + flag.removeprefix("--")
    if isinstance(value, Mapping):
        return " ".join(
            f"{flag} {key}={'none' if own is None else own}" for key, own in value.items()
        )
    return f"{flag} {value}"


def _as_literal(value: Any) -> str:
    """Write a value as Python source. The text "none" stands for None."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f'"{key}": {_as_literal(own)}' for key, own in value.items()) + "}"
    if isinstance(value, str):
        return "None" if value == "none" else f'"{value}"'
    return str(value)
