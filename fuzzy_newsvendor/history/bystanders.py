"""Columns of a wide table that go on when the shop is shut, as the weather does."""

from collections.abc import Sequence

import numpy as np

from fuzzy_newsvendor.history.sales import UNLIKELY, Sales


def bystanders(sales: Sales, others: Sequence[int]) -> list[int]:
    """Those of ``others``, the columns that are no listed item, whose figures are not sales.

    The witnesses are listed items that sell too well to have a day of none by chance. The shop
    looks shut when all have one. An item that is merely not made on Sundays looks the same, so it
    takes two witnesses, and as many idle columns as busy ones, or else a figure below zero.
    """
    if not others or sales.zero_days == "open":
        return []
    sold = np.nan_to_num(sales.quantities)
    steady = np.median(sold, axis=0) >= UNLIKELY
    steady[list(others)] = False
    shut = np.all(sales.quantities[:, steady] == 0, axis=1) & ~sales.sold_out.any(axis=1)
    if not steady.any() or not shut.any():
        return []
    busy = 2 * np.count_nonzero(sold[shut], axis=0) >= shut.sum()
    found = [at for at in others if busy[at]]
    if steady.sum() < 2 or len(found) > np.count_nonzero(~busy):
        found = []
    signed = [at for at in others if sales.returns and sales.returns[at]]
    # Figures below zero were cut off at zero, so such a column may look idle on most of the days.
    often = [at for at in signed if 10 * sales.returns[at] >= len(sold) and sold[shut, at].any()]
    return sorted({*found, *often, *(at for at in signed if busy[at])})
