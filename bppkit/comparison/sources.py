"""The instances of a comparison, each with its file and its set."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from bppkit.base.errors import InputError
from bppkit.instances.read_options import ReadOptions
from bppkit.instances.reader import read_all
from bppkit.model.instance import Instance


class Case(NamedTuple):
    """An instance, with the file, set and name under which the tables list it."""

    file: str
    set: str
    name: str
    instance: Instance


def cases_of(sources: Any, read_options: ReadOptions, outputs: Sequence[Path] = ()) -> list[Case]:
    """Return the cases in instances, files and folders, or in a dict of the names of sets to these.

    Without a dict, the set is the file if it holds several instances, and else its folder. Cases
    with the same file and name are numbered. `outputs` are files to skip in a folder.
    """
    sets = sources.items() if isinstance(sources, Mapping) else [(None, sources)]
    cases = [
        case if name is None else case._replace(set=str(name), file=case.file or str(name))
        for name, members in sets
        for case in _cases(members, read_options, outputs)
    ]
    if not cases:
        raise InputError("there is no instance to compare on")
    uses = Counter((case.file, case.name) for case in cases)
    return [
        case._replace(name=f"{case.name} #{number}".lstrip())
        if uses[case.file, case.name] > 1
        else case
        for number, case in enumerate(cases, 1)
    ]


def _cases(sources: Any, read_options: ReadOptions, outputs: Sequence[Path]) -> Iterator[Case]:
    """Yield the cases of one source or of several, reading each file once."""
    several = isinstance(sources, Iterable) and not isinstance(sources, str)
    if not several:
        sources = [sources]
    seen = set[str]()
    for source in sources:
        if isinstance(source, Instance):
            yield Case("", "", source.name, source)
            continue
        if not isinstance(source, str | os.PathLike):
            raise InputError("compare takes instances from bppkit.read, files and folders")
        for file in _files(os.fspath(source), outputs):
            if os.path.realpath(file) in seen:
                continue
            instances = read_all(file, read_options)
            seen.add(os.path.realpath(file))
            group = Path(file).stem if len(instances) > 1 else Path(file).absolute().parent.name
            yield from (Case(file, group, instance.name, instance) for instance in instances)


def _files(source: str, outputs: Sequence[Path]) -> list[str]:
    """Return the file itself, or all files under a folder that may hold instances.

    Outputs, hidden files, Office's lock files, a readme and a licence are skipped.
    """
    if not Path(source).is_dir():
        return [source]
    skipped = [path.resolve() for path in outputs]
    inside = [
        str(path)
        for path in sorted(Path(source).rglob("*"))
        if path.is_file()
        and path.resolve() not in skipped
        and not any(part.startswith((".", "~$")) for part in path.relative_to(source).parts)
        and path.stem.lower() not in ("readme", "license")
    ]
    if not inside:
        raise InputError(f"{source}: the folder holds no files")
    return inside
