"""A reading of the columns is tested against the cells before it is believed."""

import re
import unicodedata
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from jobs import rows_of

import bppkit

SHEET, BAR, BOX = "2500x1250", 6000, "900x600x500"
PANELS = [(810, 440, 5), (630, 295, 2)]


def read(text, stock=SHEET, **options):
    Path("list.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bppkit.read("list.csv", stock=stock, **options)


def warned(instance):
    return [note for note in instance.notes if note.startswith("warning")]


def groups(instance):
    names = instance.items.materials or [None] * len(instance.items)
    return [list(dict.fromkeys(names)).index(name) for name in names]


def panels_with(header, first, second):
    return read(f"Name;Length;Width;Qty;{header}\nA;810;440;5;{first}\nB;630;295;2;{second}")


def following(instance, text, stock):
    """Read the text again, with the columns that the instance's only warning offers."""
    [warning] = warned(instance)
    offered = re.findall(r'columns=\{"(\w+)": "?([^"}]+)', warning)
    assert offered
    return read(text, stock, columns={r: None if name == "None" else name for r, name in offered})


@pytest.mark.parametrize(
    "column",
    [
        ("Bleed", 3, 3),
        ("Stop", 1, 2),
        ("Length tolerance", "±0.5", "±1"),
        ("Max load on top (kg)", 35, 0),
        ("padding_mm", 8, 12),
        ("Hole diameter", 8, 5),
        ("Mirrored", "yes", "no"),
        ("Gefast", "ja", "nein"),
        ("Radius", "4 mm", "9 mm"),
        ("Припуск", 4, 4),
    ],
)
def test_unused_numbers_and_flags_get_a_warning(column):
    instance = panels_with(*column)
    [warning] = warned(instance)
    assert (rows_of(instance), groups(instance), column[0] in warning) == (PANELS, [0, 0], True)


@pytest.mark.parametrize(
    "column",
    [
        ("Pos.", 10, 40),
        ("Art.-Nr.", 5512, 871),
        ("Panel no", 14, 3),
        ("Area (m²)", 0.4, 0.2),
        ("Площадь", "1,78", "0,37"),
        ("Total length", 4050, 1260),
        ("Price", 12, 7.5),
        ("Length (in)", 31.89, 24.8),
        ("Finished length", 806, 626),
        ("Due", "2027-03-01", "2027-04-11"),
        ("Flurb", 0.3564, 0.186),
        ("Flurb", 0, "0.00"),
        ("Mirrored", "no", "No"),
        ("Done", "yes", "no"),
    ],
)
def test_harmless_columns_get_none(column):
    instance = panels_with(*column)
    assert (rows_of(instance), groups(instance), warned(instance)) == (PANELS, [0, 0], [])


def test_one_warning_names_all_unused_columns():
    [warning] = warned(panels_with("Bleed;Angle;Mirrored", "2;45;y", "3;30;n"))
    assert all(name in warning for name in ("Bleed", "Angle", "Mirrored"))


def test_a_flag_is_no_quantity():
    instance = read("sku,l,w,h,liquid\nA,90,80,70,0\nB,60,50,40,1", BOX)
    assert rows_of(instance) == [(90, 80, 70, 1), (60, 50, 40, 1)]


@settings(max_examples=25, deadline=None, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from(["Length,Width,Height", "X,Y,Z", "BBox X,BBox Y,BBox Z", "Width,Height,Depth"]),
    st.integers(0, 2),
    st.integers(0, 2),
)
def test_the_thickness_of_a_bounding_box_may_be_in_any_column(header, first, second):
    lines = [f"Qty,{header}"]
    for (*sides, count), place in zip(PANELS, (first, second)):
        sides.insert(place, 15)
        lines.append(",".join(map(str, [count, *sides])))
    instance = read("\n".join(lines))
    assert (rows_of(instance), groups(instance), warned(instance)) == (PANELS, [0, 0], [])


def test_boxes_are_not_taken_for_sheets():
    with pytest.raises(bppkit.InputError, match="not the smallest side"):
        read("Name,Length,Width,Height\nA,300,200,400\nB,350,250,300")


def test_the_length_of_a_bar_may_be_in_any_column():
    instance = read("Name,X,Y,Z\nA,30,60,810\nB,630,60,30", BAR)
    assert (rows_of(instance), groups(instance)) == ([(810, 1), (630, 1)], [0, 0])


@pytest.mark.parametrize(
    "header",
    ["Slit width,Length,Qty", "Width (mm),Length (m),Reels", "Breite,Lauflänge (m),Rollen"],
)
def test_slit_widths_are_the_sizes(header):
    instance = read(f"{header}\n215,4000,7\n380,4000,3", 1600)
    assert (rows_of(instance), groups(instance)) == ([(215, 7), (380, 3)], [0, 0])
    assert not warned(instance)


def test_lengths_off_a_roll_stay_lengths():
    assert rows_of(read("Roll width,Length,Qty\n900,2100,2", 30000)) == [(2100, 2)]


@pytest.mark.parametrize(
    "header",
    [
        "Найменування;Довжина;Ширина;К-сть",
        "品名;長辺;短辺;枚数",
        "名称;长边;短边;张数",
        "Item;Length or height;Depth;Cartons",
        "Teil;Länge brutto;Breite brutto;Stück",
        "Name;Bounding Box Length;Bounding Box Width;QTY.",
        "Деталь;Д;Ш;К-во",
    ],
)
def test_headers_of_exports(header):
    instance = read(f"{header}\nA;810;440;5\nB;630;295;2")
    assert (rows_of(instance), warned(instance)) == (PANELS, [])


def test_sizes_to_cut_win_over_finished_ones():
    text = "Finish L,Finish W,Oversize L,Oversize W,Qty\n800,430,810,440,5\n620,285,630,295,2"
    assert (rows_of(read(text)), warned(read(text))) == (PANELS, [])


def test_cartons_count_before_their_contents():
    text = "Item,Total pcs,Pcs per carton,Cartons,L,W,H\nA,72,24,3,90,80,70\nB,60,12,5,60,50,40"
    assert [row[-1] for row in rows_of(read(text, BOX))] == [3, 5]


def test_a_schedule_of_bent_bars():
    instance = read(
        "Member,Bar mark,Type and size,No. of mbrs,No. of bars in each,Total no.,"
        "Length of each bar (mm),Shape code,A,B,C,D\n"
        "Pad,01,H12,2,7,14,2150,21,300,1600,300,\n"
        "Pad,02,H12,3,4,12,1375,51,400,210,115,115\n"
        "Wall,03,H16,1,9,9,3000,00,3000,,,",
        BAR,
    )
    assert rows_of(instance) == [(2150, 14), (1375, 12), (3000, 9)]
    assert (groups(instance), warned(instance)) == ([0, 0, 1], [])


@pytest.mark.parametrize(
    "header",
    [
        "Кромка Д1;Кромка Д2;Кромка Ш1;Кромка Ш2",
        "Крайка низ;Крайка верх;Крайка ліва;Крайка права",
        "Canto inferior;Canto superior;Canto izquierdo;Canto derecho",
        "封边下;封边上;封边左;封边右",
    ],
)
def test_banding_in_other_languages(header):
    instance = read(f"Length;Width;{header}\n810;440;2;;;2")
    assert instance.items.banding == (("2", None, None, "2"),)


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        ("Overall size", ("810x30x60", "60x30x630", "500x60x30"), [0, 0, 0]),
        ("Finished size", ("800 x 30 x 60", "620 x 30 x 60", "490 x 30 x 60"), [0, 0, 0]),
        ("Size", ("30x60x810", "20x20x630", "30x60x500"), [0, 1, 0]),
        ("Profile", ("C90-810", "U70-630", "C90-500"), [0, 1, 0]),
        ("Section", ("L 50x5", "L 50x5 (mitred)", "L 50x5 for the gate"), [0, 0, 0]),
        ("Section", ("L 50x5", "L 50x5 galvanised", "L 50x5 S355"), [0, 1, 2]),
        ("Pack size", (4, 6, 4), [0, 0, 0]),
        ("Bar no", (7, 3, 9), [0, 0, 0]),
        ("Media", ("Satin", "Canvas", "Satin"), [0, 1, 0]),
    ],
)
def test_a_material_needs_evidence(header, cells, expected):
    rows = "".join(f"\n{length},1,{cell}" for length, cell in zip((810, 630, 500), cells))
    assert groups(read(f"Length,Qty,{header}{rows}", BAR)) == expected


