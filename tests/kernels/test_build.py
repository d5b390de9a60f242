import io
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from jobs import ROOT, command

import bppkit
from bppkit.kernels import object_files, target
from bppkit.kernels.build import kernel_modules
from bppkit.kernels.target import Unit, fastest_unit, units_of

FITS = "bppkit/published/classic/fits.py"
NEXT_FIT = """
import numpy as np
from bppkit.published.classic.fits import next_fit
print(next_fit(np.array([5, 7, 3]), 8, np.zeros(3, int)))
"""
UNBUILT = "from bppkit.kernels.build import unbuilt_modules; print(*unbuilt_modules())"


@pytest.fixture
def checkout(monkeypatch):
    """Make the working folder a checkout with built kernels, as git makes it without links."""
    outer = ("baselines", "instances", "lowerbounds")
    package = Path(bppkit.__file__).parent
    shutil.copytree(package, "bppkit", ignore=shutil.ignore_patterns("built", *outer))
    for name in outer:
        shutil.copytree(package / name if (package / name).is_dir() else ROOT / name, name)
        Path("bppkit", name).write_text(f"../{name}")
    built = Path("bppkit/kernels/built")
    built.mkdir()
    for unit in (unit for module in kernel_modules() for unit in units_of(module)):
        object_files.save(unit, built, object_files.find(unit))
    monkeypatch.setenv("BPPKIT_CACHE", "cache")


def python(code, **environment):
    line = [sys.executable, "-c", code]
    return subprocess.run(line, capture_output=True, text=True, env=os.environ | environment)


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new), encoding="utf-8")


def test_a_checkout_without_links_solves_every_kind_of_job_without_numba(checkout):
    run = python("""
import os, sys
sys.modules["numba"] = None
import bppkit
assert bppkit.__file__.startswith(os.getcwd())
for sizes, stock in [([5, 7, 3], 8), ([(3, 2)] * 4, (5, 5)), ([(2, 2, 2)] * 9, (4, 4, 4))]:
    print(bppkit.pack(sizes, stock, iterations=20).bins)
print(bppkit.pack([5, 7, 3], 8, method="gga").bins, bppkit.pack([5, 7, 3], 8, method="milp").bins)
""")
    assert (run.stdout.split(), run.stderr) == (["2", "1", "2", "2", "2"], "")
    assert not Path("cache").exists()


def test_an_edit_outdates_only_the_kernels_that_it_reaches(checkout):
    edit(FITS, "def run_next_fit", "# A remark.\ndef run_next_fit")
    assert python(UNBUILT).stdout == "\n"
    edit("bppkit/kernels/random_streams.py", "2083801278", "2083801279")
    outdated = python(UNBUILT).stdout.split()
    assert "bppkit.auto.bars.subset_refill" in outdated
    assert "bppkit.lowerbounds.lp.simplex" not in outdated


def test_an_edit_to_the_fields_of_a_tuple_outdates_its_kernels(checkout):
    edit("lowerbounds/lp/simplex.py", "    cost: Floats\n", "    cost: Floats2D\n")
    assert python(UNBUILT).stdout.split() == ["bppkit.lowerbounds.lp.simplex"]


def test_an_edited_kernel_is_built_once_though_two_processes_need_it(checkout):
    edit(FITS, "def next_fit(", "def next_fit(sizes: Ints, _: int, __: Ints) -> int:\n"
         "    return sizes.sum()\n\n\ndef former(")  # fmt: skip
    line = [sys.executable, "-c", NEXT_FIT]
    runs = [subprocess.Popen(line, stdout=subprocess.PIPE, text=True) for _ in range(2)]
    assert [run.communicate()[0] for run in runs] == ["15\n"] * 2
    later = python(NEXT_FIT)
    assert (later.stdout, later.stderr) == ("15\n", "")
    assert len(list(Path("cache").iterdir())) == 1


