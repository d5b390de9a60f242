"""Kernels: functions that numba compiles, or loads from the cache, when they are first called."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from bppkit.kernels import interpreter

F = TypeVar("F", bound=Callable[..., Any])
_lock = threading.RLock()


def kernel(function: F) -> F:
    """Compile a function that allocates no arrays. It runs without the GIL."""
    # Without numba's runtime no reference counts are kept, which makes calls several times cheaper.
    return _lazy(function, _nrt=False)


def inner(function: F) -> F:
    """A kernel that only other kernels may call.

    It compiles faster, having no entry from Python.
    """
    return _lazy(function, _nrt=False, no_cpython_wrapper=True)


def fused(function: F) -> F:
    """An inner kernel that may add floats in any order, and so use vector instructions."""
    return _lazy(
        function, fastmath=frozenset({"reassoc", "contract"}), _nrt=False, no_cpython_wrapper=True
    )


def inlined(function: F) -> F:
    """A piece of a kernel. Unlike a kernel it can return a view of an array."""
    return _lazy(function, inline="always")


def allocating_kernel(function: F) -> F:
    """Compile a function that creates arrays. It runs without the GIL."""
    return _lazy(function, _nrt=True)


class Kernel:
    """Stands for numba's dispatcher, so that importing a module does not import numba."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self.py_func, self._options = function, options
        self._dispatcher: Any = None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if interpreter.threads and threading.get_ident() in interpreter.threads:
            return interpreter.call(self.py_func, arguments, named)
        return (self._dispatcher or self._make())(*arguments, **named)

    def __getattr__(self, name: str) -> Any:
        # Through `_numba_type_` and `targetoptions`, one kernel can call or inline another.
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self._make(), name)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def _make(self) -> Any:
        from bppkit.kernels.numba_internals import dispatcher

        interpreter.retire()
        with _lock:
            self._dispatcher = self._dispatcher or dispatcher(self.py_func, **self._options)
        return self._dispatcher


def _lazy(function: F, **options: Any) -> F:
    return cast(F, Kernel(function, options))
