"""The base class of demand distributions, and the adapter for SciPy's."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy_newsvendor.errors import InputError, PluginError
from fuzzy_newsvendor.fuzzy.family import Family
from fuzzy_newsvendor.fuzzy.laws import Law
from fuzzy_newsvendor.fuzzy.mixture import Mixture, cut_law
from fuzzy_newsvendor.fuzzy.tabulate import tabulate
from fuzzy_newsvendor.numerics import Floats, Indices, Number, bisect, floats

TAIL = 1e-14
"""The probability beyond which a discrete distribution's values are not listed."""

_MOST_LISTED = 100_000


class Distribution(Family):
    """A demand known by its probabilities. Write ``quantile``; the rest is derived.

    Demand below zero counts as zero. A mapping turns a distribution into a membership function.
    """

    @property
    def discrete(self) -> bool:
        """Whether demand takes only values that are a whole unit apart."""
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
        if not last - first < _MOST_LISTED:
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


@dataclass(frozen=True, repr=False)
class FromScipy(Distribution):
    """A frozen ``scipy.stats`` distribution, such as ``weibull_min(2, scale=80)``."""

    frozen: Any

    def __post_init__(self) -> None:
        median = self.frozen.ppf(0.5)
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(f"{self!r} is not one valid distribution. Check its parameters.")
        if self.discrete and np.isinf(self.frozen.support()[1]):
            # SciPy finds far quantiles of a discrete distribution by counting up to them.
            far = self.frozen.ppf(0.9) + 20 * (self.frozen.ppf(0.9) - median) + _MOST_LISTED
            if self.frozen.sf(far) > 10 * TAIL:
                raise InputError(f"{self!r} has too heavy a tail. Bound it.")

    def __repr__(self) -> str:
        name = getattr(self._kind, "name", None) or type(self.frozen).__name__
        arguments = [str(value) for value in getattr(self.frozen, "args", ())]
        arguments += [f"{key}={value}" for key, value in getattr(self.frozen, "kwds", {}).items()]
        return f"{name}({', '.join(arguments)})"

    @property
    def discrete(self) -> bool:
        return hasattr(self._kind, "pmf")

    def quantile(self, q: Floats) -> Floats:
        # At q = 0 SciPy's discrete distributions answer one below their support.
        return floats(np.maximum(self.frozen.ppf(q), max(self.frozen.support()[0], 0)))

    def cdf(self, x: Floats) -> Floats:
        return floats(self.frozen.cdf(x))

    @property
    def _kind(self) -> Any:
        return getattr(self.frozen, "dist", self.frozen)

    def _points(self) -> tuple[Floats, Floats] | None:
        if not hasattr(self._kind, "xk"):
            return super()._points()
        values = self._kind.xk + (self.frozen.support()[0] - self._kind.xk[0])
        return np.maximum(floats(values), 0), np.append(np.cumsum(self._kind.pk)[:-1], 1.0)
