"""Messages, READMEs and reports with a list among other text."""

import warnings
from pathlib import Path

import pytest

import bppkit

BAR, INCH, SHEET, BOX = "6000mm", "96in", "2440x1220mm", "590x235x239cm"
TWO_BARS = "1300*4 750*2"
TWO_PANELS = "700x500*2 800x400*1"
TWO_BOXES = "60x40x40*2 50x30x20*5"
# Each case has the stock, the parts in the stock's unit, and the text.
MESSAGES = [
    (
        BAR,
        TWO_BARS,
        "Salut,\n\nEn cornière 40x40x4 :\n- 4 morceaux de 1,30 m\n- 2 morceaux de 0,75 m\n\n"
        "Merci,\nLuc",
    ),
    (
        BAR,
        TWO_BARS,
        "Hallo,\n\nich brauche:\n4 Stück à 1,3 m\n2 Stück à 0,75 m\n\nGruß\nJan\n"
        "Hauptstraße 12\n50667 Köln\nTel. 0221 123456",
    ),
    (BAR, TWO_BARS, "Hola,\nnecesito:\n4 piezas de 1,30 m\n2 piezas de 75 cm\nGracias"),
    (BAR, TWO_BARS, "Buongiorno,\n\n4 pezzi da 1300 mm\n2 pezzi da 750 mm\n\nGrazie"),
    (
        BAR,
        TWO_BARS,
        "Hi Sam,\n\nCould you cut these by Friday the 14th?\n\n4 lengths of 1.3 m\n"
        "2 lengths of 750 mm\n\nJo\n07700 900123",
    ),
    (BAR, TWO_BARS, "Добрый день,\n\n4 шт. по 1,3 м\n2 шт. по 750 мм\n\nСпасибо"),
    (BAR, TWO_BARS, "Hoi,\n\n4 stuks van 1,3 m\n2 stuks van 75 cm\n\nGroet"),
    (BAR, TWO_BARS, "Olá,\n4 peças de 1,30 m\n2 peças de 0,75 m"),
    (BAR, TWO_BARS, "Dzień dobry,\n4 szt. po 130 cm\n2 sztuki po 75 cm"),
    (BAR, TWO_BARS, "Hi, I need 4 lengths of 1300 mm and 2 lengths of 750 mm. Thanks!"),
    (BAR, TWO_BARS, "Il me faut quatre morceaux de 1,30 m et deux morceaux de 0,75 m."),
    (
        BAR,
        TWO_BARS,
        "Frame for the router (20 mm steel tube)\n\nRails ...... 1300 mm  x4\n"
        "Posts ...... 750 mm   x2",
    ),
    (
        BAR,
        TWO_BARS,
        "# Rack, version 2\n\nThe saw has a kerf of 3 mm.\n\n- Rails: 4 x 1300\n- Posts: 2 x 750",
    ),
    (
        BAR,
        TWO_BARS,
        "Subject: Order 4471\nDate: 12/03/2024\n\n4 x 1300\n2 x 750\n\nPhone: 555 1234",
    ),
    (BAR, TWO_BARS, "Length: 1300\nWidth: 20\nQty: 4\n\nLength: 750\nWidth: 20\nQty: 2"),
    (BAR, TWO_BARS, "Rail\n  Qty: 4\n  Length: 1300\nPost\n  Qty: 2\n  Length: 750"),
    (BAR, "900*4", "Length: 900\nWidth: 20\nQty: 4"),
    (BAR, TWO_BARS, "On Monday 3 June, Al wrote:\n> - 4 off 1300\n> - 2 off 750"),
    (BAR, TWO_BARS, "4 lengths of 1.3 metres\n2 lengths of 75 centimetres"),
    (BAR, TWO_BARS, "Steel tube 25x25x2\n4 x 1300\n2 x 750"),
    (
        BAR,
        TWO_BARS,
        "Cut list\n========\nPart     Length   Qty\n-----    ------   ---\n"
        "Rail     1300     4\nEnd post 750      2",
    ),
    (BAR, TWO_BARS, "Moin,\n4 mal 1,3 m\n2 mal 0,75 m"),
    (BAR, TWO_BARS, "Rail -> 1300 mm (4)\nPost -> 750 mm (2)"),
    (BAR, "900*1 " + TWO_BARS, "Brace 900\nRail 1300 x4\nPost 750 x2"),
    (INCH, "35.5*4 20*2", 'Workbench\n\n(4) 2x4 @ 35 1/2"\n(2) 2x4 @ 20"'),
    (INCH, "35.5*4 20*2", '2x4 pine\n- 4 @ 35-1/2" (legs)\n- 2 @ 20" (rails)'),
    (INCH, "35.5*4 20*2", 'Cut list:\n4 - 2x4 @ 35 1/2" (legs)\n2 - 2x4 @ 20" (aprons)'),
    (INCH, "35.5*4 20*2", '4 pcs 2x4 x 35.5"\n2 pcs 2x4 x 20"'),
    (INCH, "35.5*4 20*2", 'Lumber comes in 8 ft boards.\n\nLegs: four at 35½"\nRails: two at 20"'),
    (
        SHEET,
        TWO_PANELS,
        "All from 18 mm ply, sheet 2440 x 1220\n\nSide: 700 x 500 (2)\nTop: 800 x 400",
    ),
    (SHEET, TWO_PANELS, "All from 18 mm ply, sheet 2440 x 1220\n2x side 700x500\n1x top 800x400"),
    (SHEET, TWO_PANELS, "Hallo,\n\n2 Stück 70,0 x 50,0 cm\n1 Stück 80 x 40 cm\n\nDanke"),
    (SHEET, TWO_PANELS, "Bonjour,\n\n- 2 panneaux de 0,7 x 0,5 m\n- 1 panneau de 0,8 x 0,4 m"),
    (SHEET, TWO_PANELS, "Side, 700, 500, 2\nTop, left, 800, 400, 1"),
    (SHEET, "800x400*1", "Top, left, 800, 400, 1"),
    (
        SHEET,
        TWO_PANELS,
        "Part: Side\nLength: 700\nWidth: 500\nQty: 2\n\nPart: Top\nLength: 800\nWidth: 400",
    ),
    (SHEET, TWO_PANELS, "## 18 mm MDF (2440 x 1220)\n\n* Side 700 x 500 x2\n* Top 800 x 400"),
    (SHEET, TWO_PANELS, "Side . . . . 700 x 500   2\nTop  . . . . 800 x 400   1"),
    (SHEET, TWO_PANELS, "Side 700x500 (2)\n\nTop 800x400"),
    (
        SHEET,
        TWO_PANELS,
        "Report of 2024-03-01\n\nNo  Name  Length  Width  Qty\n1   Side  700     500    2\n"
        "2   Top   800     400    1\n\nTotal parts: 3",
    ),
    (SHEET, TWO_PANELS, "Ciao,\n2 pezzi da 700 x 500 e 1 pezzo da 800 x 400"),
    (BOX, TWO_BOXES, "Hola,\n\n2 cajas de 60x40x40\n5 cajas de 50x30x20\n\nSaludos"),
    (
        BOX,
        TWO_BOXES,
        "Hi,\n\nPlease quote for:\n2 cartons 60 x 40 x 40 cm, 12 kg each\n"
        "5 cartons 50 x 30 x 20 cm, 4.5 kg each\n\nTotal 46.5 kg",
    ),
    (
        BOX,
        TWO_BOXES,
        "Guten Tag,\n2 Kartons 60x40x40 cm, je 12,5 kg\n5 Pakete 50x30x20 cm, je 3 kg",
    ),
    (BOX, TWO_BOXES, "Bonjour,\n- 2 colis de 60x40x40 cm (12 kg)\n- 5 colis de 50x30x20 cm"),
    (
        BOX,
        TWO_BOXES,
        "Dimensions: 60x40x40 cm\nWeight: 12 kg\nQuantity: 2\n\nDimensions: 50x30x20 cm\n"
        "Weight: 3 kg\nQuantity: 5",
    ),
    (BOX, TWO_BOXES, "2 boxes 60x40x40 @ 12kg\n5 boxes 50x30x20, total 20 kg"),
]


