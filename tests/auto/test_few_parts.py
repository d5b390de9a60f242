import math

import naive
import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st
from jobs import finish, problem_of, stock_of

import bppkit
from bppkit.auto.exact_layouts import free_layout
from bppkit.auto.few_pieces import solve_exactly
from bppkit.search.state import Search
from bppkit.search.stop import Stop

PINWHEEL = [(3, 2), (3, 2), (2, 3), (2, 3), (1, 1)]
SHEET = st.tuples(st.integers(2, 5), st.integers(2, 4))
STOCK = st.lists(
    st.tuples(SHEET, st.none() | st.integers(1, 2), st.integers(1, 30)), min_size=1, max_size=3
)
PARTS = st.lists(
    st.tuples(st.integers(1, 4), st.integers(2, 3)) | st.just((3, 1)), min_size=2, max_size=7
)


def allowed_by(stages):
    def allowed(boxes):
        if stages == "free":
            return True
        sawn = naive.is_guillotine(boxes)
        return sawn and min(naive.stages_of(boxes, axis) for axis in (0, 1)) <= (stages or 99)

    return allowed


@settings(max_examples=60)
@given(PARTS, STOCK, st.booleans(), st.sampled_from(["free", None, 1, 2, 3]))
@example(PINWHEEL, [((5, 5), None, 9), ((3, 3), 1, 2)], False, "free")
@example(PINWHEEL, [((5, 5), None, 9), ((3, 3), 1, 2)], False, None)
@example([(3, 2), (3, 2), (2, 3), (2, 3), (1, 2)], [((5, 6), 1, 9), ((6, 6), 1, 20)], False, "free")
@example([(2, 2), (1, 1), (1, 1), (2, 1), (1, 1)], [((3, 3), None, 1)], False, 2)
def test_a_few_parts_match_a_brute_force(sizes, stock, rotate, stages):
    ways = [{size, size[::-1]} if rotate else {size} for size in sizes]
    if not all(any(w <= s[0] and h <= s[1] for w, h in way for s, _, _ in stock) for way in ways):
        stock = [*stock, ((4, 3), 1, 40)]
    rules = {"rotate": rotate} | (
        {} if stages == "free" else {"guillotine": True, "stages": stages}
    )
    out, cost = naive.best_on_stock(sizes, stock, rotate, allowed_by(stages))
    problem = problem_of(sizes, stock_of(stock), **rules)
    search = Search(problem, Stop(math.inf))
    list(solve_exactly(search))
    unit = math.gcd(*(price for _, _, price in stock))
    assert (search.score[0], search.cost * unit) == (out, cost)
    solution = bppkit.solve(bppkit.read(sizes, stock=stock_of(stock), **rules), time_limit=60)
    assert solution.cost == cost
    assert (solution.status == "optimal") == (out == 0)


@given(
    st.lists(st.tuples(st.integers(1, 4), st.integers(1, 4)), min_size=4, max_size=6), st.booleans()
)
@example(PINWHEEL, False)
@example([(3, 3), (3, 3), (1, 1), (1, 1)], True)
def test_free_layouts_are_found_just_where_they_exist(sizes, rotate):
    sizes = sorted(sizes, key=math.prod, reverse=True)
    spots = finish(free_layout(np.array([(*size, rotate) for size in sizes]), np.array([5, 5])))
    spots = spots.tolist()
    assert bool(spots) == any(naive.layouts(sizes, (5, 5), rotate))
    boxes = [(x, y, *size[:: -1 if turn else 1]) for (x, y, turn), size in zip(spots, sizes)]
    assert all(x + w <= 5 and y + h <= 5 for x, y, w, h in boxes)
    assert not any(naive.overlap(a, b) for i, a in enumerate(boxes) for b in boxes[:i])


def test_three_parts_share_the_large_sheet():
    solution = bppkit.pack([(600, 200), (600, 200), (900, 100)], ["1200x800::39", "600x500::7"])
    assert (solution.cost, solution.status) == (39, "optimal")
