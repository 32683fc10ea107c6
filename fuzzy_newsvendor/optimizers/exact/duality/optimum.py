"""What the parts of the exact optimizer pass to each other."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number


class Concave(Protocol):
    """One concave function per item; see ``Curve``."""

    def value(self, order: Floats, /) -> Floats: ...

    def slope(self, order: Floats, /) -> Floats: ...

    def demanded(self, price: Floats, lower: Number, upper: Number, /) -> Floats: ...

    def jumps(self) -> list[Floats]: ...

    def take(self, index: Indices, /) -> "Concave": ...


DEFAULT_SECONDS = 60.0


@dataclass(frozen=True)
class Effort:
    """When to stop: at a relative ``gap``, a ``deadline``, or after so many HiGHS ``nodes``.

    With 0 nodes, HiGHS is not called. With a ``target``, any order that reaches it is good
    enough. ``watch`` hears of the best order before each long wait, and gets None during it.
    It answers whether to stop; once ``called_off`` says so, no time is left.
    """

    deadline: float
    gap: float = 1e-9
    nodes: int | None = None
    target: float | None = None
    watch: Callable[[Floats | None], object] = lambda _: None
    called_off: Callable[[], bool] = lambda: False

    @classmethod
    def within(cls, seconds: float | None) -> "Effort":
        return cls(time.monotonic() + (DEFAULT_SECONDS if seconds is None else seconds))

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.called_off() else self.deadline - time.monotonic()

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0

    def is_over(self, value: float) -> bool:
        """Whether to stop, though the gap may be open."""
        return self.expired or (self.target is not None and value >= self.target)

    def is_settled(self, value: float, bound: float) -> bool:
        """Whether to stop, with an order of this value: also if the target is out of reach."""
        hopeless = self.target is not None and bound < self.target - 1e-6 * abs(self.target)
        return hopeless or self.is_over(value) or bound - value <= self.allowed(value, bound)

    def relative(self, between: tuple[float, float], offset: float) -> float:
        """Half the allowed gap, relative to an optimum ``between`` two values, less ``offset``."""
        allowed = self.allowed(*between)
        return allowed / (max(abs(value - offset) for value in between) + allowed) / 2

    def allowed(self, value: float, bound: float) -> float:
        """The gap that is close enough, wherever between the two the optimum lies."""
        return self.gap * max(value, -bound, 0.0) + 1e-13


@dataclass(frozen=True)
class Optimum:
    """An allowed order, a proven bound on any order's value, and the multipliers behind it.

    ``prices`` has one entry for each limit, then for each floor, and then for each side rule.
    """

    order: Floats
    bound: float
    prices: tuple[float, ...]
