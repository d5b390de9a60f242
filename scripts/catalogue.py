"""Rebuild instances/catalogue.csv from the optima and best known values of the public sets."""

from pathlib import Path

import datasets

from bppkit.instances.catalogue import fingerprint, rules_mark

if __name__ == "__main__":
    data = datasets.parser(__doc__).parse_args().data
    cases = [(case, "") for case in datasets.bars(data, (*datasets.THE_1615, "ai202", "ani201"))]
    for mode, (rotate, guillotine, _) in datasets.MODES.items():
        cases += [(case, rules_mark(rotate, guillotine)) for case in datasets.sheets(data, mode)]
    rows = [
        f"{c.instance.name},{rules},{c.known},{fingerprint(c.instance)}\n" for c, rules in cases
    ]
    (Path(__file__).parent.parent / "instances" / "catalogue.csv").write_text(
        "name,rules,bins,fingerprint\n" + "".join(rows)
    )
