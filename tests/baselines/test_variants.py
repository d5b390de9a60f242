"""A model with constraints of the user's: its values, its start, and its place in `compare`."""

import numpy as np
import pytest

import bppkit
from bppkit.instances.generators import generate

CHAIN = bppkit.read([6, 6, 4, 4], stock=10)  # two bins, or three with the pieces in their order
both_models = pytest.mark.parametrize("method", ["milp", "cpsat"])
pytestmark = pytest.mark.filterwarnings("error:start breaks")


def in_order(method, instance=CHAIN, **keywords):
    model = bppkit.formulate(instance, method, **keywords)
    bin_of = model.x @ range(model.bins)
    for piece in range(1, len(bin_of)):
        model.problem += bin_of[piece - 1] <= bin_of[piece]
    return model


def own_variable(model, method, most):
    if method == "milp":
        return model.problem.add_variable("mine", 0, most, "Integer")
    return model.problem.new_int_var(0, most, "mine")


def only_x(*bins):
    return {f"x_{piece}_{b}": 1 for piece, b in enumerate(bins)}


@both_models
def test_a_model_has_one_answer_after_values_are_read(method):
    model = in_order(method)
    last = own_variable(model, method, 9)
    model.problem += last == model.x[3] @ range(4)
    assert model.solve().cost == model.result["objective"] == 3
    solution = model.read_values(only_x(0, 1, 2, 3))
    assert solution.cost == model.result["objective"] == model.value(model.objective) == 4
    assert (model.result["status"], model.result["bound"]) == ("feasible", None)
    assert (model.value(last), model.value(model.used).tolist()) == (3, [1, 1, 1, 1])
    assert model.solve().cost == model.value(model.objective) == 3


@both_models
def test_values_that_break_an_added_constraint_are_refused(method):
    model = in_order(method)
    model.problem += model.used[3] == 0
    model.read_values(only_x(0, 1, 1, 2))
    with pytest.raises(bppkit.InputError, match=r"values break constraint \w+, where x_1_1 = 1$"):
        model.read_values(only_x(0, 1, 0, 1))
    with pytest.raises(bppkit.InputError, match="values break a constraint of the model"):
        model.read_values(only_x(0, 1, 2, 3))
    with pytest.raises(bppkit.InputError, match="values break the range of used_0"):
        model.read_values(only_x(0, 1, 1, 2) | {"used_0": 2})
    assert model.result["objective"] == model.value(model.objective) == 3


def test_values_are_held_to_constraints_that_are_not_linear():
    model = bppkit.formulate(CHAIN, "cpsat")
    model.problem.add_implication(model.x[0, 0], ~model.x[2, 0])
    assert model.read_values(only_x(0, 1, 1, 0)).bins == model.value(model.objective) == 2
    assert model.value(~model.x[2, 0]) == 1
    with pytest.raises(bppkit.InputError, match="values break a constraint"):
        model.read_values(only_x(0, 1, 0, 1))


@both_models
def test_the_values_of_sheets_need_only_the_plan(method):
    model = bppkit.formulate(bppkit.read([(2, 3), (3, 3)], stock=(5, 3)), method)
    solution = model.read_values(only_x(1, 1) | {"position_1_0": 2})
    assert solution.cost == model.value(model.objective) == 1
    assert model.value(model.position).tolist() == [[0, 0], [2, 0]]


def test_a_milp_refuses_an_inequation_and_cpsat_keeps_it():
    model = bppkit.formulate(CHAIN)
    bin_of = model.x @ range(4)
    for row in (bin_of[0] != bin_of[2], model.x[0, 0] != 1, (model.x[0, 0] != model.x[1, 0], "a")):
        with pytest.raises(bppkit.InputError, match="A MILP has no !="):
            model.problem += row
    model = bppkit.formulate(CHAIN, "cpsat")
    bin_of = model.x @ range(4)
    for other in (2, 3):
        model.problem += bin_of[0] != bin_of[other]
    assert model.solve().bins == 3


@both_models
def test_constraints_go_in_one_at_a_time(method):
    job = bppkit.read([{"size": 4, "material": "oak"}], stock=["9:::ash", "5:::oak"])
    model = bppkit.formulate(job, method)
    with pytest.raises(bppkit.InputError, match="one at a time"):
        model.problem += [own <= 1 for own in model.used]
    model.problem += model.stock[0, 0] == 0  # of no use, and still no plain True
    assert model.solve().bins == 1
    assert model.value(model.stock).tolist() == [[0, 1]]


