"""What a forecaster must provide."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol, cast

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.demands import Demand, as_demand
from fuzzy_newsvendor.history.calendar import Days
from fuzzy_newsvendor.history.sales import History
from fuzzy_newsvendor.history.totals import summed


class Forecaster(Protocol):
    """Estimates demand from past sales. Any object with ``forecast`` is one.

    It may also have ``days``: how many of the latest calendar days it wants to see. Give it, or
    its registered name, as ``forecaster``. ``testing.check_forecaster`` tests it.
    """

    def forecast(
        self, history: History, day: np.datetime64, priors: Sequence[Demand | None], /
    ) -> Sequence[object]:
        """One demand for each item, for ``day``; None leaves an item to its prior.

        ``priors`` are the estimates in the item table. A demand is anything ``Item`` accepts.
        """


@dataclass(frozen=True)
class Prediction:
    """What a forecaster's ``predict`` gives: for each item a demand, or None to keep its prior.

    A demand is anything ``Item`` accepts, and is the total over all the days asked about.
    ``reasons`` has a few words, or "", on each. ``loadings`` (items,), from -1 to 1, say how the
    items' errors move together: two items' errors are correlated by the product of theirs.
    A wrong length, or a loading out of range, raises ``PluginError`` when the forecast is made.

    ``demands`` are in the order of the history's names.

    >>> Prediction([40, None], reasons=["Saturday +40%", ""]).demands
    [40, None]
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

        With weekly sales they are the dates that the ordered weeks' rows would have.

        ``priors`` are the estimates in the item table, each for one ``history.period``.
        """


class Windowed(Protocol):
    @property
    def days(self) -> int:
        """How many of the latest calendar days the forecaster wants to see."""


def days_seen(forecaster: object, most: int) -> int:
    """How many of the latest days to show it, of the ``most`` that there are."""
    return min(forecaster.days, most) if declares(forecaster, Windowed) else most


def predict(
    forecaster: Forecaster, history: History, day: np.datetime64, priors: Sequence[Demand | None]
) -> list[Demand | None]:
    """The forecaster's checked answers, with the priors where it has none."""
    answers = ask(forecaster, history, np.array([day]), priors).demands
    return [prior if one is None else one for one, prior in zip(answers, priors, strict=True)]


@dataclass(frozen=True)
class Answers:
    """A prediction that has been checked, with one reason for each demand."""

    demands: list[Demand | None]
    reasons: list[str]
    loadings: Floats | None = None


def ask(
    forecaster: Forecaster | Predicting,
    history: History,
    days: Days,
    priors: Sequence[Demand | None],
) -> Answers:
    """Either kind of forecaster's totals over ``days``, with None where it has no answer."""
    size = len(priors)
    if not len(history.days) or not size:
        return Answers([None] * size, [""] * size)
    try:
        if declares(forecaster, Predicting):
            return _checked(forecaster.predict(history, days, priors), size)
        single = cast(Forecaster, forecaster)
        daily = [_demands(single.forecast(history, day, priors), size) for day in days]
    except InputError as error:
        raise PluginError(f"the forecaster {forecaster!r:.80} failed: {error}") from error
    return Answers(daily[0] if len(days) == 1 else _totals(daily, priors), [""] * size)


def _demands(answers: Iterable[object], size: int) -> list[Demand | None]:
    demands = [None if answer is None else as_demand(answer) for answer in answers]
    if len(demands) != size:
        raise InputError(f"it gave {len(demands)} demands for {size} items.")
    return demands


def _checked(prediction: object, size: int) -> Answers:
    if not isinstance(prediction, Prediction):
        raise InputError(f"predict gave a {type(prediction).__name__}, not a Prediction.")
    reasons = [str(reason) for reason in prediction.reasons] or [""] * size
    if len(reasons) != size:
        raise InputError(f"it gave {len(reasons)} reasons for {size} items.")
    loadings = None if prediction.loadings is None else floats(prediction.loadings)
    if loadings is not None and (loadings.shape != (size,) or np.any(np.abs(loadings) > 1)):
        raise InputError(f"its loadings must be {size} numbers from -1 to 1.")
    return Answers(_demands(prediction.demands, size), reasons, loadings)


def _totals(
    daily: Sequence[Sequence[Demand | None]], priors: Sequence[Demand | None]
) -> list[Demand | None]:
    """The prior stands in on a day with no answer, unless no day has one."""
    known: dict[int, list[Demand]] = {}
    for item, (answers, prior) in enumerate(zip(zip(*daily, strict=True), priors, strict=True)):
        filled = [prior if answer is None else answer for answer in answers]
        stated = [demand for demand in filled if demand is not None]
        if len(stated) == len(filled) and any(answer is not None for answer in answers):
            known[item] = stated
    sums = summed(list(zip(*known.values(), strict=True))) if known else []
    totals = dict(zip(known, sums, strict=True))
    return [totals.get(item) for item in range(len(priors))]
