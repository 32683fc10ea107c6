"""Demand on days that sold out, to train on.

The error z = (√sales − √expected) ÷ √(1/4 + expected/100) has much the same spread for slow and
fast sellers. It is fitted as a censored normal (a Tobit model, by EM), whose mean rises with the
item's recent sell-outs, since those held its expected sales down. Each sell-out is then replaced by
a draw from above its sales. The conditional mean would do for a mean, but would narrow quantiles.
"""

import numpy as np

import fuzzy_newsvendor as fn
from fuzzy_newsvendor_lightgbm.features import Features

_STEPS = 25
_MOST_BIAS = 3.0  # in units of z: where all days sold out, the likelihood has no maximum


def demand(features: Features, rng: "np.random.Generator") -> fn.Floats:
    """(rows, items): the sales, with each sell-out raised to a likely demand."""
    from scipy.special import erfcx, log_ndtr, ndtri_exp

    sales, expected = features.table.sales, features.expected
    rows, items = np.nonzero(expected > 0)
    short = features.table.sold_out[rows, items]
    if not short.any():
        return sales
    root, unit = np.sqrt(expected[rows, items]), np.sqrt(0.25 + expected[rows, items] / 100)
    errors = (np.sqrt(sales[rows, items]) - root) / unit
    causes = np.column_stack([np.ones(len(rows)), features.sell_outs[rows - 1, items]])
    causes = np.nan_to_num(causes)
    solver, filled, hidden = np.linalg.pinv(causes), errors.copy(), 0.0
    for _ in range(_STEPS):
        mean = np.minimum(causes @ (solver @ filled), _MOST_BIAS)
        spread = max(float(np.sqrt((np.sum((filled - mean) ** 2) + hidden) / len(rows))), 0.1)
        least = (errors - mean)[short] / spread
        beyond = np.sqrt(2 / np.pi) / erfcx(least / np.sqrt(2))  # E[Z | Z > least]
        filled[short] = mean[short] + spread * beyond
        hidden = spread**2 * float(np.clip(1 + least * beyond - beyond**2, 0, 1).sum())
    draws = -ndtri_exp(log_ndtr(-least) + np.log(rng.uniform(0.001, 1, len(least))))
    raised = sales.copy()
    raised[rows[short], items[short]] = (root + unit * mean)[short] + unit[short] * spread * draws
    raised[rows[short], items[short]] **= 2
    return raised
