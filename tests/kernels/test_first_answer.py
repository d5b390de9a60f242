import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from jobs import bars, command, shell, stock_of, stocked_bars

import bppkit
from bppkit.engine import road
from bppkit.engine.options import make_options
from bppkit.kernels import interpreter
from bppkit.warm_up import JOBS, warm_up

EXAMPLES = Path(__file__).parents[2] / "instances/examples"


@pytest.mark.parametrize(
    ("text", "flags", "cost"),
    [
        ("Length,Qty\n1000,3\n2000,3\n700,2", "--stock 6000 --kerf 3", 2),
        ("\n".join(map(str, range(500, 2000, 50))), "--stock 6000", 7),
        ("5\n4\n3\n2\n1", "--bins 3", 5),
    ],
)
def test_a_small_job_needs_no_numba(text, flags, cost):
    Path("list.csv").write_text(text)
    code = "import sys; from bppkit.cli import main; sys.modules['numba'] = None; main()"
    line = [sys.executable, "-c", code, "solve", "list.csv", *flags.split()]
    assert "optimal" in subprocess.check_output(line, text=True)
    assert bppkit.load("solution.json").cost == cost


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


@pytest.mark.parametrize(
    "job",
    [
        "steel.csv --stock 6000 -m pbea",
        "kitchen.csv --stock 2800x2070 --guillotine --kerf 4",
        "parcels.csv --stock 1200x800x1500",
        "shelves.csv --roll 1500",
    ],
)
def test_a_first_run_shows_a_plan_before_it_compiles_and_saves_it_on_ctrl_c(job, monkeypatch):
    monkeypatch.setenv("BPPKIT_CACHE", "cache")
    code = (
        "import signal; from bppkit.cli import main; from bppkit.engine import road;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"  # a background job ignores it
        "from bppkit.kernels import clock; road._GREEDY_SECONDS = 100;"
        "clock.on_kernel.append(lambda *_: signal.raise_signal(signal.SIGINT)); main()"
    )
    name, *flags = job.split()
    line = [sys.executable, "-c", code, "solve", str(EXAMPLES / name), *flags]
    run = subprocess.run(line, capture_output=True, text=True)
    assert (run.returncode, "| Lower bound:" in run.stderr) == (130, True), run.stderr
    saved = bppkit.load("solution.json")
    assert (bppkit.verify(saved).ok, list(saved.unplaced)) == (True, [])
    assert not list(Path("cache").rglob("*.nbc"))


def test_a_first_plan_that_takes_too_long_is_left_out(monkeypatch):
    job = bppkit.read([(3, 4)] * 5, stock=(10, 10))
    options = make_options(job, "auto", None, None, 0, 1)
    assert road.greedy_solution(job, options).bins == 1
    monkeypatch.setattr(road, "_GREEDY_SECONDS", -1)
    assert road.greedy_solution(job, options) is None
    assert not interpreter.threads


def test_the_second_core_compiles_what_the_first_will_need(monkeypatch):
    monkeypatch.setenv("BPPKIT_CACHE", "cache")
    call = "from bppkit.greedy import grids; from bppkit import pack; pack([(3, 4)], (9, 9))"
    # The first process does nothing but wait until the helper has come to the end of its input.
    wait = """
import subprocess
from bppkit.kernels import clock, second_core
subprocess.Popen.kill = lambda _: None
def give_up(function, _):
    if function.__module__.endswith("grids"):
        raise SystemExit
with second_core.helping():
    clock.on_kernel.append(give_up)
    """
    count = "; print(sum(grids._fill.stats.cache_hits.values()), len(grids._fill.signatures))"
    subprocess.run([sys.executable, "-c", wait + call], check=True)
    assert subprocess.check_output([sys.executable, "-c", call + count], text=True) == "1 1\n"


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
