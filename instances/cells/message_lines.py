"""The lines of a message, without their decoration, and with each part on one line."""

import re

from bppkit.instances.cells.counts import QUANTITY
from bppkit.instances.cells.named_measures import side_named
from bppkit.instances.cells.size_patterns import LONGEST_LINE, SIDE, TIMES
from bppkit.instances.words.headers import meaning
from bppkit.instances.words.materials import material_in

BULLET = re.compile(r"^(?:[-*+–—>#]+\s+(?:\[[ x]\]\s)?|[•·▪◦‣・]\s*|\d{1,3}(?:\.\s+|\)\s*)(?=\S))")
_LEADERS = re.compile(r"(?<=[^\s.]) {0,9}(?:(?:\. ?){3,}+|…++|_{3,}+|-{3,}+|·{2,}+|-+>|→) *(?=\S)")
_FIELD = re.compile(
    rf"([^\W\d]+)\.?(?: ?\((\w+)\))?\s*[:=]?\s*({SIDE}(?:{TIMES}{SIDE})*)"
    r"( ?(?:kg|lbs?|pcs))?[.,;]?",
    re.IGNORECASE,
)


def message_lines(text: str) -> list[str]:
    """Return a line for each line of a text. Those that are joined to another are left empty."""
    lines = [_LEADERS.sub(": ", _unwrapped(line)) for line in text.split("\n")]
    fields = [_field(line) for line in lines]
    for record in _records(lines, fields):
        joined = ", ".join(fields[i][1] for i in record if fields[i][0] != "material")
        material = next((lines[i] for i in record if fields[i][0] == "material"), "")
        above = record[0] - 1
        if above >= 0 and _is_name(lines[above]) and not fields[above][0]:
            name = BULLET.sub("", lines[above]).rstrip(":").rpartition(":")[2].strip()
            joined, lines[above] = f"{name}: {joined}", ""
        for index in record:
            lines[index] = ""
        # The material goes above the part, as its heading.
        lines[record[0]], lines[record[1]] = (material, joined) if material else (joined, "")
    return lines


def _unwrapped(line: str) -> str:
    """Return a line without the quotes, separators and emphasis of a spreadsheet or Markdown."""
    line = re.sub(r"^(?:> ?)+(?=[-*•] |$)", "", line.strip()).rstrip(",;\t").replace("**", "")
    quoted = (
        len(line) > 1 and line[0] == line[-1] == '"' and '"' not in line[1:-1].replace('""', "")
    )
    return line[1:-1].replace('""', '"') if quoted else line.replace("`", "")


def _field(line: str) -> tuple[str, str]:
    """Return the role and the text of a line such as `Width: 20`, or two empty texts."""
    found = len(line) <= LONGEST_LINE and _FIELD.fullmatch(BULLET.sub("", line))
    if meaning(BULLET.sub("", line[:LONGEST_LINE]).partition(":")[0])[:2] == ("material", 4):
        return ("material", line) if ":" in line else ("", "")
    if not found:
        return "", ""
    name, unit, value = found[1], found[2] or "", found[3]
    if re.fullmatch(QUANTITY, name, re.IGNORECASE):
        return "quantity", f"qty {value}"
    if side := side_named(name):
        return side, f"{name}={value}{unit}"
    role = meaning(name).role
    return (role, f"{value} {found[4] or unit}") if role in ("size", "weight") else ("", "")


def _records(lines: list[str], fields: list[tuple[str, str]]) -> list[list[int]]:
    """Return the indexes of the lines of each part that gives one measure on a line.

    A part ends at other text, at a measure that it has already, or at an empty line between groups.
    """
    records: list[list[int]] = [[]]
    for index, (role, _) in enumerate(fields):
        last = records[-1]
        if not role:
            if last and lines[index] and not re.match(r"[^:\d]{1,30}: *\S", lines[index]):
                records.append([])
            continue
        after_gap = last and not lines[index - 1]
        grouped = last and (
            last[-1] - 1 in last or any(r for r, _ in fields[index + 1 : index + 2])
        )
        if (after_gap and grouped) or any(fields[i][0] == role for i in last):
            records.append([])
        records[-1].append(index)
    return [record for record in records if sum(fields[i][0] != "material" for i in record) > 1]


def _is_name(line: str) -> bool:
    """Tell whether a line above a part's measures can be its name."""
    return 0 < len(line.split()) < 6 and not re.search(r"\d{2}", line) and not material_in(line)
