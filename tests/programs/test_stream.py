"""`stream` yields every item once, in bins that fit, after a bounded wait."""

import hashlib
import random
from decimal import Decimal
from fractions import Fraction
from itertools import chain, count, islice, repeat

import numpy as np
import pytest

import bppkit


def lognormal(number, mean=6.0, sigma=1.0):
    lengths = np.random.default_rng(0).lognormal(mean, sigma, number)
    return lengths.astype(int).clip(1, 4096).tolist()


@pytest.mark.parametrize("seed", range(60))
def test_every_item_comes_once_in_a_bin_that_fits(seed):
    draw = random.Random(seed)
    capacity, buffer = draw.choice([1, 10, 100, 10**12]), draw.choice([1, 2, 7, 50, 400])
    most, top = draw.choice([None, 1, 2, 3, 8]), max(1, capacity // draw.choice([1, 2, 9]))
    sizes = [draw.choice([0, *[draw.randint(0, top)] * 5]) for _ in range(draw.randint(0, 700))]
    options = {"key": sizes.__getitem__, "buffer": buffer, "max_pieces": most}
    bins = list(bppkit.stream(range(len(sizes)), capacity, **options))
    assert sorted(chain(*bins)) == list(range(len(sizes)))
    assert all(sum(sizes[i] for i in own) <= capacity for own in bins)
    assert all(1 <= len(own) <= (most or len(sizes)) for own in bins)


@pytest.mark.parametrize(("mean", "sigma"), [(5, 1), (6, 1), (7, 0.5)])
def test_lognormal_lengths_end_near_the_sum_bound(mean, sigma):
    sizes = lognormal(150_000, mean, sigma)
    assert len(list(bppkit.stream(sizes, 4096))) <= 1.0005 * -(-sum(sizes) // 4096)


def test_a_buffer_of_one_is_next_fit():
    sizes = lognormal(300)
    bins = list(bppkit.stream(sizes, 4096, buffer=1))
    assert bins == bppkit.pack(sizes, 4096, method="nf").contents
    assert list(chain(*bins)) == sizes


@pytest.mark.parametrize("awkward", [1, 37, 99])
def test_no_item_waits_long_and_little_is_read_ahead(awkward):
    source, done = count(), 0
    read = []

    def size(item):
        read.append(item)
        return awkward if item % 500 == 0 else 50

    for members in islice(bppkit.stream(source, 100, key=size, buffer=40), 1500):
        assert len(read) - min(members) <= 5 * 40
        assert len(read) - done <= 40 + 3
        done += len(members)


def test_endless_zeros_still_give_bins():
    assert len(next(bppkit.stream(repeat(0), 10))) == 100_000
    assert next(bppkit.stream(repeat(0), 10, max_pieces=3, buffer=2)) == [0, 0, 0]


def test_the_bins_are_the_same_on_every_machine():
    sizes = [i * i * 7919 % 3001 + 1 for i in range(5000)]
    bins = list(bppkit.stream(sizes, 4096, buffer=500))
    assert hashlib.sha256(repr(bins).encode()).hexdigest()[:12] == "fc42adb447ae"


def test_a_cap_on_pieces_mixes_large_and_small():
    sizes = [40] * 300 + [10] * 300
    assert len(list(bppkit.stream(sizes, 100, max_pieces=4))) == 150


@pytest.mark.parametrize(
    "sizes",
    [[0.1, 0.2], np.array([0.1, 0.2], np.float32), [Decimal("0.1"), Fraction(1, 5)]],
)
def test_decimals_are_exact(sizes):
    assert len(list(bppkit.stream(sizes, 0.3))) == 1
    assert len(list(bppkit.stream(sizes, 0.2999999))) == 2


def test_long_floats_never_overfill_a_bin():
    sizes = np.random.default_rng(1).random(3000).tolist()
    bins = list(bppkit.stream(sizes, max(sizes), buffer=300))
    assert max(sum(map(Fraction, own)) for own in bins) <= max(sizes)


def test_items_come_back_as_they_were():
    samples = [[1, 2], [3, 4], np.arange(4)]
    found = list(chain(*bppkit.stream(samples, 4, key=len)))
    assert sorted(map(id, found)) == sorted(map(id, samples))


def test_each_policy_for_items_that_are_too_long():
    sizes = [3, 11, 10**30, 7]
    assert list(bppkit.stream(sizes, 10, too_long="skip", buffer=1)) == [[3, 7]]
    assert list(bppkit.stream(sizes, 10, too_long="alone")) == [[11], [10**30], [7, 3]]
    with pytest.raises(bppkit.InputError, match="item 1 is longer than the capacity 10"):
        list(bppkit.stream(sizes, 10, buffer=1))


@pytest.mark.parametrize(
    ("items", "message"),
    [
        ([1, -1], "item 1: the size -1 must not be negative"),
        ([1, float("nan")], "item 1: nan is not a finite number"),
        ([1, None], "item 1: None is not a number"),
        (["text"], "item 0 is not a number; give its size with key"),
    ],
)
def test_a_bad_size_is_named(items, message):
    with pytest.raises(bppkit.InputError, match=message):
        list(bppkit.stream(items, 10))


@pytest.mark.parametrize(
    "wrong",
    [
        {"capacity": 0},
        {"capacity": (3, 4)},
        {"capacity": 10**16},
        {"buffer": 0},
        {"buffer": 2.5},
        {"max_pieces": 0},
        {"too_long": "cut"},
        {"key": "size"},
        {"items": 5},
    ],
)
def test_a_bad_argument_is_refused_before_anything_is_read(wrong):
    with pytest.raises(bppkit.InputError, match=next(iter(wrong))):
        bppkit.stream(**{"items": count(), "capacity": 10} | wrong)
