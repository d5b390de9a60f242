"""Each option is declared once, and every entry point offers and spells it accordingly."""

import ast
import inspect
import json
import pickle
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import typer
from jobs import ROOT, command

import bppkit
from bppkit.base.option_names import keeping_spelling, option, spelled_for
from bppkit.base.option_table import JOB_OPTIONS, OPTIONS, taken_by
from bppkit.cli import app
from bppkit.model.instance import PLAIN_RULES
from bppkit.saw.preference import PREFERENCES

# `pack` has no file whose rules could stand in, so it shows the defaults themselves.
PACK_DEFAULTS = {"kerf": 0, "trim": 0, "rotate": True, "powers_of_two": False, "objective": "cost"}
PACK_DEFAULTS |= {"spill": False}
COMPARE_ONLY = {
    "instances",
    "methods",
    "seeds",
    "seconds",
    "evaluations",
    "early_stop",
    "output",
    "bound_seconds",
}


@pytest.mark.parametrize(
    ("function", "entry", "own"),
    [
        (bppkit.pack, "pack", {"sizes"}),
        (bppkit.fit, "pack", {"size"}),
        (bppkit.read, "read", {"source"}),
        (bppkit.read_all, "read", {"path"}),
        (bppkit.read_orders, "read", {"source"}),
        (bppkit.solve, "solve", {"instance"}),
        (bppkit.solve_all, "solve_all", {"instances"}),
        (bppkit.compare, "compare", COMPARE_ONLY),
    ],
)
def test_a_signature_has_the_declared_keywords_and_defaults(function, entry, own):
    declared = {each.name: each.default for each in taken_by(entry)}
    if entry == "pack":
        declared |= PACK_DEFAULTS | {"capacity": declared["stock"]}
        del declared["stock"]
    if function is bppkit.fit:
        del declared["objective"]
    parameters = inspect.signature(function).parameters
    assert {name: p.default for name, p in parameters.items() if name not in own} == declared
    assert all(p.annotation is not p.empty for p in parameters.values())


def test_an_unknown_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="kref"):
        bppkit.read_all("parts.csv", kref=3)


def test_the_declarations_agree_with_the_model():
    assert set(PLAIN_RULES) <= set(JOB_OPTIONS)
    assert set(OPTIONS["prefer"].option.choices) == set(PREFERENCES) - {None}


@pytest.mark.parametrize(
    ("name", "entry"),
    [("solve", "solve"), ("fit", "solve"), ("orders", "solve_all"), ("compare", "compare")],
)
def test_a_command_has_every_declared_flag(name, entry):
    parameters = typer.main.get_command(app).commands[name].params
    flags = {flag for parameter in parameters for flag in parameter.opts}
    for declared in taken_by("read") + taken_by(entry):
        if declared.option.form:
            assert declared.flags[0].partition("/")[0] in flags


def test_the_page_takes_every_option_of_a_job_that_names_no_file():
    messages = pytest.importorskip("bppkit.web.messages")
    wanted = {name for name, own in JOB_OPTIONS.items() if own.option.form not in (None, "path")}
    solving = {"time_limit", "iterations", "seed", "balance", "prefer"}
    assert set(messages.Job.model_fields) == wanted | solving | {"text", "file", "name"}


def test_pack_takes_the_options_of_read_and_solve():
    assert bppkit.pack([500, 500], "1m", unit="mm").bins == 1
    assert bppkit.pack([(2, 3), (2, 3)], roll=3).size == (4, 3)
    assert bppkit.pack({"a": "1,5", "b": "1,5"}, 3, decimal="comma").bins == 1
    Path("stock.csv").write_text("Length,Quantity\n10,2\n")
    assert bppkit.pack([6, 6], stock_file="stock.csv").bins == 2
    sizes, seen = [3, 3, 7, 7], []
    best = bppkit.pack(sizes, 10, on_improve=seen.append)
    assert seen[-1].bins == bppkit.pack(sizes, 10, method="nf", start=best).bins == 2


def test_read_takes_values_and_uses_for_a_file():
    Path("parts.csv").write_text("Name,Length\na,5\nb,5\nc,4\n")
    job = bppkit.read("parts.csv", stock=10, objective="value", values={"a": 1, "b": 7, "c": 2})
    assert bppkit.solve(job).value == 9
    job = bppkit.read("parts.csv", stock=99, limits={"heat": 4}, uses={"heat": [3, 3, 1]})
    assert bppkit.solve(job).bins == 2


def test_the_command_line_starts_from_a_file():
    Path("job.txt").write_text("3\n3\n7\n7\n")
    solve = ("solve", "job.txt", "--stock", 10, "--json")
    assert json.loads(command(*solve, "-m", "nf").stdout)["bins"] == 3
    command(*solve)
    assert json.loads(command(*solve, "-m", "nf", "--start", "solution.json").stdout)["bins"] == 2
    assert command(*solve, "--start", "job.txt").exit_code == 2


def test_solve_all_passes_its_options_on():
    job = bppkit.read([(2, 2)], stock=(5, 5))
    assert bppkit.solve_all([job], iterations=1, balance=True)[0].run["balance"]
    assert bppkit.solve_all([job], iterations=1, prefer="offcuts")[0].run["prefer"] == "offcuts"


@pytest.mark.parametrize(
    ("arguments", "flag", "keyword"),
    [
        (("unit",), "--unit", "unit=..."),
        (("stock", "9x9"), "--stock 9x9", 'stock="9x9"'),
        (("rotate", False), "--no-rotate", "rotate=False"),
        (("guillotine", True), "--guillotine", "guillotine=True"),
        (("columns", {"length": "Cut"}), "--column length=Cut", 'columns={"length": "Cut"}'),
        (("columns", {"material": None}), "--column material=none", 'columns={"material": None}'),
    ],
)
def test_an_option_is_spelled_for_the_entry_point(arguments, flag, keyword):
    assert option(*arguments) == keyword
    with spelled_for("command line"), ThreadPoolExecutor(1) as pool:
        travelled = pickle.loads(pickle.dumps(keeping_spelling(option)))
        assert option(*arguments) == pool.submit(travelled, *arguments).result() == flag


def test_a_stock_file_gets_no_advice_that_is_for_the_parts():
    Path("stock.csv").write_text("Name,Length,Length\nbar,2,3\n")
    with pytest.raises(bppkit.InputError, match="choose with stock_columns="):
        bppkit.read([1], stock_file="stock.csv")
    assert "--stock-column length=" in command("check", "-", "--stock-file", "stock.csv").stderr


def test_no_message_outside_the_command_line_holds_a_flag():
    found = []
    for top in ("bppkit", "baselines", "instances", "lowerbounds"):
        for path in (ROOT / top).rglob("*.py"):
            if "cli" in path.relative_to(ROOT).parts or path.name == "option_table.py":
                continue
            nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            found += [
                f"{path}:{node.lineno}"
                for node in nodes
                if isinstance(node, ast.Constant)
                and node not in docstrings
                and re.search(r"(?<![\w-])--(?!no-$)[a-z]{2}", str(node.value))
            ]
    assert found == []
