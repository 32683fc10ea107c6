"""A credibility distribution as a rising line through points, and averages of such lines.

A cut [L, R] at level a says that Cr{D <= x} passes a / 2 at L and 1 - a / 2 at R. Straight cuts
therefore give a line through finitely many (demand, credibility) points, upright where a demand
has a credibility of its own and flat where the grade is. Between the corners of all the lines
each is straight, and so is their average: it is exact to average at the corners alone, once from
below and once from above. That holds along either axis.
"""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, ratio

Line: TypeAlias = tuple[Floats, Floats]
"""The two coordinates of its points. Neither ever falls."""


def from_rungs(rungs: Floats) -> Line:
    """Demands and credibilities, from one item's straight pieces (6, k) as in ``Ladder``."""
    start, span, low0, low1, high0, high1 = rungs[:, np.argsort(rungs[0], kind="stable")]
    halves = np.column_stack([start, start + span]).ravel() / 2
    low, high = (np.column_stack(ends).ravel() for ends in ((low0, low1), (high0, high1)))
    # Rounding joins corners that differ only by noise. Tabulated pieces overlap a little.
    credibilities = np.round(np.append(halves, 1 - halves[::-1]), 15)
    return np.maximum.accumulate(np.append(low, high[::-1])), np.maximum.accumulate(credibilities)


def averaged(lines: Sequence[Line], weights: Floats) -> Line:
    """The weighted mean of the second coordinates, at each value of the first."""
    corners = np.unique(np.concatenate([first for first, _ in lines]))
    mean = np.zeros((len(corners), 2))
    for line, weight in zip(lines, weights, strict=True):
        mean += weight * np.column_stack([_at(line, corners, "left"), _at(line, corners, "right")])
    return np.repeat(corners, 2), np.maximum.accumulate(mean.ravel())


def graded(line: Line) -> Line:
    """The demands and grades of the one-peaked membership function with this distribution."""
    demands, credibilities = line[0], np.round(line[1], 14)
    if 0.5 not in credibilities:
        at = np.searchsorted(credibilities, 0.5)
        peak = np.clip(_at((credibilities, demands), floats(0.5), "left"), *demands[[at - 1, at]])
        demands, credibilities = np.insert(demands, at, peak), np.insert(credibilities, at, 0.5)
    grades = np.round(2 * np.minimum(credibilities, 1 - credibilities), 14)
    fresh = np.append(True, (np.diff(demands) > 0) | (np.diff(grades) != 0))
    return demands[fresh], grades[fresh]


def _at(line: Line, values: Floats, side: Literal["left", "right"]) -> Floats:
    """The second coordinate as the first nears each value from one side. Flat past the ends."""
    first, second = line
    found = np.searchsorted(first, values, side)
    before, after = np.maximum(found - 1, 0), np.minimum(found, len(first) - 1)
    along = ratio(values - first[before], first[after] - first[before])
    between = second[before] + along * (second[after] - second[before])
    return np.where(along == 1, second[after], between)
