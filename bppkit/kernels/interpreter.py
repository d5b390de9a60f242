"""Kernels as plain Python, for the quick steps of a small job before numba has been loaded.

Loading takes half a second and compiling many, which is far longer than such steps take.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

_MOST_KINDS = 64

threads: dict[int, bool] = {}  # those that interpret, and whether each is inside a kernel
_seconds_left = 1.0  # a program that goes on to solve many jobs is better off with numba


def retire() -> None:
    global _seconds_left
    _seconds_left = 0


@contextmanager
def interpreting(kinds: int) -> Iterator[None]:
    """Only for steps with a small bound on their work. The results are those of compiled code."""
    thread = threading.get_ident()
    if _seconds_left <= 0 or kinds > _MOST_KINDS or thread in threads:
        yield
        return
    threads[thread] = False
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        del threads[thread]


def call(function: Callable[..., Any], arguments: tuple, named: dict[str, Any]) -> Any:
    global _seconds_left
    thread = threading.get_ident()
    if threads[thread]:
        return function(*arguments, **named)
    threads[thread], began = True, time.perf_counter()
    try:
        return _plain(function(*arguments, **named))
    finally:
        threads[thread] = False
        _seconds_left -= time.perf_counter() - began


def _plain(value: Any) -> Any:
    if type(value) is tuple:
        return tuple(map(_plain, value))
    return value.item() if isinstance(value, np.generic) else value
