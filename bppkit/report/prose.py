"""The sentences of a report: the rules of the job, and the remarks on each layout."""

import math
from collections.abc import Mapping

import numpy as np

from bppkit.model.amounts import Amounts
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.report.layouts import Layout
from bppkit.report.wording import counted, number, printable, size

_EDGES = {1: ("start", "end"), 2: ("left", "right", "bottom", "top")}
_MOST_NAMED_PAIRS = 3
_HOW_TO_LOAD = (
    "Load the boxes in the order of their numbers. Each step is seen from above, with earlier "
    "boxes in grey. A position is that of a box's lowest corner nearest to the corner marked 0."
)
HOW_TO_SAW = (
    "Follow the steps in order; the drawing shows each step's number on its cuts. A rip runs along "
    "the sheet's length and cuts from a size's second figure; a cross cut from its first. The "
    "piece at the fence has the fence's measure. Mark a piece with its letter, for a later step."
)


def rules(instance: Instance, noun: str) -> str:
    """Describe the rules of a job and the marks in its drawings. `noun` is its word for a bin."""
    sentences = []
    if instance.kerf:
        sentences.append(f"Kerf {size(instance, (instance.kerf,))}.")
    elif noun in ("bar", "sheet", "roll") and not instance.existing_bins:
        sentences.append("No kerf.")
    if instance.trims:
        trims = zip(instance.trims, _EDGES[instance.dimension])
        named = (f"{size(instance, (trim,))} at the {edge}" for trim, edge in trims if trim)
        sentences.append(f"First trim {', '.join(named)}.")
    elif instance.trim:
        edges = "both ends" if instance.dimension == 1 else "every edge"
        sentences.append(f"Trim {size(instance, (instance.trim,))} from {edges} first.")
    if instance.dimension == 3:
        sentences.append(_HOW_TO_LOAD)
        if instance.support:
            sentences.append(f"At least {float(instance.support):.0%} of each base has support.")
    if instance.dimension == 2:
        if instance.guillotine:
            sentences.append("Every cut runs from edge to edge.")
        elif noun == "sheet":
            sentences.append("Free layout: not for a panel saw.")
        if not instance.items.rotate.all():
            sentences.append(f"↔ marks a part whose grain runs along the {noun}'s length.")
        if instance.items.banding:
            sentences.append("A thick line marks a banded edge.")
        if instance.items.finished:
            sentences.append("All sizes are cut sizes: the banding's thickness is already off.")
    return " ".join(sentences)


def rules_between_items(instance: Instance) -> str:
    """Say in one line which rules between items hold, or nothing if none does."""
    items, found = instance.items, []
    if apart := instance.apart:
        if len(apart) <= _MOST_NAMED_PAIRS and (apart.pairs < 0).all():
            pairs = (" and ".join(map(str, dict.fromkeys(pair))) for pair in apart.records())
            found.append(f"apart: {printable(', '.join(pairs))}")
        else:
            found.append(f"{counted(len(apart), 'pair')} apart")
    if sets := set(items.together or ()) - {None}:
        found.append(f"{counted(len(sets), 'set')} together")
    if restricted := sum(own is not None for own in items.only_on or ()):
        found.append(f"{counted(restricted, 'item')} only on some stock")
    if (most := instance.max_classes) is not None:
        found.append(f"at most {most:,} class{'es' * (most > 1)} in a bin")
    if items.pinned is not None and items.pinned.any():
        found.append(f"{counted(int(items.pinned.sum()), 'item')} pinned")
    if instance.existing_bins and instance.max_moves is not None:
        found.append(f"at most {counted(instance.max_moves, 'move')}")
    return "; ".join(found)


def remarks(solution: Solution, noun: str, layout: Layout, amounts: Mapping[str, Amounts]) -> str:
    """Describe a layout: its fill, what it leaves over, and its total of each of the `amounts`."""
    instance = solution.instance
    totals = _totals(solution, layout, amounts)
    if noun == "bin":
        items = counted(sum(placed.copies for placed in layout.placed), "item")
        return " ".join([f"{items}.", *totals])
    used = sum(math.prod(placed.extent) * placed.copies for placed in layout.placed)
    fill = float(used / math.prod(layout.stock))
    sentences = [f"Fill {fill:.1%}, waste {1 - fill:.1%}."]
    if layout.offcuts:
        caption = "Offcuts" if len(layout.offcuts) > 1 else "Offcut"
        offcuts = ", ".join(size(instance, sides) for _, sides in layout.offcuts[:6])
        sentences.append(f"{caption}: {offcuts}.")
    elif len(layout.stock) == 1 and layout.waste:
        sentences.append(f"Left over: {size(instance, layout.waste[0][1])}.")
    if len(layout.stock) == 3:
        sentences.append(_centre_of_gravity(instance, layout))
    if layout.steps and (trimmed := instance.trimmed(layout.stock)) != layout.stock:
        sentences.append(f"First trim the {noun} to {size(instance, trimmed)}.")
    return " ".join(sentences + totals)


def _centre_of_gravity(instance: Instance, layout: Layout) -> str:
    """Say where a load's centre of gravity is. Without weights, all boxes are equally dense."""
    weighed = bool(instance.items.weights)
    masses = [float(p.part.weight if weighed else math.prod(p.extent)) for p in layout.placed]
    centres = np.array([[float(a + b / 2) for a, b in zip(p.at, p.extent)] for p in layout.placed])
    centre = np.average(centres, axis=0, weights=masses if sum(masses) else None)
    places = max(0, 2 - math.floor(math.log10(min(layout.stock))))
    where = ", ".join(f"{axis} {value:.{places}f}" for axis, value in zip("xyz", centre))
    return f"Centre of gravity at {where}" + ("." if weighed else ", by volume.")


def _totals(solution: Solution, layout: Layout, amounts: Mapping[str, Amounts]) -> list[str]:
    """Return a sentence for each amount: the layout's total, and the stock's limit if any."""
    plan = solution.plan
    entries = plan.entries(layout.index)
    limits = dict(solution.instance.stock[plan.stock[layout.index]].limits)
    sentences = []
    for name, (steps, scale) in amounts.items():
        total = Amounts(steps[plan.item[entries]], scale).total(plan.count[entries])
        limit = f" of {number(limits[name])}" if name in limits else ""
        sentences.append(f"{printable(name).capitalize()} {number(total)}{limit}.")
    return sentences
