"""The scale on which errors are nearly normal, for fast and slow sellers alike.

The cube root of a gamma is close to normal. Counts with many zeros would lose their mean under
it, so the root is taken of a shifted ratio, and the curve flattens to a line as the noise grows.
Near a ratio of 1 the scale agrees with the logarithm.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Number, floats

TINY = 1e-9
"""Stands in for a level of zero, so that ratios and logarithms stay finite."""

NOISE = 0.2**2
"""The squared relative error expected of a day, apart from the luck of counting."""


def straighten(ratios: Floats, counting: Number) -> Floats:
    """``counting`` is the squared relative error that comes from selling in whole lots."""
    reach = 1 + 3 * counting
    return floats(3 * reach * (np.cbrt((ratios - 1) / reach + 1) - 1))


def unbend(values: Floats, counting: Number) -> Floats:
    """The inverse of ``straighten``."""
    reach = 1 + 3 * counting
    root = values / (3 * reach) + 1
    return floats((root * root * root - 1) * reach + 1)
