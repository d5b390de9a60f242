"""Where the object files of kernels are kept, and the checksum that guards each."""

import hashlib
import os
from contextlib import suppress
from pathlib import Path

from bppkit.base.files import write_atomically
from bppkit.kernels.fingerprint import READER, fingerprint
from bppkit.kernels.target import Unit

INSTALLED = Path(__file__).with_name("built")  # filled when the package is built
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def checks_bounds() -> bool:
    """Return whether kernels are to check every index, which is slower and serves for tests."""
    return os.environ.get("BPPKIT_BOUNDSCHECK", "0") not in ("", "0")


def cache_folder() -> Path:
    """Return the folder for kernels that were edited or damaged after the package was built."""
    import platformdirs

    named = os.environ.get("BPPKIT_CACHE") or os.environ.get("NUMBA_CACHE_DIR")
    return Path(named or platformdirs.user_cache_dir("bppkit")).absolute()


def file_name(unit: Unit) -> str:
    """Return the name of a unit's object file, which changes with its kernels."""
    checked = "checked" if checks_bounds() and unit.module != READER else ""
    parts = (unit.module.removeprefix("bppkit."), fingerprint(unit.module), unit.feature, checked)
    return "-".join(filter(None, parts)) + ".o"


def save(unit: Unit, folder: Path, code: bytes) -> None:
    """Write a unit's object code, followed by its checksum."""
    name = file_name(unit)
    folder.mkdir(parents=True, exist_ok=True)
    write_atomically(folder / name, code + _checksum(name, code))


def read(unit: Unit, folder: Path) -> bytes | None:
    """Return a unit's object code from a folder, or None if it is missing there or damaged."""
    name = file_name(unit)
    with suppress(OSError):
        content = (folder / name).read_bytes()
        code = content[:-_CHECKSUM_BYTES]
        if content[-_CHECKSUM_BYTES:] == _checksum(name, code):
            return code
    return None


def find(unit: Unit) -> bytes | None:
    """Return a unit's object code from the package or else the cache, or None."""
    return read(unit, INSTALLED) or read(unit, cache_folder())


def _checksum(name: str, code: bytes) -> bytes:
    """Return the checksum of object code. It covers the name, so a renamed file fails too."""
    return hashlib.sha256(name.encode() + code).digest()
