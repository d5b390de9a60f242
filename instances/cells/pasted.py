"""Lists typed into a message: `2x 720x560`, `Side: 720 x 560 (2)`, `- 4 @ 1200 mm`.

Each line is split into its parts. From each part the named measures are taken out first, then a
marked count, then the size. A bare number beside the size may still be the count, and the rest is
the label.
"""

import re

from bppkit.base.errors import InputError, refuse
from bppkit.instances.cells.counts import take_count, with_counts_in_digits
from bppkit.instances.cells.message_lines import BULLET, message_lines
from bppkit.instances.cells.named_measures import Measures, named_measures
from bppkit.instances.cells.size_patterns import LONGEST_LINE, SIZE, TIMES
from bppkit.instances.cells.surrounding_text import Line, surrounding_text
from bppkit.instances.cells.table import HEAD_ROWS, Row, Table
from bppkit.instances.draft import WARNING
from bppkit.instances.words.materials import material_in

_MOST_WARNINGS = 5
# Beside named measures, a number that opens the line or follows them at its end is the count.
_BARE_COUNT = re.compile(
    r"^(\d{1,3})\s+(?:[x×*]\s+|(?=;|[^\W\d]{3}))|;[\s,:)–-]*(?:[x×*]\s*)?(\d+)\s*$"
)
_MOST_UNMARKED_COUNT = 99
_METRES = re.compile(r"(?<=\d) ?(centi|milli)?(?:m[eè]t(?:er|re|ro)s?|metri)\b", re.IGNORECASE)
_IN_ALL = r"(?:in )?(?:total[e]?|(?:ins)?gesamt|totaal|всего)"
_WEIGHT = re.compile(
    rf"[\s,(@–-]*(?:(?:{_IN_ALL}|weight|gewicht|poids|peso|вес|je|at|à|de|по)\b[\s:=]*)*"
    r"(?<![\w.,])(\d+(?:[.,]\d+)?) ?(kg|lb|кг)s?\b\.?"
    rf"(?: ?(?:{_IN_ALL}|each|ea|apiece|chacune?|cada un[ao]|c/u|(?:per|pro) \w+)\b)?\)?",
    re.IGNORECASE,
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
    if not _is_message(message_lines(text[:50_000])[: 2 * HEAD_ROWS], dimension):
        return None
    lines = message_lines(text)
    head = [line for line in lines[: 2 * HEAD_ROWS] if re.search(r"\d", line)]
    plain = [_normalize_words(BULLET.sub("", line)) for line in lines]
    around = surrounding_text([_surveyed(*pair, dimension) for pair in zip(lines, plain)])
    weights: dict[int, str] = {}
    rows: list[Row] = [(0, ["label", "size", "quantity"])]
    notes: list[str] = []
    problems = []
    # In 720 x 560 x 2 the last number is a count, unless each such is a usual thickness.
    lasts = re.findall(r"[x×*] ?[\d.,]+ ?[x×*] ?(\d\d?)$", "\n".join(head), re.MULTILINE)
    counts_last = not set(lasts) <= set(_USUAL_THICKNESSES)
    for number, line in enumerate(plain, 1):
        if number - 1 in around:
            rows.append((number, [line.rstrip(": "), "", ""]))
            if around[number - 1] and len(notes) < _MOST_WARNINGS:
                notes.append(
                    f"{WARNING}line {number}: {line[:60]!r} is not taken as a part; "
                    "if it is one, write it like the others"
                )
            continue
        for part in _split_parts(line, dimension):
            if dimension == 3:
                part, weights[len(rows)] = _take_weight(part)
            try:
                cells, doubt = _parse_part(part, dimension, counts_last)
            except InputError as error:
                problems.append(f"line {number}: {part[:60]!r} {error}")
                continue
            rows.append((number, cells))
            if len(part) > LONGEST_LINE:
                doubt = f"past {LONGEST_LINE} characters no count is read, so one is cut"
            if doubt and len(notes) < _MOST_WARNINGS:
                notes.append(f"{WARNING}line {number}: {doubt}")
    refuse(problems)
    # Bars whose named widths differ are cut from different stock.
    if len({cells[3] for _, cells in rows if any(cells[3:])}) > 1:
        rows[0][1].append("profile")
    else:
        rows = [(number, cells[:3]) for number, cells in rows]
    if any(weights.values()):
        for index, (_, cells) in enumerate(rows):
            cells.append(_weight_of_one(weights.get(index, ""), cells) if index else "weight")
    return Table(rows, notes=("a list in free text", *notes))


def _is_message(lines: list[str], dimension: int) -> bool:
    """Tell whether most lines with a number read like a message, leaving out those around it."""
    numbered = [line for line in lines if re.search(r"\d", line)]
    prose = sum(_is_prose(line, dimension) for line in numbered)
    wordy = sum(
        not _is_prose(line, dimension) and not re.search(r"[\t;|]|,\S|\d, \d|  |^\W*\d", line)
        for line in numbered
    )
    return 2 * prose > len(numbered) - (wordy if prose > 1 else 0)


def _surveyed(line: str, plain: str, dimension: int) -> Line:
    """Return what a line shows of being a part. `plain` is the line without its bullet."""
    count, rest = take_count(plain)
    sized = bool(_find_sizes(rest, dimension)) or names_measures(plain, dimension)
    opens = re.match(r"\d{1,3}(?:\s+[^\W\d]{3}.*\d| ?[x×*] ?\d[\d.,]{2})", plain)
    closes = re.search(r"\d\D{0,3} [x×*] \d\d?$", plain) if dimension == 1 else None
    counted = bool(count or closes or (opens and (dimension == 1 or " " in opens[0][:4])))
    return Line(
        line, sized and not line.endswith(":"), counted, dimension == 1 and _is_section(rest)
    )


def _is_section(line: str) -> bool:
    """Tell whether a line's only size is a bar's thickness or section, as `25x25x2` is."""
    sizes = SIZE.findall(line[:LONGEST_LINE])
    if len(sizes) != 1 or not re.fullmatch(
        r"\d\d?(?: ?[x×] ?\d\d?){1,2}(?: ?mm)?|\d\d? ?mm", sizes[0]
    ):
        return False
    sides = [int(side) for side in re.findall(r"\d+", sizes[0])]
    return len(sides) < 3 or sides[2] < sides[0]


def _normalize_words(line: str) -> str:
    """Rewrite a count in words as a number, and drop the "in" of "in oak", which is no inch."""
    line = re.sub(r" in (\S+)", lambda m: f", {m[1]}" if material_in(m[1]) else m[0], line)
    line = _METRES.sub(lambda unit: f" {(unit[1] or '')[:1].lower()}m", line)
    return with_counts_in_digits(re.sub(r"(?<=\d)\.$", "", line))


def _take_weight(part: str) -> tuple[str, str]:
    """Return a part without its weight, and the words that give the weight, or ""."""
    found = _WEIGHT.search(part[:LONGEST_LINE])
    if not found or (not _find_sizes(part, 3) and not names_measures(part, 3)):
        return part, ""
    return f"{part[: found.start()]} {part[found.end() :]}".strip(), found[0]


def _weight_of_one(words: str, cells: list[str]) -> str:
    """Return the weight of one box, from words that may give the weight of all on the line."""
    found = _WEIGHT.search(words)
    if not found or not cells[1]:
        return ""
    if re.search(_IN_ALL, words, re.IGNORECASE) and int(cells[2]) > 1:
        return f"{float(found[1].replace(',', '.')) / int(cells[2]):.4f} {found[2]}"
    return f"{found[1]} {found[2]}"


def _is_prose(line: str, dimension: int) -> bool:
    """Tell whether a line reads like a message, and not like a row of a table."""
    if names_measures(line, dimension):
        return True
    is_row = re.search(r"\d\W?[\t;|]|[\t;|]\d|\d\W?,\d+,", BULLET.sub("", line[:LONGEST_LINE]))
    if len(line) > LONGEST_LINE or is_row:
        return False
    line = re.sub(r"(?<=\d),(?=\d+ ?(?:[cm]?m\b|[x×]))", ".", line)
    sizes = SIZE.findall(line)
    words = re.findall(r"[^\W\d]{2,}", SIZE.sub(" ", line))
    sides = max((len(re.split(TIMES, size.lower())) for size in sizes), default=0)
    return bool(
        BULLET.match(line)
        or take_count(with_counts_in_digits(line))[0]
        or (sides >= dimension and re.search(r"[:=]\s*\d| [-–] \d", line))
        or (sides > 1 and (words or dimension == 1) and not re.search(r",\S|  ", line))
        or (sides > 2 and not re.search(r",\S|  ", line))
    )


def names_measures(line: str, dimension: int) -> bool:
    """Tell whether a line gives a part's measures with their names, as in `L=900`."""
    try:
        return len(line) <= LONGEST_LINE and named_measures(line, dimension) is not None
    except InputError:
        return True


def _split_parts(line: str, dimension: int) -> list[str]:
    """Split a line at commas and "and", if each piece has a size, and for bars a count too."""
    parts = re.split(r"[,;]\s+(?:and )?|\s(?:and|und|et|y|e|en|и|\+|&)\s", line)
    if len(parts) > 2 and not re.search(r"\d", parts[0]):  # a greeting, or the start of a name
        parts[:2] = [", ".join(parts[:2])]
    if len(parts) > 1 and all(names_measures(part, dimension) for part in parts):
        return parts
    if names_measures(line, dimension):
        return [line]
    rests = [take_count(part) for part in parts]
    if all(_find_sizes(rest, dimension) and (count or dimension > 1) for count, rest in rests):
        return parts
    return [line] if line else []


def _find_sizes(line: str, dimension: int) -> list[re.Match[str]]:
    """Return the matches of all that could be the part's size in a line."""
    # A remark in brackets, such as (cut at 45), gives a size only where nothing else does.
    outside = re.sub(r"\([^()]*\)", lambda remark: " " * len(remark[0]), line[:LONGEST_LINE])
    return _sizes_with_enough_sides(outside, dimension) or _sizes_with_enough_sides(
        line[:LONGEST_LINE], dimension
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
    if len(line) <= LONGEST_LINE and (measures := named_measures(line, dimension)):
        return _part_of_measures(measures)
    count, rest = take_count(line)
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
    count, rest = take_count(re.sub(r"[(\[][\s;,]*[)\]]", " ; ", measures.rest))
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
