"""The tests that a reading must pass before it is believed.

The headers give the roles, and the cells test them. A test that fails takes another reading if the
cells point to one, or else warns. No test overturns a role that the user gave with an option.
"""

from collections.abc import Callable

from bppkit.instances.tables.roles import material_checks, size_checks
from bppkit.instances.tables.roles.reading import Reading
from bppkit.instances.tables.roles.unused_columns import numbers_without_a_role

Check = Callable[[Reading], None]

# These run first, since the sides decide which columns are left to name a material.
OF_SIZES: tuple[Check, ...] = (
    size_checks.section_that_holds_only_words,
    size_checks.lengths_absurd_for_the_stock,
    size_checks.thickness_absurd_for_a_sheet,
    size_checks.section_absurd_for_a_bar,
    size_checks.size_that_equals_the_count,
    size_checks.count_in_doubt_without_a_header,
)
OF_MATERIALS: tuple[Check, ...] = (
    material_checks.material_that_holds_the_length,
    material_checks.remark_after_a_section,
    material_checks.material_that_differs_on_every_row,
    material_checks.guess_that_adds_stock,
)
OF_THE_REST: tuple[Check, ...] = (numbers_without_a_role,)


def run(checks: tuple[Check, ...], reading: Reading) -> None:
    """Put a reading through the tests, in their order."""
    for check in checks:
        check(reading)
