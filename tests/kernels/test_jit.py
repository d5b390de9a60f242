import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numba
import pytest

from bppkit.kernels import cache, numba_internals

NEXT_FIT = [
    sys.executable,
    "-c",
    "import bppkit; print(bppkit.pack([5, 7, 3], 8, method='nf').bins)",
]


def test_solving_works_where_no_cache_can_be_written():
    Path("file").touch()
    assert (
        subprocess.check_output(
            NEXT_FIT, env=os.environ | {"BPPKIT_CACHE": "file/cache"}, text=True
        )
        == "3\n"
    )


def test_two_first_runs_at_once_share_a_cache():
    options = {"env": os.environ | {"BPPKIT_CACHE": "cache"}, "text": True}
    runs = [subprocess.Popen(NEXT_FIT, stdout=subprocess.PIPE, **options) for _ in range(2)]
    assert [run.communicate()[0] for run in runs] == ["3\n"] * 2
    assert subprocess.check_output(NEXT_FIT, **options) == "3\n"


def test_an_edit_to_a_callee_changes_the_cache_folder(monkeypatch):
    for module in ("auto.bars.subset_refill", "greedy.grids"):
        import_module(f"bppkit.{module}")

    def fingerprint(edited=None):
        cache._fingerprint.cache_clear()
        monkeypatch.setattr(cache, "_source", lambda name: source(name) + b"#" * (name == edited))
        return cache._fingerprint("bppkit.auto.bars.subset_refill")

    source = cache._source
    try:
        assert fingerprint("bppkit.kernels.random_streams") != fingerprint()
        assert fingerprint("bppkit.greedy.grids") == fingerprint()
    finally:
        cache._fingerprint.cache_clear()


def double(value):
    return 2 * value


def test_kernels_run_where_numba_has_none_of_its_private_parts():
    hide = "from bppkit.kernels import numba_internals as n; n._private = lambda *_: None;"
    command, env = [*NEXT_FIT[:2], hide + NEXT_FIT[2]], os.environ | {"BPPKIT_CACHE": "cache"}
    for _ in ("compiles", "loads"):
        assert subprocess.check_output(command, env=env, text=True) == "3\n"
    assert list(Path("cache").rglob("*.nbc"))


def test_an_unknown_compiler_option_is_left_out():
    assert numba_internals.known_options(_nrt=False, gone=True) == {"_nrt": False}


def test_nothing_is_cached_where_the_folder_cannot_be_chosen(monkeypatch):
    monkeypatch.delattr(numba.config, "CACHE_DIR")
    compiled = numba_internals.cached_in("cache", double)
    monkeypatch.undo()
    assert (compiled(4), compiled.stats.cache_path) == (8, None)


@pytest.mark.parametrize(
    "short_cut", [numba_internals.compile_once_for_constants, numba_internals.load_without_compiler]
)
def test_a_dispatcher_of_another_make_is_left_alone(short_cut):
    short_cut(double)
    assert vars(double) == {}


@pytest.mark.parametrize(("files", "content"), [("*.nb?", b""), ("*.nbi", bytes(500))])
def test_a_damaged_cache_is_compiled_again(files, content):
    options = {"env": os.environ | {"BPPKIT_CACHE": "cache"}, "text": True}
    subprocess.check_output(NEXT_FIT, **options)
    damaged = list(Path("cache").rglob(files))
    for file in damaged:
        file.write_bytes(content)
    assert subprocess.check_output(NEXT_FIT, **options) == "3\n"
    assert damaged
    assert all(file.read_bytes() != content for file in Path("cache").rglob(files))
