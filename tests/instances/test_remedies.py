"""Each remedy that a message of the reader offers is followed as printed, and gives the right job.

The last test fails for a message that names an option, and that no case here provokes.
"""

import ast
import json
import re
import shlex
import sys
import warnings
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from jobs import command

import bppkit
from bppkit.base import option_names

BAR, SHEET = "--stock 5000", "--stock 2500x1250"
BANDED = "Length,Width,Edge L1\n700,400,ABS\n"


class Case(NamedTuple):
    """A job whose message offers a remedy, and the job that following it gives."""

    parts: str  # with "|" for each end of a line
    options: str
    printed: str  # the words of the remedy; the flags among them are added to the options
    job: str  # a part of what `job_of` returns
    fill: str = ""  # the value that the remedy leaves open, or one for each NAME
    then: str | None = None  # the options, if the remedy changes them
    table: str = ""  # of stock


# fmt: off
CASES = [
    # Columns
    Case("Length,Length,Qty|700,650,2", BAR, "choose with --column length=NAME", "650*2", "2"),
    Case("Length,Reach|700,400", SHEET, "name it with --column width=NAME", "700x400*1", "Reach"),
    Case("Length,Qty|700,2", SHEET, "for bars give a stock with one side", "700*2", then=BAR),
    Case("Length,Width|700,400", "--stock 900x900x900", "sheets have a stock of two", "700x400*1",
         then=SHEET),
    Case("Zug,Ork,Bim|17,700,2|44,650,3", BAR, "--column length=2 and --column quantity=3",
         "700*2 650*3"),
    Case("Length,Bim|700,5|650,3", BAR, "--column quantity=2", "700*5 650*3"),
    Case("Length,Bim|700,5|650,3", BAR, "--column quantity=none", "700*1 650*1"),
    Case("Length,Qty,Sets|700,5,4|650,3,2", BAR, "--column quantity=3 takes", "700*4 650*2"),
    Case("No.,Length|2,700|5,650", BAR, "--column quantity=1 counts", "700*2 650*5"),
    Case("Length,No.|700,5|650,2", BAR, "--column quantity=none cuts one", "700*1 650*1"),
    Case("Length (ft),Length (in)|3,50|2,70", "--stock 20ft", "choose with --column length=NAME",
         "in: 50*1 70*1", "2"),
    Case("Length,Width,Height|700,18,400", SHEET,
         "--column length=NAME, --column width=NAME and --column thickness=NAME", "700x400*1@18",
         "Length Height Width"),
    Case("Width,Height,Grain|400,700,yes", SHEET, "--column length=Height", "700x400*1"),
    Case("Length,Value|700,9", BAR, "--objective value", "700*1"),
    Case("Length,Qty|700,2", f"{BAR} --column span=1", "choose from length", "700*2",
         then=f"{BAR} --column length=1"),
    Case("Cut,Qty|700,2", f"{BAR} --column length=Cot", "the columns are Cut", "700*2",
         then=f"{BAR} --column length=Cut"),
    Case("Length,Width|90000,300|90000,250", "--stock 1600", "--column length=Length takes",
         "90000*1@300", then="--stock 95000"),
    Case("Roll length,Width|6000,300|9000,250", "--stock 1600", "--column grade=1 keeps",
         "300*1@6000 250*1@9000"),
    Case("Length,Width,Height|40,900,20|700,40,20", BAR, "--column length=Length keeps",
         "40*1@900 x 20 700*1@40 x 20"),
    Case("Length,Width,Qty,Ork|700,2,2,400|650,3,3,300", SHEET, "as in --column length=NAME",
         "700x400*2 650x300*3", "1", then=f"{SHEET} --column width=Ork"),
    Case("700,400,18|650,300,18|600,200,18", SHEET,
         "--column length=1 --column width=2 --column quantity=none", "700x400*1 650x300*1"),
    Case("Length,Width,Thickness,Qty|700,18,400,1|650,300,18,2", SHEET,
         "--column thickness=Thickness keeps", "700x18*1@400 650x300*2@18"),
    # Rules between items
    Case("Length,Group|700,food|650,acid", BAR, "--apart food:acid keeps", "700*1 650*1"),
    Case("Length,Class|700,x|650,x", BAR, "--max-classes 1 gives", "700*1 650*1"),
    Case("Length,Colour|700,red|650,blue", f"{BAR} --max-classes 2", "--column class=NAME",
         "700*1 650*1", "Colour"),
    Case("Length,Rack|700,r1|650,r2", f"{BAR} --max-moves 1", "--column current=NAME",
         "700*1 650*1", "Rack"),
    Case("Length,Host|700,h1|650,h1", BAR, "--column current=Host takes", "700*1 650*1"),
    Case("Length,Sort|700,x|650,y", f"{BAR} --apart x:y", "--column tags=NAME", "700*1 650*1",
         "Sort"),
    Case("Length,Qty,Current bin,Of|700,1,r1,900|650,1,r1,900", f"{BAR} --stock 900",
         "--column current_stock=NAME", "700*1 650*1", "Of"),
    # Materials
    Case("Profile,Length|C90-700,700|C90-650,650", BAR, "--column profile=Profile takes",
         "700*1@C90-700 650*1@C90-650"),
    Case("Profile;Length|L 50x5;700|L 50x5, mitred;650", BAR, "--column profile=Profile takes",
         "650*1@L 50x5, mitred"),
    Case("Material,Length|ab,7|cd,6|ef,5|gh,4|ij,3|kl,2", "--stock 9", "--column material=none",
         "7*1 6*1"),
    Case("Part,Board,Length|p,ab,7|q,cd,6|r,ef,5|s,gh,4|t,ij,3", "--stock 9",
         "--column material=Board keeps", "7*1@ab 6*1@cd"),
    Case("Part,Board,Length|p,ab,700|q,cd,650|r,ab,600", BAR, "--column material=none joins",
         "700*1 650*1"),
    Case("Part,Material,Length|Leg 2x4,Oak,700|Rail 2x6,Oak,650|Top 2x6,Ash,600", BAR,
         "--column profile=none joins", "700*1@Oak 650*1@Oak 600*1@Ash"),
    Case("Material,Length,Width|18 mm|Oak,700,400|Ash,600,400|12 mm|Oak,650,300", SHEET,
         "--column material=Material joins", "700x400*1@Oak 600x400*1@Ash 650x300*1@Oak"),
    Case("Length,Zug|700,ork|650,bim|600,ork", BAR, "--column material=Zug keeps",
         "700*1@ork 650*1@bim"),
    Case("Length,Zug|700,ork|650,bim|600,ork", BAR, "--column material=none ends", "700*1 650*1"),
    Case("Material,Length,Zug|Oak,700,ork|Oak,650,bim|Oak,600,ork", BAR,
         "--column profile=Zug keeps", "700*1@Oak ork 650*1@Oak bim"),
    Case("Material,Length,Zug|Oak,700,ork|Oak,650,bim|Oak,600,ork", BAR,
         "--column profile=none ends", "700*1@Oak 650*1@Oak"),
    Case("Part,Length|Leg 2x4,700|Rail 2x6,650", BAR, "--column material=none joins",
         "700*1 650*1"),
    Case("Part,Length|Oak leg,700|Rail,650", BAR, "warning with --column material=none",
         "700*1 650*1"),
    Case("Length,Qty|Zug|700,1|Ork|650,2", BAR, "add --column material=headings",
         "700*1@Zug 650*2@Ork"),
    Case("Length,Qty|Oak|700,1|Pine|650,2", BAR, "--column material=none joins", "700*1 650*2"),
    # The table of stock
    Case("Length|700", "", "choose with --stock-column length=NAME", "/ 4000", "2",
         table="Length,Length|5000,4000"),
    Case("Length|700", "", "--stock-column length=2 and --stock-column quantity=3", "/ 4000*6",
         table="Zug,Ork,Bim|17,4000,6"),
    Case("Length|700", "", "--stock-column quantity=2", "/ 4000*6 5000*3",
         table="Length,Bim|4000,6|5000,3"),
    Case("Length|700", "", "--stock-column quantity=none", "/ 4000 5000",
         table="Length,Bim|4000,6|5000,3"),
    Case("Material,Length|Zug,700|Ork,650", "", "add --stock-column material=headings",
         "/ 4000@Zug 5000@Ork", table="Length,Qty|Zug|4000,|Ork|5000,"),
    Case("Length|700", "", "--stock-column material=none joins", "/ 4000 5000",
         table="Length,Qty|Oak|4000,|Pine|5000,"),
    Case("Length|700", "", "settle it with --unit", "mm: 700*1", "mm",
         table="Length,Price per m|4000,2"),
    Case("Length|700", f"{BAR} --stock-column length=2", "leave out", "700*1", then=BAR),
    # Stock
    Case("Length|700", "", "as in --stock 6000", "/ 6000"),
    Case("Length,Width|700,400", "", "or --stock 2440x1220", "/ 2440x1220"),
    Case("Length|700", "", "use --stock-file", "/ 4000", "other.csv"),
    Case("Type,Length|part,700|stock,4000", BAR, "gives", "700*1 / 4000", then="--stock 4000"),
    Case("Length|700", f"{BAR} --bins 2", "give no stock", "700*1", then="--bins 2"),
    Case("Length|700", f"{BAR} --support 1", "is for boxes", "700*1", then=BAR),
    # Units and numbers
    Case("Length|70cm|650mm|60", BAR, "settle it with --unit", "mm: 700*1 650*1 600*1", "cm",
         then="--stock 5m"),
    Case("Length|70|65", "--stock 8ft", "--unit settles", "in: 70*1 65*1 / 96", "in"),
    Case("Length|70|65", "--stock 5m", "--unit settles", "cm: 70*1 65*1 / 500", "cm"),
    Case("Length|70|65", "--stock 5000mm", "--unit overrides", "cm: 70*1 65*1 / 500", "cm"),
    Case("Length|70|65", "--stock 8", "give the list's with --unit", "in: 70*1 65*1 / 96", "in",
         then="--stock 8ft"),
    Case("Length|0.7|1.2", BAR, "give it with --unit", "m: 0.7*1 1.2*1 / 5", "m",
         then="--stock 5000mm"),
    Case("Length|0.7|1.2", "--stock 6 --kerf 3", "give the list's with --unit", "m: 0.7*1", "m",
         then="--stock 6 --kerf 3mm"),
    Case("Length (cm),Width (cm)|70,40", SHEET, "as in 2500x1250mm", "cm: 70x40*1 / 250x125",
         then=f"{SHEET}mm"),
    Case("Length|30 1/2", "--stock 5080mm", "give --unit in", "in: 30.5*1 / 200"),
    Case("Length|30 1/2", "--stock 5080", "give --unit in and write the stock as 5080mm",
         "in: 30.5*1 / 200", then="--stock 5080mm"),
    Case("Length,Width,Grain|2000,400,yes", "--stock 1250x2500", "write the stock as 2500x1250",
         "/ 2500x1250", then=SHEET),
    Case("Length;Qty|1,200;2", BAR, "--decimal comma", "1.2*2", then="--stock 6"),
    Case("Length;Qty|1,200;2", BAR, "--decimal point", "1200*2"),
    # Banding
    Case(BANDED, f"{SHEET} --deduct-banding listed", "as in --deduct-banding 2mm", "700x398*1"),
    Case(BANDED, f"{SHEET} --deduct-banding 200", "the list's with --unit", "700x398*1", "mm",
         then=f"{SHEET} --deduct-banding 2mm"),
    Case("Cut length,Cut width,Edge L1|700,400,ABS", f"{SHEET} --deduct-banding 2",
         "nothing more comes off", "700x400*1", then=SHEET),
    # Formats
    Case("2|90|40|50", BAR, "--format list", "2*1 90*1 40*1 50*1"),
    Case("2|90|40|50", BAR, "--format bpplib", ": 40*1 50*1"),
    Case("7|90|40|50", "", "needs --capacity and --format list", "7*1 90*1 40*1 50*1", "100"),
    Case("25|90" + "|40" * 21, "--stock 90", "--format list", "25*1 90*1 40*1"),
    Case("1|90|40|50", "", "needs --capacity and --format list", "1*1 90*1 40*1 50*1", "100"),
    Case("[40, 50]", "", "needs --stock", "40*1 50*1 / 100", "100"),
    Case("2|a|90 1 1|40|b|80 1 1|50", "", "choose one with --instance", "50*1 / 80", "b"),
]
# fmt: on


