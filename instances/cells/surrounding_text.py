"""Telling the titles, sentences and signatures of a message from its parts.

Such a line may hold a measure. It is known by lacking the form that the parts share (a bullet, a
colon or a count), and by standing apart from them.
"""

import re
from itertools import groupby
from typing import NamedTuple

from bppkit.instances.cells.message_lines import BULLET
from bppkit.instances.cells.size_patterns import LONGEST_LINE
from bppkit.instances.words.materials import is_sentence, material_in

_SUPPLY = re.compile(
    r"\b(?:all from|cut from|out of|sheets?|stock|kerf|blade|comes? in|sold in|container|"
    r"aus|sägeblatt|schnittbreite|lame|à partir)\b",
    re.IGNORECASE,
)
_CONTACT = re.compile(
    r"\b(?:t[eé]l\w*|тел|phone|mobile?|fax|call|order|ref|quote|subject|betreff|objet|asunto|date|"
    r"sent|wrote|posted|street|road|rue|calle|via|\w*straße|\w*str\.)(?!\w)|\w@\w+\.|https?:|"
    r"\+\d\d|\b0\d{3}|\b\d{5} [^\W\d]{3}|\d:\d\d\b|\d[./-]\d\d?[./-]\d\d",
    re.IGNORECASE,
)
_MEASURED = re.compile(r"\d ?(?:[cm]?m\b|in\b|ft\b|[\"'”″]|[x×*] ?\d)", re.IGNORECASE)


class Line(NamedTuple):
    """What a line of a message shows of being a part."""

    text: str
    sized: bool
    counted: bool
    section: bool  # its one size could be the section of a bar

    @property
    def forms(self) -> set[str]:
        """Return the marks of a list that the line has."""
        marks = {
            "bullet": BULLET.match(self.text) and self.text[0] != "#",
            "colon": re.search(r"[:=]\s+\(?\d|[^\W\d][:=]\d", self.text),
            "count": self.counted,
        }
        return {name for name, has in marks.items() if has}


def surrounding_text(lines: list[Line]) -> dict[int, bool]:
    """Return the index of each line with a size that is no part, and whether that is in doubt."""
    forms = {index: line.forms for index, line in enumerate(lines) if line.sized}
    marked = [own for own in forms.values() if own]
    shared = {
        form
        for form in ("bullet", "colon", "count")
        if 2 * sum(form in own for own in marked) >= len(marked) > 0
    }
    listed = {index for index, own in forms.items() if own & shared}
    if not listed:
        return {}
    first = min(listed)
    found = {}
    for _, run in groupby(range(len(lines)), lambda index: bool(lines[index].text)):
        paragraph = [index for index in run if index in forms]
        alone = listed.isdisjoint(paragraph)
        for index in paragraph:
            line = lines[index]
            text = line.text[:LONGEST_LINE]
            unbulleted = "bullet" in shared and "bullet" not in forms[index]
            if index in listed:
                apart = unbulleted or (
                    len(paragraph) == 1 < len(listed) and not line.forms - {"count"}
                )
                if _is_contact(text) and not line.counted and "bullet" not in forms[index]:
                    found[index] = False
                elif apart and _SUPPLY.search(text) and is_sentence(text):
                    found[index] = True
                elif not line.counted and index + 1 in listed and _is_material(line):
                    found[index] = False
            elif line.counted:
                continue
            elif _is_contact(text) or _is_material(line) or text[0] == "#":
                found[index] = False
            elif alone or unbulleted or (index < first and _is_title(text)):
                plain = _SUPPLY.search(text) or (index < first and _is_title(text))
                if plain or unbulleted or shared != {"count"} or len(text.split()) > 4:
                    found[index] = not plain and bool(_MEASURED.search(text) or len(text) < 30)
    return found


def _is_contact(text: str) -> bool:
    """Tell whether a line gives an address, a date or a reference, and no measure."""
    return bool(_CONTACT.search(text)) and not _MEASURED.search(text)


def _is_material(line: Line) -> bool:
    """Tell whether a line is a material with its thickness or section, as `18 mm oak` is."""
    words = re.findall(r"[^\W\d]{3,}", line.text[:LONGEST_LINE])
    return line.section and 2 * sum(bool(material_in(word)) for word in words) >= len(words) > 0


def _is_title(text: str) -> bool:
    """Tell whether a line speaks of the stock, or has its measures in a remark on the material."""
    bare = re.sub(r"\([^()]*[^\W\d]{4}[^()]*\)", "", text)
    wordy = len(text.split()) > 5 and bool(material_in(text, sections=False).strip("0123456789 m"))
    return bool(_SUPPLY.search(text)) or not re.search(r"\d", bare) or (wordy and is_sentence(text))
