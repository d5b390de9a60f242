"""Guessing the code page of a list that is not in Unicode, by the known words that it yields."""

import re

from bppkit.base.decoding import decode
from bppkit.instances.words.headers import KNOWN, tokens_of

# The commonest first.
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1254",
    "cp1257",
    "cp850",
    "mac_roman",
    "cp852",
    "cp857",
    "cp1251",
    "cp866",
    "koi8-r",
    "cp1253",
    "gb18030",
    "cp932",
    "cp949",
    "cp950",
    "euc_jp",
    "cp1255",
    "cp1256",
    "cp874",
]
# Latin pages agree on most letters, so there the language of the header decides.
_LANGUAGES = {
    "cp1254": "adet boy uzunluk genislik kalinlik malzeme parca miktar",
    "cp1250": """ilosc szt dlugosc szerokosc nazwa delka sirka pocet nazev dlzka hossz darab
        szelesseg mennyiseg lungime latime cantitate duljina dolzina sirina kolicina""",
    "cp1257": "ilgis plotis kiekis garums platums skaits pikkus laius kogus",
}
_SAMPLE_BYTES = 20_000


def decode_list(data: bytes, encoding: str | None) -> tuple[str, str | None]:
    """Return the text of a list, and the name of its encoding if that had to be guessed."""
    return decode(data, encoding, _best_code_page)


def _best_code_page(data: bytes) -> str | None:
    """Return the code page under which the most known words appear, or None if none does."""
    sample = data[:_SAMPLE_BYTES].rpartition(b"\n")[0] if data[_SAMPLE_BYTES:] else data
    scores = {}
    for page in _CODE_PAGES:
        try:
            words = set(re.findall(r"[^\W\d]+", sample.decode(page)))
        except UnicodeError:
            continue
        known = {t for w in words if not w.isascii() for t in tokens_of(w) if t[1:] and t in KNOWN}
        own = {t for word in words for t in tokens_of(word)} & set(_LANGUAGES.get(page, "").split())
        scores[page] = (len(known), len(own))
    if not any(score > (0, 0) for score in scores.values()):
        return None
    # Pages that show the same known words mostly agree on the rest, so the commonest serves.
    return max(scores, key=scores.__getitem__)
