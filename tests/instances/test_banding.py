from pathlib import Path

import pytest

import bppkit

E = "edge banding"


def read(head, cells, **keywords):
    Path("parts.csv").write_text(f"Part;Length;Width;Qty;{head}\nside;700;500;2;{cells}\n", "utf-8")
    return bppkit.read("parts.csv", stock="2440x1220", **keywords)


def item(*arguments, **keywords):
    return read(*arguments, **keywords).to_dict()["items"][0]


@pytest.mark.parametrize(
    ("head", "cells", "edges"),
    [
        ("Edge L1;Edge L2;Edge W1;Edge W2", "ABS 2 mm;;x;0", ["ABS 2 mm", None, E, None]),
        ("L1;L2;W1;W2", "1;0;1;1", [E, None, E, E]),
        ("EB L1;EB L2;EB W1;EB W2", "2;1;0,4;-", ["2", "1", "0,4", None]),
        ("Top band;Left band;Bottom band;Right band", "oak;;;yes", [None, "oak", None, E]),
        ("Kante vorne;Kante hinten;Kante links;Kante rechts", "ja;nein;ja;", [E, None, E, None]),
        (
            "Edge Length 1;Edge Length 2;Edge Width 1;Edge Width 2",
            ";PVC;;",
            [None, "PVC", None, None],
        ),
        ("Edge 1;Edge 2;Edge 3;Edge 4", ";;A;", [None, None, "A", None]),
        ("Banding long;Banding short", "2;1", [E, E, E, None]),
        ("Edging", "2L 1W", [E, E, E, None]),
        ("Edging", "1L2S", [E, None, E, E]),
        ("Edge banding", "L1, L2, W2", [E, E, None, E]),
        ("Banding", "front top", [E, None, None, E]),
        ("EBL1;EBL2;EBW1;EBW2", "ABS;no edge;0mm;ohne", ["ABS", None, None, None]),
        ("Top;Bottom;Left;Right", "1;0;0;1", [None, E, None, E]),
        ("Edge front;Edge back;Edge top;Edge bottom", "A;;B;", ["A", None, None, "B"]),
        ("Banding", "front and left", [E, None, E, None]),
        ("Banding", "all", [E] * 4),
        ("Grain;Edge L1;Edge W2", "width;A;B", [None, "B", "A", None]),
    ],
)
def test_banding_is_read_in_its_common_forms(head, cells, edges):
    job = read(head, cells)
    assert job.to_dict()["items"][0]["banding"] == edges
    assert sorted(job.items.sizes[0]) == [500, 700]
    assert bppkit.read(job.to_dict()).to_dict() == job.to_dict()


@pytest.mark.parametrize(
    ("head", "cells"),
    [
        ("Edging", "see drawing"),
        ("Edging", "2"),
        ("Edging", "L2 W2"),
        ("Edge L (mm)", "2"),
        ("Edge total", "1400"),
        ("Banding long", "700"),
    ],
)
def test_a_column_that_is_unclear_is_not_guessed(head, cells):
    with pytest.warns(UserWarning, match="the plan ignores it"):
        assert "banding" not in item(head, cells)


@pytest.mark.parametrize(
    ("cells", "deduct", "size"),
    [
        ("A;A;A;", 2, [698, 496]),
        ("x;;;", "0.5mm", [700, 499.5]),
        ("ABS 23/0.8 mm;;ABS 2/23;", "listed", [698, 499.2]),
        ("ABS 22x2;U708 0,8mm;;PVC 1", "listed", [699, 497.2]),
    ],
)
def test_sizes_lose_the_banding_where_that_is_asked(cells, deduct, size):
    assert item("L1;L2;W1;W2", cells, deduct_banding=deduct)["size"] == size


@pytest.mark.parametrize(
    ("head", "cells", "deduct", "message"),
    [
        ("Edge L1", "oak", "listed", "'oak' states no one thickness"),
        ("Edge L1", "oak", 20, "too thick"),
        ("Edge L1", "oak", -1, "negative"),
        ("Note", "", 2, "no column of edge banding"),
    ],
)
def test_a_deduction_that_cannot_be_made_is_refused(head, cells, deduct, message):
    with pytest.raises(bppkit.InputError, match=message):
        read(head, cells, deduct_banding=deduct)


def listed(text, stock="2440x1220", **keywords):
    Path("parts.csv").write_text(text)
    return bppkit.read("parts.csv", stock=stock, **keywords)


def test_long_and_short_go_by_the_sides():
    job = listed("Length,Width,Banding long\n400,560,1\n560,400,1\n", deduct_banding=2)
    assert job.items.sizes.tolist() == [[398, 560], [560, 398]]


def test_millimetre_tape_comes_off_inches_and_inches_of_tape_do_not():
    text = "Length,Width,Edge L1\n30,12,x\n"
    job = listed(text, "96x48", unit="in", deduct_banding="1mm")
    assert job.to_dict()["items"][0]["size"] == [30, 11.961]
    for unit in ("in", None):
        with pytest.raises(bppkit.InputError, match="too thick"):
            listed(text, "96x48", unit=unit, deduct_banding=2)


def test_banding_comes_off_once_and_the_plan_still_matches_its_list():
    text = "Length,Width,Edge L1\n700,500,x\n"
    solution = bppkit.solve(listed(text, deduct_banding=2))
    assert bppkit.verify(solution, against=listed(text)).ok
    assert not bppkit.verify(solution, against=listed(text, deduct_banding=1)).ok
    with pytest.raises(bppkit.InputError, match="deducted already"):
        bppkit.read(solution.instance.to_dict(), deduct_banding=2)
    with pytest.raises(bppkit.InputError, match="cut sizes"):
        listed("Cut length,Cut width,Edge L1\n700,500,x\n", deduct_banding=2)
    with pytest.raises(bppkit.InputError, match="leaves nothing"):
        listed("Length,Width,Edge L1\n700,2,x\n", deduct_banding=2)


def test_a_grain_on_height_and_width_says_which_it_follows():
    with pytest.warns(UserWarning, match="along column 'Width'"):
        listed("Height,Width,Grain\n720,400,yes\n")
    job = listed("Height,Width,Grain\n720,400,yes\n", columns={"length": "Height"})
    assert job.items.sizes.tolist() == [[720, 400]]


def test_a_grain_beside_a_height_and_a_column_of_sizes():
    job = listed("Height,Size,Grain\n18,720x400,yes\n")
    assert job.items.sizes.tolist() == [[720, 400]]
