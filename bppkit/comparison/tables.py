"""The cells of a comparison's tables, and the totals as LaTeX."""

from bppkit.comparison.paired_tests import PairedTest
from bppkit.comparison.standings import Failures, Standing

HEAD = ("Instance", "Method", "Best", "Mean", "Dev", "Bound", "Gap", "Optimum", "Gap", "Seconds")
TEST_HEAD = ("Method", "Against", "Wins", "Ties", "Losses", "p", "Corrected")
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


def _method(row: Standing) -> str:
    return row.method + " (oriented)" * row.oriented


def _gap(row: Standing, value: float) -> str:
    return f"{(row.mean - value) / ((row.mean if row.mean >= 0 else -value) or 1):.2%}"


def standing_cells(row: Standing) -> list[str]:
    cells = [
        row.instance,
        _method(row),
        f"{abs(row.best):.12g}",
        f"{abs(row.mean):.2f}",
        f"{row.deviation:.2f}",
    ]
    for value in (row.bound, row.optimum):
        cells += ["-", "-"] if value is None else [f"{abs(value):.12g}", _gap(row, value)]
    return [*cells, f"{row.seconds:.3f}"]


def paired_cells(test: PairedTest) -> list[str]:
    return [*map(str, test[:5]), f"{test.p:.2g}", f"{test.corrected:.2g}"]


def latex(sets: list[Standing], totals: list[Standing], failures: list[Failures]) -> str:
    """A `tabular` that needs no package. The least mean of a set is bold, among like rows."""
    failed = {failure.method for failure in failures}
    blocks: dict[str | None, list[Standing]] = {}
    for row in sets:
        blocks.setdefault(row.set, []).append(row)
    blocks = blocks | {None: totals} if len(blocks) > 1 else blocks
    lines = [r"\begin{tabular}{llrrrrrr}", r"\hline", " & ".join(_LATEX_HEAD) + r" \\", r"\hline"]
    for name, rows in blocks.items():
        for row in rows:
            cells = [
                "" if row is not rows[0] else name or "all",
                _method(row),
                str(row.instances),
                str(row.optima) + f" of {row.known} known" * (row.known < row.instances),
                f"{abs(row.best):.12g}",
                f"{abs(row.mean):.2f}",
                _gap(row, row.bound),
                f"{row.seconds:.2f}",
            ]
            cells = [cell.translate(_ESCAPES) for cell in cells]
            cells[1] += r"$^\dagger$" * (row.method in failed)
            alike = [other for other in rows if other.oriented == row.oriented]
            most = max(other.instances for other in alike)
            whole = [o for o in alike if o.instances == most and o.method not in failed]
            if len(whole) > 1 and row in whole and row.mean == min(o.mean for o in whole):
                cells[5] = rf"\textbf{{{cells[5]}}}"
            lines.append(" & ".join(cells) + r" \\")
        lines.append(r"\hline")
    for failure in failures:
        lines.append(rf"\multicolumn{{8}}{{l}}{{$^\dagger$ {str(failure).translate(_ESCAPES)}}} \\")
    return "\n".join([*lines, r"\end{tabular}", ""])
