"""Statistics of a stream of numbers, in constant memory."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats

_PILOT = 16_384
_BINS = 4096


class Moments:
    """The mean and its standard error, merged batch by batch without cancellation."""

    def __init__(self) -> None:
        self.count, self.mean, self._squares = 0, 0.0, 0.0

    def add(self, values: Floats) -> None:
        shift, before = float(values.mean()) - self.mean, self.count
        self.count += len(values)
        self._squares += len(values) * (float(values.var()) + shift**2 * before / self.count)
        self.mean += shift * len(values) / self.count

    @property
    def standard_error(self) -> float:
        return float(np.sqrt(self._squares / (self.count - 1) / self.count))


class Histogram:
    """Counts in bins of about equal probability, which the first values decide."""

    def __init__(self) -> None:
        self._pilot: list[Floats] = []
        self._edges = self._counts = np.empty(0)

    def add(self, values: Floats) -> None:
        if not self._edges.size:
            self._pilot.append(values)
            if sum(map(len, self._pilot)) < _PILOT:
                return
            values, self._pilot = np.concatenate(self._pilot), []
            edges = np.quantile(values, np.linspace(0, 1, _BINS + 1), method="nearest")
            # A sliver under each edge keeps a value that recurs, such as a sell-out's, exact.
            self._edges = np.unique([edges, np.nextafter(edges, -np.inf)])
            self._counts = np.zeros(len(self._edges) + 1)
        self._counts += np.diff(
            np.searchsorted(np.sort(values), self._edges, side="right"),
            prepend=0,
            append=len(values),
        )

    def quantiles(self, levels: Floats) -> Floats:
        if not self._edges.size:
            return floats(np.quantile(np.concatenate(self._pilot), levels))
        return floats(
            np.interp(levels, self._counts.cumsum()[:-1] / self._counts.sum(), self._edges)
        )
