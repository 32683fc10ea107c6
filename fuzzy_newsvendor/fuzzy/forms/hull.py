"""Cuts found from a grade function alone."""

from collections.abc import Callable

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, bisect, clip, floats

_POINTS = 4097


def dips(grades: Floats) -> bool:
    """Whether grades, at rising demands along the first axis, fall and then rise again."""
    from_left, from_right = (np.maximum.accumulate(way) for way in (grades, grades[::-1]))
    return bool(np.any(grades < np.minimum(from_left, from_right[::-1]) - 1e-6))


class Hull:
    """Scans the support once, then bisects between neighbouring points for each cut.

    A side peak narrower than 1/4096 of the support can be missed.
    """

    def __init__(self, grade: Callable[[Floats], Floats], low: float, high: float, name: str):
        if not (np.isfinite(high - low) and low <= high):
            raise PluginError(f"the support of {name} must be finite and rising; or define cut.")
        self._grade = grade
        scan = zoom = np.linspace(low, high, _POINTS)
        for _ in range(5):  # close in on the peak, which may lie between the points
            top = int(np.argmax(grade(zoom)))
            peak = zoom[top]
            around = np.linspace(zoom[max(top - 1, 0)], zoom[min(top + 1, len(zoom) - 1)], 1025)
            zoom = np.sort(np.append(around, peak))
        self._points = np.sort(np.append(scan, peak))
        grades = floats(grade(self._points))
        self._height = float(grades.max())
        if not abs(self._height - 1) < 1e-6:
            raise PluginError(f"the grade of {name} must peak at 1, but it gives {self._height:g}.")
        self._from_left = np.maximum.accumulate(grades)
        self._from_right = np.maximum.accumulate(grades[::-1])

    def cut(self, alpha: Floats) -> tuple[Floats, Floats]:
        level = clip(alpha, 1e-300, self._height)
        sides = [(self._points, self._from_left), (self._points[::-1], self._from_right)]
        firsts = [(points, np.searchsorted(heights, level)) for points, heights in sides]
        inside = np.stack([points[first] for points, first in firsts])
        outside = np.stack([points[np.maximum(first - 1, 0)] for points, first in firsts])
        ends, _ = bisect(lambda demand: self._grade(demand) >= level, inside, outside, 36)
        return ends[0], ends[1]
