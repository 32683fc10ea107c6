"""Pools experts with a pooling that is given by name."""

from collections.abc import Iterable, Mapping

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.fuzzy import pooling as poolings
from fuzzy_newsvendor.fuzzy.demands import Demand
from fuzzy_newsvendor.fuzzy.mappings import Mapping as DemandMapping
from fuzzy_newsvendor.fuzzy.pooling import Expert, Pooling
from fuzzy_newsvendor.registry.parts import Parts


def pool(
    experts: Iterable[object] | Mapping[str, object],
    pooling: str | Pooling = "mixture",
    options: Mapping[str, object] | None = None,
    *,
    weights: Iterable[float] | Mapping[str, float] | None = None,
    mapping: str | DemandMapping = "quantile",
) -> Demand:
    """One item's demand, from what several experts say of it.

    Args:
        experts: ``Expert``s, or just their demands (numbers, membership functions or
            distributions), or a mapping from their names to their demands.
        pooling: A registered name, or an object. ``mixture`` averages their credibility
            distributions, ``average`` their cuts, and ``committee`` puts a normal around single
            guesses.
        options: Of the pooling and the mapping, such as ``{"committee.multiple": 1.5}``.
        weights: One for each expert, in their order or by name, in place of their own.
        mapping: How an expert's distribution is read as a membership function.

    Returns:
        A demand for an ``Item``. Its ``experts`` lists them, and the report draws each.

    Raises:
        InputError: If there is no expert, the weights do not match them or are all 0, or a
            committee is given more than single guesses.

    >>> pool({"sales": 90, "buying": 110, "shop": 100}, "committee")
    Normal(mean=100.0, sd=20.0)
    """
    if isinstance(experts, Mapping):
        named = list(experts.items())
    elif isinstance(experts, Iterable) and not isinstance(experts, str):
        named = [(f"Expert {at}", one) for at, one in enumerate(experts, 1)]
    else:
        raise InputError(f"experts is {experts!r:.60}.", remedy="Give a list of demands.")
    heard = [one if isinstance(one, Expert) else Expert(name, one) for name, one in named]
    parts = Parts(options)
    chosen = parts.build("pooling", pooling).value, parts.build("mapping", mapping).value
    parts.warn_of_unused()
    return poolings.pool(heard if weights is None else _weighted(heard, weights), *chosen)


def _weighted(experts: list[Expert], given: Iterable[float] | Mapping[str, float]) -> list[Expert]:
    names = [expert.name for expert in experts]
    if isinstance(given, Mapping):
        weights = [given[name] for name in names] if set(given) == set(names) else []
    else:
        weights = list(given) if isinstance(given, Iterable) else []
    if len(weights) != len(experts):
        raise InputError(
            f"the weights {given!r:.60} do not match the experts.",
            remedy=f"Give one for each of {', '.join(names):.200}.",
        )
    return [Expert(one.name, one.demand, new) for one, new in zip(experts, weights, strict=True)]
