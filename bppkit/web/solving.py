"""One solve on a thread of its own, seen as a series of events."""

import ctypes
import gc
import secrets
import threading
from contextlib import suppress

from bppkit.base.errors import InputError, Interrupted
from bppkit.engine.options import Options
from bppkit.engine.pipeline import solve_with
from bppkit.model.file_format import encode_json
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.report import wording
from bppkit.report.page import fragment
from bppkit.search.stop import Stop
from bppkit.web.messages import Event

_LAYOUTS_MEANWHILE, _LAYOUTS_AT_LAST = 8, 60  # how many are drawn


def event_of(solution: Solution, done: bool) -> Event:
    """Return the event that shows a solution. The last one also carries its file."""
    html = fragment(solution, _LAYOUTS_AT_LAST if done else _LAYOUTS_MEANWHILE, done)
    text = encode_json(solution.to_dict()).decode() if done else None
    return Event(
        state="done" if done else "solving", html=html, headline=_headline(solution), solution=text
    )


def _headline(solution: Solution) -> str:
    """Say in a sentence or two what a solution uses, and how good it is."""
    instance, noun = solution.instance, wording.bin_noun(solution.instance)
    used = wording.counted(solution.bins, noun)
    if solution.size and (size := solution.sizes[0]):
        used += f" of {wording.size(instance, size)}"
    if solution.status == "partial":
        missing = wording.counted(sum(count for _, count in solution.unplaced), "piece")
        return f"{used}. The stock ran out for {missing}."
    if solution.status == "optimal":
        return f"{used}. No plan is better."
    return f"{used}. That is within {solution.gap:.1%} of the best possible."


def give_back_memory() -> None:
    """Return freed memory to the system. glibc keeps that of threads unless asked."""
    gc.collect()
    with suppress(OSError, AttributeError, TypeError):
        ctypes.CDLL(None).malloc_trim(0)


class Solve:
    """A running solve. Its thread writes the best solution, and the response reads it."""

    def __init__(self, instance: Instance, options: Options) -> None:
        self.id = secrets.token_urlsafe(12)
        self.stop = Stop()
        self.instance = instance
        self.options = options
        self.ended = threading.Event()
        self.best: Solution | None = None
        self.shown: Solution | None = None
        self.error = "the solve failed; the terminal that runs the page has the cause"

    def run(self) -> None:
        """Solve, and keep the last solution or the error."""
        try:
            self.best = solve_with(
                self.instance, self.options, stop=self.stop, on_improve=self._keep
            )
        except Interrupted as interruption:
            self.best = interruption.solution
        except InputError as error:
            self.best, self.error = None, str(error)
        except Exception:
            self.best = None
            raise
        finally:
            self.ended.set()

    def _keep(self, solution: Solution) -> None:
        """Keep a better solution for the next event."""
        self.best = solution

    def next_event(self) -> Event:
        """Return the next event: the end, a better plan, or a sign of life."""
        ended, best = self.ended.is_set(), self.best
        if ended:
            return event_of(best, True) if best else Event(state="error", error=self.error)
        if best and best is not self.shown:
            self.shown = best
            return event_of(best, False)
        return Event(state="solving")
