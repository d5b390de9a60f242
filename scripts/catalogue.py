"""Rebuild instances/catalogue.csv from the optima and best known values of the public sets."""

from pathlib import Path

import datasets

from bppkit.instances.catalogue import fingerprint

if __name__ == "__main__":
    data = datasets.parser(__doc__).parse_args().data
    cases = datasets.bars(data, (*datasets.THE_1615, "ai202", "ani201"))
    cases += [case for mode in datasets.MODES for case in datasets.sheets(data, mode)]
    rows = sorted({f"{fingerprint(case.instance)},{case.known}\n" for case in cases})
    (Path(__file__).parent.parent / "instances" / "catalogue.csv").write_text(
        "fingerprint,bins\n" + "".join(rows)
    )
