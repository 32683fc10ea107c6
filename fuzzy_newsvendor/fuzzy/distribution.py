"""The base class of demand distributions."""

from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, bisect, floats
from fuzzy_newsvendor.fuzzy.forms.family import Family
from fuzzy_newsvendor.fuzzy.forms.laws import Law
from fuzzy_newsvendor.fuzzy.forms.mixture import Mixture, cut_law
from fuzzy_newsvendor.fuzzy.forms.tabulate import tabulate

TAIL = 1e-14
"""The probability beyond which a discrete distribution's values are not listed."""

MOST_LISTED = 100_000


class Distribution(Family):
    """A demand known by its probabilities. Write ``quantile``; the rest is derived.

    Demand below zero counts as zero. A mapping turns a distribution into a membership function.
    """

    @property
    def discrete(self) -> bool:
        """Whether demand takes only separate values. A subclass's are a whole unit apart."""
        return False

    def quantile(self, q: Floats, /) -> Floats:
        """The least demand x with P(D <= x) >= q."""
        raise PluginError(f"{type(self).__name__} must define quantile.")

    def cdf(self, x: Floats, /) -> Floats:
        """P(D <= x), for x >= 0."""
        return self._table.cdf(floats(x)[..., None])[..., 0]

    def surplus(self, x: Floats, /) -> Floats:
        """E max(x - D, 0), for x >= 0."""
        return self._table.surplus(floats(x)[..., None])[..., 0]

    def expectation(self) -> Number:
        """E D, with demand below zero counted as zero."""
        return float(floats(self._table.expectation())[0])

    def centre(self) -> Number:
        """The mean as it was stated, before demand below zero is counted as zero."""
        return self.expectation()

    def _points(self) -> tuple[Floats, Floats] | None:
        """One discrete demand's values and the cdf at each, unless they are too many."""
        if not self.discrete:
            return None
        first, last = np.maximum(self.quantile(np.array([TAIL, 1 - TAIL])), 0)
        if not last - first < MOST_LISTED:
            return None
        values = np.arange(first, last + 0.5)
        if type(self).cdf is not Distribution.cdf:
            return values, np.append(self.cdf(values[:-1]), 1.0)
        ends = np.zeros(len(values)), np.ones(len(values))
        return values, bisect(lambda q: self.quantile(q) <= values, *ends)[1]

    def _require_sound(self) -> None:
        super()._require_sound()
        kind = type(self)
        derived = [
            n
            for n in ("cdf", "surplus", "expectation")
            if getattr(kind, n) is getattr(Distribution, n)
        ]
        if self.columnar and derived:
            raise PluginError(
                f"{kind.__name__} is columnar, so it must define {' and '.join(derived)}."
            )

    @cached_property
    def _table(self) -> Law:
        if points := self._points():
            values, cdf = points
            return Mixture(np.diff(cdf, prepend=0)[None], values[None], values[None])

        def cut(_: Indices, alpha: Floats) -> tuple[Floats, Floats]:
            low, high = np.maximum(self.quantile(np.stack([alpha / 2, 1 - alpha / 2])), 0)
            return low, high

        return cut_law(*tabulate(cut, 1, f"{self!r:.80}"), np.ones(1))
