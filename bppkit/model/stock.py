"""What the items go into."""

from dataclasses import dataclass

from bppkit.base.exact import Exact, plain


@dataclass(frozen=True)
class Stock:
    """A kind of bin. A quantity of None is unlimited; a cost of None takes the default."""

    size: tuple[Exact, ...]
    quantity: int | None = None
    cost: Exact | None = None
    material: str | None = None
    # The axes whose sides are made as small as can be. An instance sets each to the most it may be.
    open: tuple[int, ...] = ()
    limits: tuple[tuple[str, Exact], ...] = ()  # the most of each thing that a bin holds
    name: str | None = None

    @property
    def given(self) -> tuple[Exact | None, ...]:
        """The size as the user gave it, with None for each open side."""
        return tuple(None if axis in self.open else side for axis, side in enumerate(self.size))

    @property
    def price(self) -> Exact:
        """The cost, once an instance has filled in the default."""
        assert self.cost is not None
        return self.cost

    def __str__(self) -> str:
        return " x ".join("open" if side is None else str(plain(side)) for side in self.given)


def stock_record(kind: Stock) -> dict:
    """Return a kind of stock as the solution file lists it."""
    size = [None if side is None else plain(side) for side in kind.given]
    record: dict = {"size": size, "quantity": kind.quantity, "cost": plain(kind.price)}
    if kind.name:
        record["name"] = kind.name
    if kind.limits:
        record["limits"] = {name: plain(most) for name, most in sorted(kind.limits)}
    return record if kind.material is None else record | {"material": kind.material}
