"""Telling the name of a material or a section from other text."""

import re
import unicodedata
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
# Words after a section that tell how a piece is placed or worked, and those that tell what it is.
_REMARKS = PARTS | word_set("""
    on its edge end ends upright laid lying standing turned rotated flipped vertical horizontal for
    see cut mitre mitred miter mitered drill drilled notch notched cope coped weld welded left right
    spare optional note both hochkant liegend stehend gehrung gebohrt für siehe links rechts pour
    voir onglet chant para ver inglete для см ребро ребре плашмя запил
""")
_FINISHES = word_set("""
    galv galvanised galvanized zinc hdg painted primed coated anodised anodized polished brushed
    treated pt planed par rough sawn black white grey gray silver red blue green clear raw mild
    bright ss verzinkt lackiert galvanisé galvanizado оцинкованная оцинк angle channel tube pipe
    flat bar beam box
""")
_GAPS = word_set("gap gaps clearance reveal overhang kerf tolerance allowance spalt fuge jeu зазор")
_MADE_FROM = word_set("from of in use using aus en de di da van uit z из з із")
_NUMBER = r"\d+(?:[.,/]\d+)?(?:mm|\"|in)?"
# W8x18, 2x4, 40 x 40 x 3, HEA 200, Ø20, and the common extrusions.
_SECTION = re.compile(
    r"(?<![\w.])(?:(?:[a-z]{1,4}|(?:[rsc]hs|hss|u[bc]|pfc|[lutcwø⌀□]"
    r"|уголок|труба|полоса|брус|доска) ?)?"
    rf"{_NUMBER}(?: ?[x×*х] ?{_NUMBER})+(?:мм)?"
    r"|(?:швеллер|двутавр|круг|квадрат|арматура) ?[№ø⌀]? ?\d+(?:[.,]\d)?(?:[а-я]\d?)?"
    r"|(?:he[abm]?|ip[en]|up[en]|unp|u[bc]|pfc|[rsc]hs|dn|[ø⌀]) ?-?\d+[abm]?"
    r"|20[2468]0|30[36]0|40[48]0|1515|4545)(?!\w)",
    re.IGNORECASE,
)
_THICKNESS = re.compile(
    r"(?<![\w.,/x×])(?<![x×х] )"
    r"(?:[1-5]?\d(?:[.,]\d)? ?(?:mm|мм)|[1357]/[248] ?(?:\"|in\b))(?! ?[x×х])",
    re.IGNORECASE,
)
# Chinese, Japanese and Korean names, which may stand inside a longer run of letters.
_UNSPACED = [word for word in MATERIALS if word > "\u1100"]


def material_in(text: str, sections: bool = True) -> str:
    """Return the words of the text that name a material, a thickness or a section."""
    text = unicodedata.normalize("NFC", text[:200]).replace("\xa0", " ")
    found = [match.strip() for match in _SECTION.findall(text)] if sections else []
    found += _THICKNESS.findall(text)
    found += [word for word in re.findall(r"[^\W\d_]+", text) if _is_material(word)]
    return " ".join(found)


def is_sentence(text: str) -> bool:
    """Tell whether a text is prose, and so no name of a material."""
    count = len(re.findall(r"[^\W\d_]+", text))
    ended = text.rstrip("*_ )").endswith((".", "!", "?"))
    return count > 8 or (ended and count > 3) or text.endswith("。")


def material_of_heading(text: str) -> str:
    """Return the words of a heading that name a material. A mere mention of one does not count.

    A sentence must say that parts are made from it, as "Cut these from oak." does.
    """
    found = material_in(text)
    names = simplified(text).split()
    wood_or_metal = any(map(_is_material, names))
    if not is_sentence(text):
        return found if wood_or_metal or _GAPS.isdisjoint(names) else ""
    if not wood_or_metal:
        return ""
    first = next(i for i, name in enumerate(names) if _is_material(name))
    leads = not any(name.isalpha() and len(name) > 3 for name in names[:first])
    leads &= not text.rstrip().endswith(".")
    return found if leads or _MADE_FROM.intersection(names[max(0, first - 5) : first]) else ""


def split_section(name: str) -> tuple[str, str]:
    """Return a name up to the end of its section, and the kind of words that follow.

    The kind is "none", "remark", "unknown", or "material" if the words belong to the material or
    the name has no section.
    """
    found = _SECTION.search(name[:200])
    if not found:
        return name, "material"
    head, rest = name[: found.end()], name[found.end() :]
    # A grade or a finish may stand between the section and the remark.
    for word in re.finditer(r"[^\s,;()]+", rest):
        plain = simplified(word[0])
        coded = any(map(str.isdigit, plain)) and "°" not in word[0]
        if coded or plain in (*_FINISHES, "mm", "in") or _is_material(plain):
            head = name[: found.end() + word.end()]
    names = simplified(name[len(head) :]).split()
    if not names:
        return name, "none"
    return head, "remark" if _REMARKS.intersection(names) or "°" in rest else "unknown"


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


def one_form(name: str) -> str:
    """Return a name in one Unicode form, with plain spaces and without invisible characters."""
    if name.isascii():
        return name
    name = re.sub(r"(?<=\d)(?=[¼-¾⅐-⅞])", " ", re.sub("[\xad\u200b-\u200f\u2060\ufeff]", "", name))
    return unicodedata.normalize("NFKC", name).replace("⁄", "/").replace("‐", "-")


def spelling(name: str) -> tuple[str, ...]:
    """Return a key that is equal for names that differ only in case, spaces and stray marks.

    Names that differ only in their Unicode form have one key too.
    """
    name = re.sub(r"(?<=\d),(?=\d)", ".", one_form(name).casefold().replace("×", "x"))
    name = re.sub(r"(?<=\d) ?[х*] ?(?=\d)", "x", name)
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