def test_a_damaged_file_is_built_again_even_where_no_cache_can_be_written(checkout):
    (file,) = Path("bppkit/kernels/built").glob("published.classic.fits-*")
    file.write_bytes(file.read_bytes()[:200] + bytes(50) + file.read_bytes()[250:])
    Path("file").touch()
    run = python(NEXT_FIT, BPPKIT_CACHE="file/cache", NUMBA_DISABLE_JIT="1")
    assert run.stdout == "3\n"
    assert all(words in run.stderr for words in ("damaged", "every run", "BPPKIT_CACHE"))
    refusal = python(
        "import sys; from bppkit.cli import main; sys.argv[1:] = ['compile']; main()",
        BPPKIT_CACHE="file/cache",
    )
    assert (refusal.returncode, "cannot be written" in refusal.stderr) == (2, True)


def test_compile_builds_what_is_missing(checkout):
    next(Path("bppkit/kernels/built").glob("kernels.array_tools-*")).unlink()
    run = python("import sys; from bppkit.cli import main; sys.argv[1:] = ['compile']; main()")
    assert (run.returncode, "of 1 module" in run.stdout) == (0, True)
    assert python(UNBUILT).stdout == "\n"


def test_compile_has_nothing_to_do_on_an_install():
    assert command("compile").stdout == "Every kernel is built.\n"


def test_a_kernel_that_belies_its_annotation_is_not_built(checkout):
    edit("bppkit/kernels/random_streams.py", "(rng: Ints) -> float", "(rng: Ints) -> int")
    run = python("from bppkit.kernels.random_streams import *; uniform(random_stream(0))")
    assert "could not be compiled" in run.stderr
    assert "uniform returns float64, against its annotation" in run.stderr


def test_bounds_checks_turn_a_stray_index_into_an_error(checkout):
    code = "import numpy as np; from bppkit.kernels.array_tools import copy; "
    run = python(code + "copy(np.arange(3), np.arange(3), 4)", BPPKIT_BOUNDSCHECK="1")
    assert "IndexError: bppkit.kernels.array_tools.copy used an index" in run.stderr


def features_used(unit):
    import iced_x86
    from elftools.elf.elffile import ELFFile

    names = {value: name for name, value in vars(iced_x86.CpuidFeature).items() if name.isupper()}
    sections = ELFFile(io.BytesIO(object_files.find(unit))).iter_sections()
    code = [section.data() for section in sections if section["sh_flags"] & 4]  # SHF_EXECINSTR
    steps = [step for part in code for step in iced_x86.Decoder(64, part)]
    assert steps
    assert not any(step.is_invalid for step in steps)
    # TZCNT is encoded so that an older processor runs it as BSF.
    steps = [step for step in steps if step.mnemonic != iced_x86.Mnemonic.TZCNT]
    return {names[feature] for step in steps for feature in step.cpuid_features()}


@pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="reads ELF for x86-64"
)
def test_every_kernel_has_a_build_with_only_the_first_instructions_of_x86_64():
    baseline = {"INTEL8086", "INTEL186", "INTEL386", "INTEL486", "X64", "CMOV", "MULTIBYTENOP"}
    baseline |= {"SSE", "SSE2", "INTEL286"}
    for module in kernel_modules():
        assert features_used(Unit(module)) <= baseline, module
    assert "AVX" in features_used(Unit("bppkit.lowerbounds.lp.simplex", "avx2"))


def test_a_processor_without_avx2_gets_the_baseline_and_the_same_result(monkeypatch):
    monkeypatch.setattr(target.llvm, "get_host_cpu_features", lambda: {"avx2": False})
    assert fastest_unit("bppkit.lowerbounds.lp.simplex").feature == ""
    solve = """
import bppkit
from bppkit.instances.generators import generate
solution = bppkit.solve(generate("scholl3", 200, 4), iterations=40)
print(solution.layouts, [row | {'seconds': 0} for row in bppkit.bound(solution.instance).bounds])
"""
    hide = "import llvmlite.binding as llvm; llvm.get_host_cpu_features = lambda: {'avx2': False}"
    assert "LP" in (expected := python(solve).stdout)
    assert python(hide + solve).stdout == expected
