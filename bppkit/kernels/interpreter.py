"""Kernels as plain Python, for the quick steps of a small job before numba has been loaded.

Loading takes half a second and compiling many, which is far longer than such steps take.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

import numpy as np

MOST_KINDS = 64

threads: dict[int, bool] = {}  # those that interpret, and whether each is inside a kernel
_seconds_left = 1.0  # a program that goes on to solve many jobs is better off with numba
_deadline = math.inf


class TooSlow(Exception):
    pass


def retire() -> None:
    global _seconds_left
    _seconds_left = 0


@contextmanager
def interpreting(kinds: int) -> Iterator[None]:
    """Only for steps with a small bound on their work. The results are those of compiled code."""
    with _as_python() if _seconds_left > 0 and kinds <= MOST_KINDS else nullcontext():
        yield


@contextmanager
def interpreting_for(seconds: float) -> Iterator[None]:
    """For any steps: after this long, the next call of a kernel raises `TooSlow`."""
    global _deadline
    _deadline = time.perf_counter() + seconds
    try:
        with _as_python():
            yield
    finally:
        _deadline = math.inf


@contextmanager
def _as_python() -> Iterator[None]:
    thread = threading.get_ident()
    if thread in threads:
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
    if time.perf_counter() > _deadline:
        raise TooSlow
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
