"""What is known of days before they come: holidays, peaks, events and promotions."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.numerics import Floats

Days: TypeAlias = NDArray[np.datetime64]


class Occasion(NamedTuple):
    """Something that happens on some days, such as the eve of Easter.

    ``name`` is that of the thing itself, and the same every year.

    ``kind`` says whether it is a public holiday, a retail peak that is none, or the user's own.
    ``offset`` counts days from the thing itself: -1 is its eve, and 1 the day after. -2 stands for
    the few days that lead up to the eve.

    >>> Occasion("Easter Sunday", "peak", -1).offset
    -1
    """

    name: str
    kind: Literal["holiday", "peak", "event"]
    offset: int = 0


@dataclass(frozen=True)
class Calendar:
    """What is known ahead, as a forecaster finds it in ``history.calendar``.

    ``days`` are all those from the first of the history to the last that is asked about.

    ``shop`` is (days, occasions): 1, or an event's amount, where an occasion applies to all items.
    ``own`` is (days, items, offers): the same for the events and promotions of single items, which
    ``offers`` names. It holds nothing that is known only once a day is over. A promotion
    column of the sales is an offer, as the share off the price or 1 for a flag. There is no NaN.

    >>> Calendar.empty(np.arange("2026-03-01", "2026-03-08", dtype="datetime64[D]"), 2).own.shape
    (7, 2, 0)
    """

    days: Days
    occasions: tuple[Occasion, ...]
    shop: Floats
    offers: tuple[str, ...]
    own: Floats

    @classmethod
    def empty(cls, days: Days, items: int) -> "Calendar":
        """With nothing on any day, to stand in where ``history.calendar`` is None."""
        return cls(days, (), np.zeros((len(days), 0)), (), np.zeros((len(days), items, 0)))