@pytest.mark.parametrize(
    ("header", "cells", "before", "after"),
    [
        ("Profile", ("C9-810", "C9-630", "C9-500", "C9-400"), 1, 4),
        ("Section", ("L 50x5", "L 50x5 upright", "L 50x5", "L 50x5"), 1, 2),
        ("Source", ("Ann", "Ben", "Ann", "Ben"), 2, 1),
        ("Source", ("Ann", "Ben", "Cy", "Di"), 1, 4),
        ("Size", ("9x9x810", "8x8x630", "9x9x500", "9x9x400"), 2, 1),
    ],
)
def test_a_guess_is_named_and_its_remedy_works(header, cells, before, after):
    rows = "".join(f"\nA,{length},1,{cell}" for length, cell in zip((810, 630, 500, 400), cells))
    text = f"Name,Length,Qty,{header}{rows}"
    guessed = read(text, BAR)
    settled = following(guessed, text, BAR)
    assert (len(set(groups(guessed))), len(set(groups(settled)))) == (before, after)
    assert not warned(settled)


def test_a_named_material_that_differs_on_every_row():
    text = "Length,Material" + "".join(f"\n{500 + i},K-{i}" for i in range(7))
    assert set(groups(following(read(text, BAR), text, BAR))) == {0}


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Leave 3 mm between the fronts.", [0, 0]),
        ("Sand the plywood before you glue it.", [0, 0]),
        ("Fronts with a 3 mm gap", [0, 0]),
        ("Cut the following from 9 mm plywood.", [0, 1]),
    ],
)
def test_a_sentence_between_tables(line, expected):
    head = "Name;Length;Width;Qty"
    assert groups(read(f"{head}\nA;810;440;5\n\n{line}\n\n{head}\nB;630;295;2")) == expected


@pytest.mark.parametrize(
    "other",
    [unicodedata.normalize("NFD", "Hêtre étuvé 22"), "Hêtre\xa0étuvé ２２", "Hêtre étu\u200bvé 22"],
)
def test_unicode_forms_are_one_material(other):
    instance = panels_with("Material", "Hêtre étuvé 22", other)
    assert (groups(instance), warned(instance)) == ([0, 0], [])


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("810,440,18\n630,295,18\n500,200,18", "be the thickness"),
        ("1,810,440\n2,630,295\n3,500,200", "number the rows"),
    ],
)
def test_a_doubtful_count_without_a_header(text, doubt):
    instance = read(text)
    assert doubt in warned(instance)[0]
    assert rows_of(following(instance, text, SHEET)) == [
        (810, 440, 1),
        (630, 295, 1),
        (500, 200, 1),
    ]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("810,5\n630,2", "looks like a quantity"),
        ("L,W,Qty\n810,5,5\n630,2,2", "equals the quantity"),
    ],
)
def test_a_side_that_may_be_the_count(text, doubt):
    assert doubt in warned(read(text))[0]
