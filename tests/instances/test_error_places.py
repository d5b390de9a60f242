"""Errors name the true cause and the user's own rows, and like ones share a message."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bppkit
from bppkit.base.errors import row_list, rows_named
from bppkit.web.messages import Job
from bppkit.web.reading import reading_of


def refusal(text, **options):
    """Return the error that reading and solving a list ends in."""
    Path("list.txt").write_text(text)
    with pytest.raises(bppkit.InputError) as caught:
        bppkit.solve(bppkit.read("list.txt", **options))
    return str(caught.value)


@pytest.mark.parametrize(
    ("text", "start"),
    [
        ("Part,Length\n\nRail,900\nPost,5100\n", "line 4 (Post, 5100) fits no stock"),
        ("900\n\n5100\n700\n", "line 3 (5100) fits no stock"),
        ("2x 900\n1x 5100\n", "line 2 (5100) fits no stock"),
    ],
)
def test_a_part_that_is_too_long_is_named_by_its_line(text, start):
    assert refusal(text, stock=5000).startswith(start)


def test_the_grain_is_blamed_only_if_turning_would_help():
    text = "Length,Width,Grain\n500,1500,yes\n3000,500,yes\n"
    too_large, locked = refusal(text, stock="2000x1000 mm").splitlines()
    assert locked.startswith("line 2")
    assert locked.endswith("may not turn")
    assert too_large.startswith("line 3")
    assert too_large.endswith("even turned")


@pytest.mark.parametrize(
    ("stock", "ending"),
    [
        ([(50, 5, 1), (50, 8, 9)], "it has 9 of weight against 8"),
        ([(50, 5, 9), (10, 20, 9)], "9 of weight against 5 in the stock that is large enough"),
        ([(50, 5, 9), (60, 20, 1)], "9 of weight against 5 in 50, 2 of heat against 1 in 60"),
    ],
)
def test_only_a_limit_that_keeps_an_item_out_is_named(stock, ending):
    kinds = [{"size": size, "limits": {"weight": w, "heat": h}} for size, w, h in stock]
    assert refusal("Length,Weight,Heat\n30,9,2\n", stock=kinds).endswith(ending)


@pytest.mark.parametrize(("cell", "column"), [("7{}O", 1), ("9{}00", None)])
def test_like_errors_are_one_message_and_the_page_marks_each_row(cell, column):
    bad = [*range(2, 20), *range(21, 60, 2)]
    rows = [f"P{n},{cell.format(n) if n in bad else 500}" for n in range(2, 62)]
    text = "\n".join(["Part,Length", *rows])
    message = refusal(text, stock=5000)
    assert "\n" not in message
    assert "line 2 to 19, 21, 23" in message
    assert cell.format(2) in message
    assert "35 more" in message
    [note] = [n for n in reading_of(Job(text=text, stock=["5000"])).notes if n.level == "error"]
    assert (note.rows, note.column) == (bad, column)


@given(st.sets(st.integers(1, 60), min_size=1))
def test_a_list_of_rows_reads_back(rows):
    assert rows_named(f"line {row_list(rows)}: 5 to 9", "line", range(99)) == sorted(rows)
