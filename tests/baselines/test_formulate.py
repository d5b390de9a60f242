import json
import math
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import threading
from itertools import product
from pathlib import Path

import naive
import pulp
import pytest
from jobs import ROOT, command

import bppkit
from bppkit.instances.generators import generate

SIZES = [3, 7, 2, 6, 4, 4, 7, 3, 4, 3, 3, 2]  # four bins of 12, where the greedy plan has five
SHEET, PARTS = (4, 3), [(2, 1), (3, 2), (1, 3), (2, 2), (3, 1)]
# Each is a test of an assignment, and the same as rows of a model.
SIDE_RULES = {
    "apart": (
        lambda bins, i, j: bins[i] != bins[j],
        lambda x, i, j: [a + b <= 1 for a, b in zip(x[i], x[j])],
    ),
    "together": (
        lambda bins, i, j: bins[i] == bins[j],
        lambda x, i, j: [a == b for a, b in zip(x[i], x[j])],
    ),
    "before": (
        lambda bins, i, j: bins[i] < bins[j],
        lambda x, i, j: [sum(b * (x[j, b] - x[i, b]) for b in range(x.shape[1])) >= 1],
    ),
    "fixed": (lambda bins, i, j: bins[i] == j, lambda x, i, j: [x[i, j] == 1]),
}


def bars(method="milp", **keywords):
    return bppkit.formulate(bppkit.read(SIZES, stock=12), method, **keywords)


def fewest_bins(count, fits, rules):
    def allowed(bins):
        groups = [tuple(i for i in range(count) if bins[i] == b) for b in set(bins)]
        return all(SIDE_RULES[name][0](bins, i, j) for name, i, j in rules) and all(
            map(fits, groups)
        )

    plans = filter(allowed, product(range(count), repeat=count))
    return min((len(set(bins)) for bins in plans), default=math.inf)


@pytest.mark.parametrize("method", ["milp", "cpsat"])
@pytest.mark.parametrize(("dimension", "seed"), [(1, 0), (1, 1), (2, 3)])
def test_added_constraints_match_brute_force(method, dimension, seed):
    draw = random.Random(seed)
    if dimension == 1:
        sizes, stock = [draw.randint(0, 6) for _ in range(5)], 10
    else:
        sizes, stock = [(draw.randint(1, 3), draw.randint(1, 3)) for _ in range(4)], SHEET

    def fits(group):
        own = [sizes[i] for i in group]
        return sum(own) <= stock if dimension == 1 else any(naive.layouts(own, stock, True))

    rules = [(draw.choice(list(SIDE_RULES)), *draw.sample(range(len(sizes)), 2)) for _ in range(3)]
    model = bppkit.formulate(bppkit.read(sizes, stock=stock), method)
    for name, i, j in rules:
        for row in SIDE_RULES[name][1](model.x, i, j):
            model.problem += row
    if (least := fewest_bins(len(sizes), fits, rules)) == math.inf:
        with pytest.raises(bppkit.InputError, match=r"the model is infeasible$"):
            model.solve()
        assert model.result["status"] == "infeasible"
        return
    solution = model.solve(workers=1)
    assert (solution.bins, model.result["bound"], model.result["status"]) == (
        least,
        least,
        "optimal",
    )
    assert solution.lower_bound <= fewest_bins(len(sizes), fits, [])
    in_model = [[model.value(own) for own in row].index(1) for row in model.x]
    assert all(SIDE_RULES[name][0](in_model, i, j) for name, i, j in rules)
    assert solution.assignment.tolist() == [sorted(set(in_model)).index(b) for b in in_model]


@pytest.mark.parametrize("seed", range(2))
def test_added_constraints_on_flows_match_brute_force(seed):
    draw = random.Random(seed)
    sizes, stock = draw.sample(range(2, 11), 5), [(10, 1.5), (14, 2)]
    leads, most_long = draw.randrange(5), draw.randint(0, 2)
    job = bppkit.read(sizes, stock=[{"size": size, "cost": cost} for size, cost in stock])
    model = bppkit.formulate(job, "arcflow")
    model.problem += model.flow[leads, 0] == 1
    model.problem += model.used[1] <= most_long

    def cost(bins):
        groups = [[sizes[i] for i in range(5) if bins[i] == b] for b in set(bins)]
        long = sum(sum(group) > 10 for group in groups)
        fine = sizes[leads] in map(max, groups) and max(map(sum, groups)) <= 14
        return 1.5 * len(groups) + 0.5 * long if fine and long <= most_long else math.inf

    least = min(map(cost, product(range(5), repeat=5)))
    assert model.solve().cost == model.result["bound"] == model.value(model.objective) == least


