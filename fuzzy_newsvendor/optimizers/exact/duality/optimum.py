"""What the parts of the exact optimizer pass to each other."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number
from fuzzy_newsvendor.optimizers.exact.duality.patience import Patience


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
    Nor is any left once ``patience`` is lost.

    A relaxation may stop within ``precision`` of its least bound. The ``listener`` hears of bounds
    on the user's own problem, so work on any other problem is done ``aside``.
    """

    deadline: float
    gap: float = 1e-9
    nodes: int | None = None
    target: float | None = None
    watch: Callable[[Floats | None], object] = lambda _: None
    called_off: Callable[[], bool] = lambda: False
    precision: float = 1e-11
    listener: Callable[[float], None] | None = None
    patience: Patience | None = None

    @classmethod
    def within(cls, seconds: float | None) -> "Effort":
        return cls(time.monotonic() + (DEFAULT_SECONDS if seconds is None else seconds))

    def content_with(self, gap: float) -> "Effort":
        """Asking no more than this gap, of the bound as of the order."""
        return replace(self, gap=max(self.gap, gap), precision=max(self.precision, gap / 10))

    @property
    def aside(self) -> "Effort":
        """For a part of the problem, or another problem, whose bounds are not the user's."""
        return self if self.listener is None else replace(self, listener=None)

    def tell(self, bound: float) -> None:
        if self.listener is not None:
            self.listener(bound)

    @property
    def stalled(self) -> bool:
        return self.patience is not None and self.patience.lost

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.called_off() or self.stalled else self.deadline - time.monotonic()

    @property
    def expired(self) -> bool:
        return self.seconds_left <= 0

    def is_over(self, value: float) -> bool:
        """Whether to stop, though the gap may be open."""
        return self.expired or (self.target is not None and value >= self.target)

    def is_settled(self, value: float, bound: float) -> bool:
        """Whether to stop, with an order of this value: also if the target is out of reach."""
        closed = bound - value <= self.allowed(value, bound)
        return closed or self.is_hopeless(bound) or self.is_over(value)

    def is_hopeless(self, bound: float) -> bool:
        """Whether the target is clearly out of reach."""
        return self.target is not None and bound < self.target - 1e-6 * abs(self.target)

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
