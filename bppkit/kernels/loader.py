"""Loading the object file of a module's kernels, and calling them through ctypes."""

import ctypes
import struct
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numpy as np

from bppkit.kernels import arguments as layout
from bppkit.kernels import object_files
from bppkit.kernels.fingerprint import READER
from bppkit.kernels.target import Unit, fastest_unit, target_machine

_ADDRESS, _WORD = ctypes.c_void_p, ctypes.c_int64
# The reader keeps the GIL. An entry releases it, and returns whether the kernel failed.
_Reader = ctypes.PYFUNCTYPE(_WORD, ctypes.py_object, _WORD, _WORD, _ADDRESS)
_Entry = ctypes.CFUNCTYPE(_WORD, _ADDRESS)
_RESULT_FORMATS = {layout.INT: "q", layout.FLOAT: "d", layout.BOOL: "?7x"}

_lock = threading.Lock()
_engines: dict[str, llvm.ExecutionEngine] = {}  # each owns the memory of one module's code


class Entry:
    """A compiled kernel that Python can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._read_arguments = _Reader(_address_of(READER, "read_arguments"))
        self._run = _Entry(_address_of(function.__module__, function.__name__))
        self._slots = layout.slots_of(function)
        self._table = layout.table_of(self._slots)
        self._table_address = self._table.ctypes.data
        self._new_block = _WORD * (layout.WORDS_PER_SLOT * len(self._slots) + layout.BUFFER_WORDS)
        formats = [_RESULT_FORMATS[kind] for kind in layout.results_of(function)]
        self._unpack = struct.Struct("8x" + "".join(formats)).unpack_from

    def call(self, arguments: tuple) -> Any:
        """Run the kernel on a tuple of arguments, and return its result."""
        block = self._new_block()
        wrong = self._read_arguments(arguments, self._table_address, len(self._slots), block)
        if wrong >= 0:
            return self._call_with_copy(arguments, wrong)
        if self._run(block):
            raise IndexError(f"{self._name} used an index or a slice that does not fit its array")
        results = self._unpack(block)
        return results[0] if len(results) == 1 else results or None

    def _call_with_copy(self, arguments: tuple, wrong: int) -> Any:
        """Pass a strided or read-only array as a plain copy. Refuse any other mismatch."""
        slot, value = self._slots[wrong], layout.value_in(self._slots, wrong, arguments)
        if not layout.differs_only_in_memory(slot, value):
            raise TypeError(f"{self._name}: {layout.mismatch(slot, value)}")
        plain = np.array(value, order="C")
        result = self.call(layout.with_replaced(arguments, value, plain))
        if value.flags.writeable:
            value[...] = plain
        elif not np.array_equal(value, plain, equal_nan=value.dtype.kind == "f"):
            raise TypeError(f"{self._name} writes to {slot.name}, which is read-only")
        return result


def _address_of(module: str, function: str) -> int:
    """Return the address of a compiled function, loading its module's object file first."""
    with _lock:
        if module not in _engines:
            unit = fastest_unit(module)
            code = object_files.find(unit) or _build_again(unit)
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(unit))
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _engines[module] = engine
        address = _engines[module].get_function_address(f"bppkit_{function}")
    if not address:
        raise RuntimeError(f"the built kernels of {module} lack {function}")
    return address


def _build_again(unit: Unit) -> bytes:
    """Compile one module into the cache, or for this process alone if that cannot be written."""
    from bppkit.kernels.build import BuildError, build, can_write

    module, cache = unit.module, object_files.cache_folder()
    advice = "`bppkit compile` builds all that are"
    if not can_write(cache):
        advice = f"this happens in every run, since {cache} cannot be written; set BPPKIT_CACHE"
    message = f"Compiling the kernels of {module}, which are edited, missing or damaged; {advice}."
    print(message, file=sys.stderr)
    with tempfile.TemporaryDirectory() as scratch:
        folder = cache if can_write(cache) else Path(scratch)
        build([module], folder)
        if code := object_files.read(unit, folder):
            return code
    raise BuildError(f"the source of {module} changed after it was imported; start Python again")
