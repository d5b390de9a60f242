"""The `sh` and `python` blocks of the manual run as written. `.ci/run` runs the installs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from jobs import ROOT

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-ec"], "python": [sys.executable, "-c"]}


def blocks(page):
    found = re.findall(
        r"^```(sh|python)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )
    return [(language, code) for language, code in found if "-m venv" not in code]


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name
)
def test_the_examples_run(page):
    Path("instances").mkdir()
    Path("instances/examples").symlink_to(ROOT / "instances" / "examples")
    environment = os.environ | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    for language, code in blocks(page):
        result = subprocess.run(
            [*RUNNERS[language], code], capture_output=True, text=True, env=environment
        )
        assert result.returncode == 0, f"{code}\n{result.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
