"""What the parts of the exact optimizer pass to each other."""

from dataclasses import dataclass
from typing import Protocol

from fuzzy_newsvendor.numerics import Floats, Number


class Concave(Protocol):
    """One concave function per item; see ``Curve``."""

    def value(self, order: Floats, /) -> Floats: ...

    def slope(self, order: Floats, /) -> Floats: ...

    def demanded(self, price: Floats, lower: Number, upper: Number, /) -> Floats: ...

    def jumps(self) -> list[Floats]: ...


@dataclass(frozen=True)
class Optimum:
    """An allowed order, a proven bound on any order's value, and the multipliers behind it.

    ``prices`` has one entry for each limit, then one for each floor.
    """

    order: Floats
    bound: float
    prices: tuple[float, ...]
