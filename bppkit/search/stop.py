"""When to stop: a deadline, a work limit, or Ctrl-C."""

import math
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from time import perf_counter

SLICE_SECONDS = 0.02
_GRACE_SECONDS = 0.1  # past the deadline, in which a last small effort may still be made


@dataclass(frozen=True)
class Stop:
    """The limits of a search: a deadline, amounts of work, and a flag that Ctrl-C sets."""

    deadline: float = math.inf
    iterations: int | None = None
    interrupt: threading.Event = field(default_factory=threading.Event)
    evaluations: int | None = None
    open_ended: bool = False  # the limits here replace a method's own number of generations
    at_bound: bool = True
    patience: float = math.inf  # seconds without a gain, after which a search gives up its time

    def remaining(self) -> float:
        """Return the seconds until the deadline."""
        return max(0.0, self.deadline - perf_counter())

    def due(self) -> bool:
        """Return whether the deadline has passed, or the search was interrupted."""
        return self.interrupt.is_set() or perf_counter() >= self.deadline

    def overdue(self) -> bool:
        """Return whether even a last, small effort must be left out."""
        return self.earlier(-_GRACE_SECONDS).due()

    def share(self, fraction: float) -> "Stop":
        """Return a stop that comes after this fraction of the remaining time."""
        return replace(
            self, deadline=min(self.deadline, perf_counter() + self.remaining() * fraction)
        )

    def earlier(self, seconds: float) -> "Stop":
        """Return a stop whose deadline is so many seconds earlier."""
        return replace(self, deadline=self.deadline - seconds)


class EitherEvent(threading.Event):
    """An event that also counts as set while another one is, and never sets that one."""

    def __init__(self, other: threading.Event) -> None:
        super().__init__()
        self._other = other

    def is_set(self) -> bool:
        """Return whether this event or the other is set."""
        return self.is_set_itself() or self._other.is_set()

    def is_set_itself(self) -> bool:
        """Return whether this event is set, whatever the other."""
        return super().is_set()


@contextmanager
def catching_interrupt(stop: Stop) -> Iterator[None]:
    """Turn the first Ctrl-C into a request to stop. A second one acts as usual."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return

    def request_stop(*_: object) -> None:
        """Ask the search to stop, and restore the usual handler of Ctrl-C."""
        stop.interrupt.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, request_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


class Pacer:
    """Sizes the slices of a resumable kernel so that each takes about SLICE_SECONDS."""

    def __init__(self, size: int = 1) -> None:
        self.size = size
        self._began = perf_counter()

    def next_size(self, grow: bool = True) -> int:
        """Return the size of the next slice: doubled after a quick one, halved after a slow one."""
        began, self._began = self._began, perf_counter()
        if grow and self._began - began < SLICE_SECONDS / 2:
            self.size = min(2 * self.size, 1 << 40)
        elif self._began - began > SLICE_SECONDS * 2:
            self.size = max(1, self.size // 2)
        return self.size
