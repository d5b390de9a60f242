"""The kinds of list that people have, each with the job that it means."""

import re
import warnings
from pathlib import Path

import pytest
from jobs import command, rows_of

import bppkit

SHEET, PANELS = "2440x1220", [(720, 560, 2), (764, 412, 3)]
HEAD = "Part,Length,Width,Qty"


def read(text, stock=SHEET, encoding="utf-8", **options):
    Path("parts.csv").write_bytes(text.encode(encoding))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bppkit.read("parts.csv", stock=stock, **options)


def warned(instance):
    return "\n".join(note for note in instance.notes if note.startswith("warning"))


def groups(instance):
    names = instance.items.materials or [None] * len(instance.items)
    return [list(dict.fromkeys(names)).index(name) for name in names]


@pytest.mark.parametrize(
    "text",
    [
        "Item,Cut size,,Qty\n,L,W,\nGable,720,560,2\nRear,764,412,3",
        "Item,Finished,,Cutting,,Qty\nItem,L,W,L,W,Qty\nGable,1,1,720,560,2\nRear,1,1,764,412,3",
        "Kitchen list\nItem,Length,Width,Qty\n,(mm),(mm),\nGable,720,560,2\nRear,764,412,3",
        "# qty width length\n2 560 720\n3 412 764",
        "// length,width,qty\n720,560,2\n764,412,3",
        "#,Length,Width,# of pieces\n1,720,560,2\n2,764,412,3",
        "## Parts\n\n| **Name** | Size | Req'd qty |\n|:--|--:|--|\n"
        "| A | 720 × 560 | 2 |\n| B | 764 × 412 | 3 |",
        "+---+---+---+\n| L | W | Qty |\n+---+---+---+\n"
        "| 720 | 560 | 2 |\n| 764 | 412 | 3 |\n+---+---+---+",
        f"{HEAD}\nA,720,560,2\nUnit 1 subtotal,1440,,2\nB,764,412,3\nTotal of unit 2,2292,412,3",
        f"{HEAD}\nA,720,560,2\nB,764,412,3\n\nSummary\nBoard,Area,Sheets\nOak,1.75,1",
        f"{HEAD}\nDoors\nA,720,560,2\nDrawer fronts\nB,764,412,3",
        f"{HEAD},Notes\nA,720,560,2,two in total\nB,764,412,3,sand first",
        f"{HEAD},Room\nA,720,560,2,hall\nB,764,412,3,attic",
        "Teil;Anzahl;Maß (mm)\nA;2;720 x 560\nB;3;764 x 412",
        "C,L,Q\n720,560,2\n764,412,3",
        "Name,Length,Width,No off\nA,720,560,2\nB,764,412,3",
        "Name,Length,Width,Needed,On hand\nA,720,560,2,7\nB,764,412,3,9",
        "2x 720x560\n764 x 412 (3)",
        "Side: 720 x 560 (2)\nShelf 2: 764 x 412 (3)",
        "Hello,\nplease cut these:\n- 2 pcs 720 x 560 mm\n- 3 pcs 764 x 412 mm\nThanks!",
        "• sides 720×560 x2\n• shelves 764×412 x3",
        "1. Sides, 720 by 560, qty 2\n2. Shelves, 764 by 412, qty: 3",
        f"{HEAD},Material\nA,720,560,2,MDF 18mm\nB,764,412,3,mdf 18 mm",
        f"{HEAD},Material,Rev\nHinge side,720,560,2,Oak,A\nB,764,412,3,ditto,B",
        f"{HEAD},Comment\nA,720,560,2,drill 5mm holes\nB,764,412,3,",
        "# kitchen job\n# qty length width\n2 720 560\n3 764 412",
        "Mark,No. of panels,L,W\n01,2,720,560\n02,3,764,412",
        "A pair of sides 720 x 560\nThree shelves 764 x 412",
        "2 sides 720x560\n3 shelves 764x412",
        "2 @ 720x560, 3 @ 764x412",
        "Side x2: 720x560\nShelf x3: 764x412",
        "2 x Side 720 x 560\n3 x Shelf 764 x 412",
        "2 off 720mm x 560mm\n3 off 764mm x 412mm",
    ],
)
def test_shapes_that_need_no_warning(text):
    instance = read(text)
    assert (rows_of(instance), groups(instance), warned(instance)) == (PANELS, [0, 0], "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"{HEAD}\nA,720,560,2\nHinge,n/a,n/a,4\nScrew,0,0,9\nB,764,412,3", "line 3, 4: no size"),
        (
            f"{HEAD}\nA,720,560,2\nB,764,412,3\n\nBoard,Area,Sheets,Price\nOak,2,1,89",
            "another table",
        ),
        (f"{HEAD}\nA,720,560,2\nB,764,412,3\nStock\n{HEAD}\nPly,2440,1220,4", "stock, which"),
        (f"{HEAD}\nA,720,560,2\nB,764,412,3\nSheets needed:,1", "line 4: a remark"),
        (f"{HEAD}\nA,720,560,2\nLeft total,700,500,1\nB,764,412,3", "seems to be a total"),
        (f"{HEAD}\nTotal Gym base,720,560,2\nB,764,412,3", "speaks of a total"),
        ("Part,No.,Length,Width\nA,2,720,560\nB,3,764,412", "'No.' is taken as the quantity"),
        (f"{HEAD},Total qty\nA,720,560,2,4\nB,764,412,3,6", "'Total qty' differs"),
        (f"{HEAD},Finish\nA,720,560,2,matt\nB,764,412,3,gloss", "'Finish'.*material.: .Finish"),
        (f"{HEAD}\nValchromat\nA,720,560,2\nRichlite\nB,764,412,3", "Valchromat.*headings"),
        (f"{HEAD}\nOak door,720,560,2\nBack,764,412,3", "mentions 'Oak'"),
        (f"{HEAD},Material\nA,720,560,2,Oak\nB,764,412,3,Oak.", "'Oak.' is taken to be 'Oak'"),
        ("720 x 560 x 2\n764 x 412 x 3", "2 is taken as the quantity"),
        (f"{HEAD}\nA,720,560,2\nB,764,412,3\nMake 3 sets", "several sets"),
        (f"{HEAD},Note\nA,720,560,2,do not rotate\nB,764,412,3,", "speaks of grain"),
        (f"{HEAD}\nA,720,560,2\nDrawer runner,450,,2\nB,764,412,3", "line 3: hardware"),
        (f"{HEAD}\nA,720,560,2\nB,764,412,3\nTotal,,,5\nWaste,70,50,", "follows a total"),
        ("Length,Width,Qty each,Total qty\n720,560,1,2\n764,412,1,3", "'Qty each' differs"),
        ("2 x 720 x 560\n3 x 764 x 412", "2 is taken as the quantity"),
        ("Item,Qty\nPanel 720x560,2\nPanel 764x412,3\nGlue,1", "from the text in column 'Item'"),
    ],
)
def test_what_could_change_the_plan_is_a_warning(text, warning):
    instance = read(text)
    assert (rows_of(instance), groups(instance)) == (PANELS, [0, 0])
    assert re.search(warning, warned(instance))


