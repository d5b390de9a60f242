"""Uses every name that release 1.1.0 adds. Never edit it to make a change pass."""

from pathlib import Path

import bppkit

SIZES, PANELS, BOXES = [5, 7, 3, 5, 12], [(720, 560), (300, 200)], [(30, 20, 10), (25, 25, 25)]
SHEET, BRIEF = (2440, 1220), {"iterations": 2}

bars = bppkit.pack({"a": 5, "b": 7, "c": 3}, 10)
assert sorted(map(sorted, bars.contents)) in ([["a"], ["b", "c"]], [["a", "c"], ["b"]])
assert (bars.stock_of_bins.tolist(), bars.value, bars.upper_bound) == ([0, 0], None, None)
assert bppkit.load(bars.to_dict()).bins == 2

rules = {"trim": (1, 2, 3, 4), "first_cut": "length", "min_offcut": "300x200", "prefer": "cuts"}
sheets = bppkit.pack(PANELS, SHEET, **rules, **BRIEF)
first = sheets.placements[0]
assert (first.bin, len(first.position), sorted(first.size)) == (0, 2, [560, 720])
for name, kind in (("a.xlsx", "plan"), ("a.dxf", "plan"), ("a.pdf", "labels"), ("a.csv", "stock")):
    bppkit.write_report(sheets, name, kind=kind)
    assert Path(name).stat().st_size

assert bppkit.pack(PANELS, (None, 760), **BRIEF).size == (720, 760)
atlas = bppkit.pack([(8, 8)] * 3, (None, None), powers_of_two=True, longest_side=16, **BRIEF)
assert atlas.size == (16, 16)
assert bppkit.pack(SIZES, bins=2).cost == 17

best = bppkit.pack([5, 4, 6, 3], 10, objective="value", values=[10, 40, 30, 50])
assert (best.value, best.upper_bound, bppkit.verify(best).upper_bound) == (90, 90, 90)
assert bppkit.fit((300, 200), (600, 400), **BRIEF).value == 4
assert bppkit.pack([1, 1], 9, limits={"memory": 64}, uses={"memory": [32, 40]}).bins == 2
assert bppkit.pack([1, 1], {"size": 9, "limits": {"pieces": 1}, "name": "tray"}).bins == 2
assert bppkit.pack([{"cpu": 6}] * 2, 9, columns={"length": "cpu"}).bins == 2
assert bppkit.pack(BOXES, {"length": 60, "width": 40, "height": 40}, support=1, **BRIEF).bins == 1

orders = bppkit.read_orders("parcels.csv", stock="600x400x400", support=0.5, limits={"weight": 30})
limits = {"time_limit": 5, "seed": 1, "workers": 1, "settings": {}, "executor": None}
assert [order.name for order in orders] == ["A", "B"]
assert [own.bins for own in bppkit.solve_all(orders, "auto", **limits, **BRIEF)] == [2, 1]
assert bppkit.read(PANELS, roll=760, objective="cost", longest_side=5000).dimension == 2
assert bppkit.read(PANELS, stock=(None, None), powers_of_two=True).pieces == 2
assert bppkit.read(SIZES, bins=2).dimension == 1
banded = bppkit.read("panels.csv", stock=SHEET, deduct_banding=1, first_cut="width", min_offcut=300)
assert bppkit.solve(banded, prefer="layouts", **BRIEF).bins == 1

job, shown = bppkit.read(SIZES, stock=14), []
start = bppkit.from_assignment(job, range(5), positions=None, rotated=None, stock=None)
assert bppkit.solve(job, start=start, on_improve=shown.append).bins == shown[-1].bins == 3
bounds = bppkit.bound(job, time_limit=5)
assert (bounds.lower_bound, bounds.complete) == (3, True)
assert bounds.bounds[0].keys() >= {"material", "name", "bound", "certificate"}
assert bppkit.bound(best.instance).upper_bound >= 90
assert bppkit.best_known("N1C1W1_A", rotate=True, guillotine=False) == 25
assert len(bppkit.read_all("rolls-instance.json")) == 1


def alone(job: bppkit.Job, first=0):
    assert (job.capacity, job.lower_bound, job.guillotine, job.stages) == (14, 3, False, None)
    assert (job.seed in (0, 1), len(job.rotate)) == (True, 5)
    while job.running():
        job.offer(range(first, len(job.sizes)), positions=None, rotated=None)


assert bppkit.solve(job, alone, **BRIEF).bins == 5
methods = {"mine": (alone, {"first": 0}), "theirs": "gga,preset=paper"}
budget = {"seeds": 2, "seed": 0, "evaluations": 20, "early_stop": False, "time_limit": 5}
found = bppkit.compare({"set": [job]}, methods, **budget, workers=1, output="table.csv")
assert isinstance(found, bppkit.Comparison)
assert [run["method"] for run in found.runs] == ["mine", "mine", "theirs", "theirs"]
assert found.to_dict().keys() >= {"rows", "sets", "totals", "tests", "failures"}
found.save_latex("table.tex")
found.save_profile("profile.png")
found.save_convergence("curves.svg")
others = {"seconds": 0.1, "settings": {"population": 10}, "balance": False, "executor": None}
assert "pbea" in str(bppkit.compare(job, ["pbea"], **others))
print("done")
