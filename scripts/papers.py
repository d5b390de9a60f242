"""Rerun the published tables of the five papers, with `preset=paper` and with the defaults."""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import paper_2d
import paper_cruz
import paper_gga
import paper_pbea
from paper_runs import Rows, Runner

PAGE = Path(__file__).parent.parent / "docs" / "papers.md"
TABLES = {
    table.__name__: table
    for paper in (paper_pbea, paper_gga, paper_cruz, paper_2d)
    for table in paper.TABLES
}


def markdown(rows: Rows) -> str:
    head, *body = ("| " + " | ".join(map(str, row)) + " |\n" for row in rows)
    return "".join([head, "|" + "---|" * len(rows[0]) + "\n", *body])


def with_table(page: str, name: str, table: str) -> str:
    """The page with the table under its marker replaced."""
    marker = f"<!-- {name} -->\n"
    return re.sub(rf"{marker}(\|.*\n)*", lambda _: marker + table, page)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"a start of names among {', '.join(TABLES)}")
    parser.add_argument("--data", type=Path, default=Path("data"), help="the public sets")
    parser.add_argument("--workers", type=int, help="processes; default: all cores")
    parser.add_argument("--full", action="store_true", help="the papers' seeds in every column")
    parser.add_argument("--resume", type=Path, help="a file that keeps the finished runs")
    parser.add_argument("--write", action="store_true", help="put the tables in docs/papers.md")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.workers) as pool:
        runner = Runner(arguments.data, pool, arguments.resume, arguments.full)
        for name in (name for name in TABLES if name.startswith(tuple(arguments.tables) or "")):
            table = markdown(TABLES[name](runner))
            print(f"{name}\n\n{table}", flush=True)
            if arguments.write:
                PAGE.write_text(with_table(PAGE.read_text("utf-8"), name, table), "utf-8")
