"""A hash of everything that the object file of a module's kernels is compiled from.

It covers the text of each kernel that the module's entries reach, and the constants and types that
these use. An edit to the Python code around them therefore rebuilds nothing. The hash is the same
under every version of Python, so that one wheel serves them all.
"""

import hashlib
import platform
import re
import sys
from collections.abc import Callable, Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import numpy as np

from bppkit.kernels.arguments import slots_of
from bppkit.kernels.declaration import Kernel

READER = "bppkit.kernels.argument_reader"
_COMPILER_FILES = (
    "argument_reader.py",
    "arguments.py",
    "compiler.py",
    "intrinsics.py",
    "target.py",
)
_TOP_LEVEL_LINE = re.compile(r"[^\s)]")


def entries_of(module: str) -> list[Kernel]:
    """Return the kernels of a module that Python may call."""
    kernels = [own for own in vars(import_module(module)).values() if isinstance(own, Kernel)]
    return [own for own in kernels if own.is_entry and own.function.__module__ == module]


def reached_from(module: str) -> list[Kernel]:
    """Return the entries of a module, and all the kernels that these call, in a fixed order."""
    reached = entries_of(module)
    for caller in reached:
        for _, value in _globals_used(caller.function):
            if isinstance(value, Kernel) and value not in reached:
                reached.append(value)
    return reached


@cache
def fingerprint(module: str) -> str:
    """Return the hash for a module's kernels on this kind of machine."""
    parts = [_compiler_digest()]
    if module != READER:
        for entry in entries_of(module):
            parts += [repr(slot._replace(accepted=None)) for slot in slots_of(entry.function)]
        for kernel in reached_from(module):
            parts.append(_text_of(kernel.function))
            used = _globals_used(kernel.function)
            parts += [f"{name} = {_describe(value)}" for name, value in used]
    return hashlib.sha256("\n".join(parts).encode()).hexdigest()[:16]


@cache
def _compiler_digest() -> str:
    """Return a hash of the code that compiles, and of the platform."""
    text = [_lines_of(str(Path(__file__).with_name(name))) for name in _COMPILER_FILES]
    return hashlib.sha256(repr((text, sys.platform, platform.machine())).encode()).hexdigest()


@cache
def _globals_used(function: Callable[..., Any]) -> list[tuple[str, Any]]:
    """Return the global names in a function with their values, those in our own modules too."""
    names = sorted(set(_names_in(function.__code__)))
    used = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    for prefix, value in used[:]:
        if isinstance(value, ModuleType) and value.__name__.startswith("bppkit."):
            used += [(f"{prefix}.{n}", vars(value)[n]) for n in names if n in vars(value)]
    return used


def _names_in(code: CodeType) -> Iterator[str]:
    """Yield the global and attribute names in some code, those of its nested code too."""
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _describe(value: Any) -> str:
    """Return what compiled code takes from a global value."""
    if isinstance(value, Kernel):
        return f"{value.function.__module__}.{value.function.__name__}"
    if isinstance(value, np.ndarray | np.generic):
        return f"{value.dtype} {value.tolist()}"
    if isinstance(value, tuple):
        return repr(list(map(_describe, value)))
    if isinstance(value, int | float | str):
        return repr(value)
    return repr(getattr(value, "_fields", None))


def _text_of(function: Callable[..., Any]) -> str:
    """Return a function's source, from its decorator on. `inspect` is several times slower."""
    lines = _lines_of(function.__code__.co_filename)
    first = function.__code__.co_firstlineno - 1
    end = first + 2
    while end < len(lines) and not _TOP_LEVEL_LINE.match(lines[end]):
        end += 1
    return "\n".join(lines[first:end]).rstrip()


@cache
def _lines_of(path: str) -> list[str]:
    """Return the lines of a source file."""
    return Path(path).read_text(encoding="utf-8").split("\n")
