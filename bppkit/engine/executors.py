"""Where tasks run: on local threads, a Dask cluster or MPI ranks."""

from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from bppkit.base.errors import InputError
from bppkit.base.option_names import option

ENGINES = ("threads", "dask", "mpi")
_CONNECT_SECONDS = 4


class NotTheRoot(Exception):
    """This MPI rank has served as a worker, and has nothing else to do."""


@contextmanager
def open_engine(name: str, scheduler: str | None) -> Iterator[Executor | None]:
    """Open an engine, and yield its executor. None stands for local threads."""
    if name not in ENGINES:
        raise InputError(f"unknown engine {name!r}; choose from {', '.join(ENGINES)}")
    if (name == "dask") != (scheduler is not None):
        engine, address = option("engine", "dask"), option("scheduler", "ADDRESS")
        raise InputError(f"{engine} and {address} go together")
    if name == "threads":
        yield None
        return
    with _dask(scheduler) if scheduler else _mpi() as executor:
        yield executor


def _missing(extra: str, package: str) -> InputError:
    """Return the error for an engine whose package is not installed."""
    return InputError(
        f"the {extra} engine needs the extra bppkit[{extra}]; install it with: pip install "
        f"{package}"
    )


@contextmanager
def _dask(address: str) -> Iterator[Executor]:
    """Connect to a Dask scheduler, wait for a worker, and yield an executor."""
    try:
        from distributed import Client
    except ImportError:
        raise _missing("dask", "'dask[distributed]'") from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=5 * _CONNECT_SECONDS)
        except TimeoutError:
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        try:
            yield client.get_executor(pure=False)
        except CancelledError:
            raise InputError(
                f"the connection to the Dask scheduler at {address} was lost"
            ) from None


@contextmanager
def _mpi() -> Iterator[Executor]:
    """Yield an executor on the root rank. Every other rank serves it, then raises `NotTheRoot`."""
    try:
        from mpi4py.futures import MPICommExecutor

        context: Any = MPICommExecutor()
    except (ImportError, RuntimeError):
        raise _missing("mpi", "mpi4py mpich") from None
    with context as executor:
        if executor is not None:
            yield executor
    if executor is None:
        raise NotTheRoot
