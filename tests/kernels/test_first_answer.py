import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from jobs import bars, command, shell, stock_of, stocked_bars

import bppkit
from bppkit.kernels import interpreter
from bppkit.warm_up import JOBS, warm_up


def test_a_small_job_needs_no_numba():
    Path("list.csv").write_text("Length,Qty\n1000,3\n2000,3\n700,2\n")
    code = (
        "import sys; from bppkit.cli import main; sys.modules['numba'] = None;"
        "sys.argv[1:] = 'solve list.csv --stock 6000 --kerf 3'.split(); main()"
    )
    assert "optimal" in subprocess.check_output([sys.executable, "-c", code], text=True)
    assert bppkit.load("solution.json").bins == 2


@given(stocked_bars(25) | bars(30).map(lambda job: (job[0], [(job[1], None, 1)])))
def test_plain_python_gives_the_plan_of_compiled_code(job):
    sizes, stock = job

    def plan():
        return bppkit.pack(sizes, stock_of(stock), iterations=3).to_dict() | {"run": None}

    interpreter._seconds_left = 1000
    interpreted = plan()
    interpreter.retire()
    assert interpreted == plan()


def test_a_cache_that_cannot_be_written_is_still_read(tmp_path):
    code = "import bppkit; print(bppkit.pack([5, 7, 3], 8, method='nf').bins)"
    options = {"env": os.environ | {"BPPKIT_CACHE": str(tmp_path / "cache")}, "text": True}
    subprocess.check_output([sys.executable, "-c", code], **options)
    # Permissions would not bind the superuser.
    guard = """
import os, sys
from bppkit.kernels import clock
def refuse(event, arguments):
    if event == "open" and os.environ["BPPKIT_CACHE"] in str(arguments[0]):
        if arguments[2] & (os.O_WRONLY | os.O_RDWR):
            raise PermissionError
sys.addaudithook(refuse)
clock.on_compile.append(lambda: print("compiling"))
"""
    assert subprocess.check_output([sys.executable, "-c", guard + code], **options) == "3\n"
    uncached = guard + code.replace("'nf'", "'bf'")
    assert subprocess.check_output([sys.executable, "-c", uncached], **options).endswith("g\n2\n")


def test_without_a_cache_it_says_that_every_run_compiles(monkeypatch):
    Path("file").touch()
    monkeypatch.setenv("BPPKIT_CACHE", "file/cache")
    assert "every run" in str(shell("solve", "-m", "nf").stderr)
    refusal = command("compile")
    assert (refusal.exit_code, "cannot be written" in refusal.stderr) == (2, True)


def test_an_ascii_terminal_gets_an_x(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    output = str(shell("solve", "-m", "bfd").stdout)
    assert "1 x " in output
    assert "?" not in output


@pytest.mark.parametrize("kind", JOBS)
def test_the_jobs_of_compile_run(kind):
    assert warm_up(kind) == kind
