"""Messages are written with the command line's flags; Python callers read their own keywords."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from bppkit.base.errors import InputError
from bppkit.base.option_names import spelled_for

_WITH_VALUE = "column|set|stock|capacity|decimal|format|method|stages|time-limit|deduct-banding"
_BARE = (
    "stock-file|unit|sheet|instance|encoding|separator|iterations|seconds|evaluations|balance"
    "|guillotine|no-rotate|bins|support"
)
# Users' own text stands in quotes, and stays as it is.
_FLAG = re.compile(
    rf"(?<!\w)'[^'\n]*'(?!\w)|--({_BARE})\b|--({_WITH_VALUE})\b"
    r"(?: (?!or\b|and\b|gives\b)([^\s,;:]+))?"
)
_SWITCHES = {
    "no-rotate": "rotate=False",
    "balance": "balance=True",
    "guillotine": "guillotine=True",
}


def in_keywords(text: str, stock: str = "stock") -> str:
    def keyword(found: re.Match[str]) -> str:
        flag, value = found[1] or found[2], found[3]
        if not flag:
            return found[0]
        name = {"column": "columns", "set": "settings", "stock": stock, "capacity": stock}.get(
            flag, flag
        )
        name = name.replace("-", "_")
        if flag in ("column", "set") and value:
            key, _, value = value.partition("=")
            return f'{name}={{"{key}": {_literal(value)}}}'
        return _SWITCHES.get(flag) or f"{name}={_literal(value) if value else '...'}"

    return _FLAG.sub(keyword, text)


def _literal(value: str) -> str:
    return "None" if value == "none" else value if value.isdecimal() else f'"{value or "..."}"'


@contextmanager
def speaking_python(stock: str = "stock") -> Iterator[None]:
    try:
        with spelled_for("pack") if stock == "capacity" else nullcontext():
            yield
    except InputError as error:
        error.args = (in_keywords(str(error), stock),)
        raise
