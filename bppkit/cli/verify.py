"""`bppkit verify`."""

from dataclasses import asdict, replace
from decimal import Decimal
from pathlib import Path
from time import perf_counter
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from bppkit.base.errors import InputError
from bppkit.cli import options as shared
from bppkit.cli.output import (
    FAULT,
    check_replaceable,
    progress,
    say,
    say_json,
)

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.solution import Solution
    from bppkit.verifier import Verdict

_BOUND_SECONDS = 60.0


@shared.reads_input
def verify(
    file: Annotated[Path, Argument(metavar="SOLUTION", help="A solution file.")],
    *,
    against: Annotated[
        str | None, Option(metavar="INPUT", help="Also check that it answers this input.")
    ] = None,
    strict: Annotated[
        bool, Option("--strict", help="Fail if the file claims more than was rechecked.")
    ] = False,
    exact: Annotated[bool, Option("--exact", help="Run an exact model to close the gap.")] = False,
    best_bound: Annotated[
        bool, Option("--best-bound", help="Work out the best bound, and report the gap to that.")
    ] = False,
    output: Annotated[
        Path | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Where --exact saves a better plan, or --best-bound the plan with that bound.",
        ),
    ] = None,
    time_limit: shared.TimeLimit = None,
    workers: shared.Workers = None,
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Check a solution's feasibility, bound and gap, from the file alone."""
    from bppkit import verifier
    from bppkit.model.file_format import FORMAT
    from bppkit.model.solution_file import load

    if against is None and read_options != type(read_options)():
        raise InputError("options on stock, rules and reading describe the input of --against")
    if not (exact or best_bound) and (output or time_limit is not None or workers):
        raise InputError("--output, --time-limit and --workers go with --exact or --best-bound")
    if output:
        check_replaceable(output, f'"{FORMAT}"'.encode(), "solution file")
    solution = load(file)
    wanted = None
    if against is not None:
        from bppkit.instances.reader import read_one

        wanted = read_one(against, replace(read_options, fallback=solution.instance))
    verdict = verifier.verify(solution, wanted)
    closing, lines = {}, list[str]()
    if best_bound and verdict.ok:
        solution, verdict, closing["best_bound"], lines = _raise_bound(
            solution, verdict, time_limit
        )
        if output:
            solution.save(output)
            lines.append(f"Saved {output}.")
    if exact and verdict.ok and verdict.proof != "certificate":
        closing["exact"], line = _close_gap(solution, time_limit, workers, output)
        lines.append(line)
        cost = closing["exact"].get("better_cost")
        if (value := closing["exact"].get("better_value")) and value > solution.upper_bound:
            fault = f"the upper bound {solution.upper_bound} is false: a value of {value} fits"
            verdict = replace(verdict, faults=(fault,), gap=None, proof="none")
        if cost is not None and cost < solution.lower_bound:
            fault = f"the lower bound {solution.lower_bound} is false: a plan of cost {cost} exists"
            verdict = replace(verdict, faults=(fault,), gap=None, proof="none")
    if strict and verdict.ok and (claim := _unchecked_claim(solution, verdict)):
        verdict = replace(verdict, faults=(claim,), gap=None, proof="none")
    lines = _verdict_lines(solution, verdict) + lines
    totals = {"ok": verdict.ok, "bins": solution.bins, "cost": solution.cost}
    result = totals | asdict(verdict) | closing
    if as_json:
        say_json(result)
    else:
        say("\n".join(lines))
    return 0 if verdict.ok and solution.status != "partial" else FAULT


def _unchecked_claim(solution: "Solution", verdict: "Verdict") -> str | None:
    """Say by how much the file's bound goes beyond the rechecked one, or return None."""
    if solution.upper_bound is None or verdict.upper_bound is None:
        side, stated, rechecked = "a lower", solution.lower_bound, verdict.lower_bound
        is_beyond = Decimal(str(stated)) > Decimal(str(rechecked))
    else:
        side, stated, rechecked = "an upper", solution.upper_bound, verdict.upper_bound
        is_beyond = Decimal(str(stated)) < Decimal(str(rechecked))
    claim = f"the file claims {side} bound of {stated}, but only {rechecked} could be rechecked"
    return claim if is_beyond else None


