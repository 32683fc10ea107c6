"""Refuses a goal under which a larger order is always better.

Under a mean of grades, any demand of one item stays possible up to the level (n - 1) / n, if the
other items are at their likeliest. In those cuts the best case sells every unit, however many. If
the score gives them the weight w, a unit far out adds margin - (1 - w) · drop.
"""

import numpy as np

from fuzzy_newsvendor.basics.checks import require
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.profit import Profit


def require_an_end(model: Model, weight: float) -> None:
    """Raise, with its index, at the first item that gains without end."""
    profit = model.profit
    if not weight or not isinstance(profit, Profit):
        return
    if model.undeclared or model.spending.pieces is None:  # an opaque part may cap it
        return
    gaining = profit.margin > (1 - weight) * profit.drop * (1 + 1e-12)
    require(
        ~(gaining & model.demand.endless & np.isinf(model.rules.affordable)),
        "demand",
        "its demand has no upper end. Under this conjunction even an endless demand is possible, "
        "so a larger order always scores more. Give a budget or a max_order, or bound the demand.",
    )
