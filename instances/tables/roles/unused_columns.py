"""The columns that have no role. One of numbers, or of yes and no, matters unless known not to."""

import math
import re
from collections.abc import Iterator
from datetime import date, time

from bppkit.base.option_names import option
from bppkit.instances.draft import WARNING
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import listed
from bppkit.instances.tables.roles.reading import Reading
from bppkit.instances.tables.roles.rule_columns import hint_at_rules
from bppkit.instances.words import column_kinds as kinds
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.counts import counts_contents, counts_things
from bppkit.instances.words.headers import LENGTHS, meaning, tokens_of

_ON_TURNING = re.compile(r"rotat|grain|maserung|drehen", re.IGNORECASE)
_ZERO = re.compile(r"0+(?:[.,]0+)? ?\D{0,3}")
# Dates, amounts of money, and codes with a leading zero or with too many digits for a measure.
_NO_MEASURE = re.compile(r"\d{1,4}([-./])\d\d?\1\d{2,4}.*|.*[$€£¥₺₽].*|0\d+|\d{6,}|\d{3,}-[\d-]+")
# From one unit of length, area or volume to another, apart from powers of ten.
_FACTORS = [base**power for base in (1, 12, 25.4, 304.8) for power in (1, 2, 3, -1, -2, -3)]
_ROUNDING = 0.02  # the share by which a derived number may be off
_ENOUGH_ROWS = 3  # for a pattern in the numbers to be no accident


def numbers_without_a_role(reading: Reading) -> None:
    """Name the filled columns that have no role, with one warning for all that could matter."""
    columns, account = reading.columns, reading.account
    hinted = hint_at_rules(reading.block, reading.dimension, account)
    said = "\n".join(note for note in account.notes if note.startswith(WARNING))
    doubtful, ignored = [], []
    for column in columns.unused():
        name = columns.name(column)
        texts = set(map(str, reading.block.values(column)))
        if column in hinted or all(text.lower() in words.PLACEHOLDERS for text in texts):
            continue
        if reading.dimension == 2 and _ON_TURNING.search("\n".join(texts)):
            _warn_of_turning(reading, name)
        if reading.dimension and tokens_of(columns.headers[column]) in (["value"], ["profit"]):
            account.warn(f"{name} is ignored without {option('objective', 'value')}")
        elif not re.search(rf"{re.escape(name)}(?!\d)", said) and _matters(reading, column, texts):
            doubtful.append(name)
        else:
            ignored.append(name.removeprefix("column "))
    if doubtful:
        them = "them" if doubtful[1:] else "it"
        names = " and ".join(filter(None, (listed(doubtful[:-1]), doubtful[-1])))
        account.warn(f"{names} could matter, but the plan ignores {them}")
    if ignored:
        account.note(f"columns not used: {', '.join(ignored)}")


def _warn_of_turning(reading: Reading, name: str) -> None:
    """Warn that an unused column speaks of how the parts may turn."""
    columns = reading.columns
    remedy = "give the list a column named Grain"
    if "grain" in columns.of:
        remedy = f"only {columns.name(columns.of['grain'])} counts"
    reading.account.warn(f"{name} speaks of grain or rotation, and the plan ignores it; {remedy}")


def _matters(reading: Reading, column: int, texts: set[str]) -> bool:
    """Tell whether an unused column could change the plan."""
    header = reading.words(column)
    telling = (text for text in texts if not _says_nothing(text))
    filled = [text for text, _ in zip(telling, reading.sample(column))]
    if not filled:
        return False
    if header & words.UNSUPPORTED:
        return True
    if not reading.of_file:
        return False  # a program's records hold much that is not about packing
    if header & kinds.RULES or any(text.endswith("°") for text in filled):
        return True
    if kinds.are_flags(filled):
        return not _harmless_header(reading, column, flags=True)
    if 2 * sum(_is_measure(text) for text in filled) <= len(filled):
        return False
    if any(isinstance(cell, date | time) for cell in reading.sample(column)):
        return False
    if not any(reading.columns.headers):
        return not reading.chosen and column not in reading.columns.explained
    harmless = _harmless_header(reading, column, flags=False) or _numbers_rows(reading, column)
    return not (harmless or column in reading.columns.sizes_repeated or _derived(reading, column))


