"""What a forecaster must provide."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.fuzzy.demands import Demand, as_demand
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.sales import History


class Forecaster(Protocol):
    """May also have ``days``: how many of the latest calendar days it wants to see."""

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None], /
    ) -> Sequence[object]:
        """One demand for each item, for ``day``; None leaves an item to its prior.

        ``priors`` are the estimates in the item table. A demand is anything ``Item`` accepts.
        """


@dataclass(frozen=True)
class Prediction:
    """One demand for each item, or None to leave it to its prior.

    ``reasons`` has a few words, or "", on each. ``loadings`` (items,) say how the items' errors
    move together: two items' errors are correlated by the product of theirs.
    """

    demands: Sequence[object]
    reasons: Sequence[str] = ()
    loadings: Floats | None = None


class Predicting(Protocol):
    """A forecaster that learns from the whole shop, and answers for several days at once.

    Its history has every item that was sold, whichever of them are being ordered.
    """

    def predict(
        self, history: History, days: Days, priors: Sequence[Demand | None], /
    ) -> Prediction:
        """Each item's total demand over ``days``: the open ones of the order, in rising order.

        ``priors`` are the estimates in the item table, each for one ``history.period``.
        """


class Windowed(Protocol):
    @property
    def days(self) -> int:
        """How many of the latest calendar days the forecaster wants to see."""


def days_seen(forecaster: Forecaster, most: int) -> int:
    """How many of the latest days to show it, of the ``most`` that there are."""
    return min(forecaster.days, most) if declares(forecaster, Windowed) else most


def predict(
    forecaster: Forecaster, history: History, day: np.datetime64, priors: Sequence[Demand | None]
) -> list[Demand | None]:
    """The forecaster's checked answers, with the priors where it has none."""
    if not len(history.days):
        return list(priors)
    try:
        answers = list(forecaster.forecast(history, day, priors))
        if len(answers) != len(priors):
            raise InputError(f"it gave {len(answers)} demands for {len(priors)} items.")
        pairs = zip(answers, priors, strict=True)
        return [prior if answer is None else as_demand(answer) for answer, prior in pairs]
    except InputError as error:
        raise PluginError(f"the forecaster {forecaster!r:.80} failed: {error}") from error
