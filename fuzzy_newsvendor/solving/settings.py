"""How a problem is read and searched: the one value that every entry point shares."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self, TypeVar

from fuzzy_newsvendor.basics.atomic import FilePath
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.optimizers.search import Progress
from fuzzy_newsvendor.solving.workers.backend import Workers

F = TypeVar("F", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Give any of these to ``solve`` and the rest as keywords, or all at once as ``settings=``.

    Each part is a registered name or an object.

    Parameters
    ----------
    policy
        What to maximise.
    target, credibility
        A profit to reach, and how sure a profit must be, up to 1. They go to any policy or rule
        that has options of those names, and the plan reports on both.
    optimizer, estimator
        How to search, and how to compute fuzzy profit. By default "auto": exact where possible.
    conjunction, mapping
        How the items' grades are joined, and how a distribution becomes fuzzy ("quantile").
    preset
        Published settings, which choose the optimizer, the estimator and the mapping.
    options
        Options of named parts, such as ``{"ga.population": 75}``.
    seed
        The same seed gives the same order.
    evaluations, time_limit
        Stop a search after so many orders, or so many seconds.
    gap
        Stop once a bound shows the order to be this close to the best: a share, or text such as
        "0.01%". By default an optimizer with a bound goes on to a proof. Others have no use for it.
    callback
        Gets a ``Progress`` after each batch, and stops the search by returning True.
    workers, scheduler
        Local processes, or a Dask scheduler (an address or a client), to evaluate on.
    checkpoint
        A file that the search resumes from, and saves to as it goes.
    correlation
        How stated demands move together, from 0 (independent) to 1 (in step). It sets the plan's
        ``likely_range``, and never the order. Items from a forecast keep what it learnt.

    >>> from fuzzy_newsvendor import Item, Problem, Triangular, solve
    >>> careful = Settings(policy="assured-profit", credibility=0.9)
    >>> problem = Problem([Item("bread", price=10, cost=4, demand=Triangular(10, 20, 40))])
    >>> round(solve(problem, settings=careful).objective)
    72
    """

    policy: object = "expected-profit"
    target: float | None = None
    credibility: float | None = None
    optimizer: object = None
    estimator: object = None
    conjunction: object = "min"
    mapping: object = None
    preset: str | None = None
    options: Mapping[str, object] | None = None
    seed: int = 0
    evaluations: int | None = None
    time_limit: float | None = None
    callback: Callable[[Progress], object] | None = None
    workers: int | Workers | None = None
    scheduler: object = None
    checkpoint: FilePath | None = None
    correlation: float = 0.0
    gap: float | str | None = None

    @classmethod
    def of(cls, keywords: Mapping[str, Any], *, without: tuple[str, ...] = ()) -> Self:
        """From a caller's keywords, which change any ``settings`` among them.

        ``without`` names those that make no sense to that caller.
        """
        changes = dict(keywords)
        base = changes.pop("settings", None) or cls()
        if not isinstance(base, cls):
            raise InputError(f"{base!r:.60} is not a Settings.", remedy="Give Settings(...).")
        for name in changes:
            if name not in _NAMES or name in without:
                raise unknown("argument here:", name, (one for one in _NAMES if one not in without))
        return replace(base, **changes) if changes else base

    def filled(self, **given: Any) -> Self:
        """With those of the keywords that are not None."""
        return replace(self, **{name: one for name, one in given.items() if one is not None})

    def portable(self) -> Self:
        """Without what belongs to this process, so that a run can be sent to a worker."""
        local = self.callback, self.workers, self.scheduler, self.checkpoint
        if all(one is None for one in local):
            return self
        return replace(self, callback=None, workers=None, scheduler=None, checkpoint=None)


_NAMES = tuple(field.name for field in fields(Settings))


def takes_settings(*names: str) -> Callable[[F], F]:
    """Shows the settings that a function takes, by default all, in its signature and its help."""

    def sign(function: F) -> F:
        signature, known = inspect.signature(function), {one.name: one for one in fields(Settings)}
        *own, rest = signature.parameters.values()
        added = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=known[name].default)
            for name in names or _NAMES
        ]
        whole = inspect.Parameter(rest.name, inspect.Parameter.KEYWORD_ONLY, default=None)
        function.__signature__ = signature.replace(parameters=[*own, *added, whole])  # type: ignore[attr-defined]
        return function

    return sign
