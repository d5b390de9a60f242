"""The count in a line of a message: `(2)`, `4 Stück à`, `3 piezas de`, `six lengths of`."""

import re

from bppkit.instances.cells.size_patterns import LONGEST_LINE
from bppkit.instances.words.vocabulary import PIECES

QUANTITY = (
    "qty|quantity|count|anzahl|menge|stückzahl|qté|quantité|aantal|cantidad|quantità|quantidade|"
    "antal|ilość|количество|кол-во"
)
_THINGS = (
    r"morceaux?|pièces?|fois|colis|stücke?|stueck|stck|teile?|mal|pakete?|kartons?|piezas?|"
    r"trozos?|unidades?|cajas?|bultos?|veces|pezz[io]|scatol[ae]|colli|peças?|pedaços?|caixas?|"
    r"stuk|stukken|keer|dozen(?= van)|sztuki?|kus[yů]?|kpl|штук[аи]?|коробк[аи]|коробок|"
    r"cartons?|ctns?|boxes|crates?|pallets?|parcels?|times"
)
# These words may also name a measure, as in "Rail 2 length 900".
_LONG_THINGS = r"lengths?|longueurs?|längen|lengtes|cuts?|cortes?|tramos?|barres?|barras?|box"
_OF = r"(?:(?:of|at|de|da|di|van|po|по|je|zu|mit|a|à|á)(?=\s)|@|[x×]\s)"
# The ways to mark a count, in the order in which they are tried: "(2)", "qty 2", "2 pcs",
# "2 - 720", "2 @", "2x", "2 x shelf", "x2" and "shelf x 2".
_COUNTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[(\[]\s*(?:[x×]|qty\W*)?\s*(\d+)\s*(?:[x×]|{PIECES})?\.?\s*[)\]]",
        rf"\b(?:{QUANTITY})\b\W*(\d+)\b",
        rf"(?<![\w.,/])(?<!\d [x×] )(\d+)\s?(?:{PIECES}|{_THINGS})(?:\.|\b)(?:\s*{_OF})?",
        rf"(?<![\w.,/])(\d+)\s?(?:{PIECES})(?:\.|\b)",
        rf"^(\d{{1,3}})\s+(?:{_LONG_THINGS})\b(?:\s*{_OF})?",
        rf"(?<![\w.,/])(?<!\d [x×] )(\d{{1,3}})\s+(?:{_LONG_THINGS})\s+{_OF}",
        r"^(\d{1,3})\s+(?:de|da|di|van|po|по|je|zu|a|á)\s(?=\d)",
        r"^(\d{1,3})\s+[-–—]\s+(?=.*\d(?:\S|\s*\D)|.*\d{3})",
        r"(?<![\w.,/×*])(?<![x×] )(\d+)\s*(?:@|à|at\b|of\b)",
        r"(?<![\w.,/])(?<![x×] )(\d{1,3})[x×](?=[\s:,]|$)",
        r"(?<![\w.,/])(?<![x×] )(\d{1,3}) [x×] (?=[^\W\d]{2})",
        r"(?<=[\s,])[x×](\d{1,3})(?=\s*$|\s*[,:]\s|\s+[^\dx×])",
        r"(?<=[^\W\d]{3}) [x×] ?(\d{1,3})(?=\s*$|\s*[,:-]\s)(?<!\dmm [x×] \d\d)",
    )
]
_ENGLISH = "one two three four five six seven eight nine ten eleven twelve"
_NUMBERS = {
    word: number
    for language in (
        _ENGLISH,
        "a/an",
        "un/une deux trois quatre cinq six sept huit neuf dix",
        "ein/eine/einen zwei drei vier fünf sechs sieben acht neun zehn",
        "uno/una dos tres cuatro cinco seis siete ocho nueve diez",
        "uno due tre quattro cinque sei sette otto nove dieci",
        "um/uma dois/duas três quatro cinco seis sete oito nove dez",
        "een twee drie vier vijf zes zeven acht negen tien",
    )
    for number, spellings in enumerate(language.split(), 1)
    for word in spellings.split("/")
}
# A number word counts before a word for pieces, or at the start if it is no article.
_OPENING = "|".join(w for w, n in _NUMBERS.items() if n > 1 and w not in ("dos", "due", "sei"))
_COUNT_IN_WORDS = re.compile(
    rf"^(?:one|{_OPENING}|(?:a )?pair(?: of)?)\b|\(pair\)|"
    rf"\b(?:{'|'.join(_NUMBERS)})(?= (?:pieces?|{_THINGS}|lengths)\b)|"
    rf"\b(?:{_ENGLISH.replace(' ', '|')})(?= (?:at|of|@) \d)",
    re.IGNORECASE,
)
_AFTER_COUNT = re.compile(rf" (?:pieces?|{_THINGS}|lengths of|at|of)\b", re.IGNORECASE)


def with_counts_in_digits(line: str) -> str:
    """Rewrite each count in words as a number that is marked as a count."""
    if not re.search(r"\d", line):
        return line

    def in_digits(word: re.Match[str]) -> str:
        number = _NUMBERS.get(word[0].lower(), 2)
        return str(number) if _AFTER_COUNT.match(line, word.end()) else f"({number})"

    # In "4 lengths of 900" the word names the pieces, and not a side.
    return re.sub(r"(?<=\d) lengths? of\b", " pcs of", _COUNT_IN_WORDS.sub(in_digits, line))


def take_count(line: str) -> tuple[str, str]:
    """Return the marked count of a line, or "", and the line with " ; " in the count's place."""
    if len(line) > LONGEST_LINE:
        return "", line
    for pattern in _COUNTS:
        if found := pattern.search(line):
            return found[1], f"{line[: found.start()]} ; {line[found.end() :]}"
    return "", line
