"""Lists typed into a message: `2x 720x560`, `Side: 720 x 560 (2)`, `- 4 @ 1200 mm`.

Each line is split into its parts. From each part the named measures are taken out first, then a
marked count, then the size. A bare number beside the size may still be the count, and the rest is
the label.
"""

import re

from bppkit.base.errors import InputError, refuse
from bppkit.instances.cells.named_measures import Measures, named_measures
from bppkit.instances.cells.size_patterns import SIZE, TIMES
from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.draft import WARNING
from bppkit.instances.words.materials import material_in
from bppkit.instances.words.vocabulary import PIECES

_LONGEST_LINE = 300  # characters; no more of a line is searched
_MOST_WARNINGS = 5
_BULLET = re.compile(r"^(?:[-*+–—>#]+\s+(?:\[[ x]\]\s)?|[•·▪◦‣・]\s*|\d{1,3}(?:\.\s+|\)\s*)(?=\S))")
# The ways to mark a count, in the order in which they are tried: "(2)", "qty 2", "2 pcs",
# "2 - 720", "2 @", "2x", "2 x shelf", "x2" and "shelf x 2".
_COUNTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"[(\[]\s*(?:[x×]|qty\W*)?\s*(\d+)\s*(?:[x×]|{PIECES})?\.?\s*[)\]]",
        r"\b(?:qty|quantity|count|anzahl|menge|qté|aantal)\b\W*(\d+)\b",
        rf"(?<![\w.,/])(\d+)\s?(?:{PIECES})(?:\.|\b)(?:\s*(?:of\b|at\b|@|à|[x×]\s))?",
        r"^(\d{1,3})\s+[-–—]\s+(?=.*\d(?:\S|\s*\D)|.*\d{3})",
        r"(?<![\w.,/×*])(?<![x×] )(\d+)\s*(?:@|à|at\b|of\b)",
        r"(?<![\w.,/])(?<![x×] )(\d{1,3})[x×](?=[\s:,]|$)",
        r"(?<![\w.,/])(?<![x×] )(\d{1,3}) [x×] (?=[^\W\d]{2})",
        r"(?<=[\s,])[x×](\d{1,3})(?=\s*$|\s*[,:]\s|\s+[^\dx×])",
        r"(?<=[^\W\d]{3}) [x×] ?(\d{1,3})(?=\s*$|\s*[,:-]\s)(?<!\dmm [x×] \d\d)",
    )
]
# Beside named measures, a number that opens the line or follows them at its end is the count.
_BARE_COUNT = re.compile(
    r"^(\d{1,3})\s+(?:[x×*]\s+|(?=;|[^\W\d]{3}))|;[\s,:)–-]*(?:[x×*]\s*)?(\d+)\s*$"
)
_MOST_UNMARKED_COUNT = 99
_NUMBER_WORDS = [
    "one",
    "two",
    "three",
    "four",
    "five",
    "six",
    "seven",
    "eight",
    "nine",
    "ten",
    "eleven",
    "twelve",
]
_COUNT_IN_WORDS = re.compile(
    rf"^(?:{'|'.join(_NUMBER_WORDS)}|(?:a )?pair(?: of)?)\b|\(pair\)", re.IGNORECASE
)
_USUAL_THICKNESSES = (
    "3",
    "6",
    "8",
    "9",
    "10",
    "12",
    "15",
    "16",
    "18",
    "19",
    "22",
    "25",
    "28",
    "30",
    "38",
)


def pasted_table(text: str, dimension: int) -> Table | None:
    """Return a table of labels, sizes and quantities, or None if the text is no message."""
    head = [
        _unwrapped(line) for line in text[:50_000].split("\n")[:HEAD_ROWS] if re.search(r"\d", line)
    ]
    if 2 * sum(_is_prose(line, dimension) for line in head) <= len(head):
        return None
    rows: list[Row] = [(0, ["label", "size", "quantity"])]
    notes: list[str] = []
    problems = []
    # In 720 x 560 x 2 the last number is a count, unless each such is a usual thickness.
    lasts = re.findall(r"[x×*] ?[\d.,]+ ?[x×*] ?(\d\d?)$", "\n".join(head), re.MULTILINE)
    counts_last = not set(lasts) <= set(_USUAL_THICKNESSES)
    for number, line in enumerate(text.split("\n"), 1):
        for part in _split_parts(_normalize_words(_BULLET.sub("", _unwrapped(line))), dimension):
            try:
                cells, doubt = _parse_part(part, dimension, counts_last)
            except InputError as error:
                problems.append(f"line {number}: {part[:60]!r} {error}")
                continue
            rows.append((number, cells))
            if len(part) > _LONGEST_LINE:
                doubt = f"past {_LONGEST_LINE} characters no count is read, so one is cut"
            if doubt and len(notes) < _MOST_WARNINGS:
                notes.append(f"{WARNING}line {number}: {doubt}")
    refuse(problems)
    # Bars whose named widths differ are cut from different stock.
    if len({cells[3] for _, cells in rows if any(cells[3:])}) > 1:
        rows[0][1].append("profile")
    else:
        rows = [(number, cells[:3]) for number, cells in rows]
    return Table(rows, notes=("a list in free text", *notes))


