"""The recipes of the manual print what it says, and a program's use of types is checked."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from jobs import ROOT

PAGE = (ROOT / "docs" / "programs.md").read_text("utf-8")
RECIPES = re.findall(r"^```python\n([^`]*)```\n\n```text\n([^`]*)```", PAGE, re.MULTILINE)

PROGRAM = """
import threading

import bppkit
from bppkit import Bounds, Instance, Move, Placement, Solution, Verdict

job: Instance = bppkit.read([3, 4], stock=5)
solution: Solution = bppkit.solve(job, stop=threading.Event(), seed=2**64 - 1, prefer="cuts")
gap: float = solution.cost - solution.lower_bound + sum(solution.loads)
members: list[list[int]] = solution.indices
places: list[Placement] = solution.placements
moves: list[Move] = solution.moved
verdict: Verdict = bppkit.verify(solution)
bounds: Bounds = bppkit.bound(job)
slack: float = solution.cost - bounds.lower_bound - verdict.lower_bound
batches: list[list[str]] = list(bppkit.stream(["ab", "c"], 3, key=len))
bppkit.pack([1], 2, objective="value")
# Strict mode refuses an ignore that is not needed, so each of these lines must be an error.
bppkit.pack([1], 2, objective="valeu")  # type: ignore[arg-type]
bppkit.stream([1], 2, too_long="cut")  # type: ignore[arg-type]
bppkit.pakc([1], 2)  # type: ignore[operator]
"""


@pytest.mark.parametrize("recipe", range(3))
def test_a_recipe_prints_what_the_manual_shows(recipe, capsys):
    code, output = RECIPES[recipe]
    exec(code, {})
    assert capsys.readouterr().out == output


def test_a_program_passes_strict_type_checks():
    pytest.importorskip("mypy")
    Path("program.py").write_text(PROGRAM)
    options = ["--strict", "--follow-imports=silent", "--config-file=", "--cache-dir=.mypy_cache"]
    command = [sys.executable, "-m", "mypy", *options, str(Path("program.py").resolve())]
    result = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
    assert result.returncode == 0, result.stdout
