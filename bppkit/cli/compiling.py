"""`bppkit compile`."""

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import say


def compile(workers: shared.Workers = None) -> int:
    """Make sure that every kernel is built. An install has them all, and then this ends at once."""
    from bppkit.base.cores import usable_cores
    from bppkit.kernels.build import build, can_write, unbuilt_modules
    from bppkit.kernels.object_files import cache_folder

    if workers is not None and workers < 1:
        raise InputError("--workers must be 1 or more")
    if modules := unbuilt_modules():
        if not can_write(cache_folder()):
            raise InputError(f"{cache_folder()} cannot be written; set BPPKIT_CACHE")
        say(f"Compiling the kernels of {len(modules)} module(s) into {cache_folder()}.")
        build(modules, cache_folder(), workers or usable_cores())
    say("Every kernel is built.")
    return 0
