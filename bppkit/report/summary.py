"""The lines that `bppkit solve` prints about a solution."""

from collections import Counter
from collections.abc import Iterator

from bppkit.base.option_names import option
from bppkit.model.instance import Instance
from bppkit.model.solution import Solution
from bppkit.report.document import Document
from bppkit.report.layouts import Layout
from bppkit.report.wording import size

_LISTED = 12


def summary_lines(solution: Solution) -> Iterator[str]:
    document = Document(solution, _LISTED)
    for name, value in document.facts("Bins").items():
        yield f"{name + ':':16}{value}"
    yield f"{'Time:':16}{solution.run['seconds']:.2f} s with {solution.run['method']}"
    if document.noun == "sheet" and not solution.instance.guillotine:
        needs = option("guillotine", True)
        if not solution.instance.kerf:
            needs += f" and {option('kerf')}"
        yield f"{'Free layout:':16}not for a panel saw, which needs {needs}"
    if "solver" in solution.run:
        yield f"{'Solver:':16}{solution.run['solver']['status']}"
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
    for layout in [] if document.omitted else document.layouts:
        yield _one_line(document.instance, layout)
    heading = "Left out:" if solution.instance.seeks_value else "Unplaced:"
    for row in document.unplaced().rows[:_LISTED]:
        yield f"{heading:16}{row[-1]} of {', '.join(filter(None, row[:-1]))}"


def _one_line(instance: Instance, layout: Layout) -> str:
    counts: Counter[str] = Counter()
    for part, _, _, copies, _ in layout.placed:
        sides = size(instance, part.size, False)
        name = f"{part.label} [{sides}]" if instance.dimension == 1 else part.label
        counts[name if part.label else sides] += copies
    parts = ", ".join(name + f" (×{count})" * (count > 1) for name, count in counts.items())
    stock = f" {size(instance, layout.stock)}:" if len(instance.stock) > 1 else ""
    return f"{layout.repeat:>6} ×{stock} {parts[:84]}{'...' * (len(parts) > 84)}"
