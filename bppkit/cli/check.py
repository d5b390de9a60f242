"""`bppkit check`."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from bppkit.cli import options as shared
from bppkit.cli.output import say, say_json, say_notes, say_table

if TYPE_CHECKING:
    from bppkit.instances.read_options import ReadOptions
    from bppkit.model.instance import Instance

_LISTED = 100  # of items, kinds of stock and materials
_PAIRS = 20  # listed of those that are kept apart
_NUMERIC_COLUMNS = 4  # the last of the table of items


@shared.reads_input
def check(
    source: Annotated[str, Argument(metavar="INPUT", help="A file, or - for standard input.")],
    *,
    whole: Annotated[bool, Option("--all", help=f"List more than {_LISTED} items.")] = False,
    as_json: shared.Json = False,
    read_options: "ReadOptions",
) -> int:
    """Print how a list is understood, and solve nothing."""
    from bppkit.instances.reader import read_one
    from bppkit.model.misfits import items_by_material, refuse_misfits

    instance = read_one(source, read_options)
    if as_json:
        say_json({"instance": instance.to_dict(), "notes": list(instance.notes)})
    else:
        _say_job(instance)
        _say_item_rules(instance)
        _say_items(instance, len(instance.items) if whole else _LISTED)
    say_notes(instance.notes, as_json, most=len(instance.notes))
    refuse_misfits(instance, items_by_material(instance))
    return 0


def _say_job(instance: "Instance") -> None:
    """Print the job's totals, stock, rules and materials."""
    from bppkit.report.wording import counted, number, printable, size

    items = instance.items
    amount = f"{counted(instance.pieces, 'piece')} in {counted(len(items), 'item')}"
    say(f"{instance.name or 'Input'}: {amount}")
    for kind in instance.stock[:_LISTED]:
        supply = "no end" if kind.quantity is None else f"{kind.quantity:,} on hand"
        supply = counted(kind.quantity or 1, "bin") if kind.open else supply
        names = [printable(name) for name in (kind.name, kind.material) if name]
        facts = (size(instance, kind.given), *names, supply, f"cost {number(kind.price)}")
        limits = [f"at most {number(most)} of {printable(name)}" for name, most in kind.limits]
        say(f"{'Stock:':10}{', '.join(filter(None, [*facts, *limits]))}")
    if instance.dimension == 3:
        say(f"{'Support:':10}{number(instance.support)}")
        return
    say(f"{'Kerf:':10}{size(instance, (instance.kerf,))}")
    trims = ", ".join(size(instance, (trim,)) for trim in instance.trims or [instance.trim])
    say(f"{'Trim:':10}{trims}")
    pieces: Counter[str | None] = Counter()
    for material, quantity in zip(items.materials or (), items.quantities.tolist()):
        pieces[material] += quantity
    for material, count in list(pieces.items())[:_LISTED]:
        say(f"{'Material:':10}{material or 'none'} ({counted(count, 'piece')})")


def _say_item_rules(instance: "Instance") -> None:
    """Print the rules between items that belong to the whole job."""
    from bppkit.base.errors import listed
    from bppkit.report.wording import counted, printable

    items = instance.items
    if apart := instance.apart:
        for pair in apart.pairs[:_PAIRS].tolist():
            first, second = (
                f"tag {printable(side)}" if isinstance(side, str) else printable(items.name(side))
                for side in map(apart.side, pair)
            )
            text = f"the pieces of {first}" if first == second else f"{first} and {second}"
            say(f"{'Apart:':10}{text}")
        if len(apart) > _PAIRS:
            say(f"{'Apart:':10}... and {counted(len(apart) - _PAIRS, 'more pair')}")
    if instance.max_classes is not None:
        say(f"{'Classes:':10}at most {instance.max_classes:,} in a bin")
    if instance.existing_bins:
        most = instance.max_moves
        moves = "" if most is None else f", at most {counted(most, 'move')}"
        names = f" ({printable(listed(instance.bin_names, _LISTED))})" * bool(instance.bin_names)
        say(f"{'Existing:':10}{counted(len(instance.existing_bins), 'bin')}{names}{moves}")


def _rule_columns(instance: "Instance", count: int) -> dict[str, list[str]]:
    """Return the first items' cells in the columns of the rules that the job has, by heading."""
    from bppkit.report.wording import printable, size

    items = instance.items
    stock = [kind.name or size(instance, kind.given) for kind in instance.stock]
    only_on = [
        "" if own is None else ", ".join(dict.fromkeys(stock[kind] for kind in own)) or "none"
        for own in (items.only_on or ())[:count]
    ]
    bins = [] if items.bins is None else items.bins[:count].tolist()
    pinned = [False] * len(bins) if items.pinned is None else items.pinned[:count].tolist()
    columns: dict[str, Sequence[str | None]] = {
        "Tags": [", ".join(own) for own in (items.tags or ())[:count]],
        "Class": (items.classes or ())[:count],
        "Together": (items.together or ())[:count],
        "Only on": only_on,
        "Bin": [
            "new" if b < 0 else instance.naming.name(b) + ", pinned" * own
            for b, own in zip(bins, pinned)
        ],
    }
    return {head: [printable(cell or "") for cell in own] for head, own in columns.items() if own}


def _say_items(instance: "Instance", most: int) -> None:
    """Print a table of the first so many items, without the columns that are empty."""
    from bppkit.report.layouts import part_of
    from bppkit.report.wording import (
        band_text,
        item_label,
        item_material,
        item_size,
        number,
        printable,
        rules_of,
        size,
    )

    items = instance.items
    uses = dict(items.uses or {})
    if items.weights and "weight" in instance.limit_names:
        uses["weight"] = items.weights
    rows = [
        [
            item_label(instance, item),
            item_material(instance, item),
            ", ".join(rules_of(instance, item)),
            band_text(part_of(instance, item).banding),
            size(instance, item_size(instance, item)),
            "" if not items.values or (value := items.values[item]) is None else number(value),
            ", ".join(f"{printable(name)} {number(own[item])}" for name, own in uses.items()),
            "any"
            if items.endless is not None and items.endless[item]
            else f"{items.quantities[item]:,}",
        ]
        for item in range(min(most, len(items)))
    ]
    head = ["Label", "Material", "Turning", "Banding", "Size", "Value", "Uses", "Quantity"]
    for heading, cells in _rule_columns(instance, len(rows)).items():
        head.insert(-_NUMERIC_COLUMNS, heading)
        for row, cell in zip(rows, cells):
            row.insert(-_NUMERIC_COLUMNS, cell)
    shown = [c for c in range(len(head)) if any(row[c] for row in rows)]
    say()
    say_table(
        [head[c] for c in shown],
        [[row[c] for c in shown] for row in rows],
        shown.index(head.index("Size")) if rows else 0,
    )
    if len(items) > most:
        say(f"... and {len(items) - most:,} more; --all lists them")
    say()
