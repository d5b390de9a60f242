"""The content of a plan, which every format lays out in its own way."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bppkit.base.exact import Exact
from bppkit.model.amounts import Amounts, uses_of, values_of
from bppkit.model.solution import Solution
from bppkit.report import wording
from bppkit.report.layouts import Layout, Part, Sides, distinct_layouts, part_of
from bppkit.report.wording import (
    band_text,
    counted,
    item_label,
    item_material,
    item_size,
    long_length,
    size,
)

_MOST_CHECKED = 300
_TITLES = {"bin": "Even share", "rectangle": "Smallest rectangle", "container": "Loading plan"}
_EDGES = {1: ("start", "end"), 2: ("left", "right", "bottom", "top")}
_HOW_TO_LOAD = (
    "Load the boxes in the order of their numbers. Each step is seen from above, with earlier "
    "boxes in grey. A position is that of a box's lowest corner nearest to the corner marked 0."
)
HOW_TO_SAW = (
    "Follow the steps in order; the drawing shows each step's number on its cuts. A rip runs along "
    "the sheet's length and cuts from a size's second figure; a cross cut from its first. The "
    "piece at the fence has the fence's measure. Mark a piece with its letter, for a later step."
)


class Table(NamedTuple):
    head: list[str]
    rows: list[list[str]]


class Document:
    """The first `most` distinct layouts; `omitted` counts the bins of the others."""

    def __init__(self, solution: Solution, most: int) -> None:
        self.given, self.solution = solution, solution.closed
        self.instance, self.noun = self.solution.instance, wording.bin_noun(solution.instance)
        self.title = wording.printable(self.instance.name) or _TITLES.get(self.noun, "Cutting plan")
        self.layouts, plan = distinct_layouts(self.solution, most), solution.plan
        for layout in self.layouts if self.noun == "bin" else ():
            layout.offcuts = []
        self.omitted = solution.bins - sum(layout.repeat for layout in self.layouts)
        self.amounts = {name: uses_of(self.instance, name)[0] for name in self.instance.limit_names}
        if self.instance.dimension == 3 and self.instance.items.weights:
            self.amounts["weight"] = uses_of(self.instance, "weight")[0]
        self.shortfall = "Not placed: the stock ran out"
        if self.instance.seeks_value:
            self.amounts["value"], self.shortfall = values_of(self.instance), "Left out"
        self.numbers: dict[Part, int] = {}
        for item in sorted(set(plan.item[: plan.start[min(len(plan), 20 * most)]].tolist())):
            self.numbers.setdefault(part_of(self.instance, item), item + 1)

    def facts(self, bins: str | None = None) -> dict[str, str]:
        layouts = len(self.solution.plan if self.omitted else self.layouts)
        return wording.facts(self.given, bins or f"{self.noun.title()}s", layouts)

    def rules(self) -> str:
        instance = self.instance
        rules = [f"Kerf {size(instance, (instance.kerf,))}." if instance.kerf else "No kerf."]
        rules = rules if instance.kerf or self.noun not in _TITLES else []
        if instance.trims:
            trims = zip(instance.trims, _EDGES[instance.dimension])
            named = (f"{size(instance, (trim,))} at the {edge}" for trim, edge in trims if trim)
            rules.append(f"First trim {', '.join(named)}.")
        elif instance.trim:
            edges = "both ends" if instance.dimension == 1 else "every edge"
            rules.append(f"Trim {size(instance, (instance.trim,))} from {edges} first.")
        if instance.dimension == 3:
            rules.append(_HOW_TO_LOAD)
            if instance.support:
                rules.append(f"At least {float(instance.support):.0%} of each base has support.")
        if instance.dimension == 2:
            if instance.guillotine:
                rules.append("Every cut runs from edge to edge.")
            elif self.noun == "sheet":
                rules.append("Free layout: not for a panel saw.")
            if not instance.items.rotate.all():
                rules.append(f"↔ marks a part whose grain runs along the {self.noun}'s length.")
            if instance.items.banding:
                rules.append("A thick line marks a banded edge.")
            if instance.items.finished:
                rules.append("All sizes are cut sizes: the banding's thickness is already off.")
        return " ".join(rules)

    def purchases(self) -> Table:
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
                wording.number(count * instance.stock[stock].price) * priced,
            ]
            for (material, stock), count in sorted(bought.items())
        ]
        return _table([f"{self.noun.title()}s", "Size", "Material", "Cost"], rows)

    def checklist(self) -> Table:
        """Every part that is drawn, and the layouts that give it."""
        counts: Counter[Part] = Counter()
        homes: dict[Part, dict[str, None]] = {}
        for layout in self.layouts:
            for placed in layout.placed:
                counts[placed.part] += placed.copies * layout.repeat
                homes.setdefault(placed.part, {})[str(layout.number)] = None
        rows = [
            [
                f"#{self.numbers[p]}",
                p.label,
                size(self.instance, p.size),
                f"{counts[p]:,}",
                band_text(p.banding),
                ", ".join(homes[p]),
            ]
            for p in sorted(counts, key=self.numbers.__getitem__)
        ]
        return _table(
            ["Part", "Label", "Size", "Quantity", "Banding", "Layouts"],
            rows if len(rows) <= _MOST_CHECKED else [],
        )

    def heading(self, layout: Layout) -> str:
        sides = layout.stock
        if self.noun == "bin":
            sides = (sum(placed.extent[0] * placed.copies for placed in layout.placed),)
        kind = replace(self.instance.stock[self.solution.plan.stock[layout.index]], size=sides)
        stock = f"{counted(layout.repeat, self.noun)} of {wording.stock_name(self.instance, kind)}"
        return ", ".join(
            filter(None, [f"Layout {layout.number}: {stock}", layout.placed[0].part.material])
        )

    def remarks(self, layout: Layout) -> str:
        if self.noun == "bin":
            return counted(sum(placed.copies for placed in layout.placed), "item") + " ".join(
                [".", *self._loads(layout)]
            )
        fill = float(
            sum(math.prod(p.extent) * p.copies for p in layout.placed) / math.prod(layout.stock)
        )
        offcuts = ", ".join(size(self.instance, sides) for _, sides in layout.offcuts[:6])
        remarks = [f"Fill {fill:.1%}, waste {1 - fill:.1%}."]
        if offcuts:
            remarks.append(f"Offcut{'s' * (len(layout.offcuts) > 1)}: {offcuts}.")
        elif len(layout.stock) == 1 and layout.waste:
            remarks.append(f"Left over: {size(self.instance, layout.waste[0][1])}.")
        if len(layout.stock) == 3:
            remarks.append(self._gravity(layout))
        if layout.steps and (trimmed := self.instance.trimmed(layout.stock)) != layout.stock:
            remarks.append(f"First trim the {self.noun} to {size(self.instance, trimmed)}.")
        return " ".join(remarks + self._loads(layout))

    def _gravity(self, layout: Layout) -> str:
        """Without weights, as if all boxes were equally dense."""
        given = bool(self.instance.items.weights)
        masses = [float(p.part.weight if given else math.prod(p.extent)) for p in layout.placed]
        centres = np.array(
            [[float(a + b / 2) for a, b in zip(p.at, p.extent)] for p in layout.placed]
        )
        centre = np.average(centres, axis=0, weights=masses if sum(masses) else None)
        places = max(0, 2 - math.floor(math.log10(min(layout.stock))))
        where = ", ".join(f"{axis} {value:.{places}f}" for axis, value in zip("xyz", centre))
        return f"Centre of gravity at {where}" + ("." if given else ", by volume.")

    def _loads(self, layout: Layout) -> list[str]:
        """Its value, and what it uses of each limit."""
        plan = self.solution.plan
        entries, kind = plan.entries(layout.index), self.instance.stock[plan.stock[layout.index]]
        loads = []
        for name, (steps, scale) in self.amounts.items():
            own = Amounts(steps[plan.item[entries]], scale).total(plan.count[entries])
            most = dict(kind.limits).get(name)
            limit = "" if most is None else f" of {wording.number(most)}"
            loads.append(f"{wording.printable(name).capitalize()} {wording.number(own)}{limit}.")
        return loads

    def parts(self, layout: Layout) -> Table:
        """In 1D in cutting order."""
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
                "↔" * p.locked,
                band_text(p.banding),
                p.rules,
            ]
            for p in order
        ]
        return _table(
            ["Part", "Label", "Size", f"Per {self.noun}", "Grain", "Banding", "Rules"], rows
        )

    def steps(self, layout: Layout) -> Table:
        rows = []
        for number, step in enumerate(layout.steps, 1):
            piece = step.name or self.noun
            piece = f"each of {step.copies} {piece}" if step.copies > 1 else piece
            gives = Counter(map(self._name, step.gives))
            rows.append(
                [
                    str(number),
                    "the rest" + " of each" * (step.copies > 1) if step.begun else piece,
                    size(self.instance, step.piece, False),
                    ("rip" if step.axis else "cross") + ", waste off" * step.shaves,
                    size(self.instance, (step.fence,), False),
                    str(step.times),
                    ", ".join(name + f" (×{n})" * (n > 1) for name, n in gives.items())
                    + " from each" * bool(gives and step.copies > 1),
                ]
            )
        return _table(["Step", "Take", "Size", "Cut", "Fence", "Times", "Gives"], rows)

    def _name(self, thing: Part | str | Sides) -> str:
        if isinstance(thing, Part):
            return f"#{self.numbers[thing]}"
        return thing if isinstance(thing, str) else f"offcut {size(self.instance, thing, False)}"

    def offcuts(self) -> Table:
        counts: Counter[tuple[str, Sides, int]] = Counter()
        for layout in self.layouts:
            for _, sides in layout.offcuts:
                counts[layout.placed[0].part.material, sides, layout.number] += layout.repeat
        rows = [
            [
                f"{counts[material, sides, number]:,}",
                size(self.instance, sides),
                material,
                str(number),
            ]
            for material, sides, number in sorted(counts, key=lambda k: (k[0], -math.prod(k[1])))
        ]
        return _table(["Offcuts", "Size", "Material", "Layout"], rows)

    def band_lengths(self) -> dict[str, Exact]:
        """Along the edges of the parts that are placed, with no allowance."""
        items, lengths = self.instance.items, dict[str, Exact]()
        if not items.banding or self.instance.dimension != 2:
            return {}
        placed = self.solution.plan.placed(len(items)).tolist()
        for edges, sides, count in zip(items.banding, items.sizes.tolist(), placed):
            for edge, band in enumerate(edges or ()):
                if band and count:
                    name, length = (
                        wording.printable(band),
                        Fraction(count * sides[edge // 2], items.scale),
                    )
                    lengths[name] = lengths.get(name, 0) + length
        return dict(sorted(lengths.items()))

    def bands(self) -> Table:
        rows = [
            [name, long_length(self.instance, total)] for name, total in self.band_lengths().items()
        ]
        return _table(["Band", "Length"], rows)

    def overview(self) -> dict[str, Table]:
        """The tables before the layouts, by their titles."""
        on_hand = any(kind.quantity is not None for kind in self.instance.stock)
        tables = {
            "Stock to use" if on_hand else "What to buy": self.purchases(),
            "Edge banding": self.bands(),
            "Parts": self.checklist(),
            "Offcuts to keep": self.offcuts(),
        }
        if self.noun in ("bin", "rectangle"):
            del tables[next(iter(tables))]
        return {title: table for title, table in tables.items() if table.rows}

    def unplaced(self) -> Table:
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
        return _table(
            ["Label", "Size", "Material", "Quantity" if instance.seeks_value else "Missing"],
            rows + [["", f"and {more:,} more", "", ""]] * (more > 0),
        )

    def omission(self) -> str:
        return (
            f"{counted(self.omitted, self.noun)} more are not drawn; the CSV report lists every "
            "part." * bool(self.omitted)
        )


def _table(head: list[str], rows: list[list[str]]) -> Table:
    """Without the columns that are empty."""
    kept = [column for column in range(len(head)) if any(row[column] for row in rows)]
    return Table([head[c] for c in kept], [[row[c] for c in kept] for row in rows])