def job_of(result):
    """Return the job that `check --json` printed, as "unit: size*quantity@material / stock"."""
    assert result.exit_code == 0, result.stderr
    job = json.loads(result.stdout)["instance"]

    def entry(own):
        quantity = f"*{own['quantity']}" if own["quantity"] else ""
        material = f"@{own['material']}" if own.get("material") else ""
        return "x".join(map(str, own["size"])) + quantity + material

    items, stock = (" ".join(map(entry, job[key])) for key in ("items", "stock"))
    return f"{job.get('unit') or ''}: {items} / {stock} "


def check(options, source="parts.txt"):
    return command("check", source, "--json", *shlex.split(options))


def as_printed(case):
    """Return the flags in the words of a remedy, with the values that it leaves open filled in."""
    flags = " ".join(re.findall(r"--[a-z-]+(?: (?!settles|overrides|and)[^ ,]+)?", case.printed))
    gaps = re.sub(r"(--[a-z-]+)(?= --|$)", r"\1 {}", flags).replace("NAME", "{}")
    return gaps.format(*case.fill.split())


def follow(case):
    """Provoke a case's message and follow its remedy, which must end it and give the right job."""
    Path("parts.txt").write_text(case.parts.replace("|", "\n") + "\n")
    Path("stock.csv").write_text(case.table.replace("|", "\n") + "\n")
    Path("other.csv").write_text("Length\n4000\n")
    table = "--stock-file stock.csv" if case.table else ""
    before = check(f"{case.options} {table}").stderr
    offers = [line for line in before.splitlines() if case.printed in line]
    assert offers, before
    after = check(f"{case.then or case.options} {table} {as_printed(case)}")
    assert f"{case.job} " in job_of(after)
    if offers[0].startswith(("warning", "error")):
        assert offers[0] not in after.stderr


