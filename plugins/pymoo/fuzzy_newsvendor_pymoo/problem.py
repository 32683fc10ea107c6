"""An ordering problem as a pymoo ``Problem``."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.sampling import Sampling

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import Floats


class NewsvendorProblem(Problem):  # type: ignore[misc]
    """Variables are quantities, and each objective is a policy's score, negated.

    Give ``repair`` and ``sampling`` to the algorithm. ``constraint_names`` names the columns of G.
    The first, "allowed", is exactly 0 for an allowed order, and otherwise grows with how far the
    repair would move it. Each of the rest is by how much the order breaks one rule.
    """

    def __init__(self, *searches: fn.Search) -> None:
        self.searches = searches
        lower, upper = searches[0].lower, searches[0].upper
        # PSO divides by the width of the bounds. The repair takes the sliver back.
        upper = np.maximum(upper, lower + 1e-9 * np.maximum(lower, 1))
        self.constraint_names = ("allowed", *searches[0].rule_names)
        super().__init__(
            n_var=len(lower),
            n_obj=len(searches),
            n_ieq_constr=len(self.constraint_names),
            xl=lower,
            xu=upper,
        )
        self.repair, self.sampling = _Resizing(), _Seeding()

    @classmethod
    def of(
        cls, problem: fn.Problem, policies: Sequence[Mapping[str, Any]] = ({},), **settings: Any
    ) -> Self:
        """``settings`` are those of ``fn.solve``; each of ``policies`` makes one objective."""
        return cls(*(fn.open_search(problem, **{**settings, **policy}) for policy in policies))

    def mend(self, orders: Floats) -> Floats:
        """Allowed orders near the given ones, both (m, items)."""
        search = self.searches[0]
        return search.repair(np.minimum(np.asarray(orders, dtype=float), search.upper))

    def _fitness(self, orders: Floats) -> Floats:
        return np.column_stack([search.evaluate(orders) for search in self.searches])

    def _evaluate(self, orders: Floats, out: dict[str, Any], *_: object, **__: object) -> None:
        first, orders = self.searches[0], np.asarray(orders, dtype=float)
        # A rule may take its target from the policy, so each search has a say.
        excess = np.max([search.excess(orders) for search in self.searches], axis=0)
        allowed = first.rules.allows(orders) & (excess <= 0).all(axis=1)
        mended = self.mend(orders)
        scored = np.where(allowed[:, None], orders, mended)
        fitness = self._fitness(scored)
        out["F"] = np.minimum(-fitness, 1e100)  # orders past the allowance have no score
        moved = np.abs((orders - mended) / first.scale).sum(axis=1)
        out["G"] = np.column_stack([np.where(allowed, 0.0, 1e-12 + moved), excess])


class _Resizing(Repair):  # type: ignore[misc]
    def _do(self, problem: NewsvendorProblem, orders: Floats, **_: object) -> Floats:
        return problem.mend(orders)


class _Seeding(Sampling):  # type: ignore[misc]
    """Up to half null chromosomes, and the rest at random, from the algorithm's own generator."""

    def _do(
        self,
        problem: NewsvendorProblem,
        count: int,
        *_: object,
        random_state: "np.random.Generator | None" = None,
        **__: object,
    ) -> Floats:
        search = problem.searches[0]
        seeds = search.null_orders(count // 2, random_state)
        return problem.mend(
            np.vstack([seeds, search.random_orders(count - len(seeds), random_state)])
        )


class RepairingProblem(Problem):  # type: ignore[misc]
    """For CMA-ES, which takes no repair and needs two variables: scores each order as repaired."""

    def __init__(self, inner: NewsvendorProblem) -> None:
        self.inner, size = inner, max(inner.n_var, 2)
        super().__init__(
            n_var=size, n_obj=1, xl=np.resize(inner.xl, size), xu=np.resize(inner.xu, size)
        )

    def _evaluate(self, orders: Floats, out: dict[str, Any], *_: object, **__: object) -> None:
        search, orders = self.inner.searches[0], orders[:, : self.inner.n_var]
        mended = self.inner.mend(orders)
        loss, broken = self.inner.evaluate(mended, return_values_of=["F", "G"])
        # Beyond a limit, orders that resize alike score alike, and a search that strays there never
        # sees the allowed orders within it. So a miss counts for more the further it was resized.
        resized = np.abs((orders - mended) / search.scale).sum(axis=1)
        out["F"] = loss * np.where(broken[:, 0] > 0, 1 + resized, 1)[:, None]
