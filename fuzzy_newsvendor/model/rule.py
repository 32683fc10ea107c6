"""Rules: which orders are allowed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, total
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.part import Part


@dataclass(frozen=True)
class Context:
    """What a rule may ask about orders (m, items). Each answer has one row for each order.

    ``items`` are the item columns. ``spend`` is what orders cost in all, and ``goods`` what each
    item's units cost (m, items). ``served`` is their fill rate, and
    ``covered`` the credibility (m, items) that each stock covers its demand. ``profit`` is their
    ``FuzzyProfit``, as the run's estimator gives it.
    """

    items: Columns
    spend: Callable[[Floats], Floats]
    goods: Callable[[Floats], Floats]
    served: Callable[[Floats], Floats]
    covered: Callable[[Floats], Floats]
    profit: Callable[[Floats], Any]


@runtime_checkable
class Linear(Protocol):
    """A rule of the form use · order <= amount. The exact optimizer then serves it."""

    def linear(self, items: Columns, /) -> tuple[ArrayLike, ArrayLike]:
        """``use`` (items,) and a number; or for k such conditions, (k, items) and (k,).

        Either may be negative, so "at least" is written with both signs turned.
        """


@runtime_checkable
class Counting(Protocol):
    """A rule that limits how many items are ordered at all. The exact optimizer then serves it."""

    def counted(self, items: Columns, /) -> tuple[ArrayLike, int]:
        """Which items count, as true or false (items,), and the most of them to order."""


@runtime_checkable
class Repairing(Protocol):
    """A rule that can mend orders which break it."""

    def repair(self, orders: Floats, context: Context, /) -> Floats:
        """Orders near the given ones, both (m, items), that break the rule less or not at all."""


class Rule(Part):
    """Write ``excess``, or declare a form that keeps the proof: ``Linear`` or ``Counting``.

    A search ranks the orders that break a rule by their excess, and so finds its way to allowed
    ones. A rule that is ``Repairing`` helps it. A plain function of the orders is a rule too.

    >>> import fuzzy_newsvendor as fn
    >>> class AtLeast(Rule):
    ...     def linear(self, items):
    ...         return -np.ones(len(items)), -30
    >>> bread = fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))
    >>> fn.solve(fn.Problem([bread], integer=True, rules=[AtLeast()])).order
    {'bread': 30}
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if issubclass(cls, Linear) and issubclass(cls, Counting):
            raise PluginError(f"{cls.__name__} has both linear and counted. Write two rules.")

    def excess(self, orders: Floats, context: Context, /) -> Floats:
        """How far each of the orders (m, items) breaks the rule, (m,); zero or less if allowed."""
        if isinstance(self, Linear):
            use, most = linear_form(self, context.items)
            return floats((total(orders[..., None, :] * use) - most).max(axis=-1))
        if isinstance(self, Counting):
            among, count = counted_form(self, context.items)
            return floats(((orders > 0) & among).sum(axis=-1) - count)
        raise PluginError(f"{type(self).__name__} must define excess, linear or counted.")


def linear_form(rule: Linear, items: Columns) -> tuple[Floats, Floats]:
    """What the rule declares, checked: (k, n) and (k,)."""
    use, most = map(floats, rule.linear(items))
    use = np.atleast_2d(use)
    shaped = use.shape[1:] == (len(items),) and most.shape in ((), (len(use),))
    if not (shaped and np.isfinite(use).all() and np.isfinite(most).all()):
        raise PluginError(
            f"the linear form of {type(rule).__name__} must be one finite use for each item, and "
            "one finite amount."
        )
    return use, np.broadcast_to(most, len(use))


def counted_form(rule: Counting, items: Columns) -> tuple[Flags, int]:
    """What the rule declares, checked: (n,) and a number."""
    form = rule.counted(items)
    if isinstance(form, Sequence) and len(form) == 2:
        among, most = np.asarray(form[0]), form[1]
        flags = among.shape in ((), (len(items),)) and np.isin(among, (0, 1)).all()
        if flags and np.ndim(most) == 0 and most >= 0 and most % 1 == 0:
            return np.broadcast_to(among.astype(bool), len(items)), int(most)
    raise PluginError(
        f"the count of {type(rule).__name__} must be true or false for each item, and a whole "
        "number of zero or more."
    )


@dataclass(frozen=True)
class FunctionRule(Rule):
    """A plain function from orders (m, items) to their excess (m,)."""

    function: Callable[[Floats], ArrayLike]

    def excess(self, orders: Floats, context: Context) -> Floats:
        return np.asarray(self.function(orders))

    def sentence(self) -> str:
        return ""
