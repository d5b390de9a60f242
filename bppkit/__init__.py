"""1D, 2D and 3D bin packing with answers and lower bounds that can be checked."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from typing import TYPE_CHECKING as _TYPE_CHECKING

from bppkit.version import VERSION as _VERSION

if _TYPE_CHECKING:
    from bppkit.api import (
        InputError,
        Instance,
        Interrupted,
        Move,
        Placement,
        Solution,
        Verdict,
        fit,
        load,
        pack,
        read,
        read_all,
        read_orders,
        solve,
        solve_all,
        stream,
        verify,
        write_report,
    )
    from bppkit.bench import (
        Bounds,
        Comparison,
        Formulation,
        Job,
        best_known,
        bound,
        compare,
        formulate,
        from_assignment,
    )

__version__ = _VERSION
_FOR_RESEARCH = (
    "Bounds",
    "Comparison",
    "Formulation",
    "Job",
    "best_known",
    "bound",
    "compare",
    "formulate",
    "from_assignment",
)
__all__ = [
    "Bounds",
    "Comparison",
    "Formulation",
    "InputError",
    "Instance",
    "Interrupted",
    "Job",
    "Move",
    "Placement",
    "Solution",
    "Verdict",
    "best_known",
    "bound",
    "compare",
    "fit",
    "formulate",
    "from_assignment",
    "load",
    "pack",
    "read",
    "read_all",
    "read_orders",
    "solve",
    "solve_all",
    "stream",
    "verify",
    "write_report",
]


def _outer_folders() -> list[_Path]:
    """Return the subpackages that lie beside this package and are not linked into it.

    An install has them inside, and a checkout has symbolic links to them unless git made none.
    """
    here = _Path(__file__).parent
    names = ("baselines", "instances", "lowerbounds")
    return [here.parent / name for name in names if not (here / name).is_dir()]


__path__.extend({str(folder.parent) for folder in _outer_folders()})


def __getattr__(name: str) -> object:
    """Import a public name on first use, so that `bppkit --help` does not load numpy."""
    if name not in __all__:
        raise AttributeError(f"module 'bppkit' has no attribute {name!r}")
    module = _import_module("bppkit.bench" if name in _FOR_RESEARCH else "bppkit.api")
    return globals().setdefault(name, getattr(module, name))


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
