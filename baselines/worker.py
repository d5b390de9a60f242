"""The process that solves a model, and builds it too unless it is handed one.

Solvers overrun their limits and ignore Ctrl-C while they presolve. A process of its own can simply
be ended, and it loads only the one solver that it needs.
"""

import math
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path

from bppkit.base.errors import InputError
from bppkit.base.option_names import spelled_for
from bppkit.baselines.models.model import Model, Written
from bppkit.baselines.models.spec import Spec
from bppkit.baselines.protocol import Report, Request, Send

Write = Callable[[Report], None]


def main() -> None:
    """Read a request from standard input, solve its model, and send reports to standard output."""
    # Solvers print to standard output, so the reports take another descriptor.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lock = threading.Lock()
    request: Request = pickle.load(sys.stdin.buffer)

    def write(report: Report) -> None:
        """Write one report. A solver may call this from several threads."""
        with lock:
            pickle.dump(report, channel)
            channel.flush()

    if request.model.is_linear:
        # PuLP would load all of OR-Tools only to offer it, which the models never accept.
        sys.modules["ortools"] = None  # type: ignore[assignment]
    solver = "milp" if request.model.is_linear else "cpsat"
    solve = import_module(f"bppkit.baselines.solvers.{solver}").solve
    if isinstance(request.model, Spec):
        request.model.load()
    # Only now: on Windows a native import hangs while a thread reads standard input.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    write(Report(started=True))
    deadline = time.monotonic() + request.seconds
    try:
        with spelled_for(request.spelling):
            written, send = _prepare(request, write)
            send(solve(written, request, send, deadline))
    except InputError as error:
        write(Report(error=str(error)))
    os._exit(0)


def _prepare(request: Request, write: Write) -> tuple[Written, Send]:
    """Build and export what the request asks for. Return the model, and the way to report on it."""
    if request.export:
        suffix = Path(request.settings.export).suffix.lower()
        write(Report(export=request.export.load()(request.export).exported(suffix, Path())))
    if isinstance(request.model, Spec):
        model = request.model.load()(request.model)
        written, send = model.written(), _Sender(request, write, model)
    else:
        written, send = request.model, _Sender(request, write, None)
    write(Report(facts={"variables": written.variables, "constraints": written.constraints}))
    return written, send


class _Sender:
    """Passes on a solver's reports with their time, and with plans if the model was built here."""

    def __init__(self, request: Request, write: Write, model: Model | None) -> None:
        self.request, self.write, self.model = request, write, model
        self.began = time.monotonic()
        self.has_bound = self.meets_target = False

    def __call__(self, report: Report) -> bool:
        """Send a report. Return whether the solver has a bound and a plan on target."""
        report = report._replace(seconds=time.monotonic() - self.began)
        if self.model and report.bound is not None:
            self.has_bound = True
            report = report._replace(proven=_rounded_up(self.model.cost_bound(report.bound)))
        if self.model and report.values is not None:
            report = report._replace(values=None, plan=self.model.decode(report.values))
            if (target := self.request.target) is not None:
                self.meets_target = self.model.cost_bound(report.objective) < target + 0.5
        self.write(report)
        return self.has_bound and self.meets_target


def _rounded_up(bound: float) -> int:
    """Return the least whole cost that a bound allows, given the error that a float may have."""
    return bound if isinstance(bound, int) else math.ceil(bound - 1e-5 - 1e-7 * abs(bound))


def _end_with_parent() -> None:
    """End this process and its solver when standard input closes, as it does if the parent dies."""
    os.read(0, 1)
    if hasattr(os, "killpg"):
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(0)
