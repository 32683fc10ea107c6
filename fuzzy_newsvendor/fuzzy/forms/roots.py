"""Many roots at once, by Newton's method inside brackets.

A step that would leave its bracket, or that is not under half the one before the last, gives way
to bisection. Each root stops on its own test, so none depends on the others in its batch.
"""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, clip

_SHORT, _NARROWEST = 1e-4, 1e-14
_MOST_STEPS = 200


def roots(
    function: Callable[[Indices, Floats], tuple[Floats, Floats]],
    low: Floats,
    high: Floats,
    start: Floats,
    tolerance: Number,
) -> Floats:
    """Where each of k functions turns from negative to positive, between ``low`` and ``high``.

    ``function(which, x)`` gives the values and slopes of some of them. A value within the
    ``tolerance`` ends the search with one more step, if that is short: it about squares the error.
    """
    found, which = np.empty(len(low)), np.arange(len(low))
    x, allowed = clip(start, low, high), np.broadcast_to(tolerance, low.shape)
    short = _SHORT * (high - low)
    last = before = 2 * (high - low)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_STEPS):
            if not which.size:
                break
            value, slope = function(which, x)
            over = value > 0
            low, high = np.where(over, low, x), np.where(over, x, high)
            step = value / slope
            ahead, size, small = x - step, np.abs(value), np.abs(step) <= short
            close = size <= np.where(small, allowed, 1e-7 * allowed)
            inside = (low <= ahead) & (ahead <= high)
            found[which] = np.where(inside & small, ahead, x)
            ahead = np.where(inside & (np.abs(step) < before / 2), ahead, (low + high) / 2)
            x, last, before = ahead, np.abs(ahead - x), last
            going = ~close & (high - low > _NARROWEST * np.abs(high))
            if not going.all():
                which, state = which[going], (x, low, high, last, before, allowed, short)
                x, low, high, last, before, allowed, short = (one[going] for one in state)
    return found
