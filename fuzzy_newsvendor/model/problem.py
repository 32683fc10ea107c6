"""The buyer's question: these items, in this market, within these rules."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fuzzy_newsvendor.basics.checks import amount, count, share
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.basics.numerics import is_set
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.rule import Rule
from fuzzy_newsvendor.model.standard_rules import (
    UNITS,
    Budget,
    Held,
    LeastFillRate,
    MaxItems,
    ServiceLevel,
    SharedLimit,
    SupplierMinimums,
)
from fuzzy_newsvendor.model.suppliers import Supplier, Suppliers


@dataclass(frozen=True, init=False)
class Problem:
    """Items to order once.

    Parameters
    ----------
    items
        ``Item`` objects, or a table from ``read_items``.
    budget
        The most to spend. Without one, spending is not limited.
    integer
        Whether to order whole units.
    limits
        The most of each of the items' ``uses``; "units" caps the sum of the quantities.
    service_level
        The least credibility that an item's stock covers its demand, for items with none of their
        own.
    fill_rate
        The least share of all demand to serve.
    max_items
        The most items to order at all.
    market, tariff
        What stock takes in, and what a quantity costs where an item has no ``cost_breaks``. Each
        is a registered name or an object; by default "standard" and "flat".
    rules
        Further rules: names, ``Rule`` objects, or functions from orders (m, items) to how far each
        breaks the rule. In a mapping, its keys name them.
    suppliers
        The terms of the suppliers that the items name: ``Supplier`` objects, or ``read_suppliers``.
    hold
        Quantities by item that are decided already; the rest is planned around them. Each must fit
        its item's packs and limits, and it takes the place of its service level.

    >>> from fuzzy_newsvendor import Triangular, solve
    >>> items = [Item("a", 5, 2, Triangular(10, 20, 40)), Item("b", 6, 2, Triangular(10, 20, 40))]
    >>> solve(Problem(items, budget=40, integer=True, max_items=1)).order
    {'a': 0, 'b': 20}
    """

    items: Items
    budget: float | None
    integer: bool
    limits: Mapping[str, float]
    service_level: float | None
    fill_rate: float | None
    max_items: int | None
    market: object
    tariff: object
    rules: Mapping[str, object]
    suppliers: tuple[Supplier, ...]
    hold: Mapping[str, float]

    def __init__(
        self,
        items: Items | Iterable[Item],
        budget: float | None = None,
        *,
        integer: bool = False,
        limits: Mapping[str, float] | None = None,
        service_level: float | None = None,
        fill_rate: float | None = None,
        max_items: int | None = None,
        market: object = None,
        tariff: object = None,
        rules: object = (),
        suppliers: Iterable[Supplier] | None = None,
        hold: Mapping[str, float] | None = None,
    ) -> None:
        items, limits = items if isinstance(items, Items) else Items(items), limits or {}
        for name in limits:
            counts_units = name == UNITS and UNITS not in items.extra
            if name == "budget" or not (name in items.uses or counts_units):
                raise InputError(
                    f"{name!r} cannot be limited: name a column that read_items(uses=[...]) "
                    "kept, or a key of the items' uses.",
                    remedy="For money, give a budget.",
                )
        checked = {
            "items": items,
            "budget": None if budget is None else amount(budget, "budget"),
            "integer": bool(integer),
            "limits": {name: amount(most, f"the limit on {name}") for name, most in limits.items()},
            "service_level": None
            if service_level is None
            else share(service_level, "service level"),
            "fill_rate": None if fill_rate is None else share(fill_rate, "fill rate"),
            "max_items": None if max_items is None else count(max_items, "max_items", 0),
            "market": market,
            "tariff": tariff,
            "rules": _named(rules),
            "suppliers": _listed(suppliers, items),
            "hold": _held(hold or {}, items),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def with_items(self, items: Items) -> "Problem":
        """The same budget and rules for other items, such as a forecast's."""
        return replace(self, items=items)


def built_in_rules(problem: Problem, suppliers: Suppliers | None) -> dict[str, Rule]:
    """The rules that the problem's own fields stand for, by the names that messages use."""
    rules: dict[str, Rule] = {} if problem.budget is None else {"budget": Budget(problem.budget)}
    for name, most in problem.limits.items():
        rules[name] = SharedLimit(most, name if name in problem.items.uses else None)
    if problem.max_items is not None:
        rules[unused("max-items", rules)] = MaxItems(problem.max_items)
    if problem.service_level or is_set(problem.items.service_level):
        rules[unused("service level", rules)] = ServiceLevel(problem.service_level or 0.0)
    if problem.hold:
        positions = tuple(problem.items.positions[name] for name in problem.hold)
        rules[unused("held quantities", rules)] = Held(positions, tuple(problem.hold.values()))
    if problem.fill_rate:
        rules[unused("fill rate", rules)] = LeastFillRate(problem.fill_rate)
    if suppliers is not None and suppliers.restrict:
        rules[unused("suppliers' terms", rules)] = SupplierMinimums(suppliers)
    return rules


def unused(name: str, taken: Mapping[str, object]) -> str:
    """The name, with a number after it if it is taken."""
    names = (name if at == 1 else f"{name} {at}" for at in range(1, len(taken) + 2))
    return next(one for one in names if one not in taken)


def _held(hold: Mapping[str, float], items: Items) -> dict[str, float]:
    if not isinstance(hold, Mapping):
        raise InputError(f"hold is {hold!r:.60}.", remedy="Give a quantity by each item's name.")
    for name in (name for name in hold if name not in items.positions):
        raise unknown("item to hold:", str(name), items.names)
    return {name: amount(units, f"the held quantity of {name!r}") for name, units in hold.items()}


def _listed(suppliers: Iterable[Supplier] | None, items: Items) -> tuple[Supplier, ...]:
    given = () if suppliers is None else suppliers
    listed = tuple(given) if isinstance(given, Iterable) else (given,)
    if not all(isinstance(one, Supplier) for one in listed):
        raise InputError(
            f"{suppliers!r:.60} is not a list of suppliers.",
            remedy="Give Supplier objects, or read a table with read_suppliers.",
        )
    if listed:
        Suppliers(listed, items)
    return listed


def _named(rules: object) -> dict[str, object]:
    if isinstance(rules, Mapping):
        return {str(name): rule for name, rule in rules.items()}
    several = isinstance(rules, Iterable) and not isinstance(rules, str)
    named: dict[str, object] = {}
    for rule in rules if several else [] if rules is None else [rules]:  # type: ignore[attr-defined]
        name = rule if isinstance(rule, str) else getattr(rule, "__name__", type(rule).__name__)
        named[unused(name, named)] = rule
    return named
