"""A membership function as a line to draw."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.ladder import Ladder
from fuzzy_newsvendor.fuzzy.listed import FuzzySet
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.piecewise import PiecewiseLinear

_LEVELS = 101
_MOST_POINTS = 1000
_TAIL = 0.005  # the grade at which an endless demand is cut off


def outline(shape: Membership) -> tuple[Floats, Floats]:
    """Rising demands and their grades, from the ground up and down again. Every peak is in it.

    >>> demands, grades = outline(PiecewiseLinear([0, 2, 4, 6, 8], [0, 1, 0.25, 0.5, 0]))
    >>> np.interp([2, 4, 6], demands, grades).tolist()
    [1.0, 0.25, 0.5]
    """
    if isinstance(shape, FuzzySet):  # a stem at each value, and nothing between
        values, heights = _thinned(floats(shape.values), floats(shape.grades))
        return np.repeat(values, 3), np.outer(heights, [0.0, 1.0, 0.0]).ravel()
    endless = np.isinf(shape.demand_cut(np.zeros(()))[1])
    levels = np.linspace(_TAIL if endless else 0, 1, _LEVELS)
    low, high = shape.demand_cut(levels)
    if not shape.has_gaps():
        demands, grades = np.append(low, high[::-1]), np.append(levels, levels[::-1])
    elif isinstance(shape, PiecewiseLinear):
        demands, grades = floats(shape.demands), floats(shape.grades)
    elif isinstance(shape, Ladder) and shape.points is not None:
        demands, grades = _thinned(*shape.points)
    else:  # a cut spans the gaps, so only the grades show them
        demands = np.union1d(np.linspace(low[0], high[0], _MOST_POINTS), [low[-1], high[-1]])
        grades = floats(shape.grade(demands))
    return np.pad(demands, 1, mode="edge"), np.pad(grades, 1)


def _thinned(demands: Floats, grades: Floats) -> tuple[Floats, Floats]:
    """The highest point of each run of neighbours."""
    runs = np.array_split(np.arange(len(demands)), min(len(demands), _MOST_POINTS))
    kept = [run[np.argmax(grades[run])] for run in runs]
    return demands[kept], grades[kept]