def _verdict_lines(solution: "Solution", verdict: "Verdict") -> list[str]:
    """Return the lines that tell a verdict: its faults, or what is proved."""
    from bppkit.report.wording import counted

    if verdict.faults:
        return [
            f"NOT VALID: {counted(len(verdict.faults), 'fault')}",
            *(f"  {fault}" for fault in verdict.faults),
        ]
    percent = 100 * (verdict.gap or 0)
    missing = sum(count for _, count in solution.unplaced)
    side, bound, figure = "lower", verdict.lower_bound, f"cost {solution.cost}"
    if verdict.upper_bound is not None:
        side, bound, figure = "upper", verdict.upper_bound, f"value {solution.value}"
    gap = f"The rechecked {side} bound is {bound}, a gap of {percent:.3g}%."
    conclusions = {
        "certificate": f"Optimal: the {side} bound of {bound} is rechecked.",
        "solver": "Optimal on a solver's word, which is no proof that can be rechecked.",
        "gap": gap,
        "partial": f"Partial: {counted(missing, 'piece')} unplaced.",
    }
    lines = [f"Valid: {counted(solution.bins, 'bin')}, {figure}.", conclusions[verdict.proof]]
    claim = _unchecked_claim(solution, verdict)
    return [*lines, f"{claim.capitalize()}."] if claim else lines


def _raise_bound(
    solution: "Solution", verdict: "Verdict", seconds: float | None
) -> tuple["Solution", "Verdict", dict[str, Any], list[str]]:
    """Work out the best bound. Return the solution and verdict with it, its record and its lines.

    The file's own bound stays where it is the better one.
    """
    from bppkit import verifier
    from bppkit.engine.bounds.best import with_best_bound
    from bppkit.engine.options import check_time_limit
    from bppkit.search.stop import Stop, catching_interrupt

    check_time_limit(seconds := _BOUND_SECONDS if seconds is None else seconds)
    side = "upper_bound" if solution.instance.seeks_value else "lower_bound"
    filed, began = getattr(solution, side), perf_counter()
    record = {"filed": filed, side: getattr(verdict, side), "complete": True, "seconds": 0.0}
    if verdict.proof == "partial":
        return solution, verdict, record, ["A partial plan has no gap; bppkit bound takes its job."]
    if verdict.proof == "certificate":
        return solution, verdict, record, []
    stop = Stop(began + seconds)
    with catching_interrupt(stop), progress(lambda: "computing bounds"):
        bounded, complete = with_best_bound(solution, stop)
    rechecked = verifier.verify(bounded)
    if (rechecked.gap or 0) < (verdict.gap or 0):
        stands = verdict.proof == "solver" and rechecked.proof == "gap"
        verdict = replace(rechecked, proof="solver") if stands else rechecked
    if (bounded.gap or 0) <= (solution.gap or 0) and verdict.gap == rechecked.gap:
        solution = bounded
    spent = perf_counter() - began
    record |= {side: getattr(verdict, side), "complete": complete, "seconds": round(spent, 4)}
    line = f"The best bound took {spent:.2f} s; the file states {filed}."
    if not complete:
        line = f"The best bound was cut short after {spent:.2f} s; --time-limit gives it longer."
    if (bounded.gap or 0) >= (verdict.gap or 0):
        return solution, verdict, record, [line]
    # Some evidence is past the verifier's limit on work.
    record[side] = getattr(bounded, side)
    unchecked = f"It is {record[side]}, a gap of {bounded.gap:.2%}, but too hard to recheck."
    return solution, verdict, record, [line, unchecked]


def _close_gap(
    solution: "Solution", seconds: float | None, workers: int | None, output: Path | None
) -> tuple[dict, str]:
    """Run an exact model, save a better plan, and return the result as JSON and as a line."""
    from bppkit.engine.exact_gap import close_gap

    with progress(lambda: "running an exact model"):
        method, bound, better = close_gap(solution, seconds, workers)
    aim = solution.instance.objective
    side = "an upper" if solution.instance.seeks_value else "a lower"
    optimal = solution.status != "partial" and bound == getattr(solution, aim)
    line = (
        f"{method} proves it optimal."
        if optimal
        else f"{method} proves {side} bound of {bound}; the gap stays open."
    )
    if better:
        line = f"{method} finds a better plan, of {aim} {getattr(better, aim)}"
        line += f", with {side} bound of {bound}"
        line += f"; saved {output}." if output else "; -o FILE saves it."
        if output:
            better.save(output)
    return {
        "method": method,
        f"{side.split()[1]}_bound": bound,
        "optimal": optimal,
        f"better_{aim}": better and getattr(better, aim),
    }, line
