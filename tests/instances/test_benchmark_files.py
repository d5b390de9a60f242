import json
from pathlib import Path

import numpy as np
import pytest
from jobs import rows_of

import bppkit
from bppkit.instances import catalogue
from bppkit.instances.generators import FAMILIES, generate

ORLIB = " 2\n a_00\n 100.0 2 1\n36.6\n40\n a_01\n 150 1 1\n7\n"
CLASSES = """3  PROBLEM CLASS
2  N. OF ITEMS
1 1  NUMBERS
40 30  HBIN,WBIN
35 2  H(I),W(I),I=1,...,N
4 9
"""
SAVES = {
    "plain": lambda text: text.encode(),
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "spaced": lambda text: ("\n" + text.replace(" ", "\t").replace("\n", " \n\n")).encode(),
    "no last line end": lambda text: text.strip().encode(),
}


def read(text, **options):
    Path("job.txt").write_text(text)
    return bppkit.read("job.txt", **options)


@pytest.mark.parametrize("save", SAVES.values(), ids=SAVES)
@pytest.mark.parametrize(
    ("text", "options", "stock", "rows"),
    [
        ("3\n10\n5\n7\n3\n", {}, [10], [(5, 1), (7, 1), (3, 1)]),
        ("2\n10\n5 4\n7 1\n", {}, [10], [(5, 4), (7, 1)]),
        ("2\n10\n5 4\n7 1\n", {"stock": 20}, [20], [(5, 4), (7, 1)]),
        ("1\n10\n2\n5 4\n7 1\n", {}, [10], [(5, 4), (7, 1)]),
        (ORLIB, {"instance": 1}, [100], [(36.6, 1), (40, 1)]),
        (ORLIB, {"instance": "a_01"}, [150], [(7, 1)]),
        (CLASSES, {}, [30, 40], [(2, 35, 1), (9, 4, 1)]),
        ("5\n7\n3\n5\n12\n", {"stock": 14}, [14], [(5, 1), (7, 1), (3, 1), (5, 1), (12, 1)]),
        ("5 7 3.5\n", {"stock": 14}, [14], [(5, 1), (7, 1), (3.5, 1)]),
        ("5,7,3,5\n", {"stock": 14}, [14], [(5, 1), (7, 1), (3, 1), (5, 1)]),
        ("5,5\n7\n", {"stock": 14}, [14], [(5.5, 1), (7, 1)]),
        ("[5, 7.5]", {"stock": 14}, [14], [(5, 1), (7.5, 1)]),
        (
            '{"stock": [{"size": [9]}], "items": [{"size": [0.1], "quantity": 2}]}',
            {},
            [9],
            [(0.1, 2)],
        ),
        (
            '{"Name": "n", "Objects": [{"Length": 9, "Height": 8, "Stock": null, "Cost": 72}], '
            '"Items": [{"Length": 3, "Height": 2, "Demand": 4, "Value": 6}]}',
            {},
            [9, 8],
            [(3, 2, 4)],
        ),
    ],
)
def test_formats_are_told_by_content(text, options, stock, rows, save):
    Path("job.txt").write_bytes(save(text))
    instance = bppkit.read("job.txt", **options)
    assert (instance.to_dict()["stock"][0]["size"], rows_of(instance)) == (stock, rows)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("4\n10\n5\n7\n", {}, "4 are announced, 2 follow"),
        ("1\n10\n5\n7\n", {}, "line 4: 1 items are announced"),
        ("3\n10\n5\nx\n0\n", {}, "(?s)line 4.*'x' is not a number.*line 5.*above zero"),
        ("2\n10\n5\n7\n", {"stock": 20}, "format=.list. or format=.bpplib"),
        (ORLIB, {}, "2 instances.*instance="),
        (ORLIB, {"instance": 3}, "from 1 to 2"),
        (ORLIB[:-2], {"instance": 1}, "the file ends"),
        ("", {}, "empty"),
        pytest.param("9" * 10**6, {"stock": 5}, "too long", id="a million digits"),
        (
            '{"stock": [{"size": [9]}], "items": [{"size": [1], "qty": 2}]}',
            {},
            "item 0 has the unknown key 'qty'",
        ),
        ("[" * 100 + "]" * 100, {"stock": 5}, "nests deeper"),
    ],
)
def test_bad_files(text, options, message):
    with pytest.raises(bppkit.InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize("kind", FAMILIES)
def test_generators_are_seeded_and_their_jobs_can_be_read_back(kind):
    first, again, other = (generate(kind, 12, seed).to_dict() for seed in (1, 1, 2))
    assert first == again
    assert first["items"] != other["items"]
    assert read(json.dumps(first)).to_dict() == first
    assert not bppkit.solve(read(json.dumps(first)), iterations=0).unplaced


def test_designed_jobs_fill_their_bins():
    assert generate("triplets", 60).items.sizes.sum() == 20_000
    bars = generate("full-bars", 15)
    assert bars.items.sizes.sum() == 15 * bars.stock[0].size[0]
    assert 0.94 < generate("full-sheets", 6).items.sizes.prod(axis=1).sum() / (6 * 2440 * 1220) <= 1


def test_the_catalogue_knows_an_instance_by_its_content(monkeypatch):
    sizes = np.array([36.6, 40, 25])
    known = {catalogue.fingerprint(bppkit.read(sizes, stock=100)): 2}
    monkeypatch.setattr(catalogue, "_by_fingerprint", lambda: known)
    assert catalogue.look_up(bppkit.read([250, 400, 366], stock=1000)) == 2
    assert catalogue.look_up(bppkit.read(sizes, stock=100, kerf=1)) is None
    assert catalogue.look_up(bppkit.read(sizes, stock=101)) is None
