import math

import pytest

import bppkit
from bppkit.engine import options
from bppkit.engine.options import make_options
from bppkit.instances.generators import generate


def test_only_sheets_and_boxes_without_a_users_limit_end_when_stuck():
    sheets, many, bars = generate("panels", 30), generate("panels", 300), generate("triplets", 30)
    assert make_options(sheets).patience < 2 < 10 < make_options(many).patience
    assert make_options(bars).patience == math.inf
    for keywords in ({"time_limit": 10}, {"iterations": 9}, {"method": "uts"}):
        assert make_options(sheets, **keywords).patience == math.inf


@pytest.mark.parametrize("materials", [1, 2])
def test_a_stuck_search_ends_and_says_so(monkeypatch, materials):
    monkeypatch.setattr(options, "_LEAST_PATIENCE", 0.1)
    # No two of these share a sheet, which only the bounds that are switched off could show.
    parts = [{"size": (60 + n, 60), "material": f"m{n % materials}"} for n in range(30)]
    stock = ["100x100::2", "101x101::3"]
    solution = bppkit.pack(parts, stock, settings={"costly_bounds": False, "fewer_stocks": False})
    assert (solution.bins, solution.run["patience"]) == (30, 0.1)
