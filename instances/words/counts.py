"""Headers that count packages, and headers that count what one package holds."""

import re

from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.vocabulary import simplified, word_set

_NUMBER = word_set("n no nr nos nro num number nombre nbre numero число #")
_COUNTING = _NUMBER | words.NAMES["quantity"] | words.TOTALS
_FILLERS = word_set("of de di d der van кол во")
_PIECES = words.NAMES["quantity"] | word_set(
    "pieces piezas peças pièces pc pce pces pz pzs pzas uds ud un unid units unités items st кол"
)
_PER = word_set("per pro je par por x in en na w v pr a в на у")
_UNSPACED_PACKAGES = re.compile("箱[数數]|ケース数|梱包数")
_UNSPACED_CONTENTS = re.compile(r"每箱|装箱[数量]|裝箱[數量]|入り?数|/ ?箱|입수")


def counts_things(header: str) -> bool:
    """Tell whether a header counts things by their name, as "Cartons" and "N. colli" do."""
    tokens = simplified(header).split()
    if tokens[1:] == [] and _UNSPACED_PACKAGES.search(header):
        return not counts_contents(header)
    things = [token for token in tokens if token in words.COUNTED]
    rest = set(tokens) - set(things) - _FILLERS
    if len(things) != 1 or not rest <= _COUNTING or counts_contents(header):
        return False
    # "Cartons no." and "N° colis" tell one package from another.
    numbering = tokens[-1] in _NUMBER or tokens in (["n", "colis"], ["no", "colis"])
    return not numbering


def counts_contents(header: str) -> bool:
    """Tell whether a header counts within a pack, as "Pcs/Ctn" and "Stück je Karton" do."""
    tokens = simplified(header.replace("/", " per ")).split()
    return bool(_UNSPACED_CONTENTS.search(header)) or any(
        token in _PER
        and tokens[at + 1] in kinds.PACKS
        and not (_PIECES | words.COUNTED).isdisjoint(tokens[:at])
        for at, token in enumerate(tokens[:-1])
    )
