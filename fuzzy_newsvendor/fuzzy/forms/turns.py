"""The levels at which the point M = w·L + (1 - w)·R of a skewed demand's cut turns round.

For a tail t in (0, ½], L = Q(t) and R = Q(1 - t). With f the density, M rises in t where

    tilt = log(w / (1 - w)) + log f(R) - log f(L)

is positive. For a gamma or a lognormal the tilt only rises, so M falls and then may rise. If demand
is zero with a chance z < ½, M falls until t = z, where L leaves zero. From there the tilt first
falls and then rises, so it has at most two roots, one on each side of its least value. That shape
is checked on a grid of shapes and chances, not derived. The searches run on log(t - z), in which
the tilt is nearly straight.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, bisect, floats
from fuzzy_newsvendor.fuzzy.forms.densities import Density
from fuzzy_newsvendor.fuzzy.forms.roots import roots

LEAST_TAIL = 1e-13


def turns(base: Density, lean: Floats) -> Floats:
    """(3, n) tails, among which are all those where M turns or has a corner."""
    zero = 1 - base.chance
    tails = np.tile(np.maximum(np.minimum(zero, base.chance), LEAST_TAIL), (3, 1))
    some = np.flatnonzero(zero < 0.5 - 2 * LEAST_TAIL)
    tails[1:, some] = zero[some] + np.exp(_roots_of_tilt(base.take(some), lean[some]))
    return floats(np.minimum(tails, 0.5))


def _roots_of_tilt(base: Density, lean: Floats) -> Floats:
    odds = np.log(lean / (1 - lean))
    first, last = np.full(len(lean), np.log(LEAST_TAIL)), np.log(base.chance - 0.5)

    def tilt(which: Indices, at: Floats) -> tuple[Floats, Floats]:
        some = base.take(which)
        tail = 1 - some.chance + np.exp(at)
        ends = some.quantile(np.stack([tail, 1 - tail]))
        logs = some.log_density(ends)
        with np.errstate(all="ignore"):
            slope = -(some.log_density_slope(ends) * np.exp(at - logs)).sum(axis=0)
        return odds[which] + logs[1] - logs[0], slope

    def root(wanted: Flags, sign: int, low: Floats, high: Floats) -> Floats:
        some, found = np.flatnonzero(wanted), low.copy()

        def rising(which: Indices, at: Floats) -> tuple[Floats, Floats]:
            value, slope = tilt(some[which], at)
            return sign * value, sign * slope

        found[some] = roots(rising, low[some], high[some], high[some] - 1, 1e-5)
        return found

    every, lumpy = np.arange(len(lean)), np.flatnonzero(base.chance < 1)
    least = first.copy()
    least[lumpy] = bisect(lambda at: tilt(lumpy, at)[1] < 0, first[lumpy], last[lumpy], 20)[0]
    dips = tilt(every, least)[0] < 0
    peaks = np.zeros_like(dips)
    peaks[lumpy] = tilt(lumpy, first[lumpy])[0] > 0
    return floats([root(dips & peaks, -1, first, least), root(dips & (odds > 0), 1, least, last)])
