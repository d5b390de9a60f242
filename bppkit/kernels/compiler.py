"""Compiling the kernels of a module into one object file, with numba and LLVM.

For each entry, a C function is compiled that takes the address of a block of arguments, rebuilds
the arrays and tuples from it, and calls the kernel. numba turns these functions into LLVM's IR.
The IR of a module is then linked, optimised as a whole and emitted as machine code.

It replaces kernels in the modules that it imports, so it runs only in a process started by `build`.
"""

import gc
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import numba
from numba.extending import register_jitable

from bppkit.kernels import object_files
from bppkit.kernels.argument_reader import read_arguments
from bppkit.kernels.arguments import slots_of
from bppkit.kernels.declaration import Kernel
from bppkit.kernels.fingerprint import READER, entries_of, fingerprint, reached_from
from bppkit.kernels.intrinsics import argument_loader, result_writer
from bppkit.kernels.target import Unit, target_machine, units_of

# Without numba's runtime nothing can be allocated, and no reference counts are kept. Floats are
# never reordered or fused, so that a seed gives the same plan on every processor.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": False}


def main() -> None:
    """Compile the modules that the command line names into the folder that it names first."""
    gc.set_threshold(200_000)  # numba keeps most of the objects that it makes
    folder, modules = Path(sys.argv[1]), sys.argv[2:]
    with_kernels = [module for module in modules if module != READER]
    for module in modules:
        fingerprint(module)  # it is cached, and must be taken before the kernels are replaced
    entries = {module: entries_of(module) for module in with_kernels}
    _hand_to_numba({kernel for module in with_kernels for kernel in reached_from(module)})
    for module in modules:
        if module == READER:
            functions = {"read_arguments": _c_function(read_arguments, 4)}
        else:
            functions = {own.function.__name__: _entry(own.function) for own in entries[module]}
        for unit in units_of(module):
            object_files.save(unit, folder, _object_code(functions, unit))


def _hand_to_numba(kernels: set[Kernel]) -> None:
    """Replace each kernel, in every module that has it, by a function that numba can call."""
    options = _OPTIONS | {"boundscheck": object_files.checks_bounds(), "no_cfunc_wrapper": True}
    replacements = {}
    for kernel in kernels:
        if kernel.is_inlined:
            replacements[kernel] = numba.njit(inline="always")(kernel.function)
        else:
            replacements[kernel] = register_jitable(**options)(kernel.function)
    for name, module in list(sys.modules.items()):
        if name.startswith("bppkit."):
            for key, value in list(vars(module).items()):
                if isinstance(value, Kernel) and value in replacements:
                    setattr(module, key, replacements[value])


def _c_function(function: Callable[..., int], parameters: int) -> Any:
    """Compile a function of so many 64-bit integers, with the calling convention of C."""
    signature = numba.int64(*[numba.int64] * parameters)
    return numba.cfunc(signature, no_cpython_wrapper=True, **_OPTIONS)(function)


def _entry(function: Callable[..., Any]) -> Any:
    """Compile the C function through which Python calls a kernel. It returns 1 on an error."""
    load_arguments, write_result = argument_loader(slots_of(function)), result_writer(function)

    def entry(block: int) -> int:
        try:
            write_result(block, function(*load_arguments(block)))
        except Exception:
            return 1
        return 0

    return _c_function(entry, 1)


def _object_code(functions: dict[str, Any], unit: Unit) -> bytes:
    """Link C functions under their given names, drop all that they do not need, and optimise."""
    linked, *others = (llvm.parse_assembly(own.inspect_llvm()) for own in functions.values())
    for other in others:
        linked.link_in(other)
    exported = {own.native_name: f"bppkit_{name}" for name, own in functions.items()}
    for value in (*linked.functions, *linked.global_variables):
        if value.name in exported:
            value.name = exported[value.name]
        elif not value.is_declaration:
            value.linkage = "internal"
    machine = target_machine(unit)
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_vectorization = True
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(linked, passes)
    _check_needs_no_numba(linked)
    return machine.emit_object(linked)


def _check_needs_no_numba(linked: llvm.ModuleRef) -> None:
    """Refuse code that calls numba's helper library, which is absent when kernels run."""
    needed = [own.name for own in linked.functions if own.is_declaration]
    if helpers := [name for name in needed if name.lower().startswith(("numba_", "nrt_"))]:
        raise RuntimeError(f"a kernel needs numba at run time, for {', '.join(helpers)}")
