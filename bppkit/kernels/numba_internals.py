"""Every use of numba's private parts. Each is a short cut, and falls back to the public way."""

import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from types import FunctionType, SimpleNamespace
from typing import Any, get_args, get_origin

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
            found = store._load_overload(*arguments, **named)
            # Two processes that save at once can file one overload under another's types.
            return found if found and found.signature.args == tuple(arguments[0]) else None
        except Exception:
            with suppress(Exception):
                return usual(*arguments, **named)
        if folder:
            cache.empty(folder)
        return None

    store.load_overload = load


def is_cached(compiled: Any, types: tuple) -> bool:
    return bool(compiled._cache.load_overload(types, compiled.targetctx))


def calls_of(kernel: Any, types: tuple) -> list[tuple[Any, tuple]]:
    """The kernels that this one calls, each with its argument types, without compiling any.

    A copy of it is typed with stand-ins, which answer by their annotations.
    """
    from numba.core.typing.templates import AbstractTemplate

    calls: dict[tuple[Any, tuple], None] = {}

    def stand_in(callee: Any) -> Any:
        def generic(_: Any, arguments: tuple, named: dict) -> Any:
            calls[
                callee,
                callee._compiler.fold_argument_types(tuple(map(unliteral, arguments)), named)[1],
            ] = None
            return _numba_type(callee.py_func.__annotations__["return"])(*arguments)

        template = type("StandIn", (AbstractTemplate,), {"key": callee.py_func, "generic": generic})
        return SimpleNamespace(_numba_type_=numba.types.Function(template))

    def copy(function: Any) -> Any:
        names = dict(function.__globals__)
        for name in function.__code__.co_names:
            if hasattr(callee := names.get(name, object), "py_func"):
                inlined = callee.targetoptions["inline"] == "always"
                names[name] = copy(callee.py_func) if inlined else stand_in(callee)
        twin = FunctionType(function.__code__, names, argdefs=function.__defaults__)
        return numba.njit(inline="always")(twin)

    function, unliteral = kernel.py_func, numba.types.unliteral
    if any(
        hasattr(function.__globals__.get(name), "py_func") for name in function.__code__.co_names
    ):
        # It fails where it would first emit a call to a stand-in.
        with suppress(Exception):
            copy(function).compile(types)
    return list(calls)


def _numba_type(annotation: Any) -> Any:
    if get_origin(annotation) is tuple:
        return numba.types.Tuple(list(map(_numba_type, get_args(annotation))))
    return numba.typeof(annotation and annotation())


def _before_compiling(event: Any) -> None:
    if not clock.compiling():
        for listener in clock.on_kernel:
            listener(event.data["dispatcher"].py_func, tuple(event.data["args"]))
    clock.pause()


def _listen(event: str, start: Callable[[Any], None], end: Callable[[], None]) -> None:
    """Without numba's events neither is called."""
    listener, register = (_private("numba.core.event", name) for name in ("Listener", "register"))
    if listener and register:
        methods = {"on_start": lambda _, event: start(event), "on_end": lambda *_: end()}
        with suppress(ValueError):
            register(event, type("Around", (listener,), methods)())


_listen("numba:compile", _before_compiling, clock.resume)
_listen("numba:run_pass", lambda _: clock.check_abandoned(), lambda: None)
