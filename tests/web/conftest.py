import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def address():
    call = [sys.executable, "-m", "bppkit", "serve", "--port", "0"]
    with subprocess.Popen(call, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield server.stdout.readline().strip().rstrip("/")
        finally:
            server.terminate()
