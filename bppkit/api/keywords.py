"""Lending the keywords of one public function to another."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

_Keywords = ParamSpec("_Keywords")
_Result = TypeVar("_Result")


def with_keywords_of(
    model: Callable[Concatenate[Any, _Keywords], Any], without: str = ""
) -> Callable[[Callable[..., _Result]], Callable[Concatenate[Any, _Keywords], _Result]]:
    """Return a decorator that gives a function of `**keywords` the keywords of `model`.

    Editors and mypy see them, and each call is checked. `without` names one that calls may not use.
    """

    def decorate(function: Callable[..., _Result]) -> Callable[..., _Result]:
        """Replace `**keywords` in the function's signature, and check each call against that."""
        own = inspect.signature(function)
        positional = [p for p in own.parameters.values() if p.kind != p.VAR_KEYWORD]
        offered = inspect.signature(model).parameters.values()
        keywords = [p for p in offered if p.kind == p.KEYWORD_ONLY and p.name != without]
        signature = own.replace(parameters=positional + keywords)

        @wraps(function)
        def checked(*arguments: Any, **given: Any) -> _Result:
            """Call the function, or raise TypeError if the arguments do not suit the signature."""
            signature.bind(*arguments, **given)
            return function(*arguments, **given)

        checked.__signature__ = signature  # type: ignore[attr-defined]
        return checked

    return decorate
