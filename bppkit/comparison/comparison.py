"""The results of a comparison, in each form that a user can have them."""

from functools import cached_property
from pathlib import Path
from typing import Any

import msgspec

from bppkit.base.files import PathLike, write_atomically
from bppkit.comparison.convergence import plot_convergence
from bppkit.comparison.paired_tests import PairedTest, paired_tests
from bppkit.comparison.plots import check_plot_path, plot_profile
from bppkit.comparison.runs import Result
from bppkit.comparison.standings import failures, standings, totals, totals_by_set
from bppkit.comparison.tables import (
    CUT_SHORT_NOTE,
    HEAD,
    TEST_HEAD,
    latex,
    paired_cells,
    standing_cells,
)
from bppkit.report.text_table import aligned


class Comparison:
    """The results of `compare`. It prints as a table; see docs/comparing.md."""

    def __init__(self, results: list[Result]) -> None:
        self._results = results
        self._table = standings(results)
        self._failures = failures(results)

    @cached_property
    def _tests(self) -> list[PairedTest]:
        """Return the paired tests, which are computed only on demand."""
        return paired_tests(self._results)

    @property
    def runs(self) -> list[dict[str, Any]]:
        """Return the rows of the CSV, each as a dict."""
        return [msgspec.structs.asdict(result) for result in self._results]

    def to_dict(self) -> dict[str, Any]:
        """Return the `rows` by instance, `sets`, `totals`, the paired `tests`, and `failures`."""
        table = self._table
        parts: dict[str, Any] = {"rows": table, "sets": totals_by_set(table)}
        parts |= {"totals": totals(table), "tests": self._tests, "failures": self._failures}
        return {name: [row._asdict() for row in rows] for name, rows in parts.items()}

    def save_latex(self, path: PathLike) -> None:
        """Write the totals by set as a LaTeX table."""
        text = latex(totals_by_set(self._table), totals(self._table), self._failures)
        write_atomically(path, text.encode())

    def save_profile(self, path: PathLike) -> None:
        """Write performance profiles of cost and of time, as .png, .svg or .pdf."""
        check_plot_path(Path(path))
        plot_profile(self._results, Path(path))

    def save_convergence(self, path: PathLike, by: str | None = None) -> None:
        """Plot the median and spread over seeds, by "seconds" or "evaluations", as a picture."""
        check_plot_path(Path(path))
        plot_convergence(self._results, Path(path), by)

    def __repr__(self) -> str:
        rows = table = self._table
        if len({row.set for row in table}) > 1:
            rows = rows + totals_by_set(table)
        if len({(row.file, row.instance) for row in table}) > 1:
            rows = rows + totals(table)
        lines = aligned(HEAD, list(map(standing_cells, rows)), left=2)
        if any(row.bound_cut_short for row in table):
            lines += ["", f"* {CUT_SHORT_NOTE}"]
        if self._failures:
            lines += ["", *map(str, self._failures)]
        if self._tests:
            lines += ["", *aligned(TEST_HEAD, list(map(paired_cells, self._tests)), left=2)]
        return "\n".join(lines)
