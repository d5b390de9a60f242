"""Find the method for a name or a function: a row of the table, or one made for a user's own."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.option_names import option
from bppkit.engine.method_table import EVERY_JOB, METHODS, Method
from bppkit.search.settings import Keywords


@dataclass(frozen=True)
class OutsideMethod(Method):
    """A user's function as a row of the method table. Its `entry` is a digest of its code."""

    function: Callable[..., Any] | bytes = b""  # packed, once it has been sent to a worker

    def _function(self) -> Callable[..., Any]:
        """Return the function, unpickled if it has been sent to a worker."""
        return pickle.loads(self.function) if isinstance(self.function, bytes) else self.function

    @property
    def setting_names(self) -> tuple[str, ...]:
        """Return the names of the function's parameters that are settings."""
        from bppkit.outside.function import setting_names

        return setting_names(self._function())

    def parse(self, given: Mapping[str, Any]) -> Keywords:
        """Turn the given settings into keywords for the function."""
        from bppkit.outside.function import keywords_for

        return Keywords(keywords_for(self.name, self._function(), given))

    def load(self) -> Callable[[Any, Any], None]:
        """Return a `run(search, settings)` that calls the function."""
        from bppkit.outside.job import run_function

        function = self._function()
        return lambda search, settings: run_function(function, search, settings.values)

    def __getstate__(self) -> dict[str, Any]:
        """Return the state to pickle, with the function packed as bytes."""
        from bppkit.outside.function import packed

        # A scheduler pickles it again, and must not have to import what the function needs.
        function = self.function
        return vars(self) | {
            "function": function if isinstance(function, bytes) else packed(function)
        }


def find_method(method: Any, dimension: int, name: str | None = None) -> Method:
    """Return the method for a name, a function or a row, in the given dimension.

    A name never imports a module, except through the entry point of an installed package.
    """
    if isinstance(method, Method):
        return method
    for row in METHODS:
        if (row.name, row.dimension) == (method, dimension):
            return row
    from bppkit.outside.function import digest, installed, load_installed, name_of

    if not callable(method):
        added = installed()
        if not isinstance(method, str) or method not in added:
            known = [*(row.name for row in METHODS if row.dimension == dimension), *added]
            raise InputError(
                f"{method!r} is not a {dimension}D method; choose from {', '.join(known)}"
            )
        name, method = method, load_installed(added[method])
    return OutsideMethod(
        name=name or name_of(method),
        dimension=dimension,
        entry=digest(method),
        kind="outside",
        summary="",
        settings=Keywords,
        supports=EVERY_JOB,
        keeps_order=True,
        function=method,
    )


def from_command_line(text: str, dimension: int) -> Method:
    """Return the method for a name, or import the one written as `module:function`."""
    if "," in text and "=" in text.rpartition(",")[2]:
        settings = option("settings", {"KEY": "VALUE"})
        raise InputError(f"method {text!r}: give its settings with {settings}")
    if ":" not in text and not text.endswith(".py"):
        return find_method(text, dimension)
    from bppkit.outside.function import import_function

    return find_method(import_function(text), dimension, text)
