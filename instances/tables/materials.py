"""What keeps the entries of a list apart: columns, sections and headings."""

import re
from itertools import combinations

import numpy as np

from bppkit.instances.draft import Makeup, material_name
from bppkit.instances.tables.account import Account, quoted
from bppkit.instances.tables.columns import HEADINGS, column_option
from bppkit.instances.tables.parts.coded import Coded, combined
from bppkit.instances.tables.parts.entry_columns import Entries, Sides
from bppkit.instances.words.headers import meaning, tokens_of
from bppkit.instances.words.materials import (
    PARTS,
    is_sentence,
    is_typo,
    material_in,
    material_of_heading,
    one_form,
    spelling,
)

_MOST_COMPARED = 300  # materials that are compared in pairs for typing errors


def apply_headings(
    entries: Entries, headings: list[tuple[int, str]], asked: bool, account: Account
) -> None:
    """Add to each entry's material the heading above it, if the headings name materials.

    If the user `asked` for it, every heading counts as a material.
    """
    rows = [number for number, _ in headings]
    sections = Coded.of(np.searchsorted(rows, entries.rows, "right").tolist() if rows else [])
    under = sections.values
    if len(under) < 2:
        return
    texts = ["", *(_heading_text(text) for _, text in headings)]
    named = entries.material.flags(bool).all()
    complete = named and entries.section.flags(bool).all()
    # Beside a column of materials, a heading matters only by a thickness or a section.
    names_material = [
        bool(found and (not named or re.search(r"\d", found)))
        for found in map(material_of_heading, texts)
    ]
    harmless = [
        not text or bool(set(tokens_of(text)) & PARTS) or is_sentence(text) for text in texts
    ]
    texts = [
        material_in(text) if is_material and is_sentence(text) else text
        for text, is_material in zip(texts, names_material)
    ]
    if not asked and (complete or not any(names_material)):
        unknown = [texts[i] for i in sorted(set(under)) if not harmless[i]]
        if unknown and not named:
            account.warn(
                f"the parts under {quoted(unknown)} share stock with the others; if the headings "
                f"name materials, add {column_option('material', HEADINGS)}"
            )
        return
    current = [""]
    for text, is_material, is_harmless in list(zip(texts, names_material, harmless))[1:]:
        current.append(text if asked or is_material or not is_harmless else current[-1])
    names = list(dict.fromkeys(current[i] for i in under))
    if len(names) < 2:
        return
    entries.material = combined(
        lambda own, index: " ".join(filter(None, (own, current[index]))) or None,
        entries.material,
        sections,
    )
    if not asked:
        # Naming the column of materials, if there is one, keeps it and drops only the headings.
        column = account.columns.of.get("material")
        kept = None if column is None else account.columns.selector(column)
        account.warn(
            f"the headings {quoted(filter(None, names))} are taken as materials; "
            f"{column_option('material', kept)} joins their parts"
        )


def _heading_text(heading: str) -> str:
    """Return a heading without its decoration, and without a leading word such as "Material:"."""
    first, _, rest = heading.strip("#*=-: ").replace(":", " ", 1).partition(" ")
    named = rest.strip() and meaning(first)[:2] == ("material", 4)
    return " ".join((rest if named else f"{first} {rest}").split())


def name_materials(
    entries: Entries, bare: str | None, unit: str | None, account: Account
) -> tuple[Coded[str | None], dict[str, Makeup]]:
    """Return the name of each entry's material, and what each name is made up of.

    A name is the material in its first spelling, followed by the section or thickness.
    """
    given = combined(lambda *both: both, entries.material, entries.section).compacted()
    spelt = _first_spellings([material for material, _ in given.values if material], account)
    by_makeup: dict[Makeup, str | None] = {}

    def name_of(material: str | None, section: Sides) -> str | None:
        """Return the name that a material and a section have, or had where they first came."""
        makeup = (spelt.get(material or ""), tuple(side.to(unit or "mm", bare) for side in section))
        if makeup not in by_makeup:
            # A thickness in another unit than the lengths keeps its own.
            own = next((side.unit for side in section if side.unit), unit)
            shown = tuple(side.to(own, bare) for side in section)
            by_makeup[makeup] = material_name((makeup[0], shown), own)
        return by_makeup[makeup]

    names = given.map(lambda both: name_of(*both))
    makeups = {name: makeup for makeup, name in by_makeup.items() if name}
    if makeups:
        for number in entries.rows[~names.flags(bool)].tolist():
            account.doubt(number, "{} has no material, so it is cut apart from the others")
    return names, makeups


def _first_spellings(names: list[str], account: Account) -> dict[str, str]:
    """Map each name to the first spelling of its material, and warn of likely typing errors."""
    first: dict[tuple[str, ...], str] = {}
    spelt = {
        name: first.setdefault(spelling(name) or (name,), name) for name in dict.fromkeys(names)
    }
    for name, kept in spelt.items():
        if len({one_form(own).casefold().replace(" ", "") for own in (name, kept)}) > 1:
            account.warn(f"the material {name!r} is taken to be {kept!r}")
    for one, other in combinations(list(first)[:_MOST_COMPARED], 2):
        if is_typo(one, other):
            account.warn(
                f"{first[one]!r} and {first[other]!r} are cut apart; if they are one material, "
                "spell them alike"
            )
    return spelt
