"""What an optimizer must provide, and what it may hand back."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.optimizers.search import Search

PROVEN = 1e-7
"""An order is optimal when its score is this close, relatively, to a proven bound."""


@dataclass(frozen=True)
class Solution:
    """An order, with a proven upper ``bound`` on any order's score if the optimizer has one.

    ``worth`` gives, by the name of a limit, what one more unit of it adds to the score.

    ``order`` is (items,). A bound that the order itself beats raises ``PluginError``.
    """

    order: Floats
    bound: float | None = None
    worth: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "order", floats(self.order))
        if self.bound is not None and math.isnan(self.bound):
            raise PluginError("a solution's bound is NaN.")


class Optimizer(Protocol):
    """Searches for the best order. Any object with ``optimize`` is one.

    It may also have ``unsupported(search)``, which returns a reason or None, and
    ``default_evaluations``, the allowance when the user sets none (None: no limit). One that
    proves bounds gives each to ``search.tighten``, and may return once ``search.close_enough``.

    >>> import fuzzy_newsvendor as fn
    >>> class Guess:
    ...     def optimize(self, search):
    ...         search.evaluate(search.repair([[25.0]]))
    >>> fn.solve(fn.Problem([fn.Item("bread", 10, 4, 30)]), optimizer=Guess()).order
    {'bread': 25}
    """

    def optimize(self, search: Search, /) -> Solution | Floats | None:
        """Search. Return nothing to accept the best order that ``search`` has evaluated."""


@runtime_checkable
class Allowing(Protocol):
    @property
    def default_evaluations(self) -> int | None:
        """The allowance when the user sets none; None for no limit."""


@runtime_checkable
class Resumable(Protocol):
    @property
    def resumable(self) -> bool:
        """Whether the optimizer calls ``search.save`` and reads ``search.resumed``."""