def test_the_solvers_bound_is_not_taken_for_the_jobs():
    model = bars()
    model.problem += pulp.lpSum(model.used) >= 6
    solution = model.solve()
    assert (solution.bins, solution.lower_bound, solution.status) == (6, 4, "feasible")
    assert (solution.run["solver"]["bound"], solution.run["solver"]["status"]) == (6, "optimal")
    solution.save("solution.json")
    assert bppkit.verify(bppkit.load("solution.json")).proof == "gap"


@pytest.mark.parametrize("method", ["milp", "cpsat"])
def test_the_objective_can_be_changed(method):
    model = bars(method, bins=5)
    aim = sum(model.x[:, 0]) + 100
    if method == "milp":
        model.problem.sense = pulp.LpMaximize
        model.problem.setObjective(aim)
    else:
        model.problem.maximize(aim)
    assert len(model.solve().contents[0]) == 4
    assert model.value(aim) == model.result["objective"] == model.result["bound"] == 104
    assert model.result["history"][-1][1:] == [104, 104]


@pytest.mark.parametrize("method", ["milp", "cpsat"])
def test_positions_can_be_constrained_in_the_jobs_steps(method):
    model = bppkit.formulate(bppkit.read([(20, 10), (20, 20)], stock=(40, 30)), method)
    model.problem += model.position[0, 0] == 3
    model.problem += model.turned[0] == 1
    placed = model.solve().placements[0]
    assert (placed.position[0], placed.size) == (3, (10, 20))


@pytest.mark.parametrize(
    ("measure", "rate"), [("thesis", naive.imbalance), ("gravity", naive.moments)]
)
def test_balance_with_an_added_constraint_matches_brute_force(measure, rate):
    job = bppkit.read(PARTS[:3], stock=SHEET)
    model = bppkit.formulate(job, balance=True, settings={"measure": measure})
    model.problem += model.x[0, 2] + model.x[2, 2] == 2
    model.problem += model.x[1, 2] == 0
    placed = model.solve().placements
    boxes = [[(*placed[i].position, *placed[i].size) for i in group] for group in ([0, 2], [1])]
    best = [
        min(rate(own, SHEET) for own in naive.layouts(group, SHEET, True))
        for group in ([PARTS[0], PARTS[2]], [PARTS[1]])
    ]
    assert [rate(own, SHEET) for own in boxes] == pytest.approx(best)


@pytest.mark.parametrize("heading", ["A tutorial", "A table for a variant"])
def test_the_tutorial_prints_what_its_page_shows(heading, capsys):
    page = (ROOT / "docs" / "exact-models.md").read_text("utf-8").partition(f"## {heading}\n")[2]
    code, shown = re.search(r"```python\n(.*?)```\s*```text\n(.*?)```", page, re.DOTALL).groups()
    exec(code, {})
    assert capsys.readouterr().out == shown


def test_stock_keeps_its_positions_where_some_is_of_no_use():
    job = bppkit.read([{"size": 4, "material": "oak"}], stock=["9:::ash", "5:::oak", "8:::oak"])
    model = bppkit.formulate(job)
    model.problem += model.stock[0, 2] == 1
    assert model.solve().stock_of_bins.tolist() == [2]


def test_an_open_side_may_grow_past_the_greedy_plan():
    model = bppkit.formulate(bppkit.read([(2, 3), (2, 3)], stock=(None, 6), rotate=False), "cpsat")
    model.problem += model.position[0, 1] == model.position[1, 1]
    assert model.solve().size == (4, 6)


def test_an_unbounded_model_has_no_solution():
    model = bars(bins=5)
    model.problem.setObjective(model.problem.add_variable("free"))
    with pytest.raises(bppkit.InputError, match="unbounded"):
        model.solve()


def test_too_few_bins_are_named():
    with pytest.raises(bppkit.InputError, match="infeasible with bins=3; more bins may help"):
        bars(bins=3).solve()


