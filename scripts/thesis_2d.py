"""The totals of Beyaz (2015) on the 500 instances, measured beside the published ones."""

import datasets
from datasets import head, row

import bppkit

# Method, mode, settings, and the published bins and imbalance.
ROWS = (
    ("fnf", "oriented", {}, 9489, 340_954),
    ("fff", "oriented", {}, 7591, 333_247),
    ("bfdh", "oriented", {}, 7514, 319_187),
    ("lgfof", "oriented", {}, 7430, 347_076),
    ("lgfi", "rotation", {}, 7226, 311_434),
    ("uts", "oriented", {}, 7521, 297_483),
    ("soma", "oriented", {}, 7377, None),
    ("soma", "rotation", {}, None, None),
    ("moga", "oriented", {}, 7389, 126_581),
    ("moga", "rotation", {"mutation": "r"}, 7175, 113_925),
    ("moga", "rotation", {"mutation": "sr"}, 7165, 111_623),
)

if __name__ == "__main__":
    arguments = datasets.parser(__doc__).parse_args()
    head(
        "Method",
        "Mode",
        "Bins, published",
        "Measured",
        "Imbalance, published",
        "Measured",
        "Seconds",
    )
    for method, mode, settings, bins, imbalance in ROWS:
        cases = datasets.sheets(arguments.data, mode, arguments.every)
        bppkit.solve(cases[0].instance, method, settings=settings)
        runs = [bppkit.solve(case.instance, method, settings=settings) for case in cases]
        name = " ".join([method, *(f"{key}={value}" for key, value in settings.items())])
        measured = sum(run.bins for run in runs), f"{sum(run.imbalance for run in runs):,.0f}"
        seconds = sum(run.run["method_seconds"] for run in runs)
        row(
            name,
            mode,
            bins or "-",
            measured[0],
            f"{imbalance:,}" if imbalance else "-",
            measured[1],
            seconds,
        )
