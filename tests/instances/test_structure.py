"""The structure of a file settles its cells, whatever the words in them are."""

import csv
import html
import io
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest
import xlwt
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from jobs import rows_of

import bppkit
from bppkit.instances.cells.delimited import text_table
from bppkit.instances.cells.workbooks.number_formats import unit_of_format

SHEET, PANELS = "2500x1250", [(810, 450, 2), (640, 330, 5)]
HEAD = ["Name", "Length", "Width", "Qty"]
FORMS = [",", ";", "\t", "markdown"]
WORDS = ["Part no.", "Material type", "Length or height", "Qty", "L", "Foo", "Cut size W", "Länge"]
NAMES = ["Gable", "Top rail", "Lid, left", "Bay 2", 'Rack 19"', "a; b", "1, 2, 3, 4", "2 x door"]
TITLES = ["", "Hall unit\n", "Cut these first, then sand; allow 2 mm.\n\n", "May 3, 2031\n"]
quick = settings(
    max_examples=60, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
sides = st.integers(100, 999).map(str)
parts = st.lists(
    st.tuples(st.sampled_from(NAMES), sides, sides, st.integers(1, 9).map(str)).map(list),
    min_size=1,
    max_size=5,
)


def written(grid, form):
    if form == "markdown":
        lines = [f"| {' | '.join(cells)} |" for cells in grid]
        return "\n".join([lines[0], "|---" * len(grid[0]) + "|", *lines[1:]])
    if form == "\t":
        return "\n".join(map(form.join, grid))
    if form == "html":
        rows = ("".join(f"<td>{html.escape(cell)}" for cell in cells) for cells in grid)
        return "<table><tr>" + "<tr>".join(rows)
    text = io.StringIO()
    csv.writer(text, delimiter=form, lineterminator="\n").writerows(grid)
    return text.getvalue()


def cells_of(text):
    return [cells for _, cells in text_table(text, None, 2).rows]


def read(content, stock=SHEET):
    if isinstance(content, str | bytes):
        Path("parts.xls").write_bytes(content.encode() if isinstance(content, str) else content)
    else:
        content.save("parts.xls")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bppkit.read("parts.xls", stock=stock)


def workbook(grid):
    book = openpyxl.Workbook()
    for cells in grid:
        book.active.append([int(cell) if cell.isdecimal() else cell for cell in cells])
    return book


@quick
@given(
    st.lists(st.sampled_from(WORDS), min_size=4, max_size=4),
    parts,
    st.sampled_from(FORMS),
    st.sampled_from(TITLES),
)
def test_header_words_never_change_the_split(header, rows, form, title):
    assert cells_of(title + written([header, *rows], form))[-len(rows) - 1 :] == [header, *rows]


@quick
@given(parts, st.sampled_from(FORMS), st.text("ab 1,;.x\"'", max_size=8), st.data())
def test_one_cell_never_changes_the_other_rows(rows, form, cell, data):
    row = data.draw(st.integers(0, len(rows) - 1))
    rows[row][data.draw(st.integers(0, 3))] = cell
    found = cells_of(written([HEAD, *rows], form))
    del found[row + 1], rows[row]
    assert found == [HEAD, *rows]


@quick
@given(parts)
def test_every_form_gives_the_same_job(rows):
    grid = [HEAD, *rows]
    jobs = [read(written(grid, form)) for form in (*FORMS, "html")] + [read(workbook(grid))]
    assert len({repr((rows_of(job), job.items.labels, job.items.materials)) for job in jobs}) == 1


@pytest.mark.parametrize(
    "text",
    [
        'Name\tLength\tWidth\tQty\tNote\nA\t810\t450\t2\t"\nB\t640\t330\t5\t"',
        'Name,Note,Length,Width,Qty\nA,oil,810,450,2\n",",640,330,5',
        "Nuts\\, bolts,810,450,2\nPins,640,330,5",
        "Nuts, bolts, and pins,810,450,2\nPins,640,330,5",
        "Name,Length,Width,Qty\nA,810,450,2\nWhen that is done, cut the rest.\nB,640,330,5",
        "Part no.   Length   Width   Qty\nLeft side  810      450     2\nLid 2      640   330   5",
        "# Desk\n\nIt takes 2 days, or 3.\n\n| Tool | Hours |\n|-|-|\n| Saw | 2 |\n\n"
        "| Name | L | W | Qty |\n|-|-|-|-|\n| [A](a.svg) | **810** | 450 | 2 |\n\nThen the lid.\n\n"
        "| Qty | Name | L | W |\n|-|-|-|-|\n| 5 | B | 640 | 330 |\n\n"
        "| Step | Day | Hour | Minute |\n|-|-|-|-|\n| 1 | 2 | 3 | 4 |",
        "Name Length Width Qty\nLeft gable 810 450 2\nLid 640 330 5",
        "Left gable 810 450 2\nLid 640 330 5",
        "Name\t\tL\tW\tQty\nA\t\t810\t450\t2\nA long name\t640\t330\t5",
        "Name;L;W;Qty\nA;810;450;2\nB;640;330;5\nSand first; then oil it twice.",
        "Name | L | W | Qty\n-|-|-|-\nA|810|450|2\nB|640|330|5\n\n```\nls | wc\n```",
        "1.\tGable 810x450 x2\n2.\tLid 640x330 x5",
        "Gable W810xH450 x2\nLid (W: 640, D: 330) x 5",
        "2 x door W 810 x H 450\nlid H 330 x W 640 (5)",
        "Door: width 450, length 810, qty 2\nLid: width 330, length 640, qty 5",
        "2 doors 450W x 810L\n5 lids 330W x 640L",
        "Tür Breite=450; Länge=810; 2 Stk\nDeckel Breite=330; Länge=640; 5 Stk",
        "Shelf B 810 x 450 (2)\nShelf L 640 x 330 (5)",
        "<html><style>td {}</style><h1>Desk</h1><table><tr><th rowspan=2>Name<th colspan=2>Size"
        "<th rowspan=2>Qty<tr><th>L<th>W<tr><td>A<td>810<td>450<td>2<tr><td>B<td>640<td>330<td>5",
    ],
)
def test_panels(text):
    assert rows_of(read(text)) == PANELS


@pytest.mark.parametrize(
    "text",
    [
        "2x post L=810\n5x rail L=640",
        "post length 810, width 20 (2)\nrail length 640, width 20 (5)",
        "2 pcs 30x30 profile, length: 810\n5 pcs 30x30 profile, length: 640",
        "2 posts 810 long, 45 wide\n5 rails 640 long, 45 wide",
        "- 2 long rails 810 mm\n- 5 x rail 640 mm",
        'Name\tLength\tQty\n"A\t810\t2\nPipe 2"\t640\t5',
    ],
)
def test_bars(text):
    assert rows_of(read(text, 6000)) == [(810, 2), (640, 5)]


def test_named_widths_keep_bars_apart():
    job = read("post L=810 W=45\nrail L=640 W=20", 6000)
    assert job.items.materials == ("45", "20")


def test_a_ditto_mark_repeats_a_size():
    job = read('Length\tWidth\tQty\n30"\t20"\t2\n"\t12"\t"', "96x48in")
    assert rows_of(job) == [(30, 20, 2), (30, 12, 2)]


def test_rows_keep_the_numbers_of_their_lines():
    text = 'sep=,\nName,Length\n\n"two\nlines",5\n' + "a,7\n" * 30_000 + "z,9"
    rows = text_table(text, None, 1).rows
    assert [number for number, _ in (*rows[:3], rows[-1])] == [2, 4, 6, 30_006]


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ('#,##0.0 "cm";[Red]-0', "cm"),
        (r"0\ \m\m", "mm"),
        ('General" m"', "m"),
        ('# ??/16\\"', "in"),
        ('0.0,"m"', ""),
        ('0" m²"', ""),
        ("0.00", ""),
    ],
)
def test_the_unit_of_a_format(code, unit):
    assert unit_of_format(code) == unit


