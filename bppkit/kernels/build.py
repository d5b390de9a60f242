"""Building the object files of kernels, in child processes that run `compiler`.

The package's build hook, `bppkit compile` and the loader all come here.
"""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

from bppkit.base.cores import usable_cores
from bppkit.kernels import object_files
from bppkit.kernels.fingerprint import READER, reached_from
from bppkit.kernels.target import units_of

_DECLARES_ENTRY = re.compile(r"^@kernel$", re.MULTILINE)
_MOST_WORKERS = 8  # each takes some hundred megabytes
_PACKAGE = Path(__file__).parents[1]
# numba's own optimiser would work on each function again for each caller. `compiler` runs it once.
_NUMBA_SETTINGS = {"NUMBA_OPT": "0", "NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}


class BuildError(RuntimeError):
    """Kernels could not be compiled."""


def kernel_modules() -> list[str]:
    """Return the name of every module that has an object file."""
    names = {READER}
    for part in (_PACKAGE, *sys.modules["bppkit"]._outer_folders()):
        for folder, _, files in os.walk(part, followlinks=True):
            for path in (Path(folder, name) for name in files if name.endswith(".py")):
                if _DECLARES_ENTRY.search(path.read_text(encoding="utf-8")):
                    parts = path.with_suffix("").relative_to(part.parent).parts
                    names.add(".".join(parts if part == _PACKAGE else ("bppkit", *parts)))
    return sorted(names)


def unbuilt_modules() -> list[str]:
    """Return the modules with an object file that is neither in the package nor in the cache."""
    return [
        module for module in kernel_modules() if not all(map(object_files.find, units_of(module)))
    ]


def can_write(folder: Path) -> bool:
    """Create a folder if that is possible, and return whether files can be written in it."""
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder.is_dir() and os.access(folder, os.W_OK)


def build(modules: Sequence[str], folder: Path, workers: int = 1) -> None:
    """Compile the kernels of these modules into a folder, in up to so many processes."""
    with ThreadPoolExecutor(workers) as pool:
        list(pool.map(partial(_compile_in_child, folder), _batches(modules)))


def build_for_package() -> list[Path]:
    """Bring the package's own folder of object files up to date, and return its files."""
    folder = object_files.INSTALLED
    build(unbuilt_modules(), folder, min(usable_cores(), _MOST_WORKERS))
    units = [unit for module in kernel_modules() for unit in units_of(module)]
    for unit in units:
        if not object_files.read(unit, folder) and (cached := object_files.find(unit)):
            object_files.save(unit, folder, cached)
    files = [folder / object_files.file_name(unit) for unit in units]
    for outdated in set(folder.glob("*.o")) - set(files):
        outdated.unlink(missing_ok=True)
    return files


def _batches(modules: Sequence[str]) -> list[list[str]]:
    """Group the modules by their folder, the most code first.

    Neighbours call the same kernels, which a process compiles only once.
    """
    groups: dict[str, list[str]] = {}
    for module in modules:
        family = module.split(".")[1:-1][:2]
        groups.setdefault(".".join(family), []).append(module)

    def code_size(group: list[str]) -> int:
        """Return the length of the bytecode that a group compiles, as a guess at its time."""
        reached = [own for module in group if module != READER for own in reached_from(module)]
        return sum(len(own.function.__code__.co_code) for own in reached)

    return sorted(groups.values(), key=code_size, reverse=True)


def _compile_in_child(folder: Path, modules: list[str]) -> None:
    """Run the compiler in a process of its own, where the user's settings for numba do not hold."""
    settings = {key: value for key, value in os.environ.items() if not key.startswith("NUMBA_")}
    start = (
        f"import sys; sys.path[:] = {list(map(str, (_PACKAGE.parent, *sys.path)))!r}; "
        "from bppkit.kernels.compiler import main; main()"
    )
    command = [sys.executable, "-c", start, str(folder), *modules]
    child = subprocess.run(
        command,
        env=settings | _NUMBA_SETTINGS,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if child.returncode:
        raise BuildError(
            f"the kernels of {', '.join(modules)} could not be compiled. Unless you have edited "
            f"them, install bppkit again. The compiler said:\n{child.stderr[-4000:]}"
        )
