import math
from pathlib import Path

import ezdxf
import openpyxl
import pytest
from jobs import boxes_of, command, ordered
from pypdf import PdfReader

import bppkit
from bppkit.instances.examples import FOLDER
from bppkit.report.document import Document

LABELS = ["=1+1", "{=A1}", "http://example.invalid", "%%d ^J \\U+00B0", "Полка 棚板"]
EDGES = ["=ABS", None, "oak", "oak"]


@pytest.fixture(scope="module")
def plan():
    items = [
        {"label": label, "size": [900, 500], "quantity": 2, "banding": EDGES} for label in LABELS
    ]
    job = {"items": items, "stock": [{"size": [2000, 1500]}], "unit": "mm", "kerf": 3}
    return bppkit.solve(bppkit.read(job, guillotine=True), iterations=10)


def test_banding_is_totalled_by_length_and_turns_with_its_part(plan):
    assert Document(plan, 9).bands().rows == [["=ABS", "9.0 m"], ["oak", "10.0 m"]]
    job = bppkit.read(
        {"items": [{"size": [9, 5], "banding": ["A", None, None, None]}]}, stock=(5, 9)
    )
    assert Document(bppkit.solve(job), 1).layouts[0].placed[0].banded_edges() == [((5, 0), (0, 9))]


def test_the_workbook_has_numbers_as_numbers_and_text_as_text(plan):
    bppkit.write_report(plan, "plan.xlsx")
    book = openpyxl.load_workbook("plan.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)
    _, *parts = book["Parts"].values
    assert sorted(row[4] for row in parts) == sorted(LABELS * 2)
    assert {row[6:8] for row in parts} == {(900, 500)}
    head, *steps = book["Steps"].values
    assert {row[head.index("Fence")] for row in steps} == {500, 900}
    assert list(book["Banding"].values)[1:] == [("=ABS", 9000), ("oak", 10_000)]


def test_the_dxf_has_parts_cuts_and_labels_on_layers_at_full_size(plan):
    bppkit.write_report(plan, "plan.dxf")
    drawing = ezdxf.readfile("plan.dxf")
    assert (drawing.units, drawing.audit().has_errors) == (ezdxf.units.MM, False)
    layers = drawing.modelspace().groupby("layer")
    corners = {(*part.get_points("xy")[0], *part.get_points("xy")[2]) for part in layers["PARTS"]}
    assert {(x, y, x + w, y + h) for x, y, w, h in boxes_of(plan)[0]} <= corners
    assert len(layers["CUTS"]) == sum(len(layout["cuts"]) for layout in plan.layouts)
    assert len(layers["BANDING"]) == 3 * len(layers["PARTS"])
    texts = {text.plain_text() for text in layers["LABELS"]}
    assert {"#1 =1+1", "#4 % %d ^J \\ U+00B0", "#5 Полка 棚板"} <= texts


def test_each_piece_gets_a_label(plan):
    bppkit.write_report(plan, "labels.pdf", kind="labels")
    text = PdfReader("labels.pdf").pages[0].extract_text()
    assert (text.count("900 × 500 mm"), text.count("#1 =1+1"), text.count("W1 W2 (oak)")) == (
        10,
        2,
        10,
    )
    bppkit.write_report(bppkit.solve(ordered([(7, 43)], 30)), "bars.pdf", kind="labels")
    assert len(PdfReader("bars.pdf").pages) == 3


@pytest.mark.parametrize(
    ("example", "rules"),
    [
        ("kitchen", "--stock 2440x1220:20:31.125 --kerf 3 --guillotine --min-offcut 200"),
        ("kitchen", "--stock 2800x2070 --min-offcut 300x100"),
        ("steel", "--stock 20ft:90 --stock 24ft --kerf 1/8 --min-offcut 6"),
        ("frames", "--stock 6000:100 --kerf 1.125 --min-offcut 10"),
    ],
)
def test_what_is_left_is_the_stock_of_the_next_job(example, rules):
    source = FOLDER / f"{example}.csv"
    assert (
        command(
            "solve", source, *rules.split(), "--iterations=5", "--save-stock=left.csv"
        ).exit_code
        == 0
    )
    solution, following = bppkit.load("solution.json"), bppkit.read(source, stock_file="left.csv")
    plan, materials = solution.to_dict(), solution.instance.items.materials or [None] * 99
    wanted = {
        (tuple(o["size"]), materials[plan["layouts"][o["layout"]]["items"][0]["item"]])
        for o in plan["offcuts"]
    }
    kept = following.to_dict()["stock"][len(solution.instance.stock) :]
    assert {(tuple(kind["size"]), kind.get("material")) for kind in kept} == wanted != set()
    assert sum(k["quantity"] for k in kept) == sum(
        plan["layouts"][o["layout"]]["repeat"] for o in plan["offcuts"]
    )
    first, rest = solution.instance.stock[0], following.stock[0]
    used = sum(layout["repeat"] for layout in plan["layouts"] if layout["stock"] == 0)
    assert (rest.size, rest.cost, rest.quantity) == (
        first.size,
        first.cost,
        first.quantity and first.quantity - used,
    )
    assert all(
        0 < k["cost"] / math.prod(k["size"]) < first.cost / math.prod(first.size) for k in kept
    )


def test_the_stock_file_in_use_is_never_replaced():
    Path("rack.csv").write_text("Length,Quantity\n6000,50\n")
    result = command(
        "solve", FOLDER / "frames.csv", "--stock-file=rack.csv", "--save-stock=rack.csv"
    )
    assert (result.exit_code, Path("rack.csv").read_text()) == (2, "Length,Quantity\n6000,50\n")