def read(folder: Path, text: str, stock: str) -> bppkit.Instance:
    path = folder / "message.txt"
    path.write_text(text + "\n", encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bppkit.read(path, stock=stock)


def parts_of(instance: bppkit.Instance) -> str:
    items = instance.items
    factor = 1 if items.sizes.shape[1] == 3 else {"m": 1000, "cm": 10}.get(instance.unit, 1)
    return " ".join(
        "x".join(f"{side * factor / items.scale:g}" for side in size) + f"*{count}"
        for size, count in zip(items.sizes.tolist(), items.quantities.tolist())
    )


def warnings_of(instance: bppkit.Instance) -> str:
    return " ".join(note for note in instance.notes if note.startswith("warning"))


@pytest.mark.parametrize(("stock", "parts", "text"), MESSAGES)
def test_a_message_gives_its_parts_without_a_warning(tmp_path, stock, parts, text):
    instance = read(tmp_path, text, stock)
    assert (parts_of(instance), warnings_of(instance)) == (parts, "")


def test_a_sentence_that_may_be_a_part_is_a_warning(tmp_path):
    text = "- Side 700x500 (2)\n- Top 800x400\n\nOh, and maybe a door 600x300 as well."
    assert "line 4" in warnings_of(read(tmp_path, text, SHEET))


@pytest.mark.parametrize(
    "text",
    [
        "- 18 mm oak\n  - 4 @ 1300\n- 25 mm pine\n  - 2 @ 750",
        "Length: 1300\nQty: 4\nMaterial: oak\n\nLength: 750\nQty: 2\nMaterial: pine",
    ],
)
def test_parts_keep_their_materials(tmp_path, text):
    instance = read(tmp_path, text, BAR)
    first, second = instance.items.materials
    assert (parts_of(instance), first[-3:], second[-4:]) == (TWO_BARS, "oak", "pine")


def test_leaders_are_no_part_of_a_label(tmp_path):
    instance = read(tmp_path, "X rail ..... 700 mm x2\nLeg ........ 90 mm x4", BAR)
    assert instance.items.labels == ("X rail", "Leg")


def test_a_weight_in_all_is_shared_among_the_boxes(tmp_path):
    text = "2 boxes 60x40x40, 12 kg each\n5 boxes 50x30x20, total 20 kg"
    assert read(tmp_path, text, BOX).items.weights == (12, 4)
