"""Tables of stock, as suppliers and warehouses write them."""

import warnings
from pathlib import Path

import pytest

import bppkit

BARS = "Length (mm),Qty\n1450,3\n900,2\n"
SHEETS = "Length (mm),Width (mm),Qty\n700,450,3\n"
BOXES = "Length (mm),Width (mm),Height (mm),Weight (kg)\n120,90,40,2\n"


def read(parts, stock=None, **options):
    """Return the instance of a list and a table of stock, and its warnings as one text."""
    Path("parts.csv").write_text(parts, encoding="utf-8")
    if stock and "\n" in stock:
        Path("stock.csv").write_text(stock, encoding="utf-8")
        options["stock_file"] = "stock.csv"
    elif stock:
        options["stock"] = stock.split()
    with warnings.catch_warnings(action="ignore"):
        instance = bppkit.read("parts.csv", **options)
    return instance, "\n".join(note for note in instance.notes if note.startswith("warning"))


@pytest.mark.parametrize(
    "table",
    [
        "Pallet,Length,Width,Max height,Max weight (kg)\nUK,1200,1000,1400,900",
        "Pallet,Size,Max height,Max weight\nUK,1200x1000,1400,900",
        "Pallet,Size (cm),Max height (m),Max weight\nUK,120 x 100,1.4,900",
        "Type,L,W,Max. H,Payload (kg)\nUK,1200,1000,1400,900",
        "Pallet,Length,Width,Height,Load height,Max load,Tare\nUK,1200,1000,150,1400,900,28",
        "Palette;Länge;Breite;max. Höhe;Traglast (kg)\nUK;1200;1000;1400;900",
        "Palette;Länge;Breite;Eigenhöhe;Ladehöhe;Tragkraft\nUK;1200;1000;150;1400;900",
        "Palette;Longueur;Largeur;Hauteur maxi;Charge max (kg)\nUK;1200;1000;1400;900",
        "Palet;Largo;Ancho;Altura máxima;Peso máximo\nUK;1200;1000;1400;900",
        "Box,Outer L,Outer W,Outer H,Inner L,Inner W,Inner H,Max weight\n"
        "A,1210,1010,1410,1200,1000,1400,900",
        "reference,outerLength,outerWidth,outerDepth,emptyWeight,innerLength,innerWidth,"
        "innerDepth,maxWeight\nA,1210,1010,1410,3,1200,1000,1400,900",
        "Karton;Außenmaß;Innenmaß;VPE;Max. Gewicht\nA;1210x1010x1410;1200x1000x1400;25;900",
        "Karton;Außenlänge;Außenbreite;Außenhöhe;Innenlänge;Innenbreite;Innenhöhe;Zuladung\n"
        "A;1210;1010;1410;1200;1000;1400;900",
        "Carton;Dimensions extérieures;Dimensions intérieures;Charge utile\n"
        "A;1210x1010x1410;1200x1000x1400;900",
        "Doos;Buitenmaat;Binnenmaat;Max gewicht\nA;1210x1010x1410;1200x1000x1400;900",
        "Box,Length,Width,Height,Internal dimensions,Payload\nA,1210,1010,1410,1200x1000x1400,900",
        "Carton,Outside (mm),,,Inside (mm),,,Max weight\n,L,W,H,L,W,H,\n"
        "A,1210,1010,1410,1200,1000,1400,900",
    ],
)
def test_the_room_inside_is_the_size_of_a_carton_or_a_pallet(table):
    instance, warned = read(BOXES, table)
    assert [(kind.size, kind.quantity, kind.limits) for kind in instance.stock] == [
        ((1200, 1000, 1400), None, (("weight", 900),))
    ]
    assert not warned


