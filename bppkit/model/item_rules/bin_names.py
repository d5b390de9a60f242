"""What the bins of a job with existing bins are called."""

import re
from collections import Counter

_NEW = re.compile(r"new bin (\d{1,9})")


class BinNames:
    """The user's names for the existing bins. Without any, every bin goes by its number.

    Beside named bins the others are "new bin 1" and so on, since a name may be a number too.
    """

    def __init__(self, names: tuple[str, ...]) -> None:
        self._names = names
        # An earlier plan's new bins keep their names once they exist.
        self._last_new = max((int(own[1]) for own in map(_NEW.fullmatch, names) if own), default=0)

    def name(self, number: int) -> str:
        """Return a bin as a table has it: "esx01" or "3"."""
        if not self._names:
            return str(number)
        if number < len(self._names):
            return self._names[number]
        return f"new bin {self._last_new + number - len(self._names) + 1}"

    def phrase(self, number: int) -> str:
        """Return a bin as a sentence has it: "esx01" or "bin 3"."""
        name = self.name(number)
        return f"bin {name}" if name.isdecimal() else name

    def problems(self, count: int) -> list[str]:
        """List what is wrong with the names of so many existing bins."""
        names = self._names
        if names and len(names) != count:
            return [f"bin_names has {len(names):,} names for {count:,} existing bins"]
        if not all(map(str.strip, names)):
            return ["bin_names has an empty name"]
        return [f"bin_names has {name!r} twice" for name, n in Counter(names).items() if n > 1]
