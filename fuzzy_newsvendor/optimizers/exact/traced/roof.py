"""A closed-form curve that lies above concave takings, from their values at some quantities.

A concave function lies under each of its chords, once that is extended past its ends. So between
two samples it lies under both neighbouring chords, which meet in an *apex*. The line through all
the apexes is concave too, and lies above the function everywhere. No slope is estimated.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, clip, floats, ratio
from fuzzy_newsvendor.fuzzy.forms.mixture import Mixture
from fuzzy_newsvendor.model.curves import Curve, PerItem

_FIRST = np.append(np.linspace(0, 1, 25), [1.25, 1.75, 2.5, 4])
_SPLIT = np.array([0.25, 0.5, 0.75])[:, None, None]
_NOISE = 1e-7


class NotConcave(Exception):
    """The takings of the ``item`` at this index dip, or are not finite, at a ``quantity``."""

    def __init__(self, item: int, quantity: float) -> None:
        super().__init__(item, quantity)
        self.item, self.quantity = item, quantity


class Roof:
    """``curve`` is never below the takings. Samples are (k, n), rising for each item."""

    def __init__(self, takings: PerItem, reach: Floats) -> None:
        self._takings = takings
        self._points = self._values = np.empty((0, len(reach)))
        self._sample(_FIRST[:, None] * reach)

    def lower_at(self, order: Floats, share: float) -> bool:
        """Sample around an order. False if the roof is there within a ``share`` of the takings."""
        values = self._takings.value(order)
        size = max(float(np.abs(values).mean()), 1e-4 * float(np.abs(self._values[:25]).mean()))
        if not (loose := self.curve.value(order) - values > share * size).any():
            return False
        self._sample(self._around(order, loose))
        return True

    def _around(self, order: Floats, loose: Flags) -> Floats:
        """Split the three intervals nearest to the order, or else the three widest."""
        points, widths = self._points, np.diff(self._points, axis=0)
        middle = np.clip((points <= order).sum(axis=0) - 1, 1, len(widths) - 2)
        loose = loose & (np.take_along_axis(widths, middle[None], 0)[0] > 1e-12 * order)
        which = np.where(loose, middle + np.arange(-1, 2)[:, None], widths.argsort(axis=0)[-3:])
        starts, widths = (np.take_along_axis(table, which, 0) for table in (points, widths))
        inside = (starts + _SPLIT * widths).reshape(-1, len(order))
        further = np.linspace(points[-1], 2 * np.maximum(order, points[-1]), len(inside) + 1)[1:]
        return np.where(loose & (order > points[-2]), further, inside)

    def _sample(self, points: Floats) -> None:
        values = np.vstack([self._values, self._takings.value(points)])
        points = np.vstack([self._points, points])
        rising = points.argsort(axis=0)
        self._points, self._values = (
            np.take_along_axis(one, rising, 0) for one in (points, values)
        )
        _require_concave(self._points, self._values)
        self.curve = _through_apexes(self._points, self._values)


def _require_concave(points: Floats, values: Floats) -> None:
    """No sample may lie under the chord between its neighbours."""
    if not (wrong := ~np.isfinite(values)).any():
        along = (points[1:-1] - points[:-2]) / (points[2:] - points[:-2])
        dip = values[:-2] + along * (values[2:] - values[:-2]) - values[1:-1]
        wrong[1:-1] = dip > _NOISE * np.abs(values).max(axis=0) + 1e-12
    for at, item in np.argwhere(wrong)[:1]:
        raise NotConcave(int(item), float(points[at, item]))


def _through_apexes(points: Floats, values: Floats) -> Curve:
    widths = np.diff(points, axis=0)
    chords = np.diff(values, axis=0) / widths
    # How far along each interval its apex is. The first has no chord to its left, so its apex is
    # at its start. The last has none to its right, and the roof runs on from there without end.
    along = clip(ratio(chords[1:-1] - chords[2:], chords[:-2] - chords[2:], 0.5), 0.0, 1.0)
    along = np.vstack([0 * widths[0], along, 1 + 0 * widths[0]])
    apexes = points[:-1] + along * widths
    before, after = ((1 - along) * widths)[:-1], (along * widths)[1:]
    slopes = chords[1:] + ratio(after, before + after) * (chords[:-1] - chords[1:])
    slopes = np.minimum.accumulate(slopes, axis=0)
    # A curve's slope falls by drop · P(D <= x), so the apexes are the law's points.
    falls, drop = -np.diff(slopes, axis=0), slopes[0] - slopes[-1]
    kinks = apexes[1:-1].T
    law = Mixture(ratio(falls, drop, 1 / len(falls)).T, kinks, kinks)
    curve = Curve(slopes[0], drop, law, 0.0, values[1] - chords[1] * widths[0])
    # Rounding in a short chord must not take the roof under any sample.
    lift = np.maximum((values - curve.value(points)).max(axis=0), 0)
    return Curve(slopes[0], drop, law, 0.0, floats(curve.offset + lift))
