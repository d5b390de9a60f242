"""Streams and tiny calls, beside lightbinpack and binpacking."""

import argparse
import random
import resource
import subprocess
import sys
from collections.abc import Callable, Iterator
from statistics import median
from time import perf_counter
from typing import Any

import numpy as np

import bppkit

CAPACITY, BUFFER = 4096, 10_000


def lengths(count: int, mean: float = 6, sigma: float = 1) -> Iterator[int]:
    """Yield lognormal lengths, cut to the capacity, without holding more than a buffer of them."""
    draw = np.random.default_rng(0)
    for _ in range(count // BUFFER):
        yield from draw.lognormal(mean, sigma, BUFFER).astype(int).clip(1, CAPACITY).tolist()


def bins_of_stream(sizes: Any) -> int:
    """Return the number of bins that `stream` yields."""
    return sum(1 for _ in bppkit.stream(sizes, CAPACITY, buffer=BUFFER))


def bins_of_lightbinpack(sizes: list[int]) -> int:
    """Return the bins of lightbinpack's best fit decreasing, on one buffer after another."""
    from lightbinpack import obfd

    return sum(len(obfd(sizes[at : at + BUFFER], CAPACITY)) for at in range(0, len(sizes), BUFFER))


def streams(peers: bool) -> None:
    """Print the excess over the sum bound and the speed, for a million lengths."""
    packers = {"bppkit": bins_of_stream} | ({"lightbinpack": bins_of_lightbinpack} if peers else {})
    for mean, sigma in ((5, 1), (6, 1), (7, 0.5), (7, 1)):
        sizes = list(lengths(1_000_000, mean, sigma))
        for name, packer in packers.items():
            packer(sizes[:100])
            began = perf_counter()
            excess = packer(sizes) / -(-sum(sizes) // CAPACITY) - 1
            rate = len(sizes) / (perf_counter() - began)
            print(f"lognormal({mean}, {sigma}) {name}: {excess:.4%} over, {rate:,.0f} items/s")


def memory() -> None:
    """Print the peak memory of a process that streams one million items, and ten million."""
    for count in (1_000_000, 10_000_000):
        subprocess.run([sys.executable, __file__, "--peak-of", str(count)], check=True)


def tiny_calls(peers: bool) -> None:
    """Print the median time of a call on 12 lengths, and the bins of a thousand such jobs."""
    packers: dict[str, Callable[[list[int]], int]] = {"bppkit": lambda s: bppkit.pack(s, 100).bins}
    if peers:
        from binpacking import to_constant_volume

        packers["binpacking"] = lambda sizes: len(to_constant_volume(sizes, 100))
    for least, most in ((1, 100), (10, 70)):
        draw = random.Random(0)
        jobs = [[draw.randint(least, most) for _ in range(12)] for _ in range(1000)]
        for name, packer in packers.items():
            seconds, bins = [], 0
            for sizes in jobs:
                began = perf_counter()
                bins += packer(sizes)
                seconds.append(perf_counter() - began)
            print(f"12 of {least} to {most}, {name}: {1000 * median(seconds):.3f} ms, {bins} bins")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers", action="store_true")
    parser.add_argument("--peak-of", type=int, help="Only stream so many items.")
    arguments = parser.parse_args()
    if arguments.peak_of:
        bins_of_stream(lengths(arguments.peak_of))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        print(f"{arguments.peak_of:,} items: a peak of {peak:.1f} MB")
    else:
        memory()  # first, since a child process starts with its parent's peak
        tiny_calls(arguments.peers)
        streams(arguments.peers)
