"""Sizes in two units, durations, and the assemblies of CAD exports."""

import pytest

import bppkit
from bppkit.instances.lengths import parse_sides


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return bppkit.read(tmp_path / "list.csv", **options)

    return read


@pytest.mark.parametrize(
    ("cell", "first"),
    [
        ("650 mm (25.59 in)", "650 mm"),
        ("650 mm (25,591 in)", "650 mm"),
        ('25 5/8" / 650mm', '25 5/8"'),
        ("650mm/25.6in", "650mm"),
        ("650 [25.59]", "650"),
        ("25.59 [650]", "25.59"),
        ("65 cm = 650 mm", "65 cm"),
        ("4' 6\" (1372 mm)", "54 in"),
        ('18mm (3/4")', "18mm"),
        ("650 x 300 mm (25.6 x 11.8 in)", "650 x 300 mm"),
        ('650mm (25.6") x 300mm (11.8")', "650 x 300 mm"),
    ],
)
def test_of_two_units_the_first_counts(cell, first):
    assert parse_sides(cell, None) == parse_sides(first, None)


@pytest.mark.parametrize("cell", ["650 mm (26.59 in)", "650 [300]", '1 m / 30"'])
def test_two_units_must_agree(read, cell):
    with pytest.raises(bppkit.InputError, match=r"line 3.*disagree"):
        read(f"Part;Length\nA;400\nB;{cell}", stock=6000)


def test_a_count_in_brackets_is_no_second_unit():
    with pytest.raises(bppkit.InputError):
        parse_sides("50 mm (2)", None)


@pytest.mark.parametrize(
    ("text", "sizes", "unit"),
    [
        ("Task,Duration\nMix,2:10\nBake,0:50", [130, 50], "seconds"),
        ("Task;Time (h:mm)\nMix;2:10\nBake;0:50", [130, 50], "minutes"),
        ("Title\tLength\nOne\t1:00:05\nTwo\t4:00", [3605, 240], "seconds"),
        ("1. Slow air - 2:10\n2. Reel no. 2 (0:50)", [130, 50], "seconds"),
        ("2:10\n0:50", [130, 50], "seconds"),
    ],
)
def test_a_share_reads_durations(read, text, sizes, unit):
    job = read(text, bins=2)
    assert job.items.sizes[:, 0].tolist() == sizes
    assert any(f"read as {unit}" in note for note in job.notes)


def test_an_assembly_is_skipped_with_a_note(read):
    job = read("Name,Length,Width,Thickness\nChest,0,0.0,0 mm\nLid,500,300,12", stock="900x900")
    assert job.items.labels == ("Lid",)
    assert "skipped line 2: an assembly, whose sizes are all zero" in job.notes


def test_a_quantity_in_the_first_column_counts_after_a_total(read):
    with pytest.warns(UserWarning, match="follows a total"):
        job = read("Qty,Part,Length\n1,A,300\n1,B,200\n,Total,500\n,Waste,40", stock=900)
    assert len(job.items) == 2