def follow_for_files():
    """Follow the remedies about an encoding, a workbook's sheets and a column of orders."""
    Path("parts.txt").write_bytes("Material,Length\nDąb,700\n".encode("cp1250"))
    assert "--encoding overrides" in check(BAR).stderr
    assert "700*1@Dąb" in job_of(check(f"{BAR} --encoding cp1250"))

    book = openpyxl.Workbook()
    for sheet, length in ((book.active, 700), (book.create_sheet("Shed"), 650)):
        sheet.append(["Length", "Qty"])
        sheet.append([length, 2])
    book.save("parts.xlsx")
    assert "--sheet chooses another" in check(BAR, "parts.xlsx").stderr
    assert "650*2" in job_of(check(f"{BAR} --sheet Shed", "parts.xlsx"))

    Path("parts.txt").write_text("Zug,Length\na,700\nb,650\na,600\n")
    with pytest.raises(bppkit.InputError, match=re.escape('columns={"order": "NAME"}')):
        bppkit.read_orders("parts.txt", stock=5000)
    jobs = bppkit.read_orders("parts.txt", stock=5000, columns={"order": "Zug"})
    assert [job.pieces for job in jobs] == [2, 1]


def said(read, source, **options):
    """Return the error that a call from Python raises, or else the notes of its instance."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return "\n".join(read(source, **options).notes)
    except bppkit.InputError as error:
        return str(error)


def follow_in_python():
    """Follow the remedies that only a program meets."""
    assert 'as in stock=6000 or stock="2440x1220"' in said(bppkit.read, [700])
    assert bppkit.read([700], stock=6000).stock[0].size == (6000,)

    assert 'values need objective="value"' in said(bppkit.read, [7], stock=9, values=[3])
    assert bppkit.read([7], stock=9, values=[3], objective="value").items.values == (3,)

    assert "as existing_bins=..." in said(bppkit.read, [7], stock=[8, 9], current=[0])
    assert bppkit.read([7], stock=[8, 9], current=[0], existing_bins=[1]).existing_bins == (1,)

    assert 'columns={"order": "NAME"}' in said(bppkit.read_orders, [7, 8], stock=9)
    orders = [{"size": 7, "zug": "a"}, {"size": 8, "zug": "b"}]
    assert len(bppkit.read_orders(orders, stock=9, columns={"order": "zug"})) == 2

    records = [{"zug": 7, "weight": 3}, {"zug": 8, "weight": 4}]
    assert 'columns={"length": "weight", "quantity": None}' in said(bppkit.read, records, stock=9)
    weighed = bppkit.read(records, stock=9, columns={"length": "weight", "quantity": None})
    assert weighed.items.sizes.tolist() == [[3], [4]]

    records = [{"size": 7, "colour": "red"}, {"size": 8, "colour": "blue"}]
    assert 'columns={"grade": None} joins' in said(bppkit.read, records, stock=9)
    assert bppkit.read(records, stock=9, columns={"grade": None}).items.materials is None

    records = [{"size": 7, "material": "oak"}, {"size": 8, "material": "ash"}]
    assert 'columns={"material": None} shares' in said(bppkit.read, records, bins=2)
    assert bppkit.read(records, bins=2, columns={"material": None}).items.materials is None

    sprites = {"stock": (None, None), "spill": True}
    assert "needs longest_side=..." in said(bppkit.read, [(3, 4)], **sprites)
    assert bppkit.read([(3, 4)], **sprites, longest_side=8).stock[0].size == (8, 8)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.printed)
def test_a_remedy_on_the_command_line_works(case):
    follow(case)


@pytest.mark.parametrize("steps", [follow_for_files, follow_in_python])
def test_the_other_remedies_work(steps):
    steps()


def places_that_name_an_option(node):
    """Yield the lines of each call that spells an option, except those for the page alone."""
    if isinstance(node, ast.If) and ast.unparse(node.test) == "spelling() == 'page'":
        children = node.orelse
    else:
        children = list(ast.iter_child_nodes(node))
    name = ast.unparse(node.func) if isinstance(node, ast.Call) else ""
    # A call such as option(name) only repeats what the user gave.
    if name == "column_option" or (name == "option" and isinstance(node.args[0], ast.Constant)):
        yield range(node.lineno, node.end_lineno + 1)
    for child in children:
        yield from places_that_name_an_option(child)


def test_every_message_that_names_an_option_has_a_case(monkeypatch):
    reached = set()
    spelling = option_names.spelling

    def noting_callers():
        frame = sys._getframe()
        while frame := frame.f_back:
            reached.add((frame.f_code.co_filename, frame.f_lineno))
        return spelling()

    monkeypatch.setattr(option_names, "spelling", noting_callers)
    for case in CASES:
        follow(case)
    follow_for_files()
    follow_in_python()
    reached = {(Path(name).resolve(), line) for name, line in reached}
    missed = [
        f"{path.name}:{lines[0]}"
        for path in Path(bppkit.instances.__file__).resolve().parent.rglob("*.py")
        for lines in places_that_name_an_option(ast.parse(path.read_text(encoding="utf-8")))
        if not any((path, line) in reached for line in lines)
    ]
    assert not missed, "add a case that provokes the message, and follows its remedy"
