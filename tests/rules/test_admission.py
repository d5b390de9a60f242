import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from jobs import problem_of

from bppkit.model.plan import plan_of_patterns
from bppkit.rules import admission


@st.composite
def ruled_problems(draw):
    """Bars of two kinds with room for everything, under two limits that bind."""
    uses = draw(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4)), min_size=2, max_size=5))
    items = [
        {"size": [size], "quantity": 9, "uses": {"a": a, "b": b}}
        for size, (a, b) in enumerate([(4, 4), *uses], 1)
    ]
    limits = [{"a": draw(st.integers(4, 9)), "b": draw(st.integers(4, 9))} for _ in range(2)]
    return problem_of(
        {"items": items, "stock": [{"size": [999], "limits": own} for own in limits]}, None
    )


def keeps_rules(problem, stock, kinds):
    return bool((problem.uses[list(kinds)].sum(axis=0) <= problem.limits[stock]).all())


@given(ruled_problems(), st.integers(0, 1), st.lists(st.integers(0, 2), max_size=8))
def test_a_bin_admits_a_piece_exactly_if_it_then_keeps_the_rules(problem, stock, offered):
    rules, inside = admission.make_admission(problem), []
    admission.open_bin(rules, 0, stock)
    for kind in offered:
        most = max(n for n in range(4) if keeps_rules(problem, stock, inside + [kind] * n))
        assert admission.admitted_copies(rules, 0, kind, 3) == most
        assert admission.admits(rules, 0, kind) == (most > 0)
        if most:
            admission.add(rules, 0, kind, 1)
            inside.append(kind)


@given(ruled_problems(), st.lists(st.integers(0, 2), min_size=1, max_size=6))
def test_the_table_of_sets_matches_their_sums(problem, kinds):
    table = admission.obeying_sets(problem, np.array(kinds))
    for stock, chosen in np.ndindex(table.shape):
        members = [kind for piece, kind in enumerate(kinds) if chosen >> piece & 1]
        assert table[stock, chosen] == keeps_rules(problem, stock, members)


@given(ruled_problems(), st.lists(st.lists(st.integers(1, 3), min_size=3, max_size=3), min_size=1))
def test_cutting_a_plan_to_the_rules_leaves_legal_layouts_whole(problem, counts):
    plan = plan_of_patterns((i % 2, 1, np.arange(3), np.array(c)) for i, c in enumerate(counts))
    legal = [keeps_rules(problem, i % 2, np.repeat(range(3), c)) for i, c in enumerate(counts)]
    assert admission.obeying_layouts(problem, plan).tolist() == legal
    cut = admission.cut_to_rules(problem, plan)
    assert admission.obeying_layouts(problem, cut).all()
    assert (cut.loads(problem.measure) == plan.loads(problem.measure)).tolist() == legal
