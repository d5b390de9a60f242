import math
import os
import subprocess
import sys
from pathlib import Path

import naive
import pulp
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from jobs import bars, boxes_of, sheets, stock_of, stocked_bars

import bppkit
from bppkit.instances.generators import generate

ALONE = {"early_stop": False}
GREEDY_LOSES = ([7, 7, 6, 4, 4, 4, 3, 3, 3, 3, 2, 2], 12)


def proven(solution):
    assert solution.run["solver"]["status"] == solution.status == "optimal"
    return solution.cost


@pytest.mark.parametrize(
    ("method", "chosen"),
    [
        ("milp", {}),
        ("milp", {"symmetry": False, "warm_start": False}),
        ("arcflow", {}),
        ("cpsat", {}),
        ("cpsat", {"warm_start": False}),
    ],
)
@settings(max_examples=4)
@given(job=bars())
@example(job=([50, 45, 35, 29, 21, 20], 100))
def test_bar_models_equal_brute_force(method, chosen, job):
    solution = bppkit.pack(*job, method=method, settings=ALONE | chosen)
    assert proven(solution) == solution.run["solver"]["bound"] == naive.least_bars(*job)


@settings(max_examples=10)
@given(stocked_bars())
def test_arcflow_takes_several_stocks(job):
    solution, least = (
        bppkit.pack(job[0], stock_of(job[1]), method="arcflow", settings=ALONE),
        naive.least_cost(*job),
    )
    if least == math.inf:
        assert (solution.status, solution.run["solver"]["status"]) == ("partial", "infeasible")
    else:
        assert proven(solution) == least


@pytest.mark.parametrize("method", ["milp", "cpsat"])
@settings(max_examples=6)
@given(job=sheets(), rotate=st.booleans())
@example(job=([(2, 1), (2, 1), (1, 2), (1, 2), (1, 1)], (3, 3)), rotate=False)
def test_sheet_models_equal_brute_force(method, job, rotate):
    assert proven(
        bppkit.pack(*job, method=method, rotate=rotate, settings=ALONE)
    ) == naive.least_sheets(*job, rotate)


@pytest.mark.parametrize(
    ("measure", "rate"), [("thesis", naive.imbalance), ("gravity", naive.moments)]
)
@pytest.mark.parametrize(("objective", "bin_price"), [("bins-first", 1000), ("half-and-half", 1)])
@settings(max_examples=3)
@given(job=sheets(most=4, longest=4))
@example(job=([(3, 1), (1, 2), (2, 2)], (4, 3)))
def test_balance_models_equal_brute_force(measure, rate, objective, bin_price, job):
    solution = bppkit.pack(
        *job, method="milp", balance=True, settings={"measure": measure, "objective": objective}
    )
    reached = sum(bin_price + rate(boxes, job[1]) for boxes in boxes_of(solution))
    assert solution.run["solver"]["status"] == "optimal"
    assert reached == pytest.approx(naive.best_balance(*job, rate, bin_price), abs=1e-4)


@pytest.mark.parametrize("method", ["milp", "cpsat"])
@pytest.mark.parametrize("limit", [{"time_limit": 1.5}, {"iterations": 0}])
def test_a_limit_is_never_called_optimal(method, limit):
    solution = bppkit.solve(generate("triplets", 150), method, **limit)
    assert (solution.status, solution.run["solver"]["status"]) == ("feasible", "stopped")
    assert solution.lower_bound == 50


@pytest.mark.parametrize(
    ("kind", "count", "method"),
    [
        ("uniform", 3000, "milp"),
        ("scholl3", 200, "arcflow"),
        ("class1", 300, "milp"),
        ("uniform", 9000, "cpsat"),
    ],
)
def test_a_model_too_large_is_refused_with_its_size_and_advice(kind, count, method):
    with pytest.raises(bppkit.InputError, match=r"\d,\d{3}.*use .*auto"):
        bppkit.solve(generate(kind, count), method)


def test_models_are_exported():
    bppkit.pack(*GREEDY_LOSES, method="milp", settings={"export": "model.lp"})
    bppkit.pack([5, 5], 10, method="arcflow", settings={"export": "model.mps"})
    assert "used_0" in Path("model.lp").read_text()
    assert pulp.LpProblem.fromMPS("model.mps")[1].numVariables() == 4


