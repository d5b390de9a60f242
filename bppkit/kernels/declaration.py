"""What the build needs to know of a kernel."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(eq=False)
class Kernel:
    """A function that a decorator of `jit` has marked for compiling."""

    function: Callable[..., Any]
    is_entry: bool = False  # whether Python may call it
    is_inlined: bool = False
