"""The words of parts lists in the common languages, in lower case and without accents."""

import re
import unicodedata

# Letters that Unicode does not decompose into a plain letter and an accent.
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i", "đ": "d"})


def simplified(text: str) -> str:
    """Return the text in lower case, without accents, and with single spaces between its words.

    Words in camel case are split. Of the signs, only the inch mark and `#` stay.
    """
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    text = re.sub(r"^[Øø⌀](?![^\W\d])", "dia ", text)
    bare = "".join(
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return " ".join(re.findall(r"[^\W_]+|[\"#]", bare.translate(_LETTERS)))


def word_set(text: str) -> frozenset[str]:
    """Return the simplified words of a text. An underscore joins the words of a phrase."""
    return frozenset(simplified(word.replace("_", " ")) for word in text.split())


# Names that settle a column's role, also as one word of a longer header.
NAMES = {
    "length": word_set("""
        length lengths len lgth länge laenge longueur long largo longitud lunghezza comprimento
        lengte długość délka dĺžka längd længde lengde pituus hossz hosszúság lungime dolžina
        duljina uzunluk boy длина довжина дължина μήκος ilgis garums pikkus dužina panjang dài 长
        长度 長 長度 長さ 全長 길이 אורך طول الطول ยาว ความยาว lenght lng дл longer_side 長辺 长边
        長邊 장변 긴변
    """),
    "width": word_set("""
        width wide breite largeur larg ancho anchura larghezza largura breedte szerokość šířka šírka
        bredd bredde leveys szélesség lățime širina genişlik ширина πλάτος plotis platums laius
        lebar rộng 宽 宽度 寬 寬度 幅 巾 横 폭 너비 가로 רוחב عرض العرض กว้าง ความกว้าง widht wdth
        шир short_side shorter_side laize 短辺 短边 短邊 단변
    """),
    "height": word_set("""
        height höhe hoehe hauteur alto altura altezza hoogte wysokość výška höjd højde høyde korkeus
        magasság înălțime visina yükseklik высота висота ύψος tinggi 高 高度 高さ 縦 높이 세로 גובה
        hgt heigth выс
    """),
    "depth": word_set("""
        depth tiefe profondeur profundidad fondo profondità profundidade diepte głębokość глубина
        derinlik 深 深度 奥行 奥行き 깊이 глибина hloubka djup dybde syvyys mélység adâncime
    """),
    "thickness": word_set("""
        thickness thick thk dicke stärke staerke épaisseur espesor grosor grueso spessore espessura
        dikte grubość tloušťka hrúbka tjocklek tykkelse paksuus vastagság grosime debljina kalınlık
        толщина товщина πάχος diameter durchmesser diamètre diámetro dia storis biezums tebal dày 厚
        厚度 厚さ 厚み 板厚 直径 두께 עובי السمك หนา ความหนา thck толщ диаметр діаметр średnica
        diametro çap 径
        bitola calibre diam diâmetro průměr halkaisija 呼び径
    """),
    "size": word_set("""
        size sizes dimension dimensions dims maße abmessung abmessungen größe format taille medidas
        medida tamaño dimensiones dimensioni misure dimensões afmeting afmetingen maat wymiar
        wymiary rozměr rozměry mått mål mitat méret размер размеры διαστάσεις ölçü ebat ukuran 尺寸
        规格 規格 寸法 サイズ 치수 크기 규격 розмір розміри габарит габариты габарити gabarit
        dimensione misura dimensão tamanho rozmery dimensiuni dimenzije koko størrelse boyut
        boyutlar ölçüler 外寸
    """),
    "quantity": word_set("""
        quantity quantities qty qnty quan quant count copies pcs demand amount anzahl anz menge
        stück
        stueck stk stck stückzahl quantité qté qt nombre_de nb cantidad cant unidades quantità qtà
        q_tà pezzi quantidade qtd qtde aantal stuks ilość szt sztuk liczba počet množství ks antal
        antall määrä kpl mennyiség darab db cantitate buc količina adet количество кол_во кількість
        шт ποσότητα τεμάχια miktar kiekis skaits kogus jumlah số_lượng kom брой 数量 數量 数 件数
        个数 片数 块数 根数 個数 枚数 本数 員数 수량 개수 כמות العدد الكمية จำนวน qtty к_ть к_сть
        кіл_ть к_во колич stückz mængde 箱数 卷数 巻数 ケース数 支数 张数 매수
        nbre kusů kusy qtdade lkm
        adedi sayısı
    """),
    "material": word_set("""
        material materials mat werkstoff matériau matériaux matière materiale materiaal materiał
        materiaali anyag malzeme материал матеріал υλικό species holzart decor dekor bahan vật_liệu
        houtsoort essence материалы 材料 材质 材質 板材 素材 樹種 재질 재료 자재 חומר วัสดุ media
        substrate substrat sustrato matériel materiál materijal medžiaga materjal матеріали
        материала матеріалу bedruckstoff paper papier papel fabric stoff tissu tessuto
    """),
    "profile": word_set("""
        profile moulding molding profil profilo perfil profiel section querschnitt профиль сечение
        kesit przekrój
        sección sezione doorsnede 型材 截面 断面 profiles profili profilé profiili профиля профіль
        профілю сортамент переріз průřez 型钢 形鋼
    """),
    "grade": word_set("""
        grade güte alloy gauge colour color farbe couleur colore cor kleur kolor renk цвет 颜色 顏色
        色 색상 stahlgüte nuance марка_стали coloris teinte
        колір barva färg farve väri szín 牌号 鋼種
        stahlsorte betonstahl staalsoort staalkwaliteit gatunek jakost stålkvalitet
        legierung alliage aleación класс_стали класс_арматуры
    """),
    "weight": word_set("""
        weight mass gewicht poids peso waga hmotnost vikt vægt vekt paino súly ağırlık вес масса
        βάρος kg 重量 무게 wt вага маса 重さ 质量 중량 g_w
    """),
    "rotate": word_set("""
        rotate rotation rotatable rotated turn turnable drehen drehbar drehung pivoter rotar girar
        rotación ruotare rotazione rodar draaien draaibaar obrót obracać otočit rotera поворот
        вращение döndür döndürme 旋转 旋轉 回転 회전
    """),
    "lock": word_set("""
        oriented locked lock fixed norotate no_rotation no_rotate gesperrt fixiert orienté
    """),
    "grain": word_set("""
        grain maserung faser faserrichtung struktur fil veta venatura veio nerf słoje usłojenie
        fiber ådring текстура волокна νερά nerfrichting draadrichting draad faserverlauf
        maserrichtung fibre fibra grano veinage fiberriktning åreretning syysuunta léta szálirány
        damar suyu su_yönü desen 纹理 纹路 木纹 木紋 紋理 木目 결 결방향 나뭇결
    """),
    "enabled": word_set("""
        enabled enable active include included aktiv actif activo attivo ativo actief aktywny
    """),
    "cost": word_set("""
        cost price preis kosten prix coût precio coste costo prezzo preço prijs cena pris hinta ár
        цена τιμή fiyat 价格 单价 價格 価格 単価 가격 단가
    """),
    "label": word_set("""
        label labels name names designation description desc bezeichnung benennung bauteil nom
        désignation libellé descripción denominación nome descrizione descrição naam omschrijving
        nazwa název namn benämning navn nimi név megnevezés denumire naziv название наименование
        назва όνομα ονομασία περιγραφή etiqueta etichetta isim adı açıklama nama tên pavadinimas
        名称 名稱 品名 名前 部件 零件 部品 部材 板件 이름 품명 부품 명칭 שם الاسم ชื่อ найменування
        наименования beskrivelse beskrivning kuvaus opis popis leírás
        bar_mark part_mark piece_mark teilename artikelname 商品名
    """),
}
# Things that a list may count in place of pieces.
COUNTED = word_set("""
    rolls reels coils cases cartons ctns boxes packages parcels crates pallets bars cuts rollen
    kartons kisten paletten packstücke colli colis rouleaux bobines palettes cajas bultos rollos
    bobinas caixas rolos scatole cartoni rotoli rolki kartony koli коробок коробки мест рулоны
    рулонов рулонів pkgs barras barres barre stäbe staven dozen kollin kartonów paczek kartonů
    paquetes pacchi коробов ящиков
""")
# Names that count only as the whole header, and only if no better column has the role.
SHORT_NAMES = {
    "length": word_set("l x lg comp compr dł д"),
    "width": word_set("w b y br en szer ш wd"),
    "height": word_set("h z ht в"),
    "thickness": word_set("t d s th ep esp sp tj od o_d wall т"),
    "quantity": COUNTED
    | word_set("""
        n q # nombre pieces piezas peças number num no_of_pieces number_of_pieces number_of_parts
        no_off off nos uds req_d req reqd required needed need how_many times repeat repeats
        multiplier freq frequency no_req no_req_d no_reqd no_required number_required кол
    """),
    "supply": word_set("""
        available avail on_hand in_stock inventory supply have bestand lagerbestand vorrat
        verfügbar voorraad disponible disponibles disponibili estoque stan stok остаток наличие
        库存 在庫 재고
    """),
    "size": word_set("""
        cut zuschnitt zuschnittmaß zuschnittmaße débit corte taglio zaagmaat cięcie řez přířez kesim
        kapmått kappmål распил раскрой рез 下料 切寸
    """),
    "grade": word_set("steel stahl acier acero aço acciaio staal stal ocel çelik сталь класс"),
    "weight": word_set("gw"),
    "feet": word_set("ft feet foot"),
    "inches": word_set("in inch inches"),
    "enabled": word_set("use"),
    "unit": word_set("""
        unit units uom einheit unité unidad unità eenheid ед_изм jednostka birim 单位 単位
    """),
    "label": word_set("""
        part parts item piece mark tag teil pièce pieza pezzo peça onderdeel element деталь parça ad
        component member detail детали деталі title titel titre título titolo
    """),
    "id": word_set("""
        id no nr n_o pos position ref reference code key part_no part_number item_no lp № поз
        позиция позиція poz part_# item_# part_pos 序号 番号 번호
        posição posición posizione pozycja pozice positie repère rep marca
    """),
    "type": word_set("type typ tipo material_type"),
}
# These would change the plan in the tools that write them.
UNSUPPORTED = word_set("""
    band kanten umleimer profit value priority stack nesting stackability maximum group eligibility
    trim kerf angle mitre miter winkel gehrung edge edging banding kante chant canto oversize
    allowance zugabe 封边 кромка кромки крайка
""")
# Words that mark a size as the one to cut, or as the one after edge banding.
AS_CUT = word_set("""
    raw cut cutting rough roh zuschnitt brut brute débit corte taglio zaag kesim 开料 裁切 切断 over
    oversize oversized blank gross sawn saw unfinished brutto bruto bruta grezzo grezza ruw cięcia
    заготовка заготовки распил раскрой розкрій пильная пильный 下料 毛坯 재단
""")
AS_FINISHED = word_set("""
    finished final net fertig netto fini finie finale 成品 仕上 finish fin nett neto neta nette
    finito finita acabado terminado afgewerkt gotowy готовая готовый готовой чистовая чистовой
    bitmiş 완성
""")
# Words that mark a column as something else than a part's own size, as in "Total length".
DERIVED = word_set("""
    total sum gesamt summe area fläche surface volume edge edging banding kante chant canto maximum
    max nesting toplam totaal 总 合计 合計 面积 面積 封边 кромка кромки крайка
""")
TOTALS = word_set("""
    total totals sum subtotal sub_total grand_total summe gesamt gesamtsumme zwischensumme totaux
    sous_total totale totales totaal razem suma celkem summa totalt i_alt yhteensä összesen toplam
    итого всего σύνολο subtotals subtotaal subtotale ara_toplam genel_toplam 合计 总计 小计 合計
    総計 小計 計 합계 소계 총계
""")
# Headings above rows that are no parts: a summary, or a list of stock.
SUMMARIES = word_set("""
    summary totals statistics shopping buy purchase zusammenfassung übersicht einkaufsliste résumé
    récapitulatif resumen riepilogo resumo samenvatting podsumowanie özet сводка 汇总 集計 요약
""")
INVENTORIES = word_set("""
    stock inventory offcuts available_stock stock_sheets stock_list stock_lengths lager bestand
    voorraad склад 库存 在庫
""")
# Headers that may name what a part is cut from, or else the part itself.
CUT_FROM = word_set("""
    stock board boards sheet panel plate tube tubing pipe bar rod lumber timber wood shape
    extrusion source cut_from from nominal platte holz rohr stab panneau bois tablero madera chapa
    pannello plaat hout płyta levha плита труба
""")
# Headers of text that says where a part belongs, not what it is made of.
HARMLESS = word_set("""
    room cabinet assembly subassembly project customer client job order note notes comment comments
    remark remarks by rev revision checked supplier location drawing status date tag tags layer
    layers instance instances entity raum schrank baugruppe projekt kunde auftrag bemerkung
    bemerkungen notiz kommentar remarque remarques meuble notas observaciones observações opmerking
    uwagi poznámka poznámky anmerkung anmerkungen kommentarer huomautus megjegyzés
    примечание 备注 備考 비고 link url consignment shipment примітка комментарий коментар
    lagerort lagerplatz emplacement ubicación ubicazione locatie lokalizacja
""")
# Names of a workbook's sheet that lists the stock.
STOCK_SHEETS = word_set("""
    stock stocks sheets boards bars bins inventory lager platten rohmaterial bestand panneaux
    tableros pannelli voorraad magazyn склад stok 库存 在庫
""")

# What the cells may hold.
YES = word_set("""
    1 true yes y x ja j oui o si sì sim tak ano kyllä igen evet да так ναι wahr vrai verdadero vero
    waar on var 是 有 はい あり 可 예 있음
""")
NO = word_set("""
    0 false no n nein non não nee nie ne nej nei ei nem hayır нет ні όχι falsch faux falso onwaar
    off none keine ohne sans aucun n_a na geen yok 否 无 無 いいえ なし 不可 아니오 없음
""")
MAY_TURN = word_set("""
    allow_rotation allow allowed free any can_rotate frei libre either both egal beliebig vrij
    indifférent serbest любое 任意
""")
MAY_NOT_TURN = word_set("no_rotation locked fixed same_as_sheet")
ALONG = NAMES["length"] | word_set("""
    l lengthwise lengthways along horizontal h längs laengs longitudinal with parallel langs boyuna
    вдоль 顺纹 竖纹 縦目 縦 順目
""")
ACROSS = NAMES["width"] | word_set("""
    w b widthwise across cross crosswise vertical v quer travers transversal widthways short
    against perpendicular crossgrain dwars enine поперек 横纹 横目
""")
ENDLESS = word_set("unlimited inf infinite any unbegrenzt illimité")
# A regular expression for the word after a count, as in "4 pcs".
PIECES = (
    r"pcs?|pieces?|ea|each|off|nos|no(?=\.)|stk|stück|stuks|st|szt|ks|шт|uds?|pz|adet|"
    "件|块|根|个|個|枚|本|개"
)
# What people write in a cell that has no value.
PLACEHOLDERS = frozenset(("", "-", "--", "–", "—", "/", "n/a", "n.a.", "na", "none", "null", "0"))
DITTO = frozenset(
    ('"', "''", "”", "〃", "ditto", "do.", "dito", "idem", "same", "as above", "同上")
)
