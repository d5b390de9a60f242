"""The clock here is a fake one, which only the stand-in for a search advances."""

import pytest

import bppkit
from bppkit.auto.bars import solver as bars
from bppkit.engine import group_solver, pipeline
from bppkit.search import state, stop


@pytest.fixture
def seconds(monkeypatch):
    """Return the seconds that each material gets. Two pieces gain for ever, and three never do."""
    now, spent = [1e9], {}

    def improve(search):
        search.began = search.last_gain = now[0]
        while not search.finished():
            now[0] += 0.01
            spent[search.problem.pieces] = spent.get(search.problem.pieces, 0) + 0.01
            if search.problem.pieces == 2:
                search.last_gain = now[0]

    for module in (group_solver, pipeline, state, stop):
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])
    monkeypatch.setattr(bars, "improve", improve)
    monkeypatch.setattr(
        state.Search, "is_stuck", property(stuck_after_start(state.Search.is_stuck))
    )
    monkeypatch.setattr(state.Search, "solved", property(lambda self: self.problem.pieces == 4))

    def run(*counts):
        job = [{"size": 6, "quantity": count, "material": f"m{count}"} for count in counts]
        bppkit.pack(job, 10, time_limit=10, settings={"finish": False})
        return spent

    return run


def stuck_after_start(is_stuck):
    """A search takes its first times from the real clock."""
    return lambda search: search.began >= 1e9 and is_stuck.fget(search)


def test_a_material_that_is_proved_last_leaves_its_time_to_the_first(seconds):
    assert seconds(2, 4) == {2: pytest.approx(10, abs=0.1)}


def test_a_material_that_is_stuck_leaves_its_time_to_one_that_gains(seconds):
    assert seconds(2, 3) == {2: pytest.approx(8.5, abs=0.1), 3: pytest.approx(1.5, abs=0.1)}


def test_a_material_that_is_stuck_gets_the_time_that_no_other_needs(seconds):
    assert seconds(3, 4) == {3: pytest.approx(10, abs=0.1)}
