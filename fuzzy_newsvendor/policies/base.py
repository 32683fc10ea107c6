"""What a policy must provide, and what it may declare."""

from typing import Protocol, runtime_checkable

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.model.curves import PerItem
from fuzzy_newsvendor.model.model import Model


class Policy(Protocol):
    """What to maximise. It may also have a ``label``, the score's name in a printed plan, and
    ``check(model)``, which raises ``InputError`` for a problem that it makes no sense of.
    """

    def score(self, profit: FuzzyProfit, /) -> Floats:
        """One score per order, (m,). Ties are broken by expected profit."""


@runtime_checkable
class Labelled(Protocol):
    @property
    def label(self) -> str:
        """The score's name in a printed plan."""


@runtime_checkable
class Checking(Protocol):
    def check(self, model: Model, /) -> None:
        """Raise ``InputError`` for a problem that the policy makes no sense of."""


@runtime_checkable
class Separable(Protocol):
    """A policy whose score can be a sum of one concave curve per item, so ``exact`` proves it.

    Write ``curve`` beside ``score``, from the model's own scores and ``weighted``. Before a bound
    is given, the two are compared on many orders; a difference raises ``PluginError``.

    >>> class Pessimist:
    ...     def score(self, profit):
    ...         return profit.range()[0]
    ...
    ...     def curve(self, model):
    ...         return model.worst(0)
    """

    def curve(self, model: Model, /) -> PerItem | None:
        """The items' parts, or None if the score is not their sum."""


@runtime_checkable
class Levelled(Protocol):
    """A policy whose score is the highest level, from 0 to 1, at which curves reach a target."""

    @property
    def target(self) -> float: ...

    def curve_at(self, model: Model, level: float, /) -> PerItem | None:
        """Curves that fall as the level rises, or None if they do not add up in this model."""


class ScoresExpectedProfit:
    """Marks a policy whose score is the expected profit, so that it has no ties to break."""


class ScoresShare:
    """Marks a policy whose score runs from 0 to 1, and so is not money."""


def is_share(policy: Policy) -> bool:
    return isinstance(policy, ScoresShare) or declares(policy, Levelled)
