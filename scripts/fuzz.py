"""Coverage-guided fuzzing of the project's own parsers. It needs `pip install atheris`.

Bad input may only raise `InputError`. Each other fault is printed once, and its input is kept.
"""

import argparse
import io
import json
import os
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

import atheris

TOP = Path(__file__).resolve().parents[1]
SLOW_SECONDS = 5
STOCKS = ("6000", "2440mm x 1220mm", "1200x800x1500")
ODD_VALUES = (None, True, -1, 0, 1, 3, 0.5, 1e-30, 1e300, 10**12, 10**30, "", "x", "7", [], {})

with atheris.instrument_imports(include=["bppkit"]):
    import bppkit

    for name in ("api", "instances.reader", "instances.orders", "comparison.ledger"):
        import_module(f"bppkit.{name}")


def _read(data: bytes, **keywords: Any) -> None:
    Path("input").write_bytes(data)
    for instance in bppkit.read_all("input", **keywords):
        instance.to_dict()


def lists(data: bytes) -> None:
    # Guessing an encoding is a library's work, and would take nearly all of the time.
    text = data if len(data) % 50 == 0 else data.decode(errors="ignore").encode()
    _read(text, stock=STOCKS[len(data) % 3])


def options(data: bytes) -> None:
    names = ("stock", "kerf", "trim", "min_offcut", "deduct_banding", "limits", "support", "roll")
    given: dict[str, Any] = dict(zip(names, data.decode(errors="replace").split("|")))
    given["limits"] = given.get("limits") and {"weight": given["limits"]}
    for parts in ([5, 7], [(5, 7)], [(5, 7, 2)]):
        with suppress(bppkit.InputError):
            bppkit.read(parts, **{name: text for name, text in given.items() if text}).to_dict()


def solutions(data: bytes) -> None:
    Path("input").write_bytes(data)
    bppkit.verify(bppkit.load("input"))


def workbooks(data: bytes) -> None:
    """The data is the XML of the first sheet."""
    packed = io.BytesIO()
    with zipfile.ZipFile("seed.xlsx") as seed, zipfile.ZipFile(packed, "w") as book:
        for name in seed.namelist():
            book.writestr(name, data if name.endswith("sheet1.xml") else seed.read(name))
    _read(packed.getvalue(), stock=STOCKS[1])


def comparisons(data: bytes) -> None:
    from bppkit.comparison.ledger import Ledger

    Path("input").write_bytes(data)
    Ledger(Path("input"))


def _files(pattern: str) -> list[bytes]:
    return [path.read_bytes() for path in TOP.glob(pattern)]


def _sheet() -> list[bytes]:
    import openpyxl

    book = openpyxl.Workbook()
    for cells in (["Part", "Length", "Width", "Qty"], ["Door", 716, 597.5, "=1+1"], ["#N/A", 9, 8]):
        book.active.append(cells)
    book.active.row_dimensions[3].hidden = book.active.column_dimensions["E"].hidden = True
    book.active.merge_cells("A5:B5")
    book.save("seed.xlsx")
    return [zipfile.ZipFile("seed.xlsx").read("xl/worksheets/sheet1.xml")]


def _other_words(data: bytes, size: int, seed: int) -> bytes:
    """Bytes at random seldom make a header or a unit, so half of the changes swap whole words."""
    rng, words = random.Random(seed), re.split(rb"([^\w.]+)", data)
    if seed % 2:
        return atheris.Mutate(data, size)
    odd = (b"", b"0", b"-1", b"1e400", b"9" * 20, b"1/0", b"3 1/2", b"5'", b"nan", b"open", b"1,5")
    words[rng.randrange(len(words))] = rng.choice((*odd, *rng.choices(words, k=10)))
    return b"".join(words)[:size]


