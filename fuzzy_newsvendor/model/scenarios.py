"""Fixed sets of levels and of outcomes, which stand in for integrals that have no closed form."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.forms.laws import Law

_GAUSS = np.array([0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5])
_CELLS_AT_ONCE = 60_000


def levels(panels: int, *, endless: bool, steps: Floats | None = None) -> tuple[Floats, Floats]:
    """Gauss points from 0 to 1 and their weights; crowded toward 0 if a tail lies there.

    No panel lies across one of the ``steps``, so a jump there is integrated exactly.
    """
    edges = np.linspace(0, 1, panels + 1)
    if endless:
        halvings = 6 if panels < 100 else 24
        edges = np.concatenate([[0], edges[1] * 0.5 ** np.arange(halvings, 0, -1), edges[1:]])
    if steps is not None and steps.size:
        edges = np.union1d(edges, steps)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * _GAUSS).ravel(), np.repeat(widths / 2, 2)


def independent(law: Law, size: int, count: int) -> Floats:
    """(count, size): each quantity at evenly spread quantiles, shuffled the same way every time."""
    shares = np.tile((np.arange(count) + 0.5)[:, None] / count, size)
    return law.quantile(np.random.default_rng(0).permuted(shares, axis=0))


@dataclass(frozen=True)
class Averaged:
    """A weighted mean over k scenarios. ``each`` takes orders (m, 1, n) to values (m, k, n)."""

    each: Callable[[Floats], Floats]
    weights: Floats
    generous: bool = False

    def value(self, order: Floats) -> Floats:
        rows = order.reshape(-1, 1, order.shape[-1])
        step = max(_CELLS_AT_ONCE // (len(self.weights) * order.shape[-1]), 1)
        means = [
            # Summed along one axis in one order, so that a row does not depend on its batch.
            np.multiply(self.each(rows[at : at + step]), self.weights[:, None], order="C").sum(1)
            for at in range(0, len(rows), step)
        ]
        return floats(np.concatenate(means or [order])).reshape(order.shape)
