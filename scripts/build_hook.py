"""The step of the package's build that compiles the kernels and puts them into the wheel."""

import os
import sys
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags


class KernelHook(BuildHookInterface):
    """hatchling runs this before it collects the files of a wheel."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Compile the kernels that the checkout has not built yet, and list their files."""
        sys.path.insert(0, self.root)
        from bppkit.kernels.build import build_for_package

        # A wheel always holds the fast kernels, whatever a developer's shell asks for.
        os.environ.pop("BPPKIT_BOUNDSCHECK", None)
        files = build_for_package()
        if version == "editable":
            return
        for file in files:
            build_data["force_include"][str(file)] = f"bppkit/kernels/built/{file.name}"
        # The object files suit one platform, and any version of Python.
        platform = next(t for t in platform_tags() if not t.startswith(("manylinux", "musllinux")))
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
