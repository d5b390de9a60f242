"""The CSV of a comparison, which lets it resume."""

import csv
import io
from collections.abc import Container, Iterable
from pathlib import Path

import msgspec

from bppkit.base.decoding import decode
from bppkit.base.errors import InputError
from bppkit.base.files import check_writable, read_bytes, write_atomically
from bppkit.comparison.run_key import KEY_LENGTH
from bppkit.comparison.runs import Result

# The columns of releases 1.0.0 and 1.1.0, whose tables gain the later ones when they are opened.
_COLUMNS = Result.__struct_fields__
_HEADERS = ((*_COLUMNS[:13], "key"), (*_COLUMNS[:20], "key"), _COLUMNS)


class Ledger:
    """The CSV of results. Each row is on disk before the next run is reported."""

    def __init__(self, path: Path, wanted: Container[str] = ()) -> None:
        """Read the table if it exists, and write it back with its whole rows and all columns.

        `wanted` has the keys of the runs to make. One that has failed is dropped, to be tried
        again.
        """
        check_writable(path)
        self.path = path
        self.results: dict[str, Result] = {}
        text = decode(read_bytes(path))[0] if path.is_file() else ""
        rows = csv.DictReader(io.StringIO(text))
        if text and tuple(rows.fieldnames or ()) not in _HEADERS:
            raise InputError(
                f"{path} exists and is no table of bppkit compare; choose another name"
            )
        for row in rows:
            # A row that a crash cut short lacks its key, and is run again.
            if len(row.get("key") or "") == KEY_LENGTH:
                try:
                    result = msgspec.convert(
                        {k: v for k, v in row.items() if v or k in ("file", "instance")},
                        Result,
                        strict=False,
                    )
                except msgspec.ValidationError as error:
                    raise InputError(f"{path}: line {rows.line_num}: {error}") from None
                if result.status != "failed" or result.key not in wanted:
                    self.results[result.key] = result
        self._write()

    def _write(self) -> None:
        """Write the whole table anew."""
        kept = map(msgspec.structs.astuple, self.results.values())
        write_atomically(self.path, _csv([_COLUMNS, *kept]))

    def set_bounds(self, results: Iterable[Result]) -> None:
        """Give the saved rows of these runs their instance's best bound."""
        for result in results:
            if saved := self.results.get(result.key):
                saved.best_bound, saved.bound_cut_at = result.best_bound, result.bound_cut_at
        self._write()

    def add(self, result: Result) -> None:
        """Append one result to the file."""
        try:
            with open(self.path, "ab") as file:
                file.write(_csv([msgspec.structs.astuple(result)]))
        except OSError as error:
            raise InputError(f"cannot write {self.path}: {error.strerror}") from None


def _csv(rows: Iterable[Iterable]) -> bytes:
    """Encode rows as CSV, with whole floats written as integers."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [int(v) if isinstance(v, float) and v.is_integer() else v for v in row] for row in rows
    )
    return text.getvalue().encode()