@pytest.mark.parametrize(
    ("text", "stock"),
    [
        ("part,stock,length\nleg,4x4,30\nrail,1x4,20\npost,4x4,9", 96),
        ("part,Lumber size,length\nleg,4x4,30\nrail,1x4,20\npost,4x4,9", 96),
        ("part,pipe,length\nleg,sch 40,30\nrail,sch 80,20\npost,sch 40,9", 96),
        ("part,OD,Wall,length\nleg,25,2,30\nrail,25,1.5,20\npost,25,2,9", 96),
        ("Mark,Description,Length\nB1,HEA 200,30\nB2,IPE 160,20\nB3,HEA200,9", 96),
        ("Name,Length\nRail 40x40x30,30\nRail 20x20x20,20\nPost 40x40x9,9", 96),
        ("Length,Qty\n2x4 pine\n30,1\n1x3 pine\n20,1\n2x4 pine\n9,1", 96),
        ("2x4:\n1 @ 30in\n1x3:\n1 @ 20in\n2x4:\n1 @ 9in", 96),
        (
            "Buy list:\n2 – 2×4 @ 8′\nCut list:\n1 – 2×4 @ 30″ (45°)\n1 – 2×8 @ 20″\n1 – 2×4 @ 9″",
            96,
        ),
        ("Item,Qty\nProfile 2020 30mm,1\nProfile 2040 20mm,1\nProfile 2020 9mm,1\nNut,8", 96),
        ("Profile,Grade,Length\nL5,A,30\n,Subtotal,30\nL6,A,20\n,Subtotal,20\nL5,A,9", 96),
        ("Part,Sheet,L,W\nA,Egger W1,30,5\nB,Egger U7,20,5\nC,Egger W1,9,5", SHEET),
        ("Part,Material,Decor,L,W\nA,MFC,W1,30,5\nB,MFC,U7,20,5\nC,MFC,W1,9,5", SHEET),
        ("Part,Type,L,W\nA,plywood,30,5\nB,MDF,20,5\nC,plywood,9,5", SHEET),
        ("Material:,Ash\nL,W\n30,5\nMaterial:,Elm\nL,W\n20,5\nMaterial:,Ash\nL,W\n9,5", SHEET),
        ("Part,Material,L,W\n18 mm\nA,Oak,30,5\n6 mm\nB,Oak,20,5\n18 mm\nC,Oak,9,5", SHEET),
        ("Part,L,W\nOak\nDoors\nA,30,5\nMDF\nB,20,5\nOak\nShelves\nC,9,5", SHEET),
    ],
)
def test_what_keeps_parts_apart(text, stock):
    instance = read(text, stock)
    assert ([row[0] for row in rows_of(instance)], groups(instance)) == ([30, 20, 9], [0, 1, 0])


