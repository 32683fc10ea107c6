"""Straight pieces that follow cuts which have no closed-form integral."""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Floats, Indices

TOLERANCE = 1e-6
"""A piece is split until its width times its worst miss is below this share of the spread."""

_GAUSS = 0.5 - 0.5 / 3**0.5
_PROBES = np.array([_GAUSS, 1 - _GAUSS, 0.0, 0.5, 1.0])[:, None]
_FIRST_EDGES = np.array([0, 1 / 64, 1 / 16, 1 / 8, 1 / 4, 3 / 8, 1 / 2, 5 / 8, 3 / 4, 7 / 8, 1])
_NARROWEST = 2.0**-42


def tabulate(
    cut: Callable[[Indices, Floats], tuple[Floats, Floats]], size: int, name: str
) -> tuple[Indices, Floats]:
    """Owners (pieces,) and rungs (6, pieces), as in ``Ladder``, for ``size`` items.

    ``cut(items, alpha)`` takes alpha of shape (..., len(items)). Each piece is the line through
    its two Gauss points, so its area is right to fourth order, and an expected value errs only
    within the one piece that the order falls in.
    """
    low, high = cut(np.arange(size), np.full(size, 0.05))
    for level in (1e-3, 1e-5, 1e-7):  # a rare demand shows its size only further out
        if (none := np.flatnonzero(high == 0)).size:
            high = high.copy()
            high[none] = cut(none, np.full(len(none), level))[1]
    allowed = TOLERANCE * (high - low + 1e-3 * high) + 1e-12
    owner = np.repeat(np.arange(size), len(_FIRST_EDGES) - 1)
    start, span = np.tile(_FIRST_EDGES[:-1], size), np.tile(np.diff(_FIRST_EDGES), size)
    owners, rungs = [], []
    while owner.size:
        alpha = start + span * _PROBES
        alpha[2] = np.where(start == 0, span / 64, start)  # the cut at 0 may be infinite
        values = np.stack(cut(owner, alpha))
        slope = (values[:, 1] - values[:, 0]) / (1 - 2 * _GAUSS)
        first = values[:, 0] - slope * _GAUSS
        line = first[:, None] + slope[:, None] * (alpha[2:] - start) / span
        miss = np.abs(line - values[:, 2:]).max(axis=(0, 1)) * span
        if np.isnan(values).any():
            raise PluginError(f"the demand {name} gave NaN.")
        narrow = span <= _NARROWEST
        if not np.isfinite(miss).all() or np.any(narrow & (miss > 1e3 * allowed[owner])):
            raise InputError(
                f"the demand {name} has too heavy a tail to be integrated.", remedy="Bound it."
            )
        # An extreme cost ratio puts the order far out in a tail, so tails are followed closely.
        done = narrow | (miss <= allowed[owner] * np.clip(10 * (start + span), 1e-3, 1))
        ends = np.maximum([first[0], first[0] + slope[0], first[1], first[1] + slope[1]], 0)
        owners.append(owner[done])
        rungs.append(np.vstack([start, span, ends])[:, done])
        owner, start, span = owner[~done], start[~done], span[~done] / 2
        owner, span = np.repeat(owner, 2), np.repeat(span, 2)
        start = np.repeat(start, 2) + span * np.tile([0, 1], len(start))
    owner = np.concatenate(owners)
    order = np.argsort(owner, kind="stable")
    return owner[order], np.hstack(rungs)[:, order]
