"""Standard streams whose faults never end a command, so that it still saves its file."""

import codecs
import errno
import io
import os
import sys
from typing import Any, TextIO

_ERROR_HANDLER = "bppkit.stand_ins"
_STAND_INS = {"×": "x", "²": "2", "³": "3"}


class _Sink(io.RawIOBase):
    """A file descriptor that records its first fault, and discards all output after it."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.fault: OSError | None = None

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self.descriptor

    def isatty(self) -> bool:
        return os.isatty(self.descriptor)

    def write(self, data: Any) -> int:
        """Write the data, or pretend to after a fault."""
        if self.fault is None:
            try:
                return os.write(self.descriptor, data)
            except OSError as error:
                self.fault = error
        return len(data)


_sinks: list[_Sink] = []


def _stand_ins(error: UnicodeError) -> tuple[str, int]:
    """Replace the characters that a stream's encoding lacks by plainer ones, or by "?"."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_STAND_INS.get(letter, "?") for letter in lacking), error.end


def guard_streams() -> None:
    """Replace standard output and standard error by streams that raise no errors."""
    codecs.register_error(_ERROR_HANDLER, _stand_ins)
    sys.stdout, sys.stderr = _guarded(sys.stdout), _guarded(sys.stderr)


def _guarded(stream: TextIO | None) -> TextIO:
    """Return a form of the stream that survives missing characters and failed writes."""
    # A label must not end the program on a terminal that lacks its letters.
    if stream is None:
        return open(os.devnull, "w", errors="replace")
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.reconfigure(errors=_ERROR_HANDLER)
    if stream.isatty() or stream not in (sys.__stdout__, sys.__stderr__):
        return stream
    sink = _Sink(stream.fileno())
    if stream is sys.__stdout__:
        _sinks.append(sink)
    return io.TextIOWrapper(
        io.BufferedWriter(sink), stream.encoding, _ERROR_HANDLER, line_buffering=True
    )


def lost_output() -> str | None:
    """Return why standard output is incomplete, if it is.

    A reader that left, as `head` does, is no fault.
    """
    sys.stdout.flush()
    faults = [sink.fault for sink in _sinks if sink.fault]
    return next((f.strerror for f in faults if f.errno not in (errno.EPIPE, errno.EINVAL)), None)
