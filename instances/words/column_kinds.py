"""The words that tell what kind of thing a column holds, where that is no role."""

from collections.abc import Iterable

from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.vocabulary import simplified, word_set

# Measures of something else than the part, as in "Length tolerance" or "Hole diameter".
OTHER_MEASURES = word_set("""
    tolerance tol bleed padding clearance margin gap overhang allowance hole holes groove rebate
    toleranz zugabe beschnitt bohrung nut tolérance tolerancia tolleranza tolerância tolerantie
    tolerancja naddatek допуск припуск паз зазор 公差 余量 出血 공차
""")
# Rules that a plan could break, whatever the cells hold and whatever else the header says.
RULES = (OTHER_MEASURES - word_set("hole holes groove rebate bohrung nut паз")) | word_set("""
    stop drop sequence hazard hazmat adr dangerous gefahrgut priorität priorité prioridad priorità
    приоритет 优先级
""")
# Numbers that tell one row from another.
IDENTIFIERS = word_set("""
    id ids uid uuid guid no nr num number nummer numéro numer n° # № pos position posición
    posizione pozycja poz index idx line row serial sl sr sn seq mark ref reference code sku ean upc
    gtin isbn asin barcode article artikel artikelnummer artnr articolo artículo código codice kod
    item part po lp lfd positionsnummer teilenummer sachnummer sıra артикул код номер поз позиция
    позиція 序号 编号 编码 货号 図番 番号 品番 번호 품번 순번
    artikelnr posnr teilenr posição pozice positie repère rep marca
""")
# Numbers that follow from the others, or belong to the accounts.
SUMS = words.TOTALS | word_set("""
    area sqm sqft m2 m3 ft2 ft3 qm sq cbm cuft volume vol perimeter bf bdft bd footage linear lfm
    density tare vat tax discount rate amount fläche flaeche volumen umfang betrag gesamtpreis
    gesamtlänge gesamtfläche gesamtgewicht einzelpreis stückpreis surface superficie superfície
    aire périmètre montant importe importo oppervlakte oppervlak powierzchnia objętość plocha yta
    areal alan hacim tutar площадь площа объем об_єм периметр сумма сума стоимость вартість м2 м3
    面积 面積 体积 体積 金额 金額 면적 부피 금액
""")
# Facts about the row, which are harmless also as yes or no.
RECORDS = word_set("""
    date datum fecha data tarih дата 日期 日付 納期 날짜 due week year created modified updated
    version page floor level phase lot batch zip postcode phone done ordered purchased printed
    complete completed erledigt заказ замовлення commande pedido ordine zamówienie sipariş 订单
""")
OVERALL = word_set("""
    overall envelope bounding bbox bound extent extents outer external outside außen габарит
    габариты габаритные габарити encombrement ingombro 外形
""")
AXES = word_set("x y z")
# What is counted in a list of goods or of rolls.
ROLLS = word_set("""
    roll rolls reel reels coil coils rolle rollen rollenlänge lauflänge rouleau rouleaux bobine
    bobines bobina bobinas rollo rollos rolo rolos rotolo rotoli rolki rolek rulo рулон
    рулона рулоны рулонов рулонів намотка намотки 卷数 卷长 巻数 巻長 롤수
""")
SLIT = word_set("slit slitting schnittbreite laize 分切 スリット")
PACKS = word_set("""
    pack packs packet bundle lot batch case carton ctn box pallet layer vpe gebinde karton paquet
    colis paquete caja confezione упаковка упаковке упаковки коробке cartons ctns cs bx pk pkg
    package kiste packung paket palette carton boîte caisse bulto cx caixa collo cartone scatola
    conf doos colli kartonie opak opakowaniu balení koli kolli кор короб коробе коробка уп упак
    ящике месте
""")
# The usual ways to write no, as they stand in a cell.
NO = frozenset(("false", "no", "n", "nein", "non", "não", "nee", "nie", "нет", "ні", "否", "✗"))
_SIGNS = frozenset("✓✔✗☐☑")


def are_flags(texts: Iterable[str]) -> bool:
    """Tell whether each text is a yes or a no in words, in signs, or as 1 and 0."""
    answers = words.YES | words.NO
    return all(
        text in _SIGNS or text.lower() in words.PLACEHOLDERS or simplified(text) in answers
        for text in texts
    )


def is_bookkeeping(header: str) -> bool:
    """Tell whether a header names an identifier, as "Part no." does, or a sum such as an area."""
    tokens = simplified(header).split()
    if SUMS.intersection(tokens) or not tokens:
        return bool(tokens)
    if {"of", "per"}.intersection(tokens):
        return False
    ends = {tokens[0], tokens[-1]} - ({"part", "item", "line"} if tokens[1:] else set())
    unspaced = (word for word in SUMS | IDENTIFIERS if word > "\u1100")
    return bool(ends & IDENTIFIERS) or any(word in tokens[-1] for word in unspaced)
