"""The columns of a list of virtual machines or of hosts, which has cores and memory but no size."""

from collections.abc import Collection, Mapping
from typing import Any

from bppkit.instances.cells.table import HEAD_ROWS, Table
from bppkit.instances.words.headers import LENGTHS, meaning
from bppkit.instances.words.rules import plain_header
from bppkit.instances.words.vocabulary import word_set

_CORES = word_set("vcpu vcpus v_cpu cpu cpus cores cpu_cores kerne")
_MEMORY = word_set("ram memory mem arbeitsspeicher")
_RESOURCES = _CORES | _MEMORY | word_set("disk storage gpu gpus")
_UNITS = word_set("mb gb tb mib gib tib")


def _resource(header: Any) -> str:
    """Return a header without its unit of memory."""
    return " ".join(word for word in plain_header(str(header)).split() if word not in _UNITS)


def is_resource(header: str) -> bool:
    """Tell whether a header names something that a host has, such as RAM (GB)."""
    return _resource(header) in _RESOURCES


def with_cores_as_size(
    table: Table, chosen: Mapping[str, Any], amounts: Collection[str]
) -> Mapping[str, Any]:
    """Return the user's choices, and the cores as the size if a header has those and memory."""
    if table.row_word == "record" or not chosen.keys().isdisjoint(LENGTHS):
        return chosen
    for _, cells in table.rows[:HEAD_ROWS]:
        headers = [cell for cell in cells if isinstance(cell, str)]
        if any(meaning(header).role in LENGTHS for header in headers):
            break
        cores = [header for header in headers if _resource(header) in _CORES]
        if cores and not _MEMORY.isdisjoint(map(_resource, headers)):
            is_limited = _resource(cores[0]) in map(_resource, amounts)
            return (
                chosen
                if is_limited or cores[0] in chosen.values()
                else {**chosen, "length": cores[0]}
            )
    return chosen
