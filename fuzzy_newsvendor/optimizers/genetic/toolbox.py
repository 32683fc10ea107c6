"""The toolbox that the GA's ``configure`` gets: batched operators that keep DEAP's habits."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from deap import base

from fuzzy_newsvendor.basics.errors import InputError, listing, nearest, unknown
from fuzzy_newsvendor.basics.numerics import floats
from fuzzy_newsvendor.optimizers.genetic.individual import is_batched

EITHER_WAY = ("select", "mate", "mutate", "evaluate")
ON_ARRAYS = ("population", "seed", "normalise", "restore", "repair", "leap")
OPERATORS = (*EITHER_WAY, *ON_ARRAYS)
_SYNONYMS = {"crossover": "mate", "cx": "mate", "recombine": "mate", "fitness": "evaluate"}
_SYNONYMS |= {"tournament": "select", "resize": "repair", "objective": "evaluate"}


class EitherWay:
    """A batched operator that also answers DEAP's call for its ``role``, on individuals.

    ``alone`` has further keywords for a batch of one.
    """

    def __init__(self, role: str, operator: Callable[..., Any], **alone: Any) -> None:
        self._role, self._operator, self._alone = role, operator, alone
        self.batched = True

    def __call__(self, first: Any, *rest: Any, **keywords: Any) -> Any:
        if isinstance(first, np.ndarray) and (first.ndim == 2 or self._role == "select"):
            return self._operator(first, *rest, **keywords)
        if self._role == "select":
            fitness = floats([one.fitness.wvalues[0] for one in first])
            return [first[at] for at in self._operator(fitness, *rest, *keywords.values())]
        people = (first, *rest)
        result = self._operator(*(floats([one]) for one in people), **self._alone, **keywords)
        if self._role == "evaluate":
            return (float(result[0]),)
        for one, genes in zip(people, np.reshape(result, (len(people), -1)), strict=True):
            one[:] = genes.tolist()
        return people


class Toolbox(base.Toolbox):  # type: ignore[misc]
    """``low`` and ``up`` bound the genes that ``mate`` and ``mutate`` see."""

    low: list[float]
    up: list[float]
    leap: Callable[..., Any] | None

    def __init__(self) -> None:
        self.wrappers: dict[str, object] = {}  # by name: decorators around a batched operator
        super().__init__()

    def register(self, alias: str, function: Callable[..., Any], *args: Any, **kargs: Any) -> None:
        if alias in EITHER_WAY and is_batched(function) and not isinstance(function, EitherWay):
            function, args, kargs = EitherWay(alias, partial(function, *args, **kargs)), (), {}
        super().register(alias, function, *args, **kargs)

    def decorate(self, alias: str, *decorators: Callable[..., Any]) -> None:
        """As in DEAP a wrapper sees individuals, unless it is itself marked ``batched``."""
        if not callable(vars(self).get(alias)):
            raise unknown("operator", alias, (k for k, v in vars(self).items() if callable(v)))
        for decorator in decorators:
            operator = getattr(self, alias)
            if is_batched(operator) or not isinstance(operator, partial):
                # Without the mark, which functools.wraps would hand on to the wrapper.
                super().register(alias, _unmarked(operator))
            super().decorate(alias, decorator)
            if is_batched(operator) or operator is self.wrappers.get(alias):
                self.wrappers[alias] = getattr(self, alias)

    def changed_since(self, before: Mapping[str, Any]) -> set[str]:
        """The operators that were replaced. A name that was meant to be one of them is refused.

        Any other new name is taken for a helper of a replaced operator, if there is one.
        """
        now, known = vars(self), (*OPERATORS, "map", "clone")
        changed = {name for name in known if now.get(name) is not before[name]}
        for name in (one for one in now if one not in before and callable(now[one])):
            near = nearest(name, [*known, *_SYNONYMS]) or ""
            meant = _SYNONYMS.get(near, near)
            if not changed or (meant and meant not in changed):
                hint = f"Did you mean {meant!r}? " if meant else ""
                raise InputError(
                    f"ga.configure registered {name!r}, which the GA never calls.",
                    remedy=f"{hint}Its operators are: {listing(OPERATORS)}.",
                )
        for name in changed:
            if name == "leap" and now.get(name) is None:
                self.leap = None
                continue
            if not callable(now.get(name)):
                raise InputError(
                    f"ga.configure left the GA without {name!r}.", remedy="Register a function."
                )
        return changed


def on_arrays(registered: "partial[Any]") -> Callable[..., Any]:
    """A batched operator without the layers that ask which way it is called."""
    return registered.func._operator if isinstance(registered.func, EitherWay) else registered


def _unmarked(operator: Callable[..., Any]) -> Callable[..., Any]:
    def call(*args: Any, **keywords: Any) -> Any:
        return operator(*args, **keywords)

    return call
