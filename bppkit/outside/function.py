"""Finding a user's function, reading its settings, and sending it to a cluster."""

import hashlib
import inspect
import marshal
import os
import pickle
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from importlib import import_module, metadata
from pathlib import Path
from typing import Any

import msgspec

from bppkit.base.errors import InputError, failure

ENTRY_POINTS = "bppkit.methods"
Function = Callable[..., Any]
# Captures the rest of an import statement, with a list in brackets that runs over several lines.
_IMPORT = re.compile(r"^\s*(?:from|import) ([^(\n]*(?:\([^)]*)?)", re.MULTILINE)
_SETTING_TYPES = {"bool": bool, "int": int, "float": float}


def installed() -> dict[str, metadata.EntryPoint]:
    """Return the methods that installed packages offer as entry points, by name."""
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINTS)}


def load_installed(point: metadata.EntryPoint) -> Function:
    """Import and return the function of an entry point."""
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"cannot load the method {point.name}: {failure(error)}") from None


def import_function(reference: str) -> Function:
    """Import the function that `module:function` or `folder/file.py:function` names.

    The file's folder, or else the working folder, is added to the end of `sys.path`.
    """
    module, _, name = reference.rpartition(":")
    folder = Path()
    if module.endswith(".py"):
        folder, module = Path(module).parent, Path(module).stem
    if not all(part.isidentifier() for part in name.split(".")) or not module.strip("."):
        raise InputError(f"method {reference!r}: write it as module:function")
    if str(folder.resolve()) not in sys.path:
        sys.path.append(str(folder.resolve()))
    try:
        found: Any = import_module(module.lstrip("."))
    except ImportError as error:
        raise InputError(f"method {reference!r}: {error}") from None
    for part in name.split("."):
        if not hasattr(found, part):
            origin = getattr(sys.modules.get(module), "__file__", None) or module
            raise InputError(f"method {reference!r}: {origin} has no {name}")
        found = getattr(found, part)
    if not callable(found):
        raise InputError(f"method {reference!r}: {name} is not a function")
    return found


def name_of(function: Function) -> str:
    """Return the name of a function, of the one in a `partial`, or of a callable's class."""
    inner = function.func if isinstance(function, partial) else function
    return getattr(inner, "__name__", type(inner).__name__)


def _parameters(function: Function) -> list[inspect.Parameter]:
    """Return the parameters after the first, and refuse a function that cannot take the job."""
    try:
        signature = inspect.signature(function)
        signature.bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(f"{name_of(function)} must take the job as its first argument") from None
    return list(signature.parameters.values())[1:]


def _named_parameters(function: Function) -> dict[str, inspect.Parameter]:
    """Return the parameters after the job that can be given by keyword."""
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return {p.name: p for p in _parameters(function) if p.kind in named}


def setting_names(function: Function) -> tuple[str, ...]:
    """Return the names of a function's settings, which are its keyword parameters."""
    return tuple(_named_parameters(function))


def keywords_for(name: str, function: Function, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords to call a function with: its defaults, and the given settings over them.

    An unknown or a missing setting is refused. `name` is the method's name, for the message.
    """
    named = _named_parameters(function)
    takes_any = any(p.kind is p.VAR_KEYWORD for p in _parameters(function))
    values = {key: p.default for key, p in named.items()}
    for written, value in given.items():
        key = str(written).replace("-", "_")
        if key not in named and not takes_any:
            known = ", ".join(named) or "none"
            raise InputError(f"{name} has no setting {key!r}; its settings: {known}")
        if key in named and isinstance(value, str):
            value = _parse_setting(named[key], value)
        values[key] = value
    for key, value in values.items():
        if value is inspect.Parameter.empty:
            raise InputError(f"{name} has no default for its setting {key!r}; give it a value")
    return values


def _parse_setting(parameter: inspect.Parameter, text: str) -> Any:
    """Convert text to a number or a bool if the parameter's annotation or default is one."""
    written = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    form: Any = _SETTING_TYPES.get(written.removesuffix(" | None"))
    if form is None and isinstance(parameter.default, int | float):
        form = {bool: bool, int: int | float}.get(type(parameter.default), float)
    try:
        return msgspec.convert(text, form, strict=False) if form else text
    except msgspec.ValidationError:
        wanted = {bool: "true or false", int: "a whole number"}.get(form, "a number")
        raise InputError(f"setting {parameter.name}={text}: it must be {wanted}") from None


def digest(function: Function) -> str:
    """Return a hash that changes when the function's file, or one beside it that it imports, does.

    A function without a file, as in a notebook, is hashed by its compiled code.
    """
    inner: Any = function.func if isinstance(function, partial) else function
    code = getattr(inner, "__code__", None)
    file = code.co_filename if code else getattr(inspect.getmodule(inner), "__file__", None)
    text = (
        f"{getattr(inner, '__qualname__', type(inner).__qualname__)} {code and code.co_firstlineno}"
    )
    if file and os.path.isfile(file):
        return hashlib.sha256(text.encode() + b"".join(_sources(Path(file)))).hexdigest()
    return hashlib.sha256(marshal.dumps(code) if code else text.encode()).hexdigest()


def _sources(first: Path) -> Iterator[bytes]:
    """Yield the content of a file, and of all in its folder that it imports, however indirectly."""
    files = [first]
    for file in files:  # the list grows as imports are found
        source = file.read_bytes()
        yield source
        for line in _IMPORT.findall(source.decode(errors="replace")):
            for name in re.findall(r"\w+", line):
                beside = file.parent / name[:100]
                package = sorted(beside.rglob("*.py")) if (beside / "__init__.py").exists() else []
                found = [beside.with_suffix(".py"), *package]
                files += [path for path in found if path.is_file() and path not in files]


def packed(function: Function) -> bytes:
    """Pickle a function for a cluster's workers.

    With cloudpickle, modules that are not installed travel whole, so a worker needs no copy.
    """
    try:
        import cloudpickle
    except ImportError:
        return pickle.dumps(function)
    module = inspect.getmodule(function.func if isinstance(function, partial) else function)
    home = _folder_of(sys.modules.get(module.__name__.partition(".")[0])) if module else None
    if home and home.name not in ("site-packages", "dist-packages"):
        for name, neighbour in list(sys.modules.items()):
            own = "." not in name and name != "bppkit" and name not in sys.stdlib_module_names
            if own and _folder_of(neighbour) == home and neighbour.__name__ in sys.modules:
                cloudpickle.register_pickle_by_value(neighbour)
    return cloudpickle.dumps(function)


def _folder_of(module: Any) -> Path | None:
    """Return the folder in which a module or package was found, or None if it has no source."""
    file = vars(module).get("__file__") if inspect.ismodule(module) else None
    if not isinstance(file, str) or not file.endswith(".py"):
        return None
    path = Path(file)
    return path.parent.parent if path.name == "__init__.py" else path.parent
