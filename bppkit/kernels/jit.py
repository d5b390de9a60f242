"""The decorators that mark a function as a kernel."""

from collections.abc import Callable
from functools import update_wrapper
from typing import Any, TypeVar, cast

from bppkit.kernels.declaration import Kernel

F = TypeVar("F", bound=Callable[..., Any])


class _CallableKernel(Kernel):
    """A kernel whose object file is loaded at the first call."""

    def __init__(self, function: Callable[..., Any], **traits: bool) -> None:
        super().__init__(function, **traits)
        update_wrapper(self, function)
        self._call: Callable[[tuple], Any] = self._load_and_call

    def __call__(self, *arguments: Any) -> Any:
        return self._call(arguments)

    def __reduce__(self) -> str:
        return self.function.__qualname__

    def _load_and_call(self, arguments: tuple) -> Any:
        """Load the compiled kernel, keep it for later calls, and call it."""
        from bppkit.kernels.loader import Entry

        if not self.is_entry:
            raise TypeError(f"only other kernels can call {self.function.__name__}")
        self._call = Entry(self.function).call
        return self._call(arguments)


def kernel(function: F) -> F:
    """Mark a kernel that Python may call, with positional arguments of the annotated types.

    It runs without the GIL, and cannot allocate arrays.
    """
    return cast(F, _CallableKernel(function, is_entry=True))


def inner(function: F) -> F:
    """Mark a kernel that only other kernels call. It is compiled for the types that they pass."""
    return cast(F, _CallableKernel(function))


def inlined(function: F) -> F:
    """Mark an inner kernel that is pasted into its callers, and so can return an array's view."""
    return cast(F, _CallableKernel(function, is_inlined=True))
