"""Starting the worker process, taking its reports, and ending it."""

import codecs
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Generator, Iterator
from pathlib import Path
from time import perf_counter
from typing import IO

import bppkit.version
from bppkit.base.errors import InputError
from bppkit.base.files import check_writable
from bppkit.base.option_names import spelling
from bppkit.baselines.models.model import Written
from bppkit.baselines.models.spec import Spec
from bppkit.baselines.protocol import LOG_FILE, Report, Request
from bppkit.baselines.settings import Exact
from bppkit.search.state import Search

_POLL_SECONDS = 0.02
_SOLVER_MARGIN = 0.1  # seconds for the solver to stop by itself and report its last bound


def request_for(search: Search, model: Spec | Written, settings: Exact) -> Request:
    """Return the request to solve a model within the limits of a search."""
    return Request(
        model=model,
        settings=settings,
        seconds=search.stop.remaining() - _SOLVER_MARGIN,
        nodes=search.stop.iterations,
        seed=search.seed,
        workers=search.workers,
        spelling=spelling(),
    )


def worker_reports(search: Search, request: Request) -> Generator[Report, None, None]:
    """Start a worker, and yield its reports until the search must stop.

    The worker ends when this generator is closed. An error that it reports is raised.
    """
    inbox: queue.SimpleQueue[Report | None] = queue.SimpleQueue()
    with (
        tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
        open(Path(folder, LOG_FILE), "ab") as log,
        _passing_on(Path(log.name), request.settings.log_target) as pass_on_log,
        _start_worker(folder, log) as worker,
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
                pass_on_log()
                with contextlib.suppress(queue.Empty):
                    if (report := inbox.get(timeout=_POLL_SECONDS)) is None:
                        tail = Path(log.name).read_bytes()[-2000:].decode(errors="replace")
                        raise RuntimeError(f"the solver failed:\n{tail}")
                    if report.error:
                        raise InputError(report.error)
                    if report.started:
                        # Loading a solver's libraries is no part of the search.
                        loading = perf_counter() - began
                        search.stop = search.stop.earlier(-loading)
                        started = True
                    yield report
        finally:
            _end_worker(worker)
            reader.join()


def _start_worker(folder: str, log: IO[bytes]) -> subprocess.Popen:
    """Start a worker in this folder, in a process group of its own."""
    home = str(Path(bppkit.version.__file__).parent.parent)
    code = (
        f"import sys; sys.path.append({home!r}); from bppkit.baselines.worker import main; main()"
    )
    return subprocess.Popen(
        [sys.executable, "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        cwd=folder,
        start_new_session=True,
    )


@contextlib.contextmanager
def _passing_on(source: Path, wanted: str | None) -> Iterator[Callable[[], None]]:
    """Yield a function that copies what is new in the log to where the setting `log` wants it."""
    if wanted is None:
        yield lambda: None
        return
    with contextlib.ExitStack() as files:
        target = sys.stderr
        if wanted:
            check_writable(wanted)
            target = files.enter_context(open(wanted, "a", encoding="utf-8"))
        log = files.enter_context(open(source, "rb"))
        decoder = codecs.getincrementaldecoder("utf-8")("replace")

        def pass_on() -> None:
            """Copy the text that the solver has written since the last call."""
            if text := decoder.decode(log.read()):
                print(text, end="", file=target, flush=True)

        files.callback(pass_on)
        yield pass_on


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
