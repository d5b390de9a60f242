"""The routes. They run the same reader, solver, verifier and reports as the command line."""

import asyncio
import mimetypes
import socket
import threading
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from importlib.resources import files
from typing import Literal

import uvicorn
from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, StreamingResponse
from starlette.types import Receive, Scope, Send

from bppkit.base.errors import InputError, refuse
from bppkit.base.option_names import keeping_spelling
from bppkit.base.option_table import SOLVE_OPTIONS, among
from bppkit.engine.options import make_options
from bppkit.model.file_format import parse_json
from bppkit.model.misfits import items_by_material, refuse_misfits
from bppkit.model.solution import Solution
from bppkit.model.solution_file import solution_from_document
from bppkit.report.formats import render
from bppkit.verifier import verify
from bppkit.version import VERSION
from bppkit.web import limits
from bppkit.web.guard import Guard
from bppkit.web.messages import Event, Job, Reading, Saved, Wanted
from bppkit.web.reading import check_size, instance_of, reading_of
from bppkit.web.solving import Solve, event_of, give_back_memory

_FIRST_PAUSE, _PAUSE = 0.03, 0.25  # seconds between events, before the first plan and after it
_FILES = {path.name: path for path in files("bppkit.web").joinpath("static").iterdir()}
_FILES["turntable.js"] = files("bppkit.report.boxes").joinpath("turntable.js")
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}

app = FastAPI(title="bppkit", version=VERSION, docs_url=None, redoc_url=None)
app.add_middleware(Guard)
_solves: dict[str, Solve] = {}
_solve_slots = threading.BoundedSemaphore(limits.SOLVES)
_other_slots = threading.BoundedSemaphore(limits.OTHER_REQUESTS)


@app.exception_handler(InputError)
def _bad_input(_: Request, error: InputError) -> Response:
    """Answer an input error with its message and status 400."""
    return JSONResponse({"detail": str(error)}, 400)


@app.exception_handler(RequestValidationError)
def _bad_request(_: Request, error: RequestValidationError) -> Response:
    """Answer a request that breaks the schema with its first causes and status 422."""
    causes = (f"{'.'.join(map(str, e['loc'][1:]))}: {e['msg']}" for e in error.errors()[:10])
    return JSONResponse({"detail": "\n".join(causes).encode("utf-8", "replace").decode()}, 422)


def _take_slot(slots: threading.BoundedSemaphore, most: str) -> None:
    """Take one of a limited number of slots, or answer with status 429."""
    if not slots.acquire(blocking=False):
        raise HTTPException(429, f"{most} run already; try again soon", {"Retry-After": "1"})


@contextmanager
def _request_slot() -> Iterator[None]:
    """Hold a slot for a request that is no solve."""
    _take_slot(_other_slots, f"{limits.OTHER_REQUESTS} requests")
    try:
        yield
    finally:
        _other_slots.release()


def _checked(saved: Saved) -> Solution:
    """Parse a solution file, and refuse it if it is too large or has a fault."""
    solution = solution_from_document(parse_json(saved.solution))
    check_size(solution.instance)
    refuse([f"the solution has a fault: {fault}" for fault in verify(solution).faults])
    return solution


@app.get("/", include_in_schema=False)
@app.get("/static/{name}", include_in_schema=False)
def _file(name: str = "index.html") -> Response:
    """Serve the page, or one of its own files."""
    if name not in _FILES:
        raise HTTPException(404)
    return Response(_FILES[name].read_bytes(), media_type=_TYPES[name.rpartition(".")[2]])


@app.get("/api/examples/{name}")
def example(name: Literal["kitchen", "frames", "shelves", "parcels"]) -> Response:
    """Return a bundled list, as text."""
    text = files("bppkit.instances.examples").joinpath(f"{name}.csv").read_bytes()
    return Response(text, media_type="text/plain")


@app.post("/api/check")
def check(job: Job) -> Reading:
    """Tell how a list is understood. Its errors are part of the answer."""
    with _request_slot():
        return reading_of(job)


class _Events(StreamingResponse):
    """The stream of a solve's events. However the response ends, the solve ends with it."""

    media_type = "application/x-ndjson"

    def __init__(self, solve: Solve) -> None:
        super().__init__(self._lines())
        self.solve = solve

    async def _lines(self) -> AsyncIterator[str]:
        """Yield each event as a line of JSON, with a pause that the first plan or the end cuts
        short.
        """
        event = Event(state="started", id=self.solve.id)
        while True:
            yield event.model_dump_json(exclude_none=True) + "\n"
            if event.state in ("done", "error"):
                return
            for _ in range(round(_PAUSE / _FIRST_PAUSE)):
                await asyncio.sleep(_FIRST_PAUSE)
                if self.solve.ended.is_set() or (self.solve.best and not self.solve.shown):
                    break
            event = await run_in_threadpool(self.solve.next_event)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:
            self.solve.stop.interrupt.set()


@app.post(
    "/api/solve",
    response_class=Response,
    responses={200: {"model": Event, "description": "One event on each line, until it is done."}},
)
def solve(job: Job) -> Response:
    """Solve with `auto`. Closing the connection ends the solve."""
    _take_slot(_solve_slots, f"{limits.SOLVES} solves")
    try:
        instance = instance_of(job)
        refuse_misfits(instance, items_by_material(instance))
        own = Solve(instance, make_options(instance, **among(SOLVE_OPTIONS, dict(job))))
    except BaseException:
        _solve_slots.release()
        raise
    _solves[own.id] = own
    threading.Thread(target=keeping_spelling(_run), args=(own,), daemon=True).start()
    return _Events(own)


def _run(own: Solve) -> None:
    """Run a solve on this thread, and then free its slot and its memory."""
    try:
        own.run()
    finally:
        del _solves[own.id]
        _solve_slots.release()
        give_back_memory()


@app.post("/api/solves/{id}/stop", status_code=204)
def stop(id: str) -> None:
    """End a solve early. Its last event has the best plan."""
    if own := _solves.get(id):
        own.stop.interrupt.set()


@app.post("/api/view", response_model_exclude_none=True)
def view(saved: Saved) -> Event:
    """Verify a saved solution, and draw it."""
    with _request_slot():
        return event_of(_checked(saved), True)


@app.post("/api/report", response_class=Response)
def report(wanted: Wanted) -> Response:
    """Verify a saved solution, and answer with a report's file."""
    name = f"{wanted.kind}.{wanted.format}"
    with _request_slot():
        content = render(_checked(wanted), name, wanted.kind)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, media_type=mimetypes.guess_type(name)[0])


class _Server(uvicorn.Server):
    """A server that interrupts the running solves when it shuts down."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """Interrupt every solve, so that its response can end, and then shut down."""
        for own in list(_solves.values()):
            own.stop.interrupt.set()
        await super().shutdown(sockets)


def run(listener: socket.socket) -> None:
    """Serve the page on a listening socket until Ctrl-C."""
    config = uvicorn.Config(app, log_level="warning", ws="none", timeout_graceful_shutdown=3)
    with suppress(KeyboardInterrupt):
        _Server(config).run([listener])
