"""Which profit targets to ask a costly credibility estimate about."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, ratio, total

Query: TypeAlias = Callable[[Indices, Floats], Floats]
"""From pairs of an order's row and a target to one value each, which falls as the target rises."""

_MOST_STEPS = 1_000_000


def expected_value(
    credibility: Query, low: Floats, high: Floats, samples: int, skip_settled: bool
) -> Floats:
    """Eqs. 17-19, with each target in the middle of its cell of [low, high].

    Since Cr{F < r} = 1 - Cr{F >= r}, their sums over losses and gains come to low + Σ Cr · width.
    Targets are visited by halving; one between two of equal credibility is settled.
    """
    width = (high - low) / samples
    values = np.zeros((len(low), samples + 2))
    values[:, 0] = 1
    stride = 1 << samples.bit_length()
    while stride := stride // 2:
        places = np.arange(stride, samples + 1, 2 * stride)
        before, after = (
            values[:, places - stride],
            values[:, np.minimum(places + stride, samples + 1)],
        )
        values[:, places] = before
        rows, columns = np.nonzero((before != after) | (not skip_settled))
        targets = low[rows] + (places[columns] - 0.5) * width[rows]
        values[rows, places[columns]] = credibility(rows, targets)
    return low + width * total(values[:, 1:-1])


def stepped_search(
    margin: Query, low: Floats, high: Floats, step: Floats, coarse_to_fine: bool
) -> Floats:
    """Section 3.3.3: step the target down from ``high`` until the margin is not negative."""
    last = np.ceil(ratio(high - low, step) - 1e-9)
    if last.max() > _MOST_STEPS:
        raise InputError(
            f"simulation.step gives over {_MOST_STEPS:,} steps.", remedy="Make it larger."
        )
    failed, stride = np.full(len(low), -1.0), 1
    while coarse_to_fine and 4 * stride < last.max():
        stride *= 4
    reached = last.copy()
    while stride:
        rows = np.arange(len(low))
        while (rows := rows[failed[rows] + stride < reached[rows]]).size:
            taken = failed[rows] + stride
            enough = margin(rows, high[rows] - taken * step[rows]) >= 0
            reached[rows[enough]], failed[rows[~enough]] = taken[enough], taken[~enough]
        stride //= 4
    return floats(np.maximum(high - reached * step, low))
