"""The headers of many trades and languages are read rightly, and without a warning."""

import warnings
from pathlib import Path

import pytest
from jobs import rows_of

import bppkit

# In each line, a header is followed by its two rows. A cell `a|b` differs between the rows.
CELLS = {
    "L": "820|640", "W": "410|330", "H": "250|180", "Q": "7|3", "S": "820x410|640x330",
    "B": "820x410x250|640x330x180", "T": "Aa|Bb", "P": "1|2", "N": "N1|N2", "D": "12|16",
    "G": "B500|B500", "C": "24|10", "A": "168|30", "K": "9|6", "M": "P60|P70",
}  # fmt: skip
BARS = """
Pos;Profil;Zuschnitt (mm);Stück = PMLQ
Profile;Cut;Qty = MLQ
Barre n°;Profilé;Débit;Qté = NMLQ
Perfil;Corte (mm);Cant. = MLQ
Profilo;Taglio;Q.tà = MLQ
Profiel;Zaagmaat;Aantal = MLQ
Profil;Dł. [mm];Ilość = MLQ
Pozice;Průměr;Délka;Počet kusů = NDLQ
Поз.;Профиль;Дл., мм;Кол-во, шт = PMLQ
Poz;Çap;Boy (mm);Adet = NDLQ
Profil;Kaplängd;Antal = MLQ
Profiili;Katkaisupituus;Kpl = MLQ
型材;下料长度;数量 = MLQ
品名;切断寸法;本数 = TLQ
Posição;Bitola;Aço;Quant.;Compr. (mm) = NDGQL
Marca;Calibre;Acero;Nº de barras;Long. = NDGQL
Repère;Diam.;Acier;Nbre;Longueur = NDGQL
Pos.;Ø;Stahlsorte;Anz.;Einzellänge = PDGQL
Posizione;Ø (mm);Acciaio;N. barre;Lung. = NDGQL
Nr;Średnica;Gatunek stali;Liczba;Długość = PDGQL
Pos;Bezeichnung;Abschnitt [mm];Anzahl = PTLQ
Zuschnitt;Breite;Höhe;Anzahl = LDDQ
"""
SHEETS = """
Bauteil;Zuschnitt;Anzahl = TSQ
Pièce;Débit (mm);Nb = TSQ
Pieza;Alt.;Anch.;Cant. = TLWQ
Libellé;Larg.;Haut.;Qté = TLWQ
Descr.;Lung.;Larg.;Qta = TLWQ
Nazwa;Dł.;Szer.;Szt. = TLWQ
Деталь;Выс.;Шир.;Кол. = TLWQ
Peça;Comp.;Larg.;Qtd. = TLWQ
Omschr.;Len.;Breed.;Aant. = TLWQ
Název;Dél.;Šíř.;Ks = TLWQ
Parça;Uzun.;Gen.;Adet = TLWQ
Navn;Bredde;Højde;Stk. = TLWQ
Name;Pane;Qty = TSQ
Pos;Name;Scheibe (mm);Stück = PTSQ
Item;Width;Drop length;Copies = TLWQ
名称;长(mm);宽(mm);数量 = TLWQ
部材;幅;高さ;枚数 = TLWQ
Descrizione;Base (mm);Altezza (mm);Pezzi = TLWQ
"""
BOXES = """
Description;Cartons;Pcs/Ctn;Carton size = TQCB
Description;Qty per box;No. of boxes;L;W;H = TCQLWH
Description;Total pcs;Total cartons;Dimensions = TAQB
Description;Qty;Ctns;Meas. (mm) = TAQB
Bezeichnung;Stk/Karton;Anz. Kartons;Länge;Breite;Höhe = TCQLWH
Désignation;Nb colis;Pièces/colis;Long.;Larg.;Haut. = TQCLWH
Désignation;Qté;Larg.;Prof.;Haut. = TQLWH
Descripción;Nº de cajas;Uds/caja;Largo;Anch.;Alt. = TQCLWH
Descrizione;N. colli;Pz x collo;Lung.;Larg.;Alt.;Peso lordo kg = TQCLWHK
Descrição;Nº caixas;Qtd/cx;Compr.;Larg.;Alt. = TQCLWH
Omschrijving;Aantal dozen;Stuks per doos;Lengte;Breedte;Hoogte = TQCLWH
Nazwa;Liczba kartonów;Szt./karton;Dł.;Szer.;Wys. = TQCLWH
Наименование;Кол-во мест;Шт. в коробке;Дл.;Шир.;Выс. = TQCLWH
Açıklama;Koli adedi;Boy;En;Yükseklik = TQLWH
Benämning;Antal kollin;Längd;Bredd;Höjd = TQLWH
品名;箱数;每箱数量;长;宽;高 = TQCLWH
品名;入数;ケース数;外寸 = TCQB
"""
CASES = [
    (*line.split(" = "), stock)
    for lines, stock in ((BARS, "6000"), (SHEETS, "2500x1250"), (BOXES, "2000x1500x1200"))
    for line in lines.strip().splitlines()
]


