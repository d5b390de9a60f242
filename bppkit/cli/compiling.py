"""`bppkit compile`."""

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import say


def compile(workers: shared.Workers = None) -> int:
    """Compile the kernels now, for an image or a server."""
    import multiprocessing

    from bppkit.engine.options import usable_cores
    from bppkit.kernels import cache
    from bppkit.warm_up import JOBS, warm_up

    if not cache.is_writable():
        raise InputError(f"{cache.cache_root()} cannot be written; set BPPKIT_CACHE")
    if workers is not None and workers < 1:
        raise InputError("--workers must be 1 or more")
    say(f"Compiling into {cache.cache_root()}; this takes a few minutes.")
    # Processes, since numba compiles one function at a time in each.
    count = min(workers or usable_cores(), len(JOBS))
    with multiprocessing.get_context("spawn").Pool(count) as pool:
        for kind in pool.imap_unordered(warm_up, JOBS):
            say(f"  {kind}")
    return 0
