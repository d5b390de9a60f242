"""The cells of a comparison's tables, and the totals as LaTeX."""

from bppkit.comparison.paired_tests import PairedTest
from bppkit.comparison.standings import Failures, Standing

HEAD = ("Instance", "Method", "Best", "Mean", "Dev", "Bound", "Gap", "Optimum", "Gap", "Seconds")
TEST_HEAD = ("Method", "Against", "Wins", "Ties", "Losses", "p", "Corrected")
CUT_SHORT_NOTE = "The bound was cut short, so the gap may be overstated."
_LATEX_HEAD = ("Set", "Method", "Instances", "Optima", "Best", "Mean", "Gap to bound", "Seconds")
_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After the end of a row, these would be read as its options.
        "[": "{[}",
        "*": "{*}",
    }
)


def _method_label(row: Standing) -> str:
    """Return the method's label, marked if it ran with rotation locked."""
    return f"{row.method} (oriented)" if row.oriented else row.method


def _figure(value: float | None, form: str) -> str:
    """Format a figure without its sign, since a value is a negative cost, or a dash for none."""
    return "-" if value is None else f"{abs(value):{form}}"


def _gap(row: Standing, target: float | None) -> str:
    """Format the gap from a row's mean to a bound or an optimum, as `Solution.gap` defines it."""
    if row.mean is None or target is None:
        return "-"
    base = row.mean if target >= 0 else -target  # a value is a negative cost
    return f"{(row.mean - target) / (base or 1):.2%}"


def standing_cells(row: Standing) -> list[str]:
    """Return the cells of a row under `HEAD`."""
    return [
        row.instance,
        _method_label(row),
        _figure(row.best, ".12g") if row.instances else "failed",
        _figure(row.mean, ".2f"),
        _figure(row.deviation, ".2f"),
        _figure(row.bound, ".12g") + "*" * row.bound_cut_short,
        _gap(row, row.bound),
        _figure(row.optimum, ".12g"),
        _gap(row, row.optimum),
        _figure(row.seconds, ".3f"),
    ]


def paired_cells(test: PairedTest) -> list[str]:
    """Return the cells of a test under `TEST_HEAD`."""
    counts = (test.wins, test.ties, test.losses)
    return [test.first, test.second, *map(str, counts), f"{test.p:.2g}", f"{test.corrected:.2g}"]


def latex(sets: list[Standing], totals: list[Standing], failures: list[Failures]) -> str:
    """Return the totals by set as a LaTeX `tabular` that needs no package.

    The least mean of a set is bold, among rows of the same rotation that cover the most instances.
    A dagger marks a method with failed runs, which is never bold, and a star a bound that was cut
    short.
    """
    failed = {failure.method for failure in failures}
    blocks: dict[str | None, list[Standing]] = {}
    for row in sets:
        blocks.setdefault(row.set, []).append(row)
    if len(blocks) > 1:
        blocks[None] = totals
    lines = [r"\begin{tabular}{llrrrrrr}", r"\hline", " & ".join(_LATEX_HEAD) + r" \\", r"\hline"]
    for name, rows in blocks.items():
        for row in rows:
            optima = str(row.optima)
            if row.known < row.instances:
                optima += f" of {row.known} known"
            cells = [
                (name or "all") if row is rows[0] else "",
                _method_label(row),
                str(row.instances),
                optima,
                _figure(row.best, ".12g"),
                _figure(row.mean, ".2f"),
                _gap(row, row.bound),
                _figure(row.seconds, ".2f"),
            ]
            cells = [cell.translate(_ESCAPES) for cell in cells]
            if row.method in failed:
                cells[1] += r"$^\dagger$"
            if row.bound_cut_short:
                cells[6] += r"$^\ast$"
            alike = [other for other in rows if other.oriented == row.oriented]
            most = max(other.instances for other in alike)
            rivals = [o for o in alike if o.instances == most and o.method not in failed]
            if len(rivals) > 1 and row in rivals and row.mean == min(o.mean or 0 for o in rivals):
                cells[5] = rf"\textbf{{{cells[5]}}}"
            lines.append(" & ".join(cells) + r" \\")
        lines.append(r"\hline")
    for failure in failures:
        lines.append(rf"\multicolumn{{8}}{{l}}{{$^\dagger$ {str(failure).translate(_ESCAPES)}}} \\")
    if any(row.bound_cut_short for row in sets):
        lines.append(rf"\multicolumn{{8}}{{l}}{{$^\ast$ {CUT_SHORT_NOTE}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])
