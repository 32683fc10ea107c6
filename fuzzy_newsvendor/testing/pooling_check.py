"""The contract check for poolings."""

from collections.abc import Mapping

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.hush import hushed
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.demands import Demand, Demands
from fuzzy_newsvendor.fuzzy.mappings import QuantileMapping
from fuzzy_newsvendor.fuzzy.pooling import Expert, pool
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.testing.fuzzy_checks import check_shape
from fuzzy_newsvendor.testing.runner import demand, for_all, travelled
from fuzzy_newsvendor.testing.strategies import distributions, memberships

_LEVELS = np.array([[0.113], [0.371], [0.629], [0.947]])  # odd, to miss the jumps of plain cases


def check_pooling(
    pooling: object, examples: int = 15, options: Mapping[str, object] | None = None
) -> None:
    """The pool is a sound demand, repeats, ignores the experts' order and lies among them.

    It is tried on single guesses, and on shapes and distributions. It may refuse some of these
    with ``InputError``, but not all. ``options`` are those of a pooling that is given by name.

    >>> check_pooling("average", examples=2)
    """
    part = travelled(Parts(options).build("pooling", pooling).value)
    served = []

    def pooled_by(experts: list[Expert]) -> Demand:
        with hushed(but=RuntimeWarning):  # a pooling may warn of experts who all say the same
            return pool(experts, part)

    def check(stated: list[object]) -> None:
        # No two groups of them weigh the same, so a pooling has no tie to break by their order.
        experts = [Expert(str(at), one, 1.3**at) for at, one in enumerate(stated)]
        try:
            pooled = pooled_by(experts)
        except InputError:
            return
        served.append(stated)
        check_shape(pooled)
        cuts = _cuts(pooled)
        again, mirrored = (_cuts(pooled_by(heard)) for heard in (experts, experts[::-1]))
        demand(cuts == again, "the same experts gave two pools.")
        demand(np.isclose(cuts, mirrored, 1e-6, 1e-6), "the pool depends on the experts' order.")
        ends = floats([_cuts(expert.demand) for expert in experts])
        among = (
            cuts[0, -1] <= ends.max() * 1.001 + 1e-6 and cuts[1, -1] >= ends.min() * 0.999 - 1e-6
        )
        demand(among, f"the pool of {stated!r:.200} peaks outside all that the experts said.")

    guesses: st.SearchStrategy[object] = st.integers(0, 500)
    for values in (guesses, guesses | memberships() | distributions()):
        for_all(st.lists(values, min_size=2, max_size=4, unique_by=repr), check, examples)
    demand(bool(served), "it refused every group of experts.")


def _cuts(pooled: Demand) -> Floats:
    return floats(DemandVector(Demands.of([pooled], 1), QuantileMapping()).cut(_LEVELS))[..., 0]
