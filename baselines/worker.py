"""The process that builds and solves a model.

Solvers overrun their limits and ignore Ctrl-C while they presolve, and OR-Tools and highspy each
bring a HiGHS library that breaks the other. A process of its own can simply be ended.
"""

import os
import pickle
import sys
import threading
import time
from importlib import import_module

from bppkit.base.errors import InputError
from bppkit.base.option_names import spelled_for
from bppkit.baselines.protocol import Report, Request


def main() -> None:
    """Read a request from standard input, solve its model, and send reports to standard output."""
    # Solvers print to standard output, so the reports take another descriptor.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    lock = threading.Lock()
    request: Request = pickle.load(sys.stdin.buffer)

    def send(report: Report) -> None:
        """Write one report. A solver may call this from several threads."""
        with lock:
            pickle.dump(report, channel)
            channel.flush()

    module, function = request.builder.split(":")
    if module != "cpsat":
        # PuLP would load all of OR-Tools only to offer it, which the models never accept.
        sys.modules["ortools"] = None  # type: ignore[assignment]
        import_module("highspy")
    solve = getattr(import_module(f"bppkit.baselines.models.{module}"), function)
    # Only now: on Windows a native import hangs while a thread reads standard input.
    threading.Thread(target=_end_with_parent, daemon=True).start()
    send(Report(started=True))
    try:
        with spelled_for(request.spelling):
            solve(request, send, time.monotonic() + request.seconds)
    except InputError as error:
        send(Report(error=str(error)))
    os._exit(0)


def _end_with_parent() -> None:
    """End this process when standard input closes, which it does when the parent dies."""
    os.read(0, 1)
    os._exit(0)
