"""From bytes to text, in whatever encoding a file was saved."""

import codecs
import re
from collections.abc import Callable

from bppkit.base.errors import InputError

# UTF-32 first: its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ["cp1252", "cp1250", "cp1254", "cp850", "mac_roman"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]
_SAMPLE = 200_000  # the bytes from which an encoding is guessed


def decode(
    data: bytes, encoding: str | None = None, hint: Callable[[bytes], str | None] | None = None
) -> tuple[str, str | None]:
    """Return the text with plain line ends, and its encoding if that had to be guessed.

    A `hint` knows the subject of the text, and may name its code page.
    """
    guess = None
    encoding = encoding or _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        if encoding:
            raise InputError(f"not valid {encoding} text: {error}") from None
        text, guess = _guess(data, hint)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} holds a NUL character, so this is no text and no workbook")
    return text.replace("\r\n", "\n").replace("\r", "\n"), guess


def _evident_encoding(data: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 by a byte order mark, or UTF-16 by its zero bytes."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) * 4 > len(zeros):
            return encoding
    return None


def _guess(data: bytes, hint: Callable[[bytes], str | None] | None) -> tuple[str, str]:
    """Decode bytes that are not valid UTF-8, and return the text with the encoding's name."""
    from charset_normalizer import from_bytes

    sample = data[:_SAMPLE].decode("utf-8", "replace")
    stray = 2 * sample.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", sample))
    # Two-byte pages pass for UTF-8 in places.
    if hint and (page := hint(data)) and not (stray and page in _LATIN_PAGES):
        return data.decode(page, "replace"), page
    if stray:
        escaped = data.decode("utf-8", "surrogateescape")
        text = re.sub("[\udc80-\udcff]", lambda stray: chr(ord(stray[0]) - 0xDC00), escaped)
        return text, "utf-8 with stray Latin-1 bytes"
    # In Latin scripts accents come singly; in the others whole words lie outside ASCII.
    runs = [len(run) for run in re.findall(rb"[\x80-\xff]+", data[:_SAMPLE])]
    pages = _OTHER_PAGES if 2 * sum(n for n in runs if n > 2) > sum(runs) else _LATIN_PAGES
    # Polish letters read as cp1252 become symbols inside words, which the detector lets pass.
    if pages is _LATIN_PAGES and re.search(
        rb"[a-z][\xb3\xb9\xbf][a-z]|\b[\xa3\xb3][a-z]", data[:_SAMPLE]
    ):
        pages = ["cp1250"]
    matches = list(from_bytes(data[:_SAMPLE], cp_isolation=pages))
    # A short list gives the detector little to go on, so the commoner page wins a near tie.
    near = [match for match in matches if match.chaos <= matches[0].chaos + 0.02]
    names = {name for match in near for name in match.could_be_from_charset}
    page = next((page for page in pages if page in names), pages[0])
    return data.decode(page, "replace"), page
