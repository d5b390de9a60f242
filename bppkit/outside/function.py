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
_IMPORT = re.compile(r"^\s*(?:from|import) ([^(\n]*(?:\([^)]*)?)", re.MULTILINE)
_PLAIN = {"bool": bool, "int": int, "float": float}


def installed() -> dict[str, metadata.EntryPoint]:
    return {point.name: point for point in metadata.entry_points(group=ENTRY_POINTS)}


def load_installed(point: metadata.EntryPoint) -> Function:
    try:
        return point.load()
    except (ImportError, AttributeError) as error:
        raise InputError(f"cannot load the method {point.name}: {failure(error)}") from None


def import_function(reference: str) -> Function:
    """From `module:function` or `folder/file.py:function`. The working folder is searched too."""
    module, _, name = reference.rpartition(":")
    folder = Path(module).parent if module.endswith(".py") else Path()
    module = Path(module).stem if module.endswith(".py") else module
    if not all(part.isidentifier() for part in name.split(".")) or not module.strip(".")[:1]:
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
    inner = function.func if isinstance(function, partial) else function
    return getattr(inner, "__name__", type(inner).__name__)


def _parameters(function: Function) -> list[inspect.Parameter]:
    try:
        signature = inspect.signature(function)
        signature.bind_partial(None)
    except (TypeError, ValueError):
        raise InputError(f"{name_of(function)} must take the job as its first argument") from None
    return list(signature.parameters.values())[1:]


def _named(function: Function) -> dict[str, inspect.Parameter]:
    named = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return {p.name: p for p in _parameters(function) if p.kind in named}


def setting_names(function: Function) -> tuple[str, ...]:
    return tuple(_named(function))


def keywords_for(name: str, function: Function, given: Mapping[str, Any]) -> dict[str, Any]:
    """The defaults, and the given values. Text becomes a number where the parameter is one."""
    named = _named(function)
    takes_any = any(p.kind is p.VAR_KEYWORD for p in _parameters(function))
    values = {key: p.default for key, p in named.items()}
    for key, value in ((str(key).replace("-", "_"), value) for key, value in given.items()):
        if key not in named and not takes_any:
            known = ", ".join(named) or "none"
            raise InputError(f"{name} has no setting {key!r}; its settings: {known}")
        values[key] = _read(named[key], value) if key in named and isinstance(value, str) else value
    for key, value in values.items():
        if value is inspect.Parameter.empty:
            raise InputError(f"{name} has no default for its setting {key!r}; give it a value")
    return values


def _read(parameter: inspect.Parameter, text: str) -> Any:
    written = getattr(parameter.annotation, "__name__", str(parameter.annotation))
    form: Any = _PLAIN.get(written.removesuffix(" | None"))
    if form is None and isinstance(parameter.default, int | float):
        form = {bool: bool, int: int | float}.get(type(parameter.default), float)
    try:
        return msgspec.convert(text, form, strict=False) if form else text
    except msgspec.ValidationError:
        wanted = {bool: "true or false", int: "a whole number"}.get(form, "a number")
        raise InputError(f"setting {parameter.name}={text}: it must be {wanted}") from None


def digest(function: Function) -> str:
    """Changes when the function's file is edited, or one beside it that it imports."""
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
    """The file, and the modules and packages in its folder that it imports, however indirectly."""
    files = [first]
    for file in files:
        yield (source := file.read_bytes())
        for line in _IMPORT.findall(source.decode(errors="replace")):
            for name in re.findall(r"\w+", line):
                beside = file.parent / name[:100]
                package = sorted(beside.rglob("*.py")) if (beside / "__init__.py").exists() else []
                found = [beside.with_suffix(".py"), *package]
                files += [path for path in found if path.is_file() and path not in files]


def packed(function: Function) -> bytes:
    """Modules that are not installed travel whole, so a worker needs no copy of them."""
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
    """Where a module or package of Python source was found."""
    file = vars(module).get("__file__") if inspect.ismodule(module) else None
    if not isinstance(file, str) or not file.endswith(".py"):
        return None
    return Path(file).parents[Path(file).name == "__init__.py"]
