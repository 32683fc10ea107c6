"""The adapter for SciPy's distributions."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.distribution import MOST_LISTED, TAIL, Distribution

_CHECKED = np.array([0.001, 0.1, 0.3, 0.5, 0.7, 0.9, 0.999])


@dataclass(frozen=True, repr=False)
class FromScipy(Distribution):
    """A frozen ``scipy.stats`` distribution, such as ``weibull_min(2, scale=80)``."""

    frozen: Any

    def __post_init__(self) -> None:
        median = self.frozen.ppf(0.5)
        if np.ndim(median) or not np.isfinite(median):
            raise InputError(
                f"{self!r} is not one valid distribution.", remedy="Check its parameters."
            )
        if self.discrete and np.isinf(self.frozen.support()[1]):
            # SciPy finds far quantiles of a discrete distribution by counting up to them.
            far = self.frozen.ppf(0.9) + 20 * (self.frozen.ppf(0.9) - median) + MOST_LISTED
            if self.frozen.sf(far) > 10 * TAIL:
                raise InputError(f"{self!r} has too heavy a tail.", remedy="Bound it.")

    def __repr__(self) -> str:
        name = getattr(self._kind, "name", None) or type(self.frozen).__name__
        arguments = [str(value) for value in getattr(self.frozen, "args", ())]
        arguments += [f"{key}={value}" for key, value in getattr(self.frozen, "kwds", {}).items()]
        return f"{name}({', '.join(arguments)})"

    def __getstate__(self) -> dict[str, Any]:
        """Unpickling would build the interpolation again, with SciPy's warnings let loose."""
        return {name: value for name, value in vars(self).items() if name != "_inverse"}

    @property
    def discrete(self) -> bool:
        return hasattr(self._kind, "pmf")

    def quantile(self, q: Floats) -> Floats:
        # The ends are set apart: at q = 0 a discrete one answers one below its support.
        first, last = self.frozen.support()
        try:
            found = np.where(q < 1, self._inverse.ppf(q), last)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"SciPy cannot find the quantiles of {self!r}: {error}") from error
        return floats(np.maximum(np.where(q > 0, found, first), max(first, 0)))

    def cdf(self, x: Floats) -> Floats:
        return floats(self.frozen.cdf(x))

    @property
    def _kind(self) -> Any:
        return getattr(self.frozen, "dist", self.frozen)

    @cached_property
    def _inverse(self) -> Any:
        """With no formula, SciPy runs a root search for each quantile. Interpolate them instead."""
        from scipy import stats

        kind, general = type(self._kind), stats.rv_continuous
        if not issubclass(kind, general) or getattr(kind, "_ppf", 0) != getattr(general, "_ppf", 1):
            return self.frozen
        from scipy.stats.sampling import NumericalInversePolynomial

        # It calls the density as SciPy otherwise never does. If that fails, the search still works.
        with suppress(Exception), hushed():
            middle = float(self.frozen.ppf(0.5))
            inverse = NumericalInversePolynomial(self.frozen, center=middle, u_resolution=1e-12)
            if np.allclose(self.frozen.cdf(inverse.ppf(_CHECKED)), _CHECKED, rtol=0, atol=1e-7):
                return inverse
        return self.frozen

    def _points(self) -> tuple[Floats, Floats] | None:
        if not hasattr(self._kind, "xk"):
            return super()._points()
        values = self._kind.xk + (self.frozen.support()[0] - self._kind.xk[0])
        return np.maximum(floats(values), 0), np.append(np.cumsum(self._kind.pk)[:-1], 1.0)
