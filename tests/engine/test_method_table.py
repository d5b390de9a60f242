"""What every row of the method table promises."""

import pytest
from hypothesis import given, settings
from jobs import job_for

import bppkit
from bppkit.engine import method_table
from bppkit.engine.method_table import METHODS
from bppkit.instances.generators import generate

every_method = pytest.mark.parametrize("method", METHODS, ids=lambda m: f"{m.dimension}d-{m.name}")


def without_times(solution):
    return {key: value for key, value in solution.to_dict().items() if key != "run"}


@every_method
def test_solutions_verify_repeat_and_survive_saving(method):
    @settings(max_examples={"exact": 4, "auto": 120}.get(method.kind, 25))
    @given(job_for(method))
    def check(job):
        instance, keywords = job
        solution = bppkit.solve(instance, method.name, workers=1, **keywords)
        again = bppkit.solve(instance, method.name, workers=2, **keywords)
        assert without_times(again) == without_times(solution)
        solution.save("solution.json")
        loaded = bppkit.load("solution.json")
        assert loaded.to_dict() == solution.to_dict()
        assert bppkit.verify(loaded, against=instance).faults == ()
        assert (solution.assignment < 0).sum() == sum(count for _, count in solution.unplaced)
        rival = bppkit.solve(instance, iterations=5)
        assert rival.unplaced or solution.lower_bound <= rival.cost

    check()


@every_method
@pytest.mark.parametrize(("side", "count", "bins"), [(3, 0, 0), (3, 1, 1), (6, 4, 4), (4, 5, 5)])
def test_no_items_one_item_full_size_and_identical_items(method, side, count, bins):
    size, capacity = (
        (side, 6)
        if method.dimension == 1
        else ((side,) * method.dimension, (6,) * method.dimension)
    )
    solution = bppkit.pack([size] * count, capacity, method=method.name, iterations=2)
    assert (solution.bins, solution.status, solution.gap) == (bins, "optimal", 0)
    assert sorted(solution.assignment) == list(range(bins))


@every_method
def test_a_time_limit_of_zero_still_gives_a_plan(method):
    sizes = [7, 7, 6, 4, 4, 4, 3, 3, 3, 3, 2, 2]
    sides = [sizes, sizes[::-1], sizes][: method.dimension]
    job = (sizes, 12) if method.dimension == 1 else (list(zip(*sides)), (12,) * len(sides))
    solution = bppkit.pack(*job, method=method.name, time_limit=0)
    assert bppkit.verify(solution).ok
    assert not solution.unplaced


@every_method
def test_an_option_is_honoured_or_refused_with_advice(method):
    size = 2 if method.dimension == 1 else (2,) * method.dimension
    stock = ["x".join(side * method.dimension) for side in "57"]
    wanted = {method_table.STOCKS: (stock, {})}
    if method.dimension == 2:
        wanted |= {
            method_table.SAW: (stock[0], {"guillotine": True}),
            method_table.ONE_STAGE: (stock[0], {"stages": 1}),
            method_table.BALANCE: (stock[0], {"balance": True}),
        }
    for feature, (capacity, keywords) in wanted.items():
        if feature in method.supports:
            assert (
                bppkit.pack([size], capacity, method=method.name, iterations=1, **keywords).bins
                == 1
            )
        else:
            with pytest.raises(bppkit.InputError, match=r"does not support .*; use auto"):
                bppkit.pack([size], capacity, method=method.name, **keywords)


@pytest.mark.parametrize(
    "method", [m for m in METHODS if m.kind == "iterative"], ids=lambda m: m.name
)
def test_iterative_methods_keep_a_history(method):
    instance = generate("triplets", 90) if method.dimension == 1 else generate("class10", 60)
    solution = bppkit.solve(instance, method.name, iterations=4)
    seconds, steps, best, mean = zip(*solution.history)
    assert list(steps) == sorted(set(steps))
    assert len(steps) >= 5
    assert list(seconds) == sorted(seconds)
    assert min(best) == solution.bins <= mean[0]


def test_an_unknown_setting_lists_the_known_ones():
    with pytest.raises(bppkit.InputError, match=r"no setting 'size'.*population, generations"):
        bppkit.pack([1], 2, method="pbea", settings={"size": 3})
    with pytest.raises(bppkit.InputError, match="choose from shuffle, keep"):
        bppkit.pack([1], 2, method="pbea", settings={"crossover": "x"})


@pytest.mark.parametrize("method", ["pbea", "gga", "hungarian-ea"])
def test_evolution_improves_on_its_first_population(method):
    history = bppkit.solve(generate("triplets", 60), method, iterations=60).history
    assert history[-1][3] < history[0][3] - 0.5


@pytest.mark.parametrize(
    "method", [m for m in METHODS if m.entry.startswith("published")], ids=lambda m: m.name
)
def test_a_published_method_has_a_preset_that_given_settings_override(method):
    changes = method.settings.PRESETS.get("paper", {})
    default = method.parse({}).as_dict()
    assert method.parse({"preset": "paper"}).as_dict() == default | changes | {"preset": "paper"}
    for key, value in changes.items():
        assert value != default[key]
        assert method.parse({key: default[key], "preset": "paper"}).as_dict()[key] == default[key]
