"""What a header says in a table of stock, beyond what it would say in a list of parts."""

import re
from typing import Literal, NamedTuple

from bppkit.instances.lengths import UNIT_OF_WORD
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import SIDES, meaning, tokens_of

Kind = Literal["inner", "most", "outer", "deck", "pack", "free", "on hand", "other", ""]

# Each is a pattern for a simplified header. Those of sides also match the start of a compound.
_OF_SIDES: dict[Kind, re.Pattern[str]] = {
    "deck": re.compile(r"\b(?:deck|base|own|empty|floor|door|eigen|leer|plancher|propre|tur)"),
    "most": re.compile(
        r"\b(?:max(?:im[a-z]{1,4}\b|i\b)?|maks\w*|massim[ao]|макс\w*|load(?:ing)?|stack(?:ing)?"
        r"|(?:be)?lade|laad|stapel|(?:de )?(?:charge(?:ment)?|carga)|(?:di )?carico)|最大"
    ),
    "inner": re.compile(
        r"\b(?:inner|inside|inter[ni]\w*|int\b|innen|binnen|inwendige?|invandig\w*|inre|indvendig"
        r"|wewn\w*|vnitrni|sisa|belso|ic\b|внутр\w*|us(?:e)?able|nutz|util(?:e|es)?\b)|[内內]"
    ),
    "outer": re.compile(
        r"\b(?:outer|outside|exter[ni]\w*|ester[ni]\w*|ext\b|aussen|buiten|uitwendige?|utvandig\w*"
        r"|yttre|udvendig|zewn\w*|vnejsi|ulko|kulso|dis\b|внешн\w*|наруж\w*|overall)|外"
    ),
}
_PACK = re.compile(
    r"\b(?:packs?|packets?|package|packing|packaging|pk|pkg|bundles?|moq|multiples?|vpe|ve|bund"
    r"|gebinde\w*|verpack\w*|packung\w*|paket\w*|mindest(?:bestell|abnahme|menge)\w*|colis\w*"
    r"|conditionnement|paquete?s?|botte|embalaje|embalagem|pacote|confezione|pacco|verpakking\w*"
    r"|bundel|pak|opak\w*|paczk\w*|baleni|forp\w*|упак\w*|пачк\w*|кратность|lot size|case size)\b"
    r"|^(?=.*\b(?:min|minim\w+|мин\w*))(?=.*\b(?:order|qty|quantit\w+|purchase|commande|qte|pedido"
    r"|cantidad|ordine|bestel\w*|afname|menge|zamow\w*|заказ\w*|партия))|起订|包装|入数|入り数"
)
_PER_PACK = re.compile(
    r"\b(?:per|pro|je|par|por) (?:box|case|carton|karton|pallet|palette|pale|caja|lift|crate)\b"
)
# Numbers that a warehouse or a supplier keeps, and that no plan depends on.
_OTHER = re.compile(
    r"\b(?:re ?order|on order|ordered|incoming|lead time|delivery|safety|tare|tara|vat|mwst|tva"
    r"|(?:min|max|minimum|maximum) (?:stock|level)|stock (?:min|max)\w*|stock value|total value"
    r"|(?:mindest|melde|sicherheits|hochst)bestand|bestellt|lieferzeit|lagerwert|delai|plazo"
    r"|levertijd|(?:leer|eigen)gewicht|empty weight|ean|gtin|barcode)\b"
)
_FREE = words.word_set("""
    available avail free verfügbar frei disponible disponibles disponibili disponível beschikbaar
    dostępne доступно 可用
""")
_ON_HAND = words.SHORT_NAMES["supply"] | words.word_set("""
    stock soh qoh lager lagermenge istbestand existencias existencia giacenza lagersaldo saldo
    skladem varasto készlet stoc 在庫数 库存数量 库存量
""")
_SIZES = words.word_set("mass masse maat maten matt mal 寸 径")  # once "inner" is taken off


class StockHeader(NamedTuple):
    """A header's kind, and for a size the side that it gives."""

    kind: Kind
    side: str | None = None


def stock_header(header: str) -> StockHeader:
    """Return what a header of a stock table says. Its kind is "" if it says nothing special."""
    plain = words.simplified(header.replace("/", " per "))
    for kind, pattern in _OF_SIDES.items():
        rest, count = pattern.subn(" ", plain)
        if count and (side := _side(rest)):
            return StockHeader(kind, side)
    role = meaning(header).role
    if role in SIDES:
        return StockHeader("", role)
    if _OTHER.search(plain) and role != "cost":
        return StockHeader("other")
    if _PACK.search(plain) or (_PER_PACK.search(plain) and role != "cost"):
        return StockHeader("pack")
    tokens = tokens_of(header)
    if role in (None, "quantity", "supply"):
        if _FREE.intersection(tokens):
            return StockHeader("free")
        if role == "supply" or plain in _ON_HAND or (role and _ON_HAND.intersection(tokens)):
            return StockHeader("on hand")
    return StockHeader("", role if role == "size" else None)


def _side(text: str) -> str | None:
    """Return the side, or "size", that the rest of a header names."""
    tokens = [token for token in text.split() if token not in words.TOTALS]
    tokens.sort(key=lambda token: token in UNIT_OF_WORD)  # a unit counts only after the name
    if tokens and tokens[0] in _SIZES:
        return "size"
    role = meaning(" ".join(tokens)).role
    return role if role in (*SIDES, "size") else None