def _says_nothing(text: str) -> bool:
    """Tell whether a cell holds a zero, a no or a dash."""
    plain = text.lower()
    return plain in words.PLACEHOLDERS or plain in kinds.NO or bool(_ZERO.fullmatch(plain))


def _is_measure(text: str) -> bool:
    """Tell whether a text is a number, with or without a unit, and no date, price or code."""
    number = read.is_number(text.lstrip("±")) and any(map(str.isdigit, text))
    return (number or read.is_numeric(text)) and not _NO_MEASURE.fullmatch(text)


def _harmless_header(reading: Reading, column: int, flags: bool) -> bool:
    """Tell whether the header names something that has no bearing on this job."""
    columns, header = reading.columns, reading.words(column)
    role, rank, unit = meaning(columns.headers[column])
    if header & (kinds.RECORDS | words.HARMLESS) or column in columns.explained:
        return True
    counted = columns.headers[columns.of["quantity"]] if "quantity" in columns.of else ""
    per_pack = counts_contents(columns.headers[column]) or (
        header & kinds.PACKS and "per" in header
    )
    if per_pack and counts_things(counted):
        return True  # the contents of what is counted
    if role not in LENGTHS:
        if role in ("rotate", "lock", "grain"):
            return reading.dimension in (1, 3) or (not reading.dimension and role != "grain")
        known = role not in (None, "quantity", "enabled")
        return known or (not flags and kinds.is_bookkeeping(columns.headers[column]))
    if header & (words.AS_FINISHED | kinds.OVERALL | kinds.AXES):
        return True
    used = [meaning(columns.headers[c]) for c in (*columns.sides, *columns.section)]
    if role == "length" and "length" not in columns.of and reading.dimension == 1:
        return True  # the length of a roll that is slit
    return any(own.rank == 5 > rank or (own.role == role and own.unit != unit) for own in used)


def _numbers_rows(reading: Reading, column: int) -> bool:
    """Tell whether a column counts the rows. Unless it comes first, that takes a few of them."""
    numbers = reading.numbers(column)
    rising = numbers == [numbers[0] + i for i in range(len(numbers))]
    return rising and (column == 0 or len(numbers) > _ENOUGH_ROWS)


def _derived(reading: Reading, column: int) -> bool:
    """Tell whether a column follows from those in use, as an area or a length in inches does."""
    own = [reading.number(cell) or _leading_number(cell) for cell in reading.sample(column)]
    for source in _sources(reading):
        pairs = [(a, b) for a, b in zip(own, source) if a and b]
        if 2 * len(pairs) <= len(own):
            continue
        ratios = [a / b for a, b in pairs]
        if max(ratios) > min(ratios) * (1 + 2 * _ROUNDING):
            continue
        bases = {b for _, b in pairs}
        varied = max(bases) > min(bases) * (1 + 10 * _ROUNDING)
        if varied and (len(bases) >= _ENOUGH_ROWS or _converts(ratios[0])):
            return True
        if all(a == b for a, b in pairs):
            return True
    return False


def _leading_number(cell: object) -> float:
    """Return the number that a text such as `0.4 m²` begins with, or 0."""
    found = re.match(r"\d{1,15}(?:[.,]\d+)?", str(cell))
    return float(found[0].replace(",", ".")) if found else 0.0


def _converts(ratio: float) -> bool:
    """Tell whether a ratio is that of two units."""
    powers = (math.log10(ratio / factor) for factor in _FACTORS)
    return any(abs(power - round(power)) < _ROUNDING / 2 for power in powers)


def _sources(reading: Reading) -> Iterator[list[float]]:
    """Yield what a column may be derived from, each for one piece and for the row's quantity."""
    columns, of = reading.columns, reading.columns.of
    sides = [reading.numbers(c) for c in (*columns.sides, *columns.section)]
    sizes = list(zip(*sides))
    measures = [*sides, *([reading.numbers(of["weight"])] if "weight" in of else [])]
    if len(sides) > 1:
        measures += [[math.prod(size[:count]) for size in sizes] for count in (2, 3)]
        measures.append([size[0] + size[1] for size in sizes])
    yield from measures
    if "quantity" in of:
        counts = reading.numbers(of["quantity"])
        yield counts
        yield from ([a * count for a, count in zip(measure, counts)] for measure in measures)