def old_workbook(length, code="General"):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Parts")
    sheet.write(0, 0, "Length")
    sheet.write(1, 0, length, xlwt.easyxf(num_format_str=code))
    return book


def spreadsheet_xml(cell, prologue=""):
    return (
        f'<?xml version="1.0"?>{prologue}<Workbook xmlns:ss="urn:x"><Styles><Style ss:ID="a">'
        '<NumberFormat ss:Format="0.000&quot; m&quot;"/></Style></Styles><Worksheet ss:Name="P">'
        '<Table><Row><Cell ss:Index="2"><Data ss:Type="String">Length</Data></Cell></Row>'
        f'<Row ss:Index="4"><Cell/>{cell}</Row></Table></Worksheet></Workbook>'
    )


def test_a_number_format_gives_the_unit():
    book = workbook([["Length"]])
    book.active.cell(2, 1, 1.125).number_format = '0.000" m"'
    xml = spreadsheet_xml('<Cell ss:StyleID="a"><Data ss:Type="Number">1.125</Data></Cell>')
    for content in (book, old_workbook("1.1250", '0" m"'), old_workbook(1.125, '0.000" m"'), xml):
        assert rows_of(read(content, "6000mm")) == rows_of(read("Length\n1.1250 m", "6000mm"))


def test_what_cannot_be_read_is_named():
    locked = io.BytesIO()
    with zipfile.ZipFile(locked, "w") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    far = '<Cell ss:Index="900000000"><Data ss:Type="Number">1</Data></Cell>'
    for content, cause in [
        (old_workbook(xlwt.Formula("400+5")), "A2 is a formula that was never computed"),
        (spreadsheet_xml('<Cell ss:Formula="=1+1"/>'), "B4 is a formula that was never computed"),
        (spreadsheet_xml("", '<!DOCTYPE a [<!ENTITY b "c">]>'), "entities"),
        (spreadsheet_xml(far), "more than the limit"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (locked.getvalue(), "encrypted"),
    ]:
        with pytest.raises(bppkit.InputError, match=cause):
            read(content, 6000)
