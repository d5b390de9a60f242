"""Parts lists and stock lists, read in steps that all report to one `Account`.

1. `structure` finds the headers, and splits the table into a block for each.
2. `columns` gives the columns their roles by their headers, and `headless` by their positions.
3. `rows` tells the parts from the headings and totals among them.
4. `doubtful_columns` and the other `*_columns` settle the roles that depend on the job or on the
   cells, as `roles.rule_columns` does for the rules between items. `roles.checks` then tests that
   reading against the cells.
5. `block_reader` makes an entry of each row, with the parsers in `values`.
6. `job` makes items or stock of the entries, and `materials` names their materials.

`entries` runs steps 1 to 5.
"""
