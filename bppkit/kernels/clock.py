"""A clock that stands still while kernels compile, so that time limits leave that out."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

on_compile: list[Callable[[], None]] = []
on_kernel: list[Callable[[Any, tuple], None]] = []  # is told of each outermost compilation
_interrupts: list[threading.Event] = []

# numba compiles under one lock, so only reading needs care: the tuple changes in one step.
_state: tuple[int, float, float] = (0, 0.0, 0.0)  # nesting, seconds lost, reading when paused


def now() -> float:
    depth, lost, frozen = _state
    return frozen if depth else time.perf_counter() - lost


def compiling() -> bool:
    return _state[0] > 0


def pause() -> None:
    global _state
    _state = (_state[0] + 1, _state[1], now())
    for listener in on_compile:
        listener()


def resume() -> None:
    global _state
    depth, _, frozen = _state
    _state = (depth - 1, time.perf_counter() - frozen, frozen)


class Abandoned(KeyboardInterrupt):
    """Ctrl-C ended a compilation."""


@contextmanager
def abandoning_compiles(interrupt: threading.Event) -> Iterator[None]:
    """Within this, no kernel is compiled to its end once the event is set."""
    _interrupts.append(interrupt)
    try:
        yield
    finally:
        _interrupts.remove(interrupt)


def check_abandoned() -> None:
    if any(interrupt.is_set() for interrupt in _interrupts[:]):
        raise Abandoned
