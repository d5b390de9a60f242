"""Telling the name of a material or a section from other text."""

import re
from difflib import SequenceMatcher

from bppkit.instances.words.vocabulary import simplified, word_set

MATERIALS = word_set("""
    ply plywood mdf hdf osb mfc hpl chipboard particleboard hardboard fibreboard melamine laminate
    veneer multiplex oak birch pine maple walnut beech ash cherry poplar spruce fir cedar larch teak
    mahogany alder bamboo softwood hardwood steel stainless aluminium aluminum alu brass copper
    acrylic plexiglass perspex polycarbonate pvc hdpe glass sperrholz spanplatte eiche birke buche
    fichte kiefer ahorn nussbaum lärche stahl edelstahl contreplaqué aggloméré mélaminé chêne hêtre
    bouleau sapin acier inox contrachapado aglomerado melamina roble pino haya acero compensado
    compensato truciolare rovere faggio acciaio aço eiken berken grenen vuren spaanplaat staal
    sklejka dąb sosna stal sunta kontrplak meşe çam çelik лдсп дсп мдф двп хдф фанера дуб сосна
    сталь 多层板 颗粒板 密度板 生态板 胶合板 橡木 松木 合板 ベニヤ 集成材 합판
""")
# Headings and labels that name what is built.
PARTS = word_set("""
    door doors drawer drawers carcass carcase cabinet cabinets frame frames shelf shelves side sides
    top tops back backs bottom base legs leg rails rail fronts front kitchen wardrobe unit assembly
    parts cut cuts list tür türen schublade schubladen korpus schrank portes tiroirs caisson puertas
    cajones 侧板 側板 背板 顶板 底板 层板 门板 抽屉 隔板 天板 棚板 地板 扉 측판 뒷판 상판 선반 문짝
    боковина полка дверь фасад крышка дно
""")
HARDWARE = word_set("""
    screw screws bolt bolts nut nuts washer washers nail nails hinge hinges handle handles knob
    knobs runner runners slide slides dowel dowels glue schraube schrauben scharnier scharniere
    griff vis charnière tornillo tornillos bisagra
""")
_NUMBER = r"\d+(?:[.,/]\d+)?(?:mm|\"|in)?"
# W8x18, 2x4, 40 x 40 x 3, HEA 200, Ø20, and the common extrusions.
_SECTION = re.compile(
    r"(?<![\w.])(?:(?:[a-z]{1,4}|(?:[rsc]hs|hss|u[bc]|pfc|[lutcwø⌀□]) ?)?"
    rf"{_NUMBER}(?: ?[x×*] ?{_NUMBER})+"
    r"|(?:he[abm]?|ip[en]|up[en]|unp|u[bc]|pfc|[rsc]hs|dn|[ø⌀]) ?-?\d+[abm]?"
    r"|20[2468]0|30[36]0|40[48]0|1515|4545)(?!\w)",
    re.IGNORECASE,
)
_THICKNESS = re.compile(
    r"(?<![\w.,/x×])(?<![x×] )"
    r"(?:[1-5]?\d(?:[.,]\d)? ?(?:mm|мм)|[1357]/[248] ?(?:\"|in\b))(?! ?[x×])",
    re.IGNORECASE,
)
# Chinese, Japanese and Korean names, which may stand inside a longer run of letters.
_UNSPACED = [word for word in MATERIALS if word > "\u1100"]


def material_in(text: str, sections: bool = True) -> str:
    """Return the words of the text that name a material, a thickness or a section."""
    text = text[:200]
    found = [match.strip() for match in _SECTION.findall(text)] if sections else []
    found += _THICKNESS.findall(text)
    found += [word for word in re.findall(r"[^\W\d_]+", text) if _is_material(word)]
    return " ".join(found)


def may_name_materials(texts: list[str], sections: bool) -> bool:
    """Tell whether any of the texts names a material, faster than `material_in` on each."""
    joined = "\n".join(texts)
    return bool(
        any(map(_is_material, set(re.findall(r"[^\W\d_]+", joined))))
        or _THICKNESS.search(joined)
        or (sections and _SECTION.search(joined))
    )


def _is_material(word: str) -> bool:
    """Tell whether a word is the name of a material."""
    plain = word.lower() if word.isascii() else simplified(word)
    return plain in MATERIALS or (plain > "\u1100" and any(name in plain for name in _UNSPACED))


def spelling(name: str) -> tuple[str, ...]:
    """Return a key that is equal for names that differ only in case, spaces and stray marks."""
    name = re.sub(r"(?<=\d),(?=\d)", ".", name.casefold().replace("×", "x"))
    return tuple(re.findall(r"[^\W\d_]+|\d+(?:[./]\d+)*|(?<![\w.])\.\d+|[+⌀□]", name))


def is_typo(first: tuple[str, ...], second: tuple[str, ...]) -> bool:
    """Tell whether two spellings differ as by a typing error, and not as MDF and HDF do.

    That is by the order of the words, by spaces, or by one letter of one word.
    """
    if sorted(first) == sorted(second) or "".join(first) == "".join(second):
        return True
    differing = [pair for pair in zip(first, second) if pair[0] != pair[1]]
    if len(first) != len(second) or len(differing) != 1:
        return False
    one, other = map(simplified, differing[0])
    if (
        not (one + other).isalpha()
        or min(len(one), len(other)) < 2
        or max(map(len, (one, other))) < 3
    ):
        return False
    if one != other and one in MATERIALS and other in MATERIALS:
        return {one, other} == {"aluminium", "aluminum"}
    same = sum(block.size for block in SequenceMatcher(None, one, other).get_matching_blocks())
    return max(len(one), len(other)) - same <= 1
