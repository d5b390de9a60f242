"""A second process that helps to compile, since numba compiles one function at a time in each.

numba compiles the callees of a kernel from first to last. The helper takes them from last to first
and leaves them in the cache, so the two meet in the middle.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

from bppkit.kernels import cache, clock
from bppkit.kernels.jit import Kernel


@contextmanager
def helping() -> Iterator[None]:
    """The helper starts with the first compilation, if there is one."""
    helpers: list[subprocess.Popen] = []

    def tell(function: Any, types: tuple) -> None:
        if not function.__module__.startswith("bppkit.") or not cache.is_writable():
            return
        with suppress(OSError):
            if not helpers:
                quiet: dict[str, Any] = dict.fromkeys(("stdout", "stderr"), subprocess.DEVNULL)
                command = [sys.executable, "-P", "-m", __name__]
                helpers.append(subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, **quiet))
            assert helpers[0].stdin
            helpers[0].stdin.write(pickle.dumps((function.__module__, function.__name__, types)))

    clock.on_kernel.append(tell)
    try:
        yield
    finally:
        clock.on_kernel.remove(tell)
        for helper in helpers:
            helper.kill()
            helper.communicate()


def compile_callees(kernel: Kernel, types: tuple) -> None:
    from bppkit.kernels.numba_internals import calls_of, is_cached

    for callee, own in reversed(calls_of(kernel, types)):
        if not is_cached(callee, own):
            compile_callees(callee, own)
            callee.compile(own)


if __name__ == "__main__":
    from bppkit.kernels.numba_internals import is_cached

    while True:
        module, name, types = pickle.load(sys.stdin.buffer)
        with suppress(Exception):
            if not is_cached(wanted := getattr(import_module(module), name), types):
                compile_callees(wanted, types)