def test_the_word_in_is_no_inch():
    assert read("2 sides 720x560 in oak\n1 back 800x720 in 6mm ply").unit is None


def test_merged_cells_saved_as_text_are_filled_down():
    instance = read("Material,L,W\nOak,30,5\n,20,5\nMDF,9,5\n,8,5")
    assert instance.items.materials == ("Oak", "Oak", "MDF", "MDF")
    assert "line 3, 5" in warned(instance)


@pytest.mark.parametrize(
    ("first", "second", "slip"),
    [
        ("Birch", "Brich", True),
        ("Oak 18", "18 Oak", True),
        ("MDF", "HDF", False),
        ("A 1", "A 2", False),
    ],
)
def test_a_typing_slip_is_named(first, second, slip):
    instance = read(f"Material,L,W\n{first},30,5\n{second},20,5")
    assert (groups(instance), "spell them alike" in warned(instance)) == ([0, 1], slip)


def test_options_settle_the_guesses_on_materials():
    unknown = f"{HEAD}\nValchromat\nA,720,560,2\nRichlite\nB,764,412,3"
    apart = read(unknown, columns={"material": "headings"})
    assert (apart.items.materials, warned(apart)) == (("Valchromat", "Richlite"), "")
    joined = read(
        f"{HEAD},Finish\nOak\nA,720,560,2,a\nMDF\nB,764,412,3,b", columns={"material": None}
    )
    assert (groups(joined), warned(joined)) == ([0, 0], "")


