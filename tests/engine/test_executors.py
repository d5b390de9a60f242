import json
import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import Executor
from pathlib import Path

import pytest
from jobs import command, shell

import bppkit
from bppkit.instances.generators import generate

ISLANDS = [
    "solve",
    "job.json",
    "-m",
    "island-gga",
    "--iterations",
    "6",
    "--seed",
    "4",
    "--set",
    "islands=5",
    "--json",
]


@pytest.fixture
def expected():
    command("generate", "triplets", "-n", 120, "-o", "job.json")
    return json.loads(command(*ISLANDS, "--workers", 1).stdout)


def outcome(document):
    return document["layouts"], [row[1:] for row in document["run"]["history"]]


@pytest.fixture(scope="module")
def cluster():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as found:
        yield found


def test_two_threads_give_the_solution_of_one(expected):
    assert len(expected["run"]["history"]) == 7
    assert outcome(json.loads(command(*ISLANDS, "--workers", 2).stdout)) == outcome(expected)


def test_dask_gives_the_same_solution(expected, cluster):
    engine = ["--engine", "dask", "--scheduler", cluster.scheduler_address]
    assert outcome(json.loads(command(*ISLANDS, *engine).stdout)) == outcome(expected)
    table = json.loads(
        command("compare", "job.json", "-m", "ffd", "--seeds", 3, "--json", *engine).stdout
    )
    assert table["rows"][0]["best"] == bppkit.solve(bppkit.read("job.json"), "ffd").bins


def test_a_run_survives_the_loss_of_a_worker(cluster):
    from distributed import Client

    def die_once(marker, task, *arguments):
        try:
            os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
        except FileExistsError:
            return task(*arguments)
        os._exit(1)

    job, marker = generate("triplets", 120), str(Path("died").resolve())
    options = {"iterations": 4, "time_limit": 200, "settings": {"islands": 4}}
    with Client(cluster, set_as_default=False) as client:

        class Unlucky(Executor):
            def submit(self, *call):
                return client.get_executor(pure=False).submit(die_once, marker, *call)

        solution = bppkit.solve(job, "island-gga", executor=Unlucky(), **options)
    assert Path(marker).exists()
    assert solution.layouts == bppkit.solve(job, "island-gga", **options).layouts


def test_an_unreachable_scheduler_is_a_clear_error():
    pytest.importorskip("distributed")
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        result = command(
            "solve",
            "-m",
            "island-gga",
            "--engine",
            "dask",
            "--scheduler",
            f"tcp://127.0.0.1:{held.getsockname()[1]}",
        )
    assert result.exit_code == 2
    assert "cannot reach a Dask scheduler" in result.stderr


def test_mpi_gives_the_same_solution(expected):
    pytest.importorskip("mpi4py")
    mpiexec = shutil.which(
        "mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    )
    launch = [
        mpiexec,
        "-iface",
        "lo",
        "-n",
        "3",
        sys.executable,
        "-m",
        "bppkit",
        *ISLANDS,
        "--engine",
        "mpi",
    ]
    loopback = os.environ | {"UCX_TLS": "self,sm", "FI_TCP_IFACE": "lo", "FI_SOCKETS_IFACE": "lo"}
    assert outcome(
        json.loads(subprocess.check_output(launch, env=loopback, timeout=200))
    ) == outcome(expected)


@pytest.mark.parametrize(
    ("options", "module"),
    [(["dask", "--scheduler", "unused"], "distributed"), (["mpi"], "mpi4py.futures")],
)
def test_a_missing_extra_is_named_with_its_install_command(options, module, monkeypatch):
    monkeypatch.setitem(sys.modules, module, None)
    result = command("solve", "-m", "island-gga", "--engine", *options)
    assert result.exit_code == 2
    assert f"bppkit[{options[0]}]; install it with: pip install" in result.stderr


def test_a_task_that_kills_every_worker_loses_no_plan_and_no_table(expected, cluster, monkeypatch):
    from distributed.cfexecutor import ClientExecutor

    # Each retry ends another worker, and on a busy machine not all of them come back.
    monkeypatch.setattr(cluster.scheduler, "allowed_failures", 0)
    submit, exit_at_once = ClientExecutor.submit, (os._exit, 1)
    monkeypatch.setattr(ClientExecutor, "submit", lambda self, *_: submit(self, *exit_at_once))
    engine = ["--engine", "dask", "--scheduler", cluster.scheduler_address]
    result = command(*ISLANDS, *engine)
    assert "KilledWorker" in result.stderr
    assert bppkit.verify(bppkit.load("solution.json")).ok
    result = command("compare", "job.json", "-m", "ffd", "-o", "table.csv", *engine)
    assert (result.exit_code, "KilledWorker" in result.stderr) == (1, True)
    assert "already in" not in command("compare", "job.json", "-m", "ffd", "-o", "table.csv").stderr


def test_a_method_from_outside_travels_to_workers_that_lack_its_file(expected, cluster):
    Path("lone.py").write_text("BINS = range(120)\ndef run(job):\n    job.offer(BINS)\n")
    engine = ["--engine", "dask", "--scheduler", cluster.scheduler_address]
    result = shell("compare", "job.json", "-m", "lone:run", "--json", *engine)
    assert json.loads(result.stdout)["rows"][0]["best"] == 120, result.stderr
