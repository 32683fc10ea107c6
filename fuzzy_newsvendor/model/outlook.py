"""What a forecast knows of the items besides their demands."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.numerics import Floats


@dataclass(frozen=True)
class Outlook:
    """``days`` are those that the order is for, and ``reasons`` has a few words on each item.

    ``loadings`` (items,) say how demands move together, if that was learnt: two items are
    correlated by the product of theirs. It is NaN for an item whose demand was stated.
    ``recent_sales`` is (recent_days, items), with NaN where nothing was recorded. Each of its rows
    holds the sales of ``period`` days.
    """

    days: NDArray[np.datetime64]
    reasons: tuple[str, ...]
    loadings: Floats | None
    recent_days: NDArray[np.datetime64]
    recent_sales: Floats
    period: int = 1
