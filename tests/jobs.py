"""Strategies and helpers that many tests share."""

import subprocess
import sys
from pathlib import Path

from hypothesis import strategies as st

import bppkit
from bppkit.engine import method_table
from bppkit.engine.material_groups import split_by_material
from bppkit.search.settings import choices

ROOT = Path(__file__).parent.parent
_SMALL = {"population": 6, "islands": 2}


@st.composite
def bars(draw, most=8, capacities=(7, 20, 100, 1000)):
    capacity = draw(st.sampled_from(capacities))
    awkward = st.integers(capacity // 5 + 1, capacity * 3 // 5)
    return draw(
        st.lists(awkward | awkward | st.integers(1, capacity), min_size=1, max_size=most)
    ), capacity


@st.composite
def stocked_bars(draw, most=7):
    stock = draw(
        st.lists(
            st.tuples(st.integers(6, 30), st.none() | st.integers(0, 3), st.integers(0, 9)),
            min_size=2,
            max_size=3,
        )
    )
    return draw(
        st.lists(st.integers(1, max(length for length, _, _ in stock)), min_size=1, max_size=most)
    ), stock


@st.composite
def sheets(draw, most=6, longest=5):
    sheet = draw(st.tuples(st.integers(2, longest), st.integers(2, longest)))
    size = st.tuples(st.integers(1, sheet[0]), st.integers(1, sheet[1]))
    return draw(st.lists(size, min_size=1, max_size=most)), sheet


def stock_of(kinds):
    return [{"size": size, "quantity": quantity, "cost": cost} for size, quantity, cost in kinds]


def ordered(items, stock, **rules):
    """An instance from pairs of a size and a quantity."""
    return bppkit.read(
        [{"size": size, "quantity": quantity} for size, quantity in items], stock=stock, **rules
    )


def problem_of(sizes, stock, **rules):
    return split_by_material(bppkit.read(sizes, stock=stock, **rules))[0].merged


def finish(steps):
    """What a generator returns."""
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def boxes_of(solution):
    """For each bin its boxes as x, y, w, h."""
    sizes = [item["size"] for item in solution.to_dict()["instance"]["items"]]
    return [
        [
            (*entry["at"], *sizes[entry["item"]][:: -1 if entry["rotated"] else 1])
            for entry in layout["items"]
        ]
        for layout in solution.layouts
        for _ in range(layout["repeat"])
    ]


def rows_of(instance):
    return [(*item["size"], item["quantity"]) for item in instance.to_dict()["items"]]


def shell(*arguments, **options):
    return subprocess.run(
        [sys.executable, "-m", "bppkit", *map(str, arguments)],
        capture_output=True,
        text=True,
        **options,
    )


def command(*arguments):
    """Run a command in this process."""
    from typer.testing import CliRunner

    from bppkit.cli import app

    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


@st.composite
def job_for(draw, method):
    """A job and keywords that use whatever the method claims to support."""
    flat, exact = method.dimension == 1, method.kind == "exact"
    side = st.integers(1, 4) if exact else st.integers(1, 9) | st.sampled_from([0.5, 2.25])
    record = {
        "size": side if flat else st.tuples(*[side] * method.dimension),
        "quantity": st.integers(1, 1 if exact else 4),
        "material": st.sampled_from(["oak", "oak", "ash"]),
        "weight": st.integers(0, 3),
    } | ({} if flat else {"rotate": st.booleans()})
    items = draw(st.lists(st.fixed_dictionaries(record), min_size=1, max_size=3 if exact else 7))
    losses = st.sampled_from([0, 1] if method.dimension < 3 else [0])
    trim = draw(losses)
    lengths = [(4 if exact else 9) + 2 * trim + draw(st.integers(0, 1 if exact else 6))]
    lengths += (
        draw(st.lists(st.integers(3, 20), max_size=2))
        if method_table.STOCKS in method.supports
        else []
    )
    stock = [
        (
            n if flat else (n, n + 1, n)[: method.dimension],
            draw(st.none() | st.integers(0, 4)),
            draw(st.none() | st.integers(0, 5)),
        )
        for n in lengths
    ]
    rules = {"kerf": draw(losses), "trim": trim}
    if method_table.SAW in method.supports and draw(st.booleans()):
        fewest = 1 if method_table.ONE_STAGE in method.supports else 2
        rules |= {"guillotine": True, "stages": draw(st.none() | st.integers(fewest, 3))}
    balance = method_table.BALANCE in method.supports and draw(st.booleans())
    chosen = {
        key: value for key, value in _SMALL.items() if key in method.settings.__struct_fields__
    }
    if not exact and (balance or method.name != "auto"):
        chosen |= {
            key: draw(st.sampled_from(values)) for key, values in choices(method.settings).items()
        }
    keywords = {
        "balance": balance,
        "settings": chosen,
        "iterations": 3,
        "seed": draw(st.integers(0, 3)),
    }
    return bppkit.read(items, stock=stock_of(stock), **rules), keywords
