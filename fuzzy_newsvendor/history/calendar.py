"""What is known of days before they come: holidays, peaks, events and promotions."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.numerics import Floats

Days: TypeAlias = NDArray[np.datetime64]


class Occasion(NamedTuple):
    """Something that happens on some days, such as "the eve of Easter".

    ``kind`` says whether it is a public holiday, a retail peak that is none, or the user's own.
    ``offset`` counts days from the thing itself: -1 is its eve, and 1 the day after. -2 stands for
    the few days that lead up to the eve.
    """

    name: str
    kind: Literal["holiday", "peak", "event"]
    offset: int = 0


@dataclass(frozen=True)
class Calendar:
    """For every one of ``days``, from the first of the history to the last that is asked about.

    ``shop`` is (days, occasions): 1, or an event's amount, where an occasion applies to all items.
    ``own`` is (days, items, offers): the same for the events and promotions of single items, which
    ``offers`` names. It holds nothing that is known only once a day is over.
    """

    days: Days
    occasions: tuple[Occasion, ...]
    shop: Floats
    offers: tuple[str, ...]
    own: Floats

    @classmethod
    def empty(cls, days: Days, items: int) -> "Calendar":
        return cls(days, (), np.zeros((len(days), 0)), (), np.zeros((len(days), items, 0)))
