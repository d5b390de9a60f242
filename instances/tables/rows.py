"""Telling the parts from the headings, totals, summaries and hardware among them."""

import re
from bisect import bisect_left
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bppkit.base.errors import InputError
from bppkit.base.option_names import option, spelling
from bppkit.instances.cells.grid import Grid
from bppkit.instances.cells.table import is_bad
from bppkit.instances.tables import values as read
from bppkit.instances.tables.account import Account
from bppkit.instances.tables.columns import Block, Columns
from bppkit.instances.tables.parts.row_signs import WORD, Signs, signs_of
from bppkit.instances.tables.structure import Heading, has_total, is_heading
from bppkit.instances.words import vocabulary as words
from bppkit.instances.words.headers import meaning, tokens_of
from bppkit.instances.words.materials import PARTS, material_in

_SUMMARY = "a summary"
_SEVERAL_SETS = re.compile(
    r"\b\d+ ?(?:sets?|times|off|copies|units|x|×)(?:\)|$| [^\d])|(?:^|[ (])(?<!\d )[x×] ?\d+\)?$",
    re.IGNORECASE,
)


@dataclass
class RowSorter:
    """A filter that takes the blocks of one table in turn, and keeps their rows of parts.

    It reports every other row to the account, and collects the headings.
    """

    account: Account
    of_parts: bool  # and not of stock
    several_blocks: bool
    headings: list[tuple[int, str]] = field(default_factory=list)
    # The first side and the quantity of all parts so far under the current headers.
    _lengths: list[Any] = field(default_factory=list)
    _counts: list[Any] = field(default_factory=list)
    _headers: list[str] = field(default_factory=list)
    _parts_before_total: int = 0  # how many of them stand above the last total
    _any_parts: bool = False

    def parts(self, block: Block) -> Block:
        """Return the block with only its rows of parts.

        Whole columns show which rows are plainly parts. Only the others are examined one by one.
        """
        columns, rows = block
        if columns.headers != self._headers:
            self._headers = columns.headers
            self._lengths, self._counts = [], []
            self._parts_before_total = 0
        if self.account.row_word == "record" or not rows:
            return block
        signs = signs_of(block, self.of_parts)
        unusual = [*np.flatnonzero(signs.unusual).tolist(), len(rows)]
        kept = np.zeros(len(rows), bool)
        # The first part without a name matters, since a later row without one is no total.
        all_named = True
        previous_number = 0  # shows whether a blank line or a heading is above a row
        index = 0
        while index < len(rows):
            end = index if self._follows_total() else unusual[bisect_left(unusual, index)]
            if all_named and (unnamed := signs.unnamed[index:end]).any():
                end = index + int(unnamed.argmax())
            if end == index:
                number, cells = rows[index]
                if not signs.plain[index]:
                    gap = number > previous_number + 1
                    if (resume := self._skip_other_section(columns, rows, index, gap)) > index:
                        index = resume
                        continue
                end += 1
                if self._skip_total_at(block, index, signs, all_named):
                    index = end
                    continue
                # A lone cell may begin with a digit and still be a heading: "18 mm birch".
                suspect = not signs.plain[index] or signs.lone_text[index]
                if suspect and self._skip_if_no_part(columns, number, cells):
                    was_heading = self.headings and self.headings[-1][0] == number
                    index, previous_number = end, 0 if was_heading else number
                    continue
                if self._skip_if_not_cut(block, index, signs):
                    index = end
                    continue
                all_named = all_named and not signs.unnamed[index]
            kept[index:end] = True
            self._remember(columns, rows[index:end])
            index, previous_number = end, int(rows.numbers[end - 1])
        return Block(columns, rows.only(kept))

    def _remember(self, columns: Columns, parts: Grid) -> None:
        """Record the parts, for the totals that may follow them."""
        quantity = columns.of.get("quantity")
        self._lengths += parts.column(columns.sides[0])
        self._counts += [1] * len(parts) if quantity is None else parts.column(quantity)
        self._any_parts = True

    def _follows_total(self) -> bool:
        """Tell whether no part has come since the last total."""
        return 0 < self._parts_before_total == len(self._lengths)

    def _skip_total_at(self, block: Block, index: int, signs: Signs, all_named: bool) -> bool:
        """Skip a row that is a total by its words, or by its sum and its lack of a name."""
        number, cells = block.rows[index]
        if signs.total[index]:
            return self._skip_if_total(block.columns, number, cells, signs.label)
        unnamed = signs.plain[index] and all_named and signs.unnamed[index]
        if unnamed and self._adds_up(block.columns, cells, 2):
            self._skip_total(number, doubtful=index + 1 < len(block.rows))
            return True
        return False

    def _skip_if_not_cut(self, block: Block, index: int, signs: Signs) -> bool:
        """Skip hardware, stock, or a figure under a total, and tell whether the row was one."""
        columns = block.columns
        number, cells = block.rows[index]
        if signs.hardware[index]:
            if not all(read.is_numeric(cells[side]) for side in columns.sides):
                self.account.skip(number, "hardware", warn=True)
                return True
            self.account.doubt(number, "{} is cut as a part, although it seems to be hardware")
        quantity = columns.of.get("quantity")
        if self._follows_total() and quantity is not None and cells[quantity] == "":
            self.account.skip(number, "it follows a total, and has no quantity", warn=True)
            return True
        if signs.stock[index]:
            self.account.skip(number, _stock_cause())
        return bool(signs.stock[index])

    def _skip_if_total(self, columns: Columns, number: int, cells: list[Any], label: int) -> bool:
        """Skip a row with a word such as "total" if it is a total, and tell whether it was.

        "Frame A subtotal" is one by its name. "Total Gym shelf" is one only if its length adds up.
        """
        names = {c: tokens_of(cell) for c, cell in enumerate(cells) if has_total([cell])}
        own = [name for c, name in names.items() if c in (0, label) or cells[label] == ""]
        if not own:
            return False  # a part with a remark such as "4 in total"
        sure = (
            any(" ".join(name) in words.TOTALS for name in own)
            or not all(read.is_numeric(cells[side]) for side in columns.sides)
            or self._adds_up(columns, cells, 1)
        )
        likely = any(name[-1] in words.TOTALS or "sub" in name[0] for name in own)
        if sure or likely:
            self._skip_total(number, doubtful=not sure)
        else:
            self.account.doubt(number, "{} is cut as a part, although its name speaks of a total")
        return sure or likely

    def _skip_total(self, number: int, doubtful: bool) -> None:
        """Report a row as a total, and start the next sum after it."""
        self.account.skip(
            number, "it seems to be a total" if doubtful else "a total", warn=doubtful
        )
        self._parts_before_total = len(self._lengths)

    def _adds_up(self, columns: Columns, cells: list[Any], least: int) -> bool:
        """Tell whether a row's length is the sum of the parts since the last total, or of all.

        The sum may be with or without the quantities, and must be of `least` rows or more.
        """
        stated = read.amount(cells[columns.sides[0]])
        for start in (self._parts_before_total, 0):
            rows = range(start, len(self._lengths))
            once = with_quantities = 0.0
            for above in reversed(rows):
                length = read.amount(self._lengths[above])
                once += length
                with_quantities += length * (read.amount(self._counts[above]) or 1)
                if once > stated * (1 + 1e-9):
                    break
            else:
                if (
                    len(rows) >= least
                    and min(abs(stated - once), abs(stated - with_quantities)) < 1e-9 * stated
                ):
                    return True
        return False

    def _skip_other_section(self, columns: Columns, rows: Grid, index: int, gap: bool) -> int:
        """Skip a summary, a stock list or another table that begins at `index`.

        Return the index at which the parts go on, which is `index` itself if nothing is skipped.
        """
        cause = self._kind_of_section(columns, rows[index][1], gap) if index + 1 < len(rows) else ""
        if not cause:
            return index
        later = range(index + 1, len(rows))
        end = next((i for i in later if _heads_parts(rows[i][1])), len(rows))
        if end == len(rows) and not (self._any_parts or self.several_blocks):
            return index
        section = [cells for _, cells in rows[index:end]]
        like_parts = any(all(read.is_numeric(cells[c]) for c in columns.sides) for cells in section)
        sure = cause == _SUMMARY and section[1:] and not any(map(read.is_numeric, section[1]))
        for number, _ in rows[index:end]:
            self.account.skip(number, cause, warn=like_parts and not sure)
        return end

    def _kind_of_section(self, columns: Columns, cells: list[Any], gap: bool) -> str:
        """Return what kind of other section a row begins, as a reason to skip it, or "".

        After a `gap`, one known column name is enough to begin another table.
        """
        filled = [cell for cell in cells if cell != ""]
        if is_heading(cells):
            name = tokens_of(filled[0]) if self.of_parts else []
            if isinstance(filled[0], Heading) and " ".join(name) in words.INVENTORIES:
                return _stock_cause()
            return _SUMMARY if words.SUMMARIES.intersection(name[-2:]) else ""
        if not self._any_parts or any(map(read.is_numeric, filled)) or any(map(is_bad, filled)):
            return ""
        names = sum(meaning(cell).role is not None for cell in filled)
        sized = cells[columns.sides[0]].lower() not in words.PLACEHOLDERS
        headed = len(filled) > 1 and (sized or meaning(filled[0]).rank > 0)
        return "another table" if headed and names >= (1 if gap else 2) else ""

    def _skip_if_no_part(self, columns: Columns, number: int, cells: list[Any]) -> bool:
        """Skip a total, comment, heading, remark or row without a size, and tell if it was."""
        sizes = [cells[column] for column in columns.sides]
        filled = [cell for cell in cells if cell != ""]
        if any(map(is_bad, sizes)):
            return False
        if has_total(cells) and not all(map(read.is_numeric, sizes)):
            self._skip_total(number, doubtful=False)
        elif is_bad(filled[0]):
            self.account.fault(number, read.bad_cell(filled[0]))
        elif str(cells[0]).startswith(("#", "//")) and not all(map(read.is_numeric, sizes)):
            self.account.skip(number, "a comment")
            self.headings.append((number, " ".join(map(str, filled)).lstrip("#/ ")))
        elif isinstance(cells[0], Heading) or (len(cells) > 1 and _is_title(cells, sizes)):
            self.account.skip(number, "a heading")
            self.headings.append((number, " ".join(map(str, filled))))
            if _SEVERAL_SETS.search(self.headings[-1][1]):
                self.account.doubt(number, "{} seems to ask for several sets, but one is cut")
        elif not any(sizes) and _names_material(columns, cells, filled):
            self.account.skip(number, "a heading")
            self.headings.append((number, filled[0]))
        elif _is_assembly(columns, cells):
            self.account.skip(number, "an assembly, whose sizes are all zero")
        elif all(str(size).lower() in words.PLACEHOLDERS for size in sizes) and (
            len(filled) > 1 or "" in sizes
        ):
            self.account.skip(number, "no size", warn=True)
        elif len(filled) == 2 and str(filled[0]).endswith(":") and "" in sizes:
            self.account.skip(number, "a remark", warn=True)
        else:
            return False
        return True


