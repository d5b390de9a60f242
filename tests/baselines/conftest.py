"""Loading a solver takes longer than these small solves, so the workers are forked ready loaded.

Each solve still has a process of its own. With the fixture `fresh_workers` it starts as in use.
"""

import contextlib
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import pytest
from jobs import ROOT

from bppkit.baselines import solver_process

FORKER = """
import os, signal, socket, sys
import bppkit.baselines.solvers.milp, bppkit.baselines.solvers.cpsat
import bppkit.baselines.models.arcflow
from bppkit.baselines.worker import main

signal.signal(signal.SIGCHLD, signal.SIG_IGN)
channel = socket.socket(fileno=int(sys.argv[1]))
while (message := socket.recv_fds(channel, 4096, 3))[0]:
    folder, streams = message[:2]
    if not os.fork():
        os.setsid()
        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        os.chdir(folder)
        for number, stream in enumerate(streams):
            os.dup2(stream, number)
            os.close(stream)
        channel.send(str(os.getpid()).encode())
        channel.close()
        main()
    for stream in streams:
        os.close(stream)
"""


@pytest.fixture(scope="session")
def start_forked():
    ours, theirs = socket.socketpair()
    command = [sys.executable, "-c", FORKER, str(theirs.fileno())]

    @contextlib.contextmanager
    def start(folder, log):
        (its_input, requests), (reports, its_output) = os.pipe(), os.pipe()
        socket.send_fds(ours, [os.fsencode(folder)], [its_input, its_output, log.fileno()])
        os.close(its_input)
        os.close(its_output)
        with open(requests, "wb") as stdin, open(reports, "rb") as stdout:
            # `_end_worker` ends the whole process group, which leaves nothing for `kill` to do.
            pid = int(ours.recv(32))
            yield SimpleNamespace(pid=pid, stdin=stdin, stdout=stdout, kill=lambda: None)

    streams = {"stdin": subprocess.DEVNULL, "pass_fds": [theirs.fileno()]}
    with subprocess.Popen(command, cwd=ROOT, **streams), ours:
        theirs.close()
        yield start


@pytest.fixture
def fresh_workers():
    """Ask for workers that are started as in use."""


@pytest.fixture(autouse=True)
def forked_workers(request, monkeypatch):
    if sys.platform == "linux" and "fresh_workers" not in request.fixturenames:
        monkeypatch.setattr(
            solver_process, "_start_worker", request.getfixturevalue("start_forked")
        )
