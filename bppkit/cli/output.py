"""What the commands print, and the guards on the files that they write."""

import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from pathlib import Path
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.files import PathLike, check_writable

FAULT, USAGE, INTERRUPTED = 1, 2, 130  # exit statuses
_PEEK_BYTES = 1 << 16  # at each end of a file, in which its mark is looked for


def _without_controls(text: str) -> str:
    """Blank out control characters, so that a label cannot steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)


def say(text: str = "") -> None:
    """Print a line on standard output."""
    print(_without_controls(text))


def warn(text: str) -> None:
    """Print a line on standard error."""
    print(_without_controls(text), file=sys.stderr)


def say_json(document: dict[str, Any]) -> None:
    """Print a document as JSON on standard output."""
    from bppkit.model.file_format import encode_json

    sys.stdout.flush()
    sys.stdout.buffer.write(encode_json(document))


def say_table(head: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> None:
    """Print a table whose first `left` columns are aligned left, and the others right."""
    from bppkit.report.text_table import aligned

    say("\n".join(aligned(head, rows, left)))


def say_notes(notes: Sequence[str], quiet: bool, most: int = 40) -> None:
    """Print how the input was understood, in at most so many notes.

    Warnings go to standard error, and all notes do when `quiet`.
    """
    warnings = [note for note in notes if note.startswith("warning")]
    others = [note for note in notes if not note.startswith("warning")]
    # Warnings come last, where they are seen, unless the end of the list is cut off.
    notes = warnings + others if len(notes) > most else others + warnings
    for note in notes[:most]:
        if note.startswith("warning"):
            warn(note)
        elif quiet:
            warn(f"  {note}")
        else:
            say(f"  {note}")
    if notes[most:]:
        warn(f"... and {len(notes) - most:,} more notes; bppkit check prints them all")


@contextmanager
def progress(describe: Callable[[], str]) -> Iterator[None]:
    """Show a status line on a terminal, and keep standard output clear while the work runs."""
    # What a user's method prints must not spoil --json.
    with _status_line(describe), redirect_stdout(sys.stderr):
        yield


@contextmanager
def showing_log() -> Iterator[None]:
    """Print the progress that solves log on standard error, within the block."""
    import logging

    class Printer(logging.Handler):
        """Prints to whatever standard error is at the time, since a status line replaces it."""

        def emit(self, record: logging.LogRecord) -> None:
            """Print one record."""
            warn(record.getMessage())

    logger, printer = logging.getLogger("bppkit"), Printer()
    level = logger.level
    logger.addHandler(printer)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(printer)
        logger.setLevel(level)


def _status_line(describe: Callable[[], str]) -> AbstractContextManager:
    """Return a context that keeps a line up to date on a terminal, and does nothing elsewhere."""
    if not sys.stderr.isatty():
        return nullcontext()
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    return Live(
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        get_renderable=lambda: Text(describe()),
    )


def check_apart(outputs: Sequence[Path], inputs: Sequence[PathLike | None]) -> None:
    """Refuse an output that is also an input, or another output."""
    taken = [os.path.realpath(path) for path in inputs if path]
    for path in outputs:
        if os.path.realpath(path) in taken:
            raise InputError(f"{path} is also an input or another output; choose another name")
        taken.append(os.path.realpath(path))


def check_replaceable(path: Path, mark: bytes, what: str) -> None:
    """Refuse to replace a file unless it is empty or holds the mark of its kind.

    An empty mark allows any file. `what` names the kind in the error.
    """
    check_writable(path)
    if not mark or not path.is_file() or not path.stat().st_size:
        return
    with open(path, "rb") as file:
        head = file.read(_PEEK_BYTES)
        file.seek(max(0, path.stat().st_size - _PEEK_BYTES))
        if mark not in head and mark not in file.read():
            raise InputError(
                f"{path} exists and is no {what}; choose another name with -o, or add --force"
            )
