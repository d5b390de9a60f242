"""Starting the worker process, taking its reports, and ending it."""

import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Generator
from pathlib import Path
from time import perf_counter
from typing import IO

import bppkit.version
from bppkit.baselines.protocol import Report, Request
from bppkit.search.state import Search

_POLL_SECONDS = 0.02


def worker_reports(search: Search, request: Request) -> Generator[Report, None, None]:
    """Start a worker, and yield its reports until the search must stop.

    The worker ends when this generator is closed.
    """
    home = str(Path(bppkit.version.__file__).parent.parent)
    code = (
        f"import sys; sys.path.append({home!r}); from bppkit.baselines.worker import main; main()"
    )
    inbox: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        tempfile.TemporaryFile() as log,
        subprocess.Popen(
            [sys.executable, "-c", code], stderr=log, cwd=folder, start_new_session=True, **pipes
        ) as worker,  # type: ignore[call-overload]
    ):
        reader = threading.Thread(
            target=_exchange, args=(request, worker.stdin, worker.stdout, inbox)
        )
        reader.start()
        began = perf_counter()
        # Until the worker has started only Ctrl-C ends the wait, unless the time is already up.
        started = search.stop.due()
        try:
            while not (search.stop.due() if started else search.stop.interrupt.is_set()):
                with contextlib.suppress(queue.Empty):
                    if (report := inbox.get(timeout=_POLL_SECONDS)) is None:
                        log.seek(0)
                        raise RuntimeError(
                            f"the solver failed:\n{log.read()[-2000:].decode(errors='replace')}"
                        )
                    if report.started:
                        # Loading a solver's libraries is no part of the search.
                        loading = perf_counter() - began
                        search.stop = search.stop.earlier(-loading)
                        started = True
                    yield report
        finally:
            _end_worker(worker)
            reader.join()


def _end_worker(worker: subprocess.Popen) -> None:
    """End the worker, and any solver program that it started."""
    if hasattr(os, "killpg"):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
    worker.kill()


def _exchange(
    request: Request, to_worker: IO[bytes], from_worker: IO[bytes], inbox: queue.SimpleQueue
) -> None:
    """Send the request, then put each report in the inbox, and None when the worker has ended."""
    try:
        with open(to_worker.fileno(), "wb", closefd=False) as pipe:
            pickle.dump(request, pipe)
        while True:
            inbox.put(pickle.load(from_worker))
    except (EOFError, OSError, pickle.UnpicklingError):
        inbox.put(None)