HIGHS_ALONE = """
import sys, highspy
for path in sys.argv[1:]:
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(path)
    highs.run()
    highs.writeSolution(path + ".sol", 0)
    print(round(highs.getInfo().objective_function_value, 6))
"""


def highs_alone(*paths):
    printed = subprocess.check_output([sys.executable, "-c", HIGHS_ALONE, *paths], text=True)
    return list(map(float, printed.split()))


def test_exported_files_give_the_same_optimum_and_are_read_back():
    crowded, most = bars(), bars(bins=5)
    crowded.problem += crowded.x[1, 11] + crowded.x[6, 10] == 2
    crowded.problem += pulp.lpSum(crowded.x[:, 11]) == 1
    most.problem.sense = pulp.LpMaximize
    priced = bppkit.read([5, 7, 3], stock=["8::2.5", "10::3"])
    sheets = bppkit.formulate(bppkit.read(PARTS, stock=SHEET))
    models = [crowded, most, bppkit.formulate(priced, "arcflow"), bppkit.formulate(priced), sheets]
    optima = [5, 5, 5, 5, naive.least_sheets(PARTS, SHEET, True)]
    files = {f"{i}{suffix}": i for i in range(len(models)) for suffix in (".lp", ".mps")}
    for name, i in files.items():
        models[i].export(name)
    assert highs_alone(*files) == [optima[i] for i in files.values()]
    for name, i in files.items():
        solution = models[i].read_values(f"{name}.sol")
        assert (solution.cost, bppkit.verify(solution).ok) == (optima[i], True)


def test_the_command_exports_and_reads_back():
    Path("job.json").write_text(json.dumps(bppkit.read(SIZES, stock=12).to_dict()))
    assert "12 bins" in command("formulate", "job.json", "--export", "model.lp").stdout
    command("solve", "job.json", "-m", "milp", "--set", "export=method.lp")
    for path in map(Path, ("model.lp", "method.lp")):
        path.write_text(path.read_text().replace("Subject To", "Subject To\nmine: x_0_11 = 1"))
    assert highs_alone("model.lp", "method.lp") == [4, 4]
    for name in ("model.lp.sol", "method.lp.sol"):
        assert command("formulate", "job.json", "--values", name, "-o", "s.json").exit_code == 0
        assert (bppkit.load("s.json").status, bppkit.load("s.json").assignment[0]) == ("optimal", 3)
    assert "--export FILE" in command("formulate", "job.json").stderr
    assert "--max-bins" in command("formulate", "job.json", "--export=m.lp", "--max-bins=0").stderr


def test_cpsats_own_format_is_exported_and_its_response_read_back():
    from ortools.sat import cp_model_pb2
    from ortools.sat.python import cp_model

    model = bars("cpsat", bins=5)
    model.export("model.pb")
    model.export("model.pbtxt")
    proto = cp_model_pb2.CpModelProto.FromString(Path("model.pb").read_bytes())
    assert len(proto.variables) == 13 * 5
    assert '"x_11_4"' in Path("model.pbtxt").read_text()
    solver = cp_model.CpSolver()
    solver.solve(model.problem)
    Path("response.txt").write_text(str(solver.response_proto))
    assert model.read_values("response.txt").bins == 4