@pytest.mark.parametrize(
    ("header", "quantities"),
    [
        ("Length;Price;Pack size;Min order", [None, None]),
        ("Length;Price;Pack qty;Minimum order quantity", [None, None]),
        ("Length;Price;Pcs/bundle;MOQ", [None, None]),
        ("Length;Price;Qty per pack;On hand", [7, 9]),
        ("Length;Price;Reorder qty;Qty in stock", [7, 9]),
        ("Length;Price;Qty on hand;Qty available", [7, 9]),
        ("Length;Price;Qty;Available", [7, 9]),
        ("Length;Price;Reserved;Free stock", [7, 9]),
        ("Length;Price;Max stock;Stock", [7, 9]),
        ("Länge;Preis;VPE;Mindestbestellmenge", [None, None]),
        ("Länge;Preis;Mindestbestand;Bestand", [7, 9]),
        ("Länge;Preis;Stück pro Bund;Menge", [7, 9]),
        ("Longueur;Prix;Colisage;Qté mini", [None, None]),
        ("Longitud;Precio;Pedido mínimo;Existencias", [7, 9]),
        ("Lunghezza;Prezzo;Pezzi per confezione;Giacenza", [7, 9]),
        ("Lengte;Prijs;Minimale afname;Voorraad", [7, 9]),
        ("Długość;Cena;Ilość w opakowaniu;Stan", [7, 9]),
    ],
)
def test_only_what_is_on_hand_is_a_quantity(header, quantities):
    instance, warned = read(BARS, f"{header}\n5000;31;4;7\n6400;38;12;9\n")
    assert [(kind.size, kind.cost, kind.material) for kind in instance.stock] == [
        ((5000,), 31, None),
        ((6400,), 38, None),
    ]
    assert [kind.quantity for kind in instance.stock] == quantities
    assert not warned


def test_stock_that_is_not_available_is_left_out():
    instance, _ = read(BARS, "Length,In stock\n5000,no\n6400,yes\n")
    assert [(kind.size, kind.quantity) for kind in instance.stock] == [((6400,), None)]


def test_a_pack_in_words_is_no_material():
    instance, warned = read(SHEETS, "Size,Packaging\n2500x1250,pack of 10\n3000x1500,single\n")
    assert ([kind.material for kind in instance.stock], warned) == ([None, None], "")


@pytest.mark.parametrize(
    ("parts", "table", "warning"),
    [
        (BOXES, "Box,Outer length,Outer width,Outer height\nA,300,200,150", "outer size"),
        (BOXES, "Length,Width,Max height,Deck height\n1200,1000,1400,150", "load alone"),
        (BOXES, "Length,Width,Max stack height incl. pallet\n1200,1000,1400", "load alone"),
        (BARS, "Length,Price per pack,Pack size\n5000,90,3\n6400,400,10", "price of one piece"),
    ],
)
def test_a_doubtful_column_gets_a_warning(parts, table, warning):
    assert warning in read(parts, table)[1]


def test_the_user_overrules_each_choice():
    table = "Inner L,Inner W,Inner H,Brim,Pack size,On hand,Holds\n300,200,150,170,25,8,11\n"
    chosen = {"height": "Brim", "quantity": "Pack size", "weight": "Holds"}
    [kind] = read(BOXES, table, stock_columns=chosen)[0].stock
    assert (kind.size, kind.quantity, kind.limits) == ((300, 200, 170), 25, (("weight", 11),))
    [kind] = read(BARS, "Length,On hand\n5000,2", stock_columns={"quantity": None})[0].stock
    assert kind.quantity is None


def test_columns_of_stock_need_a_table():
    with pytest.raises(bppkit.InputError, match="no table of stock"):
        read(BARS, "6000", stock_columns={"length": "Bar"})


@pytest.mark.parametrize(
    ("parts", "stock", "size", "warns"),
    [
        ("Length,Qty\n2350,2\n410,1", "Length (m),Price\n6.4,30", (6400,), False),
        ("2350\n410\n1200", "6.4m", (6400,), False),
        ("Length,Qty\n235,2\n41,1", "6.4m", (6400,), True),
        ("Length,Width\n700,450", "2.5x1.25m", (2500, 1250), False),
        ("Length,Width\n700,450", "250x125cm", (2500, 1250), True),
        ("Length,Width\n90,60", "Length (m),Width (mm)\n25,1520", (25000, 1520), False),
        ("Length,Qty\n2,2\n4,1", "6m", (6,), False),
        ("Length,Qty\n7,2\n8,1", "6m", (6,), False),
    ],
)
def test_bare_parts_beside_stock_in_metres(parts, stock, size, warns):
    instance, warned = read(parts, stock)
    assert (instance.stock[0].size, bool(warned)) == (size, warns)


@pytest.mark.parametrize(
    ("stock", "options", "warns"),
    [
        ("2500x1250mm", {}, True),
        ("2500x1250", {}, True),
        ("2.5x1.25m", {}, True),
        ("96x48", {}, False),
        ("2500x1250mm", {"unit": "in"}, False),
    ],
)
def test_bare_fractions_beside_metric_stock(stock, options, warns):
    _, warned = read("Length,Width\n31 1/4,15 3/8\n22,11 1/2", stock, **options)
    assert ("fractions" in warned) == warns
