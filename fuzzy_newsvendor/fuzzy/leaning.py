"""Which form the leaning law of a distribution's central intervals takes.

A table is slow to build and quick to read. So a few items get tables, which a search may read
millions of times, and many items get ``SkewedLeaning``, which builds next to nothing.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.distributions import Exponential, Gamma, Lognormal
from fuzzy_newsvendor.fuzzy.forms.laws import Law
from fuzzy_newsvendor.fuzzy.intermittent import Lumpy

MOST_TABULATED = 100
"""The most items of one family that get tables where they could do without."""

# Of sd / size. Outside, the density loses its digits or the lower quantiles underflow.
_LEAST_SPREAD, _MOST_SPREAD = 1e-3, 5.0


def without_tables(demand: Distribution, lean: Floats) -> tuple[Indices, Law] | None:
    """The items of a column that need no table, and their leaning law; None if there are none."""
    if isinstance(demand, Lumpy):
        fields = demand.chance, demand.size, demand.sd
    elif isinstance(demand, Gamma | Lognormal):
        fields = 1.0, demand.mean, demand.sd
    elif isinstance(demand, Exponential):
        fields = 1.0, demand.mean, demand.mean
    else:
        return None
    chance, size, sd, _ = np.broadcast_arrays(*fields, lean)
    smooth: Flags = (sd > _LEAST_SPREAD * size) & (sd <= _MOST_SPREAD * size) & (chance > 1e-6)
    at = np.flatnonzero(smooth & (size > 1e-30) & (lean > 0) & (lean < 1))
    if len(at) <= MOST_TABULATED:
        return None
    from fuzzy_newsvendor.fuzzy.forms.densities import GammaDensity, LognormalDensity
    from fuzzy_newsvendor.fuzzy.forms.skewed import SkewedLeaning

    if isinstance(demand, Lognormal):
        return at, SkewedLeaning.of(LognormalDensity.of(size[at], sd[at]), lean[at])
    return at, SkewedLeaning.of(GammaDensity.of(chance[at], size[at], sd[at]), lean[at])
