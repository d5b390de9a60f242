"""Sprites spill onto further pages, and the atlas says where each lies."""

import json
import random
from pathlib import Path

import numpy as np
import pytest
from jobs import command

import bppkit

draw = random.Random(0)
SPRITES = {f"s{i}.png": (draw.randint(8, 40), draw.randint(8, 40)) for i in range(40)}


def check_page(size, frames):
    """Paint each frame as an engine reads it, and return the sizes of the sprites by name."""
    page = np.zeros((size["h"], size["w"]), int)
    for own in frames.values():
        x, y, w, h = (own["frame"][key] for key in "xywh")
        w, h = (h, w) if own["rotated"] else (w, h)
        assert page[y : y + h, x : x + w].shape == (h, w)
        page[y : y + h, x : x + w] += 1
    assert page.max() == 1
    return {name: (own["sourceSize"]["w"], own["sourceSize"]["h"]) for name, own in frames.items()}


def test_one_page_is_an_atlas_of_the_hash_form():
    solution = bppkit.pack(SPRITES, (None, None), kerf=1, trim=2, iterations=2)
    bppkit.write_report(solution, "heroes.json")
    atlas = json.loads(Path("heroes.json").read_text())
    assert atlas["meta"]["image"] == "heroes.png"
    assert tuple(atlas["meta"]["size"].values()) == solution.size
    assert check_page(atlas["meta"]["size"], atlas["frames"]) == SPRITES


@pytest.mark.parametrize(("side", "powers"), [(128, True), (150, True), (125, False)])
def test_sprites_spill_onto_further_pages(side, powers):
    options = {"longest_side": side, "powers_of_two": powers, "iterations": 5}
    assert bppkit.pack(SPRITES, (None, None), **options).unplaced
    solution = bppkit.pack(SPRITES, (None, None), spill=True, **options)
    assert (solution.bins, solution.unplaced) == (2, [])
    bppkit.write_report(solution, "heroes.json")
    found = {}
    for number, page in enumerate(json.loads(Path("heroes.json").read_text())["textures"]):
        assert page["image"] == f"heroes-{number}.png"
        assert all(n <= side and (n.bit_count() == 1 or not powers) for n in page["size"].values())
        found |= check_page(page["size"], {own["filename"]: own for own in page["frames"]})
    assert found == SPRITES


def test_the_last_page_is_no_larger_than_it_must_be():
    solution = bppkit.pack([(64, 64), (30, 16)], (None, None), longest_side=64, spill=True)
    stock = solution.instance.stock
    assert sorted(sorted(stock[own].size) for own in solution.stock_of_bins) == [[16, 32], [64, 64]]


def test_every_frame_has_a_name_of_its_own():
    items = [{"label": "a", "size": (2, 2), "quantity": 3}, {"label": "a#2", "size": (2, 3)}]
    bppkit.write_report(bppkit.pack(items, (8, 8)), "atlas.json")
    assert set(json.loads(Path("atlas.json").read_text())["frames"]) == {"a", "a#2", "a#3", "a#4"}


def test_the_command_line_advises_to_spill_and_writes_the_atlas():
    Path("sprites.csv").write_text("name,width,height\nwide,60,40\ntall,40,60\n")
    solve = ("solve", "sprites.csv", "--stock", "openxopen", "--longest-side", 64, "--no-rotate")
    assert "--spill" in command(*solve, "--iterations", 1).stderr
    assert command(*solve, "--spill", "--report", "atlas.json").exit_code == 0
    pages = json.loads(Path("atlas.json").read_text())["textures"]
    sizes = {own["filename"]: own["sourceSize"] for page in pages for own in page["frames"]}
    assert sizes == {"wide": {"w": 60, "h": 40}, "tall": {"w": 40, "h": 60}}
    assert command("verify", "solution.json").exit_code == 0


def test_what_makes_no_pages_or_no_atlas_is_refused():
    for capacity, side in (((None, None), None), ((None, 9), 9)):
        with pytest.raises(bppkit.InputError, match="spill=True needs longest_side"):
            bppkit.pack([(1, 2)], capacity, longest_side=side, spill=True)
    with pytest.raises(bppkit.InputError, match="texture atlas, which is for rectangles"):
        bppkit.write_report(bppkit.pack([1], 2), "plan.json")
