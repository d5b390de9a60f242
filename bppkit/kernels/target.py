"""The processors that kernels are compiled for.

Every module is built for the baseline of its platform. On x86-64 the dense simplex and the
knapsack's table are much slower without wide vectors, so they have a second build, for AVX2.
Both builds do the same arithmetic in the same order.
"""

import platform
from typing import NamedTuple

import llvmlite.binding as llvm

_GAIN_FROM_AVX2 = ("bppkit.lowerbounds.lp.knapsack", "bppkit.lowerbounds.lp.simplex")


class Unit(NamedTuple):
    """What one object file holds: the kernels of a module, for one instruction set."""

    module: str
    feature: str = ""  # LLVM's name for what the processor needs beyond the baseline


def units_of(module: str) -> list[Unit]:
    """Return the builds of a module on this platform, the baseline first."""
    on_x86 = platform.machine().lower() in ("x86_64", "amd64")
    return [Unit(module), *[Unit(module, "avx2")] * (on_x86 and module in _GAIN_FROM_AVX2)]


def fastest_unit(module: str) -> Unit:
    """Return the fastest build of a module that this processor can run."""
    baseline, *others = units_of(module)
    return next((own for own in others if llvm.get_host_cpu_features()[own.feature]), baseline)


def target_machine(unit: Unit) -> llvm.TargetMachine:
    """Return LLVM's description of the processor that a unit is for."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(
        features=f"+{unit.feature}" if unit.feature else "",
        opt=3,
        reloc="static" if target.name.startswith("x86") else "default",
        jit=True,
    )