def read(text, stock):
    Path("list.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return bppkit.read("list.csv", stock=stock)


@pytest.mark.parametrize(("header", "cells", "stock"), CASES, ids=range(len(CASES)))
def test_a_header_is_read(header, cells, stock):
    rows = zip(*(CELLS[letter].split("|") for letter in cells))
    instance = read("\n".join([header, *map(";".join, rows)]), stock)
    sizes = [sorted(size, reverse=True) for size in instance.items.sizes.reshape(2, -1).tolist()]
    sides = stock.count("x") + 1
    assert sizes == [[820, 410, 250][:sides], [640, 330, 180][:sides]], header
    assert [row[-1] for row in rows_of(instance)] == [7, 3], header
    assert not [note for note in instance.notes if note.startswith("warning")], header
    if {"D", "M"} & set(cells):
        assert len(set(instance.items.materials)) == 2, header


def test_sections_in_cyrillic_names_keep_parts_apart():
    text = "Наименование;Длина;Кол-во\nУголок 40х40х4;820;7\nТруба 60х30;640;3"
    assert len(set(read(text, "6000").items.materials)) == 2


def test_a_list_of_boxes_gets_no_hint_about_sheets():
    with pytest.raises(bppkit.InputError, match="a box has three sides"):
        read("Length;Width;Weight\n820;410;9", "2000x1500x1200")


def test_two_columns_that_could_give_a_side_are_refused():
    with pytest.raises(bppkit.InputError, match="no column gives the width"):
        read("Length;Reach (mm);Span (mm);Qty\n820;410;300;2", "2500x1250")


def test_a_type_of_glass_is_a_material_and_sheets_in_stock_are_counted():
    Path("stock.csv").write_text(
        "Glass Type,Size,Sheets in Stock\nFloat,3000x2000,4\nMirror,2000x1000,2"
    )
    Path("list.csv").write_text(
        "Glass Type,Width,Height,No. Req'd\nFloat,900,600,3\nMirror,500,400,2"
    )
    instance = bppkit.read("list.csv", stock_file="stock.csv")
    assert rows_of(instance) == [(900, 600, 3), (500, 400, 2)]
    assert [(kind.material, kind.quantity) for kind in instance.stock] == [
        ("Float", 4),
        ("Mirror", 2),
    ]


def test_the_title_of_a_message_is_no_part_of_a_header():
    instance = read(
        "Speaker dimensions\n\nFront - 400 x 300 (2 pcs)\nSide - 300 x 250 (2 pcs)", "900x900"
    )
    assert instance.items.labels == ("Front", "Side")


def test_a_wall_is_a_thickness_only_if_it_holds_numbers():
    rooms = read("Part;Wall;Length;Quan\nStud;east;2350;9\nPlate;west;3100;2", "4800")
    assert (rows_of(rooms), rooms.items.materials) == ([(2350, 9), (3100, 2)], None)
    tubes = read("Part;Wall;Length;Quan\nPost;3;2350;9\nRail;2;3100;2", "4800")
    assert len(set(tubes.items.materials)) == 2
