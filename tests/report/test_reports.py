import csv
import io
import os
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import pytest
from PIL import Image
from pypdf import PdfReader

import bppkit
from bppkit.instances.examples import FOLDER
from bppkit.instances.generators import generate

HOSTILE = "<script>document.title='run'</script>"
LABELS = [HOSTILE, "=1+1", "Étagère Πόρτα Полка", "<b>&amp;\x0b"]


@pytest.fixture(scope="module")
def panels():
    parts = [
        {"label": label, "length": 900, "width": 500, "quantity": 2, "rotate": False}
        for label in LABELS
    ]
    parts += [
        {"label": "cleat", "length": 20, "width": 12, "quantity": 1},
        {"label": "spare", "length": 700, "width": 700, "quantity": 1},
    ]
    instance = replace(
        bppkit.read(parts, stock="2000x1100:2", kerf=3, trim=5, guillotine=True), name=HOSTILE
    )
    return bppkit.solve(instance, iterations=30)


@pytest.fixture(scope="module")
def steel():
    return bppkit.solve(bppkit.read(FOLDER / "steel.csv", stock="20'", kerf="1/8"))


def written(solution, name):
    bppkit.write_report(solution, name)
    return Path(name).read_bytes()


def rows(solution):
    return list(csv.DictReader(io.StringIO(written(solution, "plan.csv").decode("utf-8-sig"))))


def test_the_pdf_has_what_to_buy_each_layout_and_the_rest(panels):
    pages = [
        page.extract_text() for page in PdfReader(io.BytesIO(written(panels, "plan.pdf"))).pages
    ]
    assert "Stock to use" in pages[0]
    assert all(label.strip() in pages[0] for label in LABELS[1:])
    assert all(word in pages[1] for word in ("Layout 1", "Fence", "Grain", "Offcut"))
    assert re.search(r"(?s)Not placed.*spare", pages[0])


def test_inch_fractions_come_back_as_fractions(steel):
    text = PdfReader(io.BytesIO(written(steel, "plan.pdf"))).pages[0].extract_text()
    assert "71 5/8 in" in text
    assert "Kerf 1/8 in" in text
    assert "71.625" not in text


def test_the_svg_is_well_formed_and_names_even_the_smallest_part(panels):
    texts = [
        node.text
        for node in ElementTree.fromstring(written(panels, "plan.svg")).iter()
        if node.tag.endswith("}text")
    ]
    assert {HOSTILE, "#5", "900 × 500 ↔"} <= set(texts)


def test_the_png_shows_coloured_parts(panels, steel):
    for solution in (panels, steel):
        image = Image.open(io.BytesIO(written(solution, "plan.png")))
        assert (
            sum(count > 2000 and len(set(colour)) > 1 for count, colour in image.getcolors(10**6))
            >= 4
        )


def test_the_csv_has_a_row_for_each_part_and_no_formula(panels, steel):
    table = rows(panels)
    assert len(table) == panels.instance.pieces
    assert [row["label"] for row in table].count("'=1+1") == 2
    assert [row["label"] for row in table if row["bin"] == "unplaced"] == ["spare"]
    bars = rows(steel)
    assert len({row["bin"] for row in bars}) == steel.bins
    first, second = next((a, b) for a, b in pairwise(bars) if a["bin"] == b["bin"])
    assert float(second["x (in)"]) == float(first["length (in)"]) + 0.125


def test_equal_layouts_are_drawn_once_with_their_count():
    page = bppkit.pack([6, 4] * 30, 10)._repr_html_()
    assert (page.count("<svg"), "30 bars of 10" in page) == (1, True)


def test_a_huge_plan_says_what_it_leaves_out():
    assert "more are not drawn" in bppkit.solve(generate("sequences", 5000), "bfd")._repr_html_()


@pytest.mark.parametrize(
    "name", ["plan.html", "plan.pdf", "plan.svg", "plan.png", "plan.csv", "plan.xlsx", "plan.dxf"]
)
def test_an_empty_plan_has_a_report_and_a_faulty_one_has_none(name, steel):
    assert written(bppkit.pack([], (5, 5)), name)
    with pytest.raises(bppkit.InputError, match="fault"):
        bppkit.write_report(replace(steel, status="partial"), name)


PROBE = """<iframe src="plan.html" onload="
const page = this.contentDocument;
const shown = name => getComputedStyle(page.querySelector('svg .' + name)).display;
const before = shown('load');
page.getElementById('load').click();
document.body.textContent = ['RESULT', before, shown('load'), shown('items'), page.scripts.length,
  page.title.length, page.querySelector('h1').children.length,
  page.body.innerText.includes('Search history')].join(' ');
"></iframe>"""
FLAGS = """headless disable-gpu disable-quic no-first-run disable-background-networking
disable-component-update disable-sync allow-file-access-from-files dump-dom"""


@pytest.mark.skipif(
    not shutil.which("chromium") and not os.environ.get("CI"), reason="needs Chromium"
)
def test_the_page_in_a_browser(panels):
    page = written(
        replace(panels, run={"history": [[0, 0, 3, 4], [1, 1, 2, 3]]}), "plan.html"
    ).decode()
    assert not re.search(r"(src|href)=|url\(", page)
    Path("probe.html").write_text(PROBE)
    flags = FLAGS + " no-sandbox" * (os.geteuid() == 0)
    call = [
        "chromium",
        *(f"--{flag}" for flag in flags.split()),
        f"--user-data-dir={Path('profile').resolve()}",
        Path("probe.html").resolve().as_uri(),
    ]
    assert (
        f"RESULT none inline none 0 {len(HOSTILE)} 0 true"
        in subprocess.run(call, capture_output=True, text=True, timeout=120).stdout
    )


def test_chinese_japanese_and_korean_labels_print_in_the_pdf():
    labels = ["侧板 A", "引き出し", "옆판", "側板"]
    bppkit.write_report(bppkit.pack(dict.fromkeys(labels, (900, 500)), (2440, 1220)), "plan.pdf")
    text = "".join(page.extract_text() for page in PdfReader("plan.pdf").pages)
    assert all(label.split()[0] in text for label in labels)
