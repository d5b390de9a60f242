"""Reading files within limits, and writing them so that a failure damages nothing."""

import codecs
import os
import stat
import sys
import uuid
from pathlib import Path

from bppkit import limits
from bppkit.errors import InputError

PathLike = str | os.PathLike[str]

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, or of standard input for `-`."""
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


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line ends, and the encoding if it had to be guessed."""
    guess = None
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} text: {error}") from None
        guess = _guess_code_page(data)
        text = data.decode(guess, "replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError("this is neither text nor a workbook")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guess


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) * 4 > len(zeros):
            return encoding
    return None


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    pages = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", "cp932", "gbk"]
    matches = list(from_bytes(data[:1_000_000], cp_isolation=pages))
    # A short list gives the detector little to go on, so the commoner page wins a near tie.
    near = [match for match in matches if match.chaos <= matches[0].chaos + 0.02]
    names = {name for match in near for name in match.could_be_from_charset}
    return next((page for page in pages if page in names), "cp1252")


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
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def _temporary_beside(target: Path) -> Path:
    return target.parent / f".bppkit-{uuid.uuid4().hex[:12]}.tmp"