def _stock_cause() -> str:
    """Return the reason for skipping rows of stock in a list of parts."""
    if spelling() == "page":
        return "stock, which is entered apart from the list"
    return f"stock, which {option('stock')} or {option('stock_file')} gives"


def _heads_parts(cells: list[Any]) -> bool:
    """Tell whether a row is a heading such as "Doors", under which parts follow."""
    name = tokens_of(" ".join(map(str, cells))) if is_heading(cells) else []
    return bool(PARTS.intersection(name)) and not words.SUMMARIES.intersection(name)


def _is_title(cells: list[Any], sizes: list[Any]) -> bool:
    """Tell whether a row is a heading, and not a part with a mistyped size."""
    filled = [cell for cell in cells if cell != ""]
    if len(filled) == 1 and filled[0] in sizes:
        # "76O" alone is a slip in a size, and "18 mm birch" a heading.
        return is_heading(cells) and len(max(WORD.findall(filled[0]), key=len, default="")) > 2
    return is_heading(cells) or (len(filled) == 1 and bool(re.search(r"[^\d.,]", str(filled[0]))))


def _is_assembly(columns: Columns, cells: list[Any]) -> bool:
    """Tell whether a row has three sides and all are zero, as CAD programs list an assembly."""
    given = [cells[c] for c in (*columns.sides, *columns.section) if cells[c] != ""]
    try:
        sides = [side for cell in given for side in read.sizes(cell, ".")]
    except InputError:
        return False
    return len(sides) > 2 and not any(side.value for side in sides)


def _names_material(columns: Columns, cells: list[Any], filled: list[Any]) -> bool:
    """Tell whether a row without a quantity begins with a material, as a heading may."""
    uncounted = "quantity" in columns.of and cells[columns.of["quantity"]] == ""
    return uncounted and filled[0] is cells[0] and bool(material_in(str(filled[0])))
