"""Small jobs that ship with the package."""

from dataclasses import replace
from pathlib import Path

from bppkit.instances.read_options import ReadOptions

FOLDER = Path(__file__).parent


def example_for(for_sheets: bool, read_options: ReadOptions) -> tuple[Path, ReadOptions]:
    """Return an example that suits the stock, and the options with stock added if none is given."""
    stock = read_options.stock_lines()
    sheets = len(stock[0].size) == 2 if stock else for_sheets
    name, size = ("shelves.csv", "2440x1220") if sheets else ("frames.csv", "6000")
    if stock and len(stock[0].size) == 3:
        name = "parcels.csv"
    if not (stock or read_options.stock_file):
        read_options = replace(read_options, stock=size)
    return FOLDER / name, read_options
