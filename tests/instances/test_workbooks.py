"""Errors, merged cells, hidden rows and far cells, in each kind of workbook."""

import struct
import zipfile

import openpyxl
import pytest
import xlwt
from jobs import rows_of

import bppkit

HEAD = ["Material", "Length", "Qty"]
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def xlsx(cells, merged=None, hidden=None):
    book = openpyxl.Workbook()
    for (row, column), value in cells.items():
        book.active.cell(row + 1, column + 1, value)
    if merged:
        book.active.merge_cells(f"A{merged + 1}:A{merged + 2}")
    if hidden:
        book.active.row_dimensions[hidden + 1].hidden = True
    book.save("parts.xlsx")
    return "parts.xlsx"


def xls(cells, merged=None, hidden=None):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Parts")
    for (row, column), value in cells.items():
        if value == "#REF!":
            sheet.row(row).set_cell_error(column, value)
        elif (row, column) == (merged, 0):
            sheet.write_merge(row, row + 1, 0, 0, value)
        else:
            sheet.write(row, column, value)
    if hidden:
        sheet.row(hidden).hidden = True
    book.save("parts.xls")
    return "parts.xls"


def ods(cells, merged=None, hidden=None):
    def cell(at):
        value, span = cells[at], ' table:number-rows-spanned="2"' * (at == (merged, 0))
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        if value == "#REF!":
            kind += ' office:string-value="" calcext:value-type="error"'
        if str(value).startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind}{span}>{text}</table:table-cell>"

    def blanks(count):
        return f'<table:table-cell table:number-columns-repeated="{count}"/>' * (count > 0)

    body, last_row = "", -1
    for row in sorted({row for row, _ in cells}):
        if gap := row - last_row - 1:
            body += (
                f'<table:table-row table:number-rows-repeated="{gap}">{blanks(1)}</table:table-row>'
            )
        body += "<table:table-row" + ' table:visibility="filter"' * (row == hidden) + ">"
        last_row, last = row, -1
        for column in sorted(column for r, column in cells if r == row):
            body += blanks(column - last - 1) + cell((row, column))
            last = column
        body += "</table:table-row>"
    with zipfile.ZipFile("parts.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="Parts">{body}</table:table>'
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    return "parts.ods"


def xlsb(cells, merged=None, hidden=None):
    def record(kind, body=b""):
        head = [kind] if kind < 128 else [kind % 128 + 128, kind // 128]
        return bytes([*head, len(body)]) + body

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    sheet = record(129) + record(148, bytes(16)) + record(145)
    for (row, column), value in sorted(cells.items()):
        sheet += record(0, struct.pack("<I7xB5x", row, 0x10 * (row == hidden)))
        place = struct.pack("<I4x", column)
        if isinstance(value, int):
            sheet += record(5, place + struct.pack("<d", value))
        else:
            sheet += (
                record(3, place + b"\x17") if value == "#REF!" else record(6, place + text(value))
            )
    sheet += record(146) + (
        record(176, struct.pack("<4I", merged, merged + 1, 0, 0)) if merged else b""
    )
    index = record(156, bytes(8) + text("rId1") + text("Parts")) + record(144) + record(157)
    link = f'<Relationship Id="rId1" Type="{RELATIONS}/worksheet" Target="worksheets/sheet1.bin"/>'
    with zipfile.ZipFile("parts.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", index)
        archive.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/worksheets/sheet1.bin", sheet + record(130))
    return "parts.xlsb"


def grid(*rows):
    return {
        (r, c): value for r, row in enumerate(rows) for c, value in enumerate(row) if value != ""
    }


every_kind = pytest.mark.parametrize("save", [xlsx, xls, ods, xlsb])


@every_kind
@pytest.mark.parametrize(
    ("row", "name"),
    [(["Oak", 5, "#REF!"], "C3"), (["", "#REF!", ""], "B3"), (["#REF!", 5, 1], "A3")],
)
def test_an_error_is_refused_by_its_cell(save, row, name):
    with pytest.raises(bppkit.InputError, match=f"cell {name} holds the error #REF!"):
        bppkit.read(save(grid(HEAD, ["Oak", 7, 2], row)), stock=96)


@every_kind
def test_an_error_in_the_stock_is_refused(save):
    with pytest.raises(bppkit.InputError, match="cell C2"):
        bppkit.read([5], stock_file=save(grid(HEAD, ["Oak", 96, "#REF!"])))


@pytest.mark.parametrize("save", [xlsx, ods])
def test_a_formula_without_a_result_is_refused(save):
    with pytest.raises(bppkit.InputError, match="cell C2 is a formula that was never computed"):
        bppkit.read(save(grid(HEAD, ["Oak", 7, "=1+1"])), stock=96)


@every_kind
def test_merged_cells_are_spread(save):
    rows = grid(HEAD, ["Oak", 7, 2], ["", 6, 1], ["Ash", 5, 1], ["Oak", 4, 1])
    instance = bppkit.read(save(rows, merged=1), stock=96)
    assert instance.items.materials == ("Oak", "Oak", "Ash", "Oak")


@every_kind
def test_hidden_rows_are_read_with_a_warning(save):
    with pytest.warns(UserWarning, match="row 3: hidden or filtered"):
        instance = bppkit.read(save(grid(HEAD, ["Oak", 7, 2], ["Oak", 6, 1]), hidden=2), stock=96)
    assert rows_of(instance) == [(7, 2), (6, 1)]


@pytest.mark.parametrize("save", [xlsx, ods, xlsb])
def test_one_far_cell_is_refused(save):
    with pytest.raises(bppkit.InputError, match="limit of 20,000,000 cells"):
        bppkit.read(save(grid(HEAD) | {(1_000_000, 16_000): 1}), stock=96)


def test_the_cell_limit_holds_for_xls(monkeypatch):
    monkeypatch.setattr("bppkit.base.limits.WORKBOOK_CELLS", 1_000_000)
    with pytest.raises(bppkit.InputError, match="limit of 1,000,000 cells"):
        bppkit.read(xls(grid(HEAD) | {(65_000, 255): 1}), stock=96)


def test_text_pasted_into_one_column_is_read_as_text():
    for lines in (["Length;Qty", "700;2"], ["Rails: 2 @ 700"]):
        assert rows_of(bppkit.read(xlsx(grid(*zip(lines))), stock=960)) == [(700, 2)]


@pytest.mark.parametrize("name", ["B0", "2"])
def test_a_cell_that_no_sheet_has_is_refused(name):
    with zipfile.ZipFile(xlsx({(0, 0): "Length", (1, 1): "=1+1"})) as book:
        parts = {part: book.read(part) for part in book.namelist()}
    with zipfile.ZipFile("parts.xlsx", "w") as book:
        for part, data in parts.items():
            book.writestr(part, data.replace(b'r="B2"', f'r="{name}"'.encode()))
    with pytest.raises(bppkit.InputError, match=f"names the cell '{name}'"):
        bppkit.read("parts.xlsx", stock=10)