def _unwrapped(line: str) -> str:
    """Return a line without the quotes, separators and emphasis of a spreadsheet or Markdown."""
    line = line.strip().rstrip(",;\t").replace("**", "")
    quoted = (
        len(line) > 1 and line[0] == line[-1] == '"' and '"' not in line[1:-1].replace('""', "")
    )
    return line[1:-1].replace('""', '"') if quoted else line


def _normalize_words(line: str) -> str:
    """Rewrite a count in words as a number, and drop the "in" of "in oak", which is no inch."""

    def bracketed_count(found: re.Match[str]) -> str:
        word = found[0].lower()
        return f"({_NUMBER_WORDS.index(word) + 1 if word in _NUMBER_WORDS else 2})"

    line = re.sub(r" in (\S+)", lambda m: f", {m[1]}" if material_in(m[1]) else m[0], line)
    return _COUNT_IN_WORDS.sub(bracketed_count, line) if re.search(r"\d", line) else line


def _is_prose(line: str, dimension: int) -> bool:
    """Tell whether a line reads like a message, and not like a row of a table."""
    if names_measures(line, dimension):
        return True
    is_row = re.search(r"\d\W?[\t;|]|[\t;|]\d|\d\W?,\d+,", _BULLET.sub("", line[:_LONGEST_LINE]))
    if len(line) > _LONGEST_LINE or is_row:
        return False
    sizes = SIZE.findall(line)
    words = re.findall(r"[^\W\d]{2,}", SIZE.sub(" ", line))
    sides = max((len(re.split(TIMES, size.lower())) for size in sizes), default=0)
    return bool(
        _BULLET.match(line)
        or any(count.search(line) for count in _COUNTS)
        or (sides >= dimension and re.search(r"[:=]\s*\d| [-–] \d", line))
        or (sides > 1 and (words or dimension == 1) and not re.search(r",\S|  ", line))
        or (sides > 2 and not re.search(r",\S|  ", line))
    )


def names_measures(line: str, dimension: int) -> bool:
    """Tell whether a line gives a part's measures with their names, as in `L=900`."""
    try:
        return len(line) <= _LONGEST_LINE and named_measures(line, dimension) is not None
    except InputError:
        return True


def _split_parts(line: str, dimension: int) -> list[str]:
    """Split a line at commas and "and", if each piece has a size, and for bars a count too."""
    parts = re.split(r"[,;]\s+(?:and )?|\s(?:and|\+|&)\s", line)
    if len(parts) > 1 and all(names_measures(part, dimension) for part in parts):
        return parts
    if names_measures(line, dimension):
        return [line]
    rests = [_take_count(part) for part in parts]
    if all(_find_sizes(rest, dimension) and (count or dimension > 1) for count, rest in rests):
        return parts
    return [line] if line else []


def _take_count(line: str) -> tuple[str, str]:
    """Return the marked count of a line, or "", and the line with " ; " in the count's place."""
    if len(line) > _LONGEST_LINE:
        return "", line
    for pattern in _COUNTS:
        if found := pattern.search(line):
            return found[1], f"{line[: found.start()]} ; {line[found.end() :]}"
    return "", line


def _find_sizes(line: str, dimension: int) -> list[re.Match[str]]:
    """Return the matches of all that could be the part's size in a line."""
    # A remark in brackets, such as (cut at 45), gives a size only where nothing else does.
    outside = re.sub(r"\([^()]*\)", lambda remark: " " * len(remark[0]), line[:_LONGEST_LINE])
    return _sizes_with_enough_sides(outside, dimension) or _sizes_with_enough_sides(
        line[:_LONGEST_LINE], dimension
    )


def size_in(name: str, dimension: int) -> str:
    """Return the one size in a part's name, or "". A single length must have its unit."""
    sizes = [
        size[0]
        for size in _find_sizes(name, dimension)
        if dimension > 1 or not size[0][-1].isdigit()
    ]
    if len(sizes) != 1:
        return ""
    return sizes[0] if dimension > 1 else re.split(TIMES, sizes[0])[-1]


def _sizes_with_enough_sides(line: str, dimension: int) -> list[re.Match[str]]:
    """Return the matches of sizes such as `720 x 560` that have `dimension` sides or more."""
    found = SIZE.finditer(line)
    return [size for size in found if len(re.split(TIMES, size[0].lower())) >= dimension]