@both_models
def test_the_value_of_an_array_is_an_array(method):
    model = in_order(method)
    model.read_values(only_x(0, 1, 1, 3))
    assert np.array_equal(model.value(model.x), np.eye(4, dtype=int)[[0, 1, 1, 3]])
    assert model.value(model.x @ range(4)).tolist() == [0, 1, 1, 3]
    assert model.value([model.used[2], 2.5]).tolist() == [0, 2.5]
    assert model.value({"first": model.x[0, 0]}) == {"first": 1}
    assert model.value(model.x[:0]).shape == (0, 4)
    for wrong in ("x_0_0", None, model.x[0, 0] <= 1):
        with pytest.raises(bppkit.InputError, match="value takes variables"):
            model.value(wrong)


@both_models
def test_a_start_is_the_solvers_first_solution_with_its_bins_in_order(method):
    job = bppkit.read([4, 5, 3, 6, 2, 7], stock=10)
    model, bins = bppkit.formulate(job, method), [3, 1, 3, 0, 2, 2]
    mine = own_variable(model, method, 9)
    model.problem += mine == model.x[0] @ range(6)
    model.problem += sum(model.used) >= 4  # so no plan beats the start
    model.solve(workers=1)
    # Presolve may cut off any plan that has an equal.
    exactly = {"cp_model_presolve": False, "symmetry_level": 0} if method == "cpsat" else None
    solution = model.solve(start=bppkit.from_assignment(job, bins), workers=1, parameters=exactly)
    assert (solution.assignment.tolist(), model.value(mine)) == (bins, 3)


def test_a_start_gives_a_solution_where_the_greedy_plan_breaks_the_model():
    job = generate("triplets", 30)
    model = in_order("milp", job)
    start = bppkit.from_assignment(job, np.arange(30) // 2)
    model.solve(start=start, iterations=0, parameters={"presolve": "off"})
    assert next(row[1] for row in model.result["history"] if row[1]) == 15


@pytest.mark.parametrize(
    ("method", "sizes", "keywords"),
    [
        ("arcflow", [6, 6, 4, 4], {"stock": ["10::2", "12::3"]}),
        ("milp", [6, 3, 4, 4], {"stock": 10, "current": [2, 1, 0, -1], "apart": [[1, 2]]}),
        ("milp", [(2, 3), (3, 1), (4, 4)], {"stock": (6, 6), "kerf": 1}),
        ("cpsat", [(2, 3), (3, 1)], {"stock": (None, 4)}),
        ("cpsat", [6, 6, 4], {"stock": "10:1", "objective": "value"}),
        ("cpsat", [(2, 3, 1), (3, 1, 1)], {"stock": (3, 3, 2)}),
        ("cpsat", [(1, 3, 4), (4, 3, 1), (1, 4, 2)], {"stock": "4x3x1:1", "objective": "value"}),
    ],
)
def test_every_kind_of_model_takes_a_start(method, sizes, keywords):
    job = bppkit.read(sizes, **keywords)
    start = bppkit.solve(job, iterations=20)
    solution = bppkit.formulate(job, method).solve(start=start, workers=1)
    assert (solution.cost, solution.value) == (start.cost, start.value)


@both_models
def test_a_start_that_breaks_a_constraint_is_reported_and_not_returned(method):
    model = in_order(method, bins=3)
    with pytest.warns(UserWarning, match="start breaks constraint") as caught:
        assert model.solve(start=bppkit.from_assignment(CHAIN, [0, 1, 0, 1])).bins == 3
    assert __file__ in [warning.filename for warning in caught]
    with pytest.raises(bppkit.InputError, match="start needs 4 bins, but the model has 3"):
        model.solve(start=bppkit.from_assignment(CHAIN, range(4)))
    with pytest.raises(bppkit.InputError, match="start takes a Solution"):
        model.solve(start=[0, 1, 1, 2])


def test_a_method_hands_back_its_models_bound_which_is_not_the_jobs():
    def exact(job):
        assert job.name == job.instance.name == "chain"
        return in_order("milp", job.instance).solve()

    job = bppkit.read(CHAIN.to_dict() | {"name": "chain"})
    solution = bppkit.solve(job, exact)
    assert (solution.bins, solution.lower_bound, solution.status) == (3, 2, "feasible")
    assert solution.assignment.tolist() == sorted(solution.assignment.tolist())
    for _ in range(2):  # the second time from the file
        runs = bppkit.compare(job, [exact, "ffd"], output="table.csv").runs
        bounds = {run["method"]: (run["solver_bound"], run["best_bound"]) for run in runs}
        assert bounds == {"exact": (3, 2), "ffd": (None, 2)}