@pytest.mark.parametrize(
    "text",
    [
        "Qty,Length (ft),Length (in)\n2,11,4 1/2\n3,6,\n1,,9",
        "Qty,Feet,Inches\n2,11,4.5\n3,6,0\n1,0,9",
        "Qty,Length,\n,ft,in\n2,11,4.5\n3,6,0\n1,-,9",
        "Qty,Length (ft),Length (in)\n2,11.38,136.5\n3,6,72\n1,0.75,9",
        "2 @ 11' 4 1/2\"\n3 @ 6ft\n1 @ 9 in",
        "2 x 136.5in\n72in x 3\n9in (1)",
    ],
)
def test_feet_and_inches(text):
    assert rows_of(read(text, "240in")) == [(136.5, 2), (72, 3), (9, 1)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Length (ft),Length (in)\n11,50\n6,30", "neither add up"),
        ("Length,Qty\n720,#REF!", "line 2, column 'Qty': the cell holds the error #REF!"),
        ("Length,Material\n720,#N/A", "column 'Material'.*#N/A"),
        ("Part,Length,Qty\nA,TBD,2\nB,5,1", "'TBD' is not a number"),
        ("Part,Length\nA,5\n,76O", "'76O'"),
        ("- rail 1200 900 (2)\n- post 700 (1)", "line 1.*2 sizes"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(bppkit.InputError, match=message):
        read(text, 6000)


@pytest.mark.parametrize(
    ("stock", "size", "cost", "quantity"),
    [
        ("Length (mm),Price per m,On hand\n3000,4.5,2", 2900, 13.5, 2),
        ("Length (mm),€/m,In stock\n3000,4.5,2", 2900, 13.5, 2),
        ("Length (in),Price,Qty available\n96,$0.75/ft,2", 90, 6, 2),
        ("Länge (mm),Breite (mm),Preis je m²,Bestand\n2500,1250,20,3", "900x500", 62.5, 3),
        ("Length (in),Width (in),Cost per sq ft,Stock\n96,48,2,3", "90x40", 64, 3),
        ("Length (mm),Price,Unit,On hand\n3000,4.5,per m,2", 2900, 13.5, 2),
        ("Length (mm),Price,Per,Stock\n3000,4.5,m,2", 2900, 13.5, 2),
        ("Length,Price per bar\n3000,4.5", 2900, 4.5, None),
    ],
)
def test_stock_lists(stock, size, cost, quantity):
    Path("stock.csv").write_text(stock, "utf-8")
    [kind] = read(f"Size\n{size}", None, stock_file="stock.csv").stock
    assert (kind.cost, kind.quantity) == (cost, quantity)


@pytest.mark.parametrize(
    ("stock", "message"),
    [("Length,Price per m\n3000,4", "no length has a unit"), ("Length,Price/kg\n3000,4", "per kg")],
)
def test_a_price_that_cannot_be_applied_is_refused(stock, message):
    Path("stock.csv").write_text(stock)
    with pytest.raises(bppkit.InputError, match=message):
        read("Length\n900", None, stock_file="stock.csv")


@pytest.mark.parametrize(
    ("text", "stock", "options", "warning"),
    [
        ("L (cm),W (cm)\n72,56", "2440x1220", {}, "stock 2440 x 1220 is taken in cm"),
        ("L (cm),W (cm)\n72,56", "244x122", {"kerf": "0.3", "trim": "1"}, "^$"),
        ("L (cm),W (cm)\n72,56", "244x122", {"trim": "10"}, "trim of 10 is taken in cm"),
        ("All sizes in cm\nL,W\n72,56", "2440x1220", {}, "taken in cm"),
        ("Length (m)\n1.2", "6", {"kerf": "3"}, "kerf of 3 is taken in m"),
        ("Length (in)\n30", "96", {"kerf": "3"}, "kerf of 3 is taken in in"),
        ("Length (mm)\n300", "6000", {"kerf": "1/8"}, "1/8in"),
        ("Length\n1.2", "6", {"kerf": "3"}, "kerf of 3 is large"),
        ("Length\n1.2", "6000", {}, "5,000 times"),
        ("Length (m)\n2.5", "100m", {}, "^$"),
        ("L,W,Grain\n30,22,yes", "48x96", {}, "grain.*96x48"),
        ("L,W,Grain\n30,22,yes", "96x48", {}, "^$"),
        ("L,W,Grain\n30,70,yes", "96x48", {}, "fits only if the sheet is turned"),
    ],
)
def test_unlikely_jobs(text, stock, options, warning):
    assert re.search(warning, warned(read(text, stock, **options)))


@pytest.mark.parametrize(
    ("header", "along", "across", "free"),
    [
        ("Grain", "along the length", "across grain", "any direction"),
        ("Grain direction", "with grain", "parallel to width", "doesn't matter, any"),
        ("Faserverlauf", "längs", "quer", "egal"),
        ("Nerfrichting", "lengte", "dwars", "geen"),
        ("纹理", "顺纹", "横纹", "无"),
        ("Rotation", "L,L", "W", "*"),
        ("Can rotate (0 = No / 1 = Yes / 2 = Same as material)", "0", "width", "1"),
    ],
)
def test_grain_in_words(header, along, across, free):
    instance = read(f"L;W;{header}\n7;5;{along}\n7;5;{across}\n7;5;{free}")
    assert rows_of(instance) == [(7, 5, 1), (5, 7, 1), (7, 5, 1)]
    assert instance.items.rotate.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("header", "label", "encoding"),
    [
        ("部件名称,开料长度(mm),开料宽度(mm),数量", "左立板", "gbk"),
        ("名稱,長度,寬度,數量", "側板", "cp950"),
        ("部品名,長さ,幅,枚数", "ドア板", "cp932"),
        ("品名,長さ,幅,数量", "引き出し", "euc_jp"),
        ("품명,길이,폭,수량", "옆판", "cp949"),
        ("Name,Length,Width,Qty", "背板", "gbk"),
        ("Parça,Boy,En,Adet", "Kapağı dış", "cp1254"),
        ("Název,Délka,Šířka,Počet", "Dvířka", "cp1250"),
        ("Pavadinimas,Ilgis,Plotis,Kiekis", "Šonė ąžuolo", "cp1257"),
        ("Деталь,Длина,Ширина,Количество", "Царга", "cp866"),
        ("Όνομα,Μήκος,Πλάτος,Ποσότητα", "Ράφι", "cp1253"),
        ("Name,Länge,Breite,Stück", "Tür", "cp850"),
        ("Désignation,Longueur,Largeur,Qté", "Côté Ép.", "cp1252"),
        ("Naam,Lengte,Breedte,Aantal", "Zijde één", "cp1252"),
    ],
)
def test_languages_in_their_code_pages(header, label, encoding):
    instance = read(f"{header}\n{label},720,560,2", encoding=encoding)
    assert (rows_of(instance), instance.items.labels) == (PANELS[:1], (label,))


def test_check_prints_the_reading_and_solves_nothing():
    Path("parts.csv").write_text(f"{HEAD},Board,Room\nSide,720,560,2,Oak,hall\nB,9,9,1,MDF,hall")
    result = command("check", "parts.csv", "--stock", SHEET)
    assert result.exit_code == 0
    assert re.search(r"Side +Oak +720 × 560 +2", result.stdout)
    assert "columns not used: 'Room'" in result.stdout
    assert not Path("solution.json").exists()
    small = command("check", "parts.csv", "--stock", "100x100")
    assert (small.exit_code, "fits no stock" in small.stderr) == (2, True)


@pytest.mark.parametrize("head", ["Item,Part", "Part,Name"])
def test_names_are_preferred_to_numbers_as_labels(head):
    instance = read(f"{head},Length,Width\n1,Side,720,560\n2,Door,716,597")
    assert instance.items.labels == ("Side", "Door")


@pytest.mark.parametrize(
    ("lengths", "unit"), [("92 5/8\n38\n120", "in"), ("7\n12\n20", "ft"), ("300\n400", "ft")]
)
def test_bare_numbers_are_inches_if_only_so_they_fit_a_stock_in_feet(lengths, unit):
    instance = read(f"Length\n{lengths}", "16ft")
    assert (instance.unit, "taken as inches" in warned(instance)) == (unit, unit == "in")


def test_parts_longer_than_a_roll_is_wide_stay_in_feet():
    assert read("Length,Width\n12,4\n10,3", None, roll="5ft").unit == "ft"


def test_a_stock_far_shorter_than_the_parts_is_a_slip_of_units():
    assert "write the stock's unit" in warned(read(f"{HEAD}\nSide,72,11,2", "8x4"))


def test_a_ditto_mark_repeats_the_grain():
    instance = read(f'{HEAD},Grain\nA,720,560,2,L\nB,764,412,3,""""\nC,9,8,1,no\nD,9,7,1,ditto')
    assert instance.items.rotate.tolist() == [False, False, True, True]


def test_a_pasted_line_too_long_for_its_count_is_a_doubt():
    instance = read(f"- 2 sides 720 x 560\n- 2 tops 764 x 412\n- 300 x 200 {'shelf ' * 60}qty 3")
    assert "line 3: past 300 characters" in warned(instance)