def _parse_part(line: str, dimension: int, counts_last: bool) -> tuple[list[str], str]:
    """Return the label, size and quantity of one part as cells, and a warning or ""."""
    if len(line) <= _LONGEST_LINE and (measures := named_measures(line, dimension)):
        return _part_of_measures(measures)
    count, rest = _take_count(line)
    sizes = _find_sizes(rest, dimension)
    if count and not sizes:
        return [_clean_label(rest), "", count], ""
    if not sizes or line.endswith(":"):
        return [line.rstrip(":"), "", ""], ""  # a heading
    leading = not count and re.match(r"(\d{1,3})\s+(?=[^\W\d]{3})(?!inch|feet|foot)", rest)
    if leading and (later := _find_sizes(rest[leading.end() :], dimension)):
        count = leading[1]
        rest = rest[leading.end() :]
        sizes = later
    size = _choose_size(sizes, rest, dimension)
    before, after = rest[: size.start()], rest[size.end() :]
    doubt = ""
    sides = re.split(TIMES, size[0], flags=re.IGNORECASE)
    if trailing := not count and re.fullmatch(r"[\s,:=–-]+(\d+)\s*", after):
        count, after = trailing[1], ""
    elif not count and (inner := re.search(r"(?:^|\s)(\d+)[\s,]+$", before)):
        count, before = inner[1], before[: inner.start()]
        doubt = f"{count} is taken as the quantity" if before else ""
    if not count and len(sides) > dimension:
        count, doubt = _pop_count(sides, dimension, counts_last)
    if dimension == 1 and len(sides) > 1:
        before += " " + "x".join(sides[:-1])
        sides = sides[-1:]
    return [_clean_label(f"{before} {after}"), " x ".join(sides), count or "1"], doubt


def _part_of_measures(measures: Measures) -> tuple[list[str], str]:
    """Return the cells of a part with named measures, its section last, and a warning or ""."""
    count, rest = _take_count(re.sub(r"[(\[][\s;,]*[)\]]", " ; ", measures.rest))
    if not count and (bare := _BARE_COUNT.search(rest)):
        count, rest = bare[1] or bare[2], f"{rest[: bare.start()]} ; {rest[bare.end() :]}"
    stray = not count and re.search(r"(?:^|[,;])\s*(\d+)\s*(?:$|[,;])", rest)
    doubt = f"{stray[1]} is not taken as the quantity; write that in brackets" if stray else ""
    after_sign = re.search(rf"[x×*]\s*{count}\s*$", measures.rest)
    if after_sign and len(measures.sides) == 2 and count in _USUAL_THICKNESSES and count[1:]:
        doubt = f"{count} is taken as the quantity, not as a thickness"
    name = _clean_label(re.sub(r",(?=\s*;)", " ", rest))
    section = "x".join(measures.section)
    return [f"{name} {section}".strip(), " x ".join(measures.sides), count or "1", section], doubt


def _choose_size(sizes: list[re.Match[str]], line: str, dimension: int) -> re.Match[str]:
    """Choose the part's size among the candidates, or refuse the line if several remain.

    The size follows the colon or the count. For bars, `2x4` is a section, and a number with a unit
    goes before one without.
    """
    mark = max(
        line.rfind(sign, 0, sizes[-1].start()) for sign in (":", "=", "@", " ; ", " - ", " – ")
    )
    candidates = [size for size in sizes if size.start() > mark]
    if dimension == 1:
        candidates = [
            size for size in candidates if not re.search(TIMES, size[0].lower())
        ] or candidates
        candidates = [size for size in candidates if not size[0][-1].isdigit()] or candidates
    if len(candidates) > 1:
        raise InputError(
            f"has {len(candidates)} sizes; write one part on a line, as in Side: 2 @ SIZE"
        )
    return candidates[0]


def _pop_count(sides: list[str], dimension: int, counts_last: bool) -> tuple[str, str]:
    """Remove the count from the sides of `4 x 1200`, `1200 x 4` or `2 x 720 x 560`.

    Return it, or "" if no side can be a count, and a warning or "".
    """
    first, last = (int(s) if s.isdecimal() else None for s in (sides[0], sides[-1]))
    if dimension == 1 and len(sides) == 2 and (first or last):
        count = sides.pop(0 if first and not (last and last < first) else 1)
        small = first and last and max(first, last) <= _MOST_UNMARKED_COUNT
        return count, f"{count} is taken as the quantity" if small else ""
    if dimension == 3 and (first or last):
        return sides.pop(0 if first and not (last and last < first) else -1), ""
    if dimension == 2 and last and counts_last and not (first and first < last):
        return sides.pop(), f"{last} is taken as the quantity, not as a thickness"
    if dimension == 2 and first and first <= _MOST_UNMARKED_COUNT and not (last and last < first):
        sides.pop(0)
        return str(first), f"{first} is taken as the quantity, not as a thickness"
    if dimension == 2:
        return "", f"{sides[-1]} is taken as the thickness; write a quantity in brackets"
    return "", "all but the last number are taken as the section; write a quantity in brackets"


def _clean_label(text: str) -> str:
    """Return the text around a size without the punctuation that set the size apart."""
    return " ".join(re.sub(r"[;:=@]|\(\s*\)|\s[-–—]\s", " ", text).split()).strip(" ,.-–—")
