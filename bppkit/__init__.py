"""1D and 2D bin packing with answers and lower bounds that can be checked."""

import os as _os
from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from bppkit.version import VERSION as _VERSION

if _TYPE_CHECKING:
    from bppkit.api import pack, read, write_report
    from bppkit.errors import InputError, Interrupted
    from bppkit.model import Instance
    from bppkit.solution import Solution, load
    from bppkit.solving import solve
    from bppkit.verifier import Verdict, verify

__version__ = _VERSION
__all__ = [
    "InputError",
    "Instance",
    "Interrupted",
    "Solution",
    "Verdict",
    "load",
    "pack",
    "read",
    "solve",
    "verify",
    "write_report",
]

# Imported on first use, so that `bppkit --help` loads neither numpy nor numba.
_HOMES = {
    "InputError": "errors",
    "Instance": "model",
    "Interrupted": "errors",
    "Solution": "solution",
    "Verdict": "verifier",
    "load": "solution",
    "pack": "api",
    "read": "api",
    "solve": "solving",
    "verify": "verifier",
    "write_report": "api",
}

# In a checkout three subpackages lie beside this folder, not inside it.
_parent = _os.path.dirname(__path__[0])
if not _os.path.isdir(_os.path.join(__path__[0], "lowerbounds")):
    __path__.append(_parent)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'bppkit' has no attribute {name!r}")
    return getattr(_import_module(f"bppkit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
