"""`bppkit serve`."""

import socket
from importlib.util import find_spec
from typing import Annotated

from typer import Option

from bppkit.base.errors import InputError

_PORT = 8765


def serve(
    port: Annotated[
        int | None,
        Option(metavar="N", min=0, max=65535, help=f"Default {_PORT}, or else any free one."),
    ] = None,
) -> int:
    """Paste a list and see the plan, on a page that only this computer can open."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError("the page needs the extra web; install it with: pip install 'bppkit[web]'")
    with _listen(port) as listener:
        print(f"http://127.0.0.1:{listener.getsockname()[1]}/", flush=True)
        print("Open this address in a browser. Ctrl-C ends the page.", flush=True)
        from bppkit.web.server import run

        run(listener)
    return 0


def _listen(port: int | None) -> socket.socket:
    """Open the port on loopback. Without one, take the usual port, or else any free one."""
    try:
        return socket.create_server(("127.0.0.1", _PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listen(0)
        raise InputError(f"port {port}: {error.strerror}; choose another with --port") from None
