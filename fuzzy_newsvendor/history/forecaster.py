"""What a forecaster must provide."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.fuzzy.demands import Demand, as_demand
from fuzzy_newsvendor.history.sales import History


class Forecaster(Protocol):
    """May also have ``days``: how many of the latest calendar days it wants to see."""

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None], /
    ) -> Sequence[object]:
        """One demand for each item, for ``day``; None leaves an item to its prior.

        ``priors`` are the estimates in the item table. A demand is anything ``Item`` accepts.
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
