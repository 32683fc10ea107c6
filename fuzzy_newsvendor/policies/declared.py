"""What a policy needs to declare itself separable, and the test of its word."""

import numpy as np

from fuzzy_newsvendor.basics.checks import finite
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, floats, total
from fuzzy_newsvendor.model.curves import PerItem, Weighted

_MOST_CELLS = 2_000_000


def weighted(*terms: tuple[float, PerItem]) -> PerItem:
    """A weighted sum of the model's per-item scores, for a ``Separable`` policy's ``curve``.

    Args:
        terms: Pairs of a weight and a score, such as ``model.expected``, ``model.assured(0.9)``,
            ``model.worst(alpha)``, ``model.best(alpha)``, ``model.classical`` or ``model.filled``.

    Returns:
        A score whose ``value(orders)`` gives each item's part, from (..., n) to (..., n).

    Raises:
        InputError: If a weight is negative, since the sum would not be concave, or all are 0.

    >>> import fuzzy_newsvendor as fn
    >>> model = fn.Model(fn.Problem([fn.Item("bread", 5, 2, fn.Triangular(40, 70, 120))]))
    >>> weighted((0.25, model.best(0)), (0.75, model.worst(0))).value(np.array([60.0])).tolist()
    [105.0]
    """
    for term in terms:
        if not (isinstance(term, tuple | list) and len(term) == 2 and hasattr(term[1], "value")):
            raise InputError(
                f"{term!r:.60} is not a weight and a score.",
                remedy="Give pairs such as (0.5, model.expected).",
            )
        if finite(term[0], "a weight") < 0:
            raise InputError(
                f"a weight is {term[0]:g}, so the sum is not concave and cannot be proven.",
                remedy="Give weights of 0 or more, or no curve.",
            )
    kept = tuple((float(weight), score) for weight, score in terms if weight)  # 0 × -inf is NaN
    if not kept:
        raise InputError("no score has a weight above 0.", remedy="Give at least one.")
    return kept[0][1] if len(kept) == 1 and kept[0][0] == 1 else Weighted(kept)


def trial_orders(around: Floats, most: Floats) -> Floats:
    """Orders (m, n) of all sizes up to ``most``, even and uneven, far from one and near it."""
    rng = np.random.default_rng(0)
    count = int(np.clip(_MOST_CELLS // (4 * len(most)), 2, 64))
    even = np.linspace(0, 1, count)[:, None] * most
    uneven = rng.random((count, len(most))) * most
    some = np.where(
        rng.random(uneven.shape) < 0.5, uneven[::-1], around * rng.integers(0, 2, (count, 1))
    )
    near = around + np.geomspace(1e-3, 0.3, count)[:, None] * rng.normal(0, 1, uneven.shape) * most
    return floats(np.maximum(np.vstack([around, even, uneven, some, near]), 0))


def disagreement(curve: PerItem, orders: Floats, scores: Floats) -> str | None:
    """Where the curve does not add up to the orders' scores, in words; None if it does."""
    parts = floats(curve.value(orders))
    if parts.shape != orders.shape:
        return f"its curve gives shape {parts.shape}, not one part for each item of each order"
    sums, size = total(parts), total(np.abs(np.where(np.isfinite(parts), parts, 0)))
    wrong = ~np.isclose(sums, scores, rtol=0, atol=1e-8 * size.max() + 1e-12)
    if not wrong.any():
        return None
    at = int(wrong.argmax())
    shown = np.array2string(orders[at], precision=4, threshold=6, separator=", ")
    return (
        f"its curve adds up to {sums[at]:.9g} for the order {shown}, which scores {scores[at]:.9g}"
    )