def test_a_missing_solver_is_named():
    with pytest.raises(bppkit.InputError, match="NOSUCH is not installed; choose from highs"):
        bppkit.pack(*GREEDY_LOSES, method="milp", settings={"solver": "nosuch"})


@pytest.mark.skipif(
    not pulp.__version__.startswith("3"), reason="only PuLP 3 brings a second solver"
)
def test_another_solver_can_be_chosen():
    assert (
        proven(
            bppkit.pack(
                *GREEDY_LOSES, method="arcflow", settings=ALONE | {"solver": "pulp_cbc_cmd"}
            )
        )
        == 4
    )


@pytest.mark.parametrize("solver", ["highs", "pulp_cbc_cmd"][: 1 + (pulp.__version__[0] == "3")])
def test_no_bound_is_taken_from_beyond_a_solvers_tolerance(solver):
    sizes = "340133 320030 339820 377003 300323 322657 389592 265372 345019 267118 345083 387782"
    sizes = list(map(int, sizes.split()))
    solution = bppkit.pack(sizes, 999983, method="milp", settings={"solver": solver})
    assert solution.lower_bound == naive.least_bars(sizes, 999983) == 4
    assert solution.run["solver"]["bound"] == 0


@pytest.mark.usefixtures("fresh_workers")
def test_loading_the_solver_takes_none_of_the_time_limit(monkeypatch):
    slow = "import sys, time\nif 'baselines.worker' in ' '.join(sys.orig_argv): time.sleep(4)"
    Path("sitecustomize.py").write_text(slow)
    monkeypatch.setenv("PYTHONPATH", str(Path.cwd()), prepend=os.pathsep)
    solution = bppkit.pack(*GREEDY_LOSES, method="milp", time_limit=3, settings=ALONE)
    assert solution.run["seconds"] > 4
    assert solution.run["solver"]["variables"] > 0


def test_the_worker_spells_an_option_as_its_caller_does():
    with pytest.raises(bppkit.InputError, match='use method="cpsat"'):
        bppkit.pack(*GREEDY_LOSES, method="milp", settings=ALONE | {"solver": "glop"})
    Path("list.csv").write_text("length,quantity\n5,3\n7,2\n")
    words = "solve list.csv --stock 14 -m milp --set solver=glop --set early_stop=false"
    command = [sys.executable, "-m", "bppkit", *words.split()]
    ran = subprocess.run(command, capture_output=True, text=True)
    assert "use --method cpsat" in ran.stderr


@pytest.mark.parametrize("method", ["milp", "arcflow", "cpsat"])
def test_a_named_model_runs_although_the_greedy_plan_is_optimal(method):
    solution = bppkit.pack([6, 6, 6, 3, 3], ["10::2.5"], method=method)
    solver = solution.run["solver"]
    assert solver["status"] in ("optimal", "bound met")
    assert (solver["objective"], solver["history"][-1][1]) == (7.5, 7.5)
    assert solver["root_lp"] == {"milp": 6, "arcflow": 7.5, "cpsat": None}[method]
    assert min(solver["variables"], solver["seconds"], len(solution.history)) > 0


def test_a_plan_that_meets_the_bound_is_not_called_stopped():
    sizes = [34 + size % 15 for size in range(60)]  # two to a bin, which the assignment LP misses
    solution = bppkit.pack(sizes, 100, method="milp", settings={"parameters": "presolve=off"})
    assert (solution.status, solution.run["solver"]["status"]) == ("optimal", "bound met")
    assert solution.run["solver"]["bound"] < solution.lower_bound == 30


def test_a_gap_that_a_parameter_allows_is_no_proof():
    chosen = {"parameters": {"mip_rel_gap": 0.5}, "log": "solver.log"}
    solution = bppkit.solve(generate("triplets", 60), "milp", settings=chosen)
    assert (solution.status, solution.run["solver"]["status"]) == ("feasible", "within gap")
    assert "HiGHS" in Path("solver.log").read_text()


def test_cpsats_bound_is_exact_past_the_floats():
    parts = [(100_000_007, 100_000_003)]
    solution = bppkit.pack(parts, (None, None), method="cpsat", settings=ALONE)
    assert proven(solution) == solution.run["solver"]["bound"] == math.prod(parts[0]) > 2**53
