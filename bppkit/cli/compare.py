"""`bppkit compare`."""

from collections import Counter
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Context, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import (
    FAULT,
    INTERRUPTED,
    USAGE,
    check_apart,
    progress,
    say,
    say_json,
    say_notes,
    warn,
)

if TYPE_CHECKING:
    from bppkit.comparison.entrants import Entrant
    from bppkit.instances.read_options import ReadOptions


@shared.logs_progress
@shared.reads_input
@shared.solves("compare")
def compare(
    context: Context,
    sources: Annotated[list[str], Argument(metavar="INPUT...", help="Files and folders.")],
    *,
    methods: Annotated[
        list[str] | None,
        Option(
            "--method",
            "-m",
            metavar="NAME[,KEY=VALUE...]",
            help="Repeatable; your own as module:function. Default: auto.",
        ),
    ] = None,
    seeds: Annotated[
        int, Option(metavar="N", min=1, max=100_000, help="Runs of each method, from --seed on.")
    ] = 1,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="A CSV of all runs; an unfinished one is resumed.",
        ),
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Convergence curves as .png, .svg or .pdf.")
    ] = None,
    plot_by: Annotated[
        str | None,
        Option(metavar="AXIS", help="seconds or evaluations. Default: as the budget is."),
    ] = None,
    profile: Annotated[
        Path | None, Option(metavar="FILE", help="Performance profiles as .png, .svg or .pdf.")
    ] = None,
    latex: Annotated[
        Path | None, Option(metavar="FILE", help="The totals by set as LaTeX.")
    ] = None,
    seconds: Annotated[
        float | None,
        Option(metavar="S", help="Each method searches this long, whatever its generations."),
    ] = None,
    evaluations: Annotated[
        int | None,
        Option(metavar="N", help="Each method rates this many packings, whatever its generations."),
    ] = None,
    early_stop: Annotated[
        bool,
        Option("--early-stop/--no-early-stop", help="End a run when it meets the lower bound."),
    ] = True,
    bound_seconds: Annotated[
        float | None,
        Option(metavar="S", min=0, help="For the best bound of each instance. Default: 10."),
    ] = None,
    solve_options: dict[str, Any],
    engine: shared.Engine = "threads",
    scheduler: shared.Scheduler = None,
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Run methods side by side: bins, gaps and time. Each run has one thread."""
    from bppkit.base.files import check_writable
    from bppkit.comparison.comparison import Comparison
    from bppkit.comparison.convergence import check_axis
    from bppkit.comparison.instance_bounds import BOUND_SECONDS
    from bppkit.comparison.plots import check_plot_path
    from bppkit.comparison.progress import Progress
    from bppkit.comparison.schedule import schedule
    from bppkit.comparison.sources import cases_of
    from bppkit.engine.executors import open_engine
    from bppkit.engine.options import Budget, seed_range
    from bppkit.search.stop import Stop, catching_interrupt

    check_axis(plot_by)
    if plot_by and not plot:
        raise InputError("--plot-by goes with --plot")
    outputs = [path for path in (output, plot, profile, latex) if path]
    stop = Stop()
    seed = solve_options.pop("seed")
    workers = solve_options.pop("workers", None)
    settings = solve_options.pop("settings", {})
    budget = Budget(seconds=seconds, evaluations=evaluations, early_stop=early_stop)
    limits = solve_options | {"budget": budget}
    with open_engine(engine, scheduler) as executor:
        check_apart(outputs, sources)
        for path in outputs:
            if path in (plot, profile):
                check_plot_path(path)
            else:
                check_writable(path)
        cases = cases_of(sources, read_options, outputs)
        for case in cases:
            say_notes([n for n in case.instance.notes if n.startswith("warning")], quiet=True)
        _warn_of_repeats(methods or [], list(context.params["settings"] or ()))
        entrants = _entrants(methods or ["auto"])
        runs = schedule(cases, entrants, seed_range(seed, seeds), settings, limits)
        work = Progress(runs, output, BOUND_SECONDS if bound_seconds is None else bound_seconds)
        if work.done:
            warn(f"{work} are already in {output}")
        with catching_interrupt(stop), progress(work.__str__):
            work.perform(executor, workers, stop)
    work.warn_of_problems(lambda message: warn(f"warning: {message}"))
    comparison = Comparison(results := work.results())
    if as_json:
        say_json(comparison.to_dict())
    else:
        say(str(comparison))
    for target, save in (
        (plot, partial(comparison.save_convergence, by=plot_by)),
        (profile, comparison.save_profile),
        (latex, comparison.save_latex),
    ):
        if target:
            save(target)
    statuses = {result.status for result in results}
    if stop.interrupt.is_set() or not work.complete:
        return INTERRUPTED
    if statuses == {"refused"}:
        return USAGE
    return FAULT if statuses & {"partial", "failed"} else 0


def _warn_of_repeats(methods: list[str], sets: list[str]) -> None:
    """Warn of each method and each setting that is given more than once."""
    keys = [text.partition("=")[0].strip() for text in sets]
    given = Counter([*(f"-m {text}" for text in methods), *(f"--set {key}" for key in keys)])
    for repeated, count in given.items():
        if count > 1:
            warn(
                f"warning: {repeated} is given more than once, and counts once; for one method "
                "under several settings, repeat -m NAME,KEY=VALUE"
            )


def _entrants(methods: list[str]) -> list["Entrant"]:
    """Return an entrant for each distinct NAME,KEY=VALUE text."""
    from bppkit.comparison.entrants import Entrant, split_settings
    from bppkit.engine.method_lookup import from_command_line

    entrants = []
    for text in dict.fromkeys(methods):
        name, own = split_settings(text)
        entrants.append(Entrant(text, partial(from_command_line, name), own))
    return entrants
