"""The content of a plan, which every format lays out in its own way."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from bppkit.base.exact import Exact
from bppkit.model.amounts import uses_of, values_of
from bppkit.model.piece_lists import first_bins
from bppkit.model.solution import Solution
from bppkit.report import prose, wording
from bppkit.report.layouts import EXAMINED_PER_SHOWN, Layout, Part, Sides, distinct_layouts, part_of
from bppkit.report.moves import move_table
from bppkit.report.wording import (
    band_text,
    counted,
    item_label,
    item_material,
    item_size,
    long_length,
    size,
)

_MOST_IN_CHECKLIST = 300
_MOST_MOVES = 2000
_TITLES = {"bin": "Even share", "rectangle": "Smallest rectangle", "container": "Loading plan"}


class Table(NamedTuple):
    """A table of text: its headings and its rows."""

    head: list[str]
    rows: list[list[str]]


class Document:
    """The headings, sentences and tables of a report on the first `most` distinct layouts."""

    def __init__(self, solution: Solution, most: int) -> None:
        self.given = solution
        self.solution = solution.closed  # with open sides filled in
        self.instance = instance = self.solution.instance
        self.noun = wording.bin_noun(solution.instance)
        title = "Plan of moves" if solution.instance.existing_bins else _TITLES.get(self.noun)
        self.title = wording.printable(instance.name) or title or "Cutting plan"
        self.by_bin = bool(solution.instance.existing_bins)  # bins go by their own numbers
        bins = first_bins(solution.instance, solution.plan) if self.by_bin else None
        self.layouts = distinct_layouts(self.solution, most, bins)
        self.word = "bin" if self.by_bin else self.noun  # for a bin, in captions
        # The slack in an even share or on a host is no offcut.
        if self.noun == "bin" or (self.by_bin and not instance.min_offcut):
            for layout in self.layouts:
                layout.offcuts = []
        # The number of bins whose layouts are not shown.
        self.omitted = solution.bins - sum(layout.repeat for layout in self.layouts)
        # What is summed up for each layout, by name.
        self.amounts = {name: uses_of(instance, name)[0] for name in instance.limit_names}
        if instance.dimension == 3 and instance.items.weights:
            self.amounts["weight"] = uses_of(instance, "weight")[0]
        if instance.seeks_value:
            self.amounts["value"] = values_of(instance)
        self.shortfall = "Left out" if instance.seeks_value else "Not placed: the stock ran out"
        # A part has the number of its first item among the layouts examined, counted from 1.
        self.numbers: dict[Part, int] = {}
        plan = solution.plan
        examined = min(len(plan), EXAMINED_PER_SHOWN * most)
        for item in sorted(set(plan.item[: plan.start[examined]].tolist())):
            self.numbers.setdefault(part_of(instance, item), item + 1)

    def facts(self, bins: str | None = None) -> dict[str, str]:
        """Return the headline figures. `bins` replaces the caption of the number of bins."""
        layouts = len(self.solution.plan if self.omitted else self.layouts)
        return wording.facts(self.given, bins or f"{self.word.title()}s", layouts)

    def rules(self) -> str:
        """Return the sentences on the rules of the job and the marks in its drawings."""
        between = prose.rules_between_items(self.given.instance)
        sentences = [prose.rules(self.instance, self.noun), between and f"Rules: {between}."]
        return " ".join(filter(None, sentences))

    def purchases(self) -> Table:
        """Return the table of the stock used, with costs if the job has prices of its own."""
        plan, instance = self.solution.plan, self.instance
        bought: Counter[tuple[str, int]] = Counter()
        firsts = plan.item[plan.start[:-1]].tolist()
        for item, stock, repeat in zip(firsts, plan.stock.tolist(), plan.repeat.tolist()):
            bought[item_material(instance, item), stock] += repeat
        priced = any(
            kind.cost not in (1, math.prod(kind.size)) for kind in self.given.instance.stock
        )
        rows = [
            [
                f"{count:,}",
                wording.stock_name(instance, instance.stock[stock]),
                material,
                wording.number(count * instance.stock[stock].price) if priced else "",
            ]
            for (material, stock), count in sorted(bought.items())
        ]
        return _table([f"{self.word.title()}s", "Size", "Material", "Cost"], rows)

    def checklist(self) -> Table:
        """Return the table of all drawn parts and their layouts, or an empty one if too long."""
        counts: Counter[Part] = Counter()
        found_in: dict[Part, dict[str, None]] = {}
        for layout in self.layouts:
            for placed in layout.placed:
                counts[placed.part] += placed.copies * layout.repeat
                found_in.setdefault(placed.part, {})[self._numbers_of(layout)] = None
        rows = [
            [
                f"#{self.numbers[p]}",
                p.label,
                size(self.instance, p.size),
                f"{counts[p]:,}",
                band_text(p.banding),
                ", ".join(found_in[p]),
            ]
            for p in sorted(counts, key=self.numbers.__getitem__)
        ]
        return _table(
            ["Part", "Label", "Size", "Quantity", "Banding", "Bins" if self.by_bin else "Layouts"],
            rows if len(rows) <= _MOST_IN_CHECKLIST else [],
        )

    def bin_name(self, number: int) -> str:
        """Return a layout's number as text, or with existing bins the name of that bin."""
        return wording.bin_name(self.given.instance, number)

    def _numbers_of(self, layout: Layout) -> str:
        """Return a layout's number, or with existing bins the range of its bins."""
        first = self.bin_name(layout.number)
        if not self.by_bin or layout.repeat == 1:
            return first
        last = self.bin_name(layout.number + layout.repeat - 1)
        return f"{first} to {last.rpartition(' ')[2]}"

    def name(self, layout: Layout) -> str:
        """Return what a layout is called: by its own number, or by those of its bins."""
        if not self.by_bin:
            return f"Layout {layout.number}"
        bins = self._numbers_of(layout)
        if layout.number < len(self.given.instance.existing_bins):
            return f"Bin {bins}" if bins.isdecimal() else bins
        return f"New bin{'s' * (layout.repeat > 1)} {bins.removeprefix('new bin ')}"

    def heading(self, layout: Layout) -> str:
        """Return a layout's heading: its number, how many bins of which stock, and material."""
        sides = layout.stock
        if self.noun == "bin":
            sides = (sum(placed.extent[0] * placed.copies for placed in layout.placed),)
        kind = replace(self.instance.stock[self.solution.plan.stock[layout.index]], size=sides)
        what = f"{counted(layout.repeat, self.noun)} of"
        if self.by_bin:
            what = "load" if self.noun == "bin" else "stock"
        stock = f"{what} {wording.stock_name(self.instance, kind)}"
        return ", ".join(
            filter(None, [f"{self.name(layout)}: {stock}", layout.placed[0].part.material])
        )

    def remarks(self, layout: Layout) -> str:
        """Return the sentences under a layout's heading."""
        return prose.remarks(self.solution, self.noun, layout, self.amounts)

    def parts(self, layout: Layout) -> Table:
        """Return the table of a layout's parts: by number, or for a bar in cutting order."""
        counts: Counter[Part] = Counter()
        for placed in layout.placed:
            counts[placed.part] += placed.copies
        order = (
            list(counts)
            if self.instance.dimension == 1
            else sorted(counts, key=self.numbers.__getitem__)
        )
        rows = [
            [
                f"#{self.numbers[p]}",
                p.label,
                size(self.instance, p.size),
                f"{counts[p]:,}",
                "↔" if p.locked else "",
                band_text(p.banding),
                p.rules,
            ]
            for p in order
        ]
        return _table(
            ["Part", "Label", "Size", f"Per {self.word}", "Grain", "Banding", "Rules"], rows
        )

    def steps(self, layout: Layout) -> Table:
        """Return the table of a layout's steps at the saw."""
        rows = []
        for number, step in enumerate(layout.steps, 1):
            several = step.copies > 1
            if step.begun:
                take = "the rest of each" if several else "the rest"
            else:
                piece = step.name or self.noun
                take = f"each of {step.copies} {piece}" if several else piece
            cut = "rip" if step.axis else "cross"
            if step.shaves:
                cut += ", waste off"
            gives = wording.tally(Counter(map(self._result_name, step.gives)))
            if step.gives and several:
                gives += " from each"
            sides = size(self.instance, step.piece, unit=False)
            fence = size(self.instance, (step.fence,), unit=False)
            rows.append([str(number), take, sides, cut, fence, str(step.times), gives])
        return _table(["Step", "Take", "Size", "Cut", "Fence", "Times", "Gives"], rows)

    def _result_name(self, thing: Part | str | Sides) -> str:
        """Name what a step gives: a part by number, a piece by letter, or an offcut by size."""
        if isinstance(thing, Part):
            return f"#{self.numbers[thing]}"
        return thing if isinstance(thing, str) else f"offcut {size(self.instance, thing, False)}"

    def offcuts(self) -> Table:
        """Return the table of the offcuts worth keeping, by material and the largest first."""
        counts: Counter[tuple[str, Sides, int]] = Counter()
        for layout in self.layouts:
            for _, sides in layout.offcuts:
                counts[layout.placed[0].part.material, sides, layout.number] += layout.repeat
        rows = [
            [
                f"{counts[material, sides, number]:,}",
                size(self.instance, sides),
                material,
                self.bin_name(number),
            ]
            for material, sides, number in sorted(counts, key=lambda k: (k[0], -math.prod(k[1])))
        ]
        return _table(["Offcuts", "Size", "Material", "Bin" if self.by_bin else "Layout"], rows)

    def band_lengths(self) -> dict[str, Exact]:
        """Return the length of each band along the placed parts' edges, with no allowance."""
        items = self.instance.items
        lengths: dict[str, Exact] = {}
        if not items.banding or self.instance.dimension != 2:
            return {}
        placed = self.solution.plan.placed(len(items)).tolist()
        for edges, sides, count in zip(items.banding, items.sizes.tolist(), placed):
            for edge, band in enumerate(edges or ()):
                if band and count:
                    name = wording.printable(band)
                    length = Fraction(count * sides[edge // 2], items.scale)
                    lengths[name] = lengths.get(name, 0) + length
        return dict(sorted(lengths.items()))

    def bands(self) -> Table:
        """Return the table of the edge banding that is needed."""
        rows = [
            [name, long_length(self.instance, total)] for name, total in self.band_lengths().items()
        ]
        return _table(["Band", "Length"], rows)

    def overview(self) -> dict[str, Table]:
        """Return the tables that come before the layouts, by their titles."""
        on_hand = any(kind.quantity is not None for kind in self.instance.stock) or self.by_bin
        tables = {}
        if self.noun not in ("bin", "rectangle"):
            tables["Stock to use" if on_hand else "What to buy"] = self.purchases()
        tables |= {
            "Moves": Table(*move_table(self.given, _MOST_MOVES)),
            "Edge banding": self.bands(),
            "Parts": self.checklist(),
            "Offcuts to keep": self.offcuts(),
        }
        return {title: table for title, table in tables.items() if table.rows}

    def unplaced(self) -> Table:
        """Return the table of the items that are not placed, cut short if they are very many."""
        instance = self.instance
        rows = [
            [
                item_label(instance, item),
                size(instance, item_size(instance, item)),
                item_material(instance, item),
                f"{count:,}",
            ]
            for item, count in self.solution.unplaced[:2000]
        ]
        more = len(self.solution.unplaced) - len(rows)
        if more > 0:
            rows.append(["", f"and {more:,} more", "", ""])
        quantity = "Quantity" if instance.seeks_value else "Missing"
        return _table(["Label", "Size", "Material", quantity], rows)

    def omission(self) -> str:
        """Return the sentence on the bins that are not drawn, or nothing if all are."""
        if not self.omitted:
            return ""
        bins = counted(self.omitted, self.noun)
        return f"{bins} more are not drawn; the CSV report lists every part."


def _table(head: list[str], rows: list[list[str]]) -> Table:
    """Return a table without the columns in which every cell is empty."""
    kept = [column for column in range(len(head)) if any(row[column] for row in rows)]
    return Table([head[c] for c in kept], [[row[c] for c in kept] for row in rows])
