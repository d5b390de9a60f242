"""A table as lines of text."""

from collections.abc import Sequence


def aligned(head: Sequence[str], rows: Sequence[Sequence[str]], left: int = 1) -> list[str]:
    """Return a table's lines, unwrapped. The first `left` columns align left, the rest right."""
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(head, *rows)]
    return [
        "  ".join(
            cell + " " * (width - cell_len(cell)) if i < left else cell.rjust(width)
            for i, (cell, width) in enumerate(zip(row, widths))
        ).rstrip()
        for row in (head, *rows)
    ]