def _other_value(data: bytes, size: int, seed: int) -> bytes:
    """The document with one value changed or dropped, so that it stays JSON."""
    rng, places = random.Random(seed), []

    def collect(node: Any) -> None:
        for key in range(len(node)) if isinstance(node, list) else node:
            places.append((node, key))
            if isinstance(node[key], list | dict):
                collect(node[key])

    try:
        collect(document := json.loads(data))
        (node, key), (other, other_key) = rng.choices(places, k=2)
    except (ValueError, TypeError, IndexError):
        return atheris.Mutate(data, size)
    if seed % 5:
        node[key] = json.loads(json.dumps(rng.choice((*ODD_VALUES, *[other[other_key]] * 6))))
    else:
        del node[key]
    return json.dumps(document).encode()[:size]


class Target(NamedTuple):
    parse: Callable[[bytes], None]
    seeds: Callable[[], list[bytes]]
    mutate: Callable[[bytes, int, int], bytes] = _other_words


PASTED = [
    b"Part,L,W,Qty,Grain\nOak:\nSide,72cm,56cm,2,L\nTotal,,,2\n",
    b"Length (ft)\tIn\tNo.\n3\t4 1/2\t2\n",
    b"3 x 1200 mm rail\n2 @ 4' 6 1/2\"\n",
    b"door 716 x 597 (2)\n4 shelves 56cm x 30cm\n",
]
NUMBERS = [
    b"3\n10\n5\n4\n7\n",
    b"2\n10\n5 2\n4 1\n",
    b"1\n u1\n 150 2 1\n42\n69\n",
    b"2\n10 10\n2\n5 4 1\n3 3 2\n",
    b"1 PROBLEM CLASS\n2 N. OF ITEMS\n1 1 RELATIVE\n10 10 HBIN,WBIN\n5 4 H(I),W(I)\n3 3\n",
]
OPTIONS = [b"6m:3:12.5/m:Oak|1/8in|5:6", b"2440x1220::3|3|1:2:3:4|100x100|1|20kg", b"9x9x9||||||.7"]
TARGETS = {
    "lists": Target(
        lists, lambda: [text[:400] for text in _files("instances/examples/*.csv")] + PASTED
    ),
    "numbers": Target(_read, lambda: NUMBERS),
    "options": Target(options, lambda: OPTIONS),
    "solutions": Target(
        solutions, lambda: _files("tests/releases/*/*-solution.json"), _other_value
    ),
    "workbooks": Target(workbooks, _sheet),
    "comparisons": Target(comparisons, lambda: _files("tests/releases/*/comparison.csv")),
}


def fuzz(target: Target, seconds: int, keep: Path) -> None:
    def report(place: str, data: bytes, cause: str) -> None:
        if not (keep / place).exists():
            (keep / place).write_bytes(data)
            print(f"{keep / place}: {cause}", flush=True)

    def attempt(data: bytes) -> None:
        began = time.process_time()
        try:
            target.parse(data)
        except bppkit.InputError:
            pass
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            last = [frame for frame in frames if frame.filename.startswith(str(TOP))][-1]
            report(f"{Path(last.filename).stem}-{last.lineno}", data, repr(error)[:200])
        if time.process_time() - began > SLOW_SECONDS:
            report(f"slow-{len(data)}", data, "slow")

    Path("corpus").mkdir()
    for number, seed in enumerate(target.seeds()):
        Path(f"corpus/{number}").write_bytes(seed)
    flags = [f"-max_total_time={seconds}", "-timeout=60", f"-artifact_prefix={keep}/", "-seed=1"]
    arguments = [sys.argv[0], "corpus", "-max_len=20000", "-verbosity=0", "-print_final_stats=1"]
    atheris.Setup(arguments + flags, attempt, custom_mutator=target.mutate)
    atheris.Fuzz()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("--seconds", type=int, default=600)
    parser.add_argument("--keep", type=Path, required=True, help="a folder for the faults")
    given = parser.parse_args()
    keep = given.keep.resolve()
    (keep / "work").mkdir(parents=True, exist_ok=True)
    os.chdir(tempfile.mkdtemp(dir=keep / "work"))
    warnings.simplefilter("ignore")
    fuzz(TARGETS[given.target], given.seconds, keep)
