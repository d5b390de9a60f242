"""Small jobs that ship with the package."""

from dataclasses import replace
from pathlib import Path

from bppkit.instances.wishes import Wishes

FOLDER = Path(__file__).parent


def example_for(for_sheets: bool, wishes: Wishes) -> tuple[Path, Wishes]:
    """An example that suits the stock, and stock for it if none is given."""
    stock = wishes.stock_lines()
    sheets = len(stock[0].size) == 2 if stock else for_sheets
    name, size = ("shelves.csv", "2440x1220") if sheets else ("frames.csv", "6000")
    name = "parcels.csv" if stock and len(stock[0].size) == 3 else name
    return FOLDER / name, wishes if stock or wishes.stock_file else replace(wishes, stock=size)