@pytest.mark.parametrize(
    "text",
    [
        "Optimal - objective value 2\n   0 x_0_1   1   0\n**   1 x_1_0   0.9999999   0\n",
        "solution status: optimal solution found\nx_0_1  1 \t(obj:0)\nx_1_0  1e0 \t(obj:0)\n",
        "     1 x_0_1        *        1     0     1\n     2 x_1_0\n         *   1    0   1\n",
        '<variable name="x_0_1" index="0" value="1"/><variable name="x_1_0" index="1" value="1"/>',
        "name,value\r\nx_0_1,1\r\nx_1_0,1\r\n",
        '{"x_0_1": 1, "x_1_0": 1.0}',
    ],
)
def test_values_are_read_as_solvers_write_them(text):
    Path("values").write_text(text)
    model = bppkit.formulate(bppkit.read([6, 7], stock=10))
    assert model.read_values("values").assignment.tolist() == [1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x_0_0 1\nx_1_0 1", "values: .*13"),
        ("x_0_0 1", "items are in no bin: 1"),
        ("x_0_0 1\nx_0_1 1", "x_0_0 and x_0_1 are both set"),
        ("x_0_0 0.5", "x_0_0 is 0.5, but must be a whole number"),
        ("y 1", "no value for any variable"),
        ("Infeasible - objective value 0\n0 x_0_0 1 0", "found no solution"),
        ('{"x_0_0": "one"}', "no number"),
        ("{", "not valid JSON"),
        ("solution: 1", "response of CP-SAT"),
    ],
)
def test_bad_values_are_refused(text, message):
    Path("values").write_text(text)
    with pytest.raises(bppkit.InputError, match=message):
        bppkit.formulate(bppkit.read([6, 7], stock=10)).read_values("values")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bars("gga"), "not a 1D model; choose from milp, arcflow, cpsat"),
        (lambda: bars(bins=2.5), "bins=... must be a whole number"),
        (lambda: bars(settings={"solver": "cbc"}), "no setting 'solver'; its settings: symmetry"),
        (lambda: bars().export("model.pb"), r"must end in \.lp or \.mps"),
        (lambda: bars().value(1), "no solution yet"),
        (lambda: bppkit.formulate(generate("uniform", 700)), "give bins=571 or fewer"),
        (
            lambda: bppkit.formulate(bppkit.read(PARTS, stock=SHEET, guillotine=True)),
            "does not support guillotine",
        ),
        (
            lambda: bppkit.formulate(
                bppkit.read([{"size": 1, "material": name} for name in "ab"], stock=5)
            ),
            "one material",
        ),
    ],
)
def test_what_cannot_be_modelled_is_refused(call, message):
    with pytest.raises(bppkit.InputError, match=message):
        call()


def test_a_variable_that_a_model_lacks_is_explained():
    with pytest.raises(AttributeError, match="no variables 'x'; it has flow, used"):
        _ = bars("arcflow").x


@pytest.mark.parametrize("solver", ["cbc", "glpk", "scip"])
def test_other_solvers_work_or_say_what_is_missing(solver):
    model, program = bars("arcflow"), {"glpk": "glpsol"}.get(solver, solver)
    if shutil.which(program) or (solver == "cbc" and pulp.__version__.startswith("3")):
        assert model.solve(solver=solver, time_limit=30).bins == model.result["bound"] == 4
        assert (model.result["status"], model.result["root_lp"]) == ("optimal", 4)
    else:
        with pytest.raises(bppkit.InputError, match=f"the program {program} is not on the path"):
            model.solve(solver=solver)


@pytest.mark.usefixtures("fresh_workers")
@pytest.mark.parametrize(
    ("method", "parameters", "seen"),
    [
        ("milp", {"mip_rel_gap": 0.125}, r"tolerance: 12\.5%"),
        ("cpsat", "random_seed=77", "seed: 77"),
    ],
)
def test_the_log_and_the_parameters_are_passed_on(method, parameters, seen, capsys):
    model = bars(method, bins=5)
    model.solve(parameters=parameters, log=True)
    assert re.search(seen, capsys.readouterr().err, re.IGNORECASE)
    with pytest.raises(bppkit.InputError, match="does not take the parameter nonsense=1"):
        model.solve(parameters={"nonsense": 1})


@pytest.mark.usefixtures("fresh_workers")
@pytest.mark.parametrize("method", ["milp", "cpsat"])
def test_ctrl_c_ends_a_solve_with_its_best_solution(method, monkeypatch):
    from bppkit.baselines.record import SolverRecord

    note = SolverRecord.note

    def interrupting(self, report):
        note(self, report)
        if report.values is not None and len(self.figures["history"]) and not sent:
            sent.append(threading.Thread(target=os.kill, args=[os.getpid(), signal.SIGINT]))
            sent[0].start()

    sent = []
    monkeypatch.setattr(SolverRecord, "note", interrupting)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    model = bppkit.formulate(generate("triplets", 60), method, bins=26)
    try:
        with pytest.raises(bppkit.Interrupted) as caught:
            model.solve(time_limit=600, workers=1)
    finally:
        signal.signal(signal.SIGINT, earlier)
    assert bppkit.verify(caught.value.solution).ok
    assert model.result["status"] == "stopped"
