"""Who takes part in a comparison: a method under some settings, with a label."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from bppkit.base.errors import InputError
from bppkit.engine.method_lookup import find_method
from bppkit.engine.method_table import Method


class Entrant(NamedTuple):
    """A method with its own settings, and the label that it has in the tables."""

    label: str
    find: Callable[[int], Method]  # by the dimension
    settings: Mapping[str, Any]


def split_settings(text: str) -> tuple[str, dict[str, str]]:
    """Split text such as `pbea,crossover=sorted,population=50` into a name and its settings."""
    name, *pairs = (part.strip() for part in text.split(","))
    settings = {}
    for pair in pairs:
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or key in settings:
            raise InputError(f"method {text!r}: write it as NAME,KEY=VALUE with each key once")
        settings[key] = value
    return name, settings


def entrants_of(methods: Any) -> list[Entrant]:
    """Return the entrants for the `methods` of `compare`, and refuse a label that comes twice.

    Each is a name, a function, or a pair of one with its settings. A dict gives them labels.
    """
    if isinstance(methods, Mapping):
        entrants = [_entrant(one)._replace(label=str(label)) for label, one in methods.items()]
    elif isinstance(methods, Iterable) and not isinstance(methods, str):
        entrants = list(map(_entrant, methods))
    else:
        entrants = [_entrant(methods)]
    labels = [entrant.label for entrant in entrants]
    if not labels:
        raise InputError("there is no method to compare")
    for label in labels:
        if labels.count(label) > 1:
            raise InputError(f"two methods are called {label!r}; give a dict of labels to methods")
    return entrants


def _entrant(given: Any) -> Entrant:
    """Return the entrant for one name, function or pair, labelled by its name and settings."""
    from bppkit.outside.function import name_of

    paired = isinstance(given, tuple | list) and len(given) == 2 and isinstance(given[1], Mapping)
    method, settings = (given[0], dict(given[1])) if paired else (given, dict[str, Any]())
    if isinstance(method, str):
        method, written = split_settings(method)
        settings = written | settings
    elif not callable(method):
        raise InputError(f"{given!r} is no method: give a name, a function, or one with a dict")
    name = method if isinstance(method, str) else name_of(method)
    label = ",".join([name, *(f"{key}={value}" for key, value in settings.items())])
    return Entrant(label, lambda dimension: find_method(method, dimension), settings)
