"""Compiling kernels with numba, into a cache that notices edits to their callees."""

import hashlib
import os
import re
import sys
import threading
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import platformdirs
from numba.core import event
from numba.core.runtime import rtsys

from bppkit import clock

F = TypeVar("F", bound=Callable[..., Any])
_lock = threading.Lock()


def kernel(function: F) -> F:
    """Compile a function that allocates no arrays. It runs without the GIL."""
    # Without numba's runtime no reference counts are kept, which makes calls several times cheaper.
    return _compile(function, _nrt=False)


def inner(function: F) -> F:
    """A kernel that only other kernels may call.

    It compiles faster, having no entry from Python.
    """
    return _compile(function, _nrt=False, no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A piece of a kernel. Unlike a kernel it can return a view of an array."""
    return _compile(function, inline="always")


def allocating_kernel(function: F) -> F:
    """Compile a function that creates arrays. It runs without the GIL."""
    return _compile(function, _nrt=True)


def _compile(function: F, **options: Any) -> F:
    folder = _cache_folder(function.__module__)
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    with _lock:
        # numba reads the folder once, here; the user's own kernels must not end up in it.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
        try:
            compiled = numba.njit(cache=folder is not None, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    _skip_needless_work(compiled)
    return compiled


def _skip_needless_work(compiled: Any) -> None:
    """Two short cuts through numba's dispatcher. Where it is built otherwise, they do nothing."""
    if template := getattr(compiled, "get_call_template", None):
        # A callee would be compiled again for each constant that it is passed.
        compiled.get_call_template = lambda args, kws: template(
            tuple(map(numba.types.unliteral, args)), kws
        )
    store = getattr(compiled, "_cache", None)
    if store is not None and hasattr(store, "_load_overload"):
        usual = store.load_overload

        # The usual way first imports all of the compiler and scipy, which takes half a second.
        def load(signature: Any, context: Any) -> Any:
            try:
                rtsys.initialize(context)
                return store._load_overload(signature, context)
            except Exception:
                return usual(signature, context)

        store.load_overload = load


@cache
def _cache_folder(module: str) -> str | None:
    root = (
        os.environ.get("BPPKIT_CACHE")
        or os.environ.get("NUMBA_CACHE_DIR")
        or platformdirs.user_cache_dir("bppkit")
    )
    checks = "-checked" if numba.config.BOUNDSCHECK else ""
    folder = Path(root, f"{module}-{_fingerprint(module)}{checks}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return str(folder) if os.access(folder, os.W_OK) else None


@cache
def _fingerprint(module: str) -> str:
    """A hash of the module and of the kernel modules that it imports."""
    source = Path(sys.modules[module].__file__ or "").read_bytes()
    if b"from bppkit.jit import" not in source:
        return ""
    imported = re.findall(rb"^from (bppkit\.[\w.]+) import", source, re.MULTILINE)
    callees = [_fingerprint(name.decode()) for name in imported if name != b"bppkit.jit"]
    return hashlib.sha256(source + "".join(callees).encode()).hexdigest()[:16]


class _PauseClock(event.Listener):
    def on_start(self, _: event.Event) -> None:
        clock.pause()

    def on_end(self, _: event.Event) -> None:
        clock.resume()


event.register("numba:compile", _PauseClock())
