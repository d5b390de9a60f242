"""Reading files within limits, and writing them so that a failure damages nothing."""

import gc
import os
import stat
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bppkit.base import limits
from bppkit.base.errors import InputError

PathLike = str | os.PathLike[str]


def read_bytes(path: PathLike) -> bytes:
    """Return the content of a file, or of standard input for `-`, up to the size limit."""
    too_large = InputError(f"{path}: larger than the limit of {limits.FILE_BYTES >> 20} MiB")
    try:
        if path != "-" and os.stat(path).st_size > limits.FILE_BYTES:
            raise too_large
        with open(sys.stdin.fileno() if path == "-" else path, "rb", closefd=path != "-") as file:
            chunks = []
            while chunk := file.read(1 << 24):
                chunks.append(chunk)
                if len(chunks) << 24 > limits.FILE_BYTES:
                    raise too_large
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    return b"".join(chunks)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause the cycle collector, which would walk a large file's objects many times."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def check_writable(path: PathLike) -> None:
    """Fail now, not after a long solve, if the file cannot be written."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"cannot write {path}: it is read-only")
    if _is_device(path):
        return
    probe = _temporary_beside(target)
    try:
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def write_atomically(path: PathLike, data: bytes) -> None:
    """Replace the file whole, or leave it as it was."""
    target = Path(os.path.realpath(path))
    temporary = _temporary_beside(target)
    try:
        if _is_device(path):
            Path(path).write_bytes(data)
            return
        with open(temporary, "wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            temporary.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(temporary, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    finally:
        if os.path.exists(temporary):
            temporary.unlink()


def _is_device(path: PathLike) -> bool:
    """Tell whether the path is a device or a pipe, which is written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _temporary_beside(target: Path) -> Path:
    """Return an unused name in the target's folder, from which a rename is atomic."""
    return target.parent / f".bppkit-{uuid.uuid4().hex[:12]}.tmp"
