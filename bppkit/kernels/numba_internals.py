"""Every use of numba's private parts. Each is a short cut, and falls back to the public way."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

import numba

from bppkit.kernels import cache, clock

_lock = threading.Lock()


def _private(module: str, name: str) -> Any:
    try:
        return getattr(import_module(module), name)
    except (ImportError, AttributeError):
        return None


def dispatcher(
    function: Callable,
    inline: str = "never",
    fastmath: frozenset[str] = frozenset(),
    **private: bool,
) -> Any:
    folder = cache.folder_of(function.__module__, bool(getattr(numba.config, "BOUNDSCHECK", None)))
    compiled = cached_in(
        folder,
        function,
        nogil=True,
        error_model="numpy",
        inline=inline,
        fastmath=set(fastmath),
        **known_options(no_cfunc_wrapper=True, **private),
    )
    compile_once_for_constants(compiled)
    load_without_compiler(compiled, folder)
    save_where_possible(compiled)
    return compiled


def known_options(**options: bool) -> dict[str, bool]:
    """Those of the undocumented compiler options that this numba has. They only save time."""
    known = _private("numba.core.cpu", "CPUTargetOptions")
    return {name: value for name, value in options.items() if hasattr(known, name)}


def cached_in(folder: str | None, function: Callable, **options: Any) -> Any:
    """`numba.njit`, cached in the folder. Where the folder cannot be chosen, nothing is cached."""
    if folder is None or not hasattr(numba.config, "CACHE_DIR"):
        return numba.njit(**options)(function)
    locator = _private("numba.core.caching", "UserProvidedCacheLocator")
    with _lock:
        trusting = locator and "ensure_cache_path" not in vars(locator)
        # numba reads the folder once, here; the user's own kernels must not end up in it.
        users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
        # It would pass over a folder that it cannot write, though there is much to read.
        if trusting:
            locator.ensure_cache_path = lambda _: None
        try:
            return numba.njit(cache=True, **options)(function)
        finally:
            numba.config.CACHE_DIR = users_folder
            if trusting:
                del locator.ensure_cache_path


def save_where_possible(compiled: Any) -> None:
    """A full or read-only cache must not end a solve."""
    store = getattr(compiled, "_cache", None)
    usual = getattr(store, "save_overload", None)
    if store is None or usual is None:
        return

    def save(*arguments: Any, **named: Any) -> None:
        with suppress(OSError):
            usual(*arguments, **named)

    store.save_overload = save


def compile_once_for_constants(compiled: Any) -> None:
    """numba would compile a callee again for each constant that it is passed."""
    template = getattr(compiled, "get_call_template", None)
    unliteral = _private("numba.core.types", "unliteral")
    if template and unliteral:
        compiled.get_call_template = lambda args, *more, **named: template(
            tuple(map(unliteral, args)), *more, **named
        )


def load_without_compiler(compiled: Any, folder: str | None = None) -> None:
    """Before it reads its cache, numba imports all of its compiler and scipy: half a second.

    A cache that cannot be read at all is emptied, and the kernel is compiled again.
    """
    store = getattr(compiled, "_cache", None)
    usual = getattr(store, "load_overload", None)
    if store is None or usual is None:
        return

    def load(*arguments: Any, **named: Any) -> Any:
        try:
            _private("numba.core.runtime", "rtsys").initialize(arguments[1])
            return store._load_overload(*arguments, **named)
        except Exception:
            with suppress(Exception):
                return usual(*arguments, **named)
        if folder:
            cache.empty(folder)
        return None

    store.load_overload = load


def around_compiling(start: Callable[[], None], end: Callable[[], None]) -> None:
    """Call these as each compilation starts and ends. Without numba's events neither is called."""
    _listen("numba:compile", start, end)


def between_passes(check: Callable[[], None]) -> None:
    """Call this many times during a compilation. It may raise to end it."""
    _listen("numba:run_pass", check, lambda: None)


def _listen(event: str, start: Callable[[], None], end: Callable[[], None]) -> None:
    listener, register = (_private("numba.core.event", name) for name in ("Listener", "register"))
    if listener and register:
        methods = {"on_start": lambda *_: start(), "on_end": lambda *_: end()}
        with suppress(ValueError):
            register(event, type("Around", (listener,), methods)())


around_compiling(clock.pause, clock.resume)
between_passes(clock.check_abandoned)
