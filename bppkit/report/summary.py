"""The lines that `bppkit solve` prints about a solution."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from bppkit.base.option_names import option
from bppkit.model.solution import Solution
from bppkit.report.document import Document
from bppkit.report.layouts import Layout
from bppkit.report.moves import move_lines
from bppkit.report.prose import rules_between_items
from bppkit.report.wording import size, tally

_LISTED = 12  # the most layouts, or rows of a table, that are printed
_LISTED_MOVES = 40
_LINE_LENGTH = 84  # characters for the parts of a layout


def summary_lines(solution: Solution) -> Iterator[str]:
    """Yield the headline figures, the stock to use, the layouts if few, and what is unplaced."""
    document = Document(solution, _LISTED)
    for name, value in document.facts("Bins").items():
        yield f"{name + ':':16}{value}"
    if rules := rules_between_items(solution.instance):
        yield f"{'Rules:':16}{rules}"
    if solution.run.get("bound_cut_short") and solution.status == "feasible":
        yield f"{'Bound:':16}cut short; verify {option('best_bound', True)} works it out in full"
    if any("solver" in part and "tree" not in part["solver"] for part in solution.certificate):
        yield f"{'Proof:':16}the bound rests on a solver's word, which verify cannot recheck"
    yield f"{'Time:':16}{solution.run['seconds']:.2f} s with {solution.run['method']}"
    if seconds := solution.run.get("patience"):
        remedy = f"{option('time_limit')} searches longer"
        yield f"{'Search:':16}ended after {seconds} s without a gain; {remedy}"
    if document.noun == "sheet" and not solution.instance.guillotine:
        needs = option("guillotine", True)
        if not solution.instance.kerf:
            needs += f" and {option('kerf')}"
        yield f"{'Free layout:':16}not for a panel saw, which needs {needs}"
    if "solver" in solution.run:
        yield f"{'Solver:':16}{_solver_line(solution.run['solver'])}"
    for point in solution.run.get("front", ()):
        yield f"{'Trade-off:':16}{point['bins']} bins, imbalance {point['imbalance']:,.2f}"
    several = len(solution.instance.stock) > 1 or solution.instance.items.materials
    if several:
        for row in document.purchases().rows[:_LISTED]:
            yield f"{'Use:':16}{row[0]} of {', '.join(filter(None, row[1:]))}"
    for band, length in document.bands().rows[:_LISTED]:
        yield f"{'Banding:':16}{length} of {band}"
    if solution.instance.min_offcut:
        kept = sum(int(solution.plan.repeat[offcut.layout]) for offcut in solution.totals.offcuts)
        yield f"{'Offcuts:':16}{kept:,} worth keeping"
    if not document.omitted:
        for layout in document.layouts:
            yield _layout_line(document, layout)
    yield from move_lines(solution, _LISTED_MOVES)
    heading = "Left out:" if solution.instance.seeks_value else "Unplaced:"
    for row in document.unplaced().rows[:_LISTED]:
        yield f"{heading:16}{row[-1]} of {', '.join(filter(None, row[:-1]))}"


def _solver_line(solver: dict[str, Any]) -> str:
    """Say how an exact model's solver ended, with those of its figures that are known."""
    names = {"bound": "own bound", "root_lp": "root LP", "nodes": "nodes"}
    known = [
        f"{name} {solver[key]:,}" for key, name in names.items() if solver.get(key) is not None
    ]
    return "; ".join(filter(None, [solver["status"], ", ".join(known)]))


def _layout_line(document: Document, layout: Layout) -> str:
    """Describe a layout in one line: how often it is cut, from what, and into which parts."""
    instance, counts = document.instance, Counter[str]()
    for placed in layout.placed:
        label = placed.part.label
        sides = size(instance, placed.part.size, unit=False)
        name = f"{label} [{sides}]" if instance.dimension == 1 else label
        counts[name if label else sides] += placed.copies
    parts = tally(counts)
    if len(parts) > _LINE_LENGTH:
        parts = parts[:_LINE_LENGTH] + "..."
    stock = f" {size(instance, layout.stock)}:" if len(instance.stock) > 1 else ""
    if document.by_bin:
        return f"{document.name(layout) + ':':15}{stock} {parts}"
    return f"{layout.repeat:>6} ×{stock} {parts}"
