"""Time the reading of large jobs with rules between items, in each form that they come in."""

import json
import tempfile
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import bppkit


def timed(title: str, source: object, **keywords: object) -> None:
    """Print the seconds that one job takes to read, the better of two runs."""
    seconds = []
    for _ in range(2):
        start = time.perf_counter()
        bppkit.read(source, **keywords)
        seconds.append(time.perf_counter() - start)
    print(f"{title:44}{min(seconds):6.2f} s", flush=True)


def many_tags(random: np.random.Generator, folder: Path) -> None:
    """Read 100,000 items with 10,000 tags, each of which is apart from itself."""
    sizes = random.integers(20, 101, 100_000)
    tags = [f"t{tag}" for tag in random.permutation(len(sizes)) % 10_000]
    apart = [[tag] for tag in dict.fromkeys(tags)]
    frame = pd.DataFrame({"size": sizes, "tags": tags})
    timed("100,000 items without rules, frame", frame[["size"]], stock=150)
    timed("10,000 tags, keyword", sizes, stock=150, tags=tags, apart=apart)
    timed("10,000 tags, frame", frame, stock=150, apart=apart)
    timed("10,000 tags, records", frame.to_dict("records"), stock=150, apart=apart)
    lists = random.permutation(len(sizes)).reshape(-1, 10).tolist()
    timed("10,000 lists of positions", sizes, stock=150, apart=lists)
    timed("10,000 sets", sizes, stock=150, together=lists)
    timed("a current bin for each", sizes, stock=150, current=np.arange(len(sizes)) // 2)
    frame.rename(columns={"tags": "Anti-affinity"}).to_csv(folder / "tags.csv", index=False)
    timed("10,000 tags, CSV file", folder / "tags.csv", stock=150)
    job = bppkit.read(sizes, stock=150, tags=tags, apart=apart).to_dict()
    (folder / "tags.json").write_text(json.dumps(job))
    timed("10,000 tags, JSON file", folder / "tags.json")


def many_pairs(random: np.random.Generator, folder: Path) -> None:
    """Read 5,000 items with a million pairs."""
    sizes = random.integers(20, 101, 5000)
    pairs = random.permutation(np.column_stack(np.triu_indices(len(sizes), 1))[::12])[:1_000_000]
    timed("a million pairs, array", sizes, stock=150, apart=pairs)
    timed("a million pairs, list", sizes, stock=150, apart=pairs.tolist())
    graph = nx.empty_graph(len(sizes))
    graph.add_edges_from(pairs.tolist())
    timed("a million pairs, graph", sizes, stock=150, apart=graph)
    lines = [
        " ".join(map(str, [i + 1, size, *(j + 1 for j in graph[i] if j > i)]))
        for i, size in enumerate(sizes)
    ]
    del graph
    (folder / "pairs.txt").write_text("\n".join(["5000 150", *lines]))
    timed("a million pairs, conflict file", folder / "pairs.txt")
    job = bppkit.read(sizes, stock=150, apart=pairs).to_dict()
    (folder / "pairs.json").write_text(json.dumps(job))
    timed("a million pairs, JSON file", folder / "pairs.json")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        for jobs in (many_tags, many_pairs):
            jobs(np.random.default_rng(0), Path(temporary))
