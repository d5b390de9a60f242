"""Where compiled kernels are kept: a folder for each module, which notices edits to its callees."""

import hashlib
import os
import re
import sys
from contextlib import suppress
from functools import cache
from pathlib import Path

import platformdirs

_IMPORT = re.compile(r"^from (bppkit[\w.]*) import (\([^)]*|.*)", re.MULTILINE)
_MARK = re.compile(rb"^from bppkit.kernels.jit import", re.MULTILINE)


def cache_root() -> Path:
    named = os.environ.get("BPPKIT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(named or platformdirs.user_cache_dir("bppkit"))


def is_writable() -> bool:
    with suppress(OSError):
        cache_root().mkdir(parents=True, exist_ok=True)
    return cache_root().is_dir() and os.access(cache_root(), os.W_OK)


def empty(folder: str) -> None:
    for file in Path(folder).rglob("*.nb[ic]"):
        with suppress(OSError):
            file.unlink()


@cache
def folder_of(module: str, checked: bool) -> str | None:
    """It may be read-only."""
    folder = cache_root() / f"{module}-{_fingerprint(module)}{'-checked' * checked}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    with suppress(OSError):
        # A power cut leaves empty files, which numba would fail on in every later run.
        if any(not file.stat().st_size for file in folder.rglob("*.nb[ic]")):
            empty(str(folder))
    return str(folder)


@cache
def _fingerprint(module: str) -> str:
    """A hash of the module, and of those that it takes kernels or constants from."""
    digest = hashlib.sha256(_source(module))
    for home, listed in _IMPORT.findall(_source(module).decode()):
        names = re.findall(r"\w+", listed)
        for other in (home, *(f"{home}.{name}" for name in names)):
            if other in sys.modules and _MARK.search(_source(other)):
                digest.update(_fingerprint(other).encode())
        constants = [getattr(sys.modules[home], name, None) for name in names if name.isupper()]
        digest.update(repr([c for c in constants if isinstance(c, int | float)]).encode())
    return digest.hexdigest()[:16]


@cache
def _source(module: str) -> bytes:
    return Path(sys.modules[module].__file__ or "").read_bytes()
