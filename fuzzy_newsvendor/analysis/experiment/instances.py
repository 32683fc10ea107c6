"""The instances of an experiment, and made-up families of them.

Every family starts from the same kind of shop: costs from 1 to 10, mark-ups from 1.3 to 3, likely
demands from 20 to 200, as triangles and trapezoids, and a budget of 40% to 70% of what the likely
demand costs, so that it binds. Figures are rounded, so that they are the same on every machine.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.checks import count
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.fuzzy.shapes import Trapezoidal, Triangular
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.suppliers import Supplier
from fuzzy_newsvendor.model.tariffs import AllUnits
from fuzzy_newsvendor.registry.catalogue import registry


@dataclass(frozen=True)
class Instance:
    """A problem of an experiment, with the settings under which it is read.

    Parameters
    ----------
    name
        What its rows are filed under.
    problem
        The items and the rules.
    settings
        Keywords of ``Settings``, such as ``{"conjunction": "product"}``. They override the
        experiment's.
    family
        A group of instances, for the table of gaps by family.

    >>> import fuzzy_newsvendor as fn
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    >>> Instance("wary", problem, {"policy": "assured-profit", "credibility": 0.9}).name
    'wary'
    """

    name: str
    problem: Problem
    settings: Mapping[str, Any] = field(default_factory=dict)
    family: str = ""


def generate_instance(family: str, size: int = 10, seed: int = 0) -> Instance:
    """A made-up instance of ``size`` items (2 or more), named "FAMILY-SIZE-SEED".

    The same arguments give the same instance. Each has a budget that binds.

    Parameters
    ----------
    family
        "plain": any quantities. "packs": whole packs and minimum orders. "suppliers": price
        breaks, delivery charges and minimum spends. "substitution": customers who switch, which
        needs the plugin fuzzy-newsvendor-substitution. "product": grades joined by their product.

    Raises ``InputError`` for another family, or if the plugin is missing.

    >>> instance = generate_instance("packs", 12, seed=3)
    >>> instance.name, len(instance.problem.items)
    ('packs-12-3', 12)
    """
    if not isinstance(family, str) or family not in FAMILIES:
        raise unknown("family", str(family), FAMILIES)
    size, seed = count(size, "size", 2, most=100_000), count(seed, "seed", 0)
    # Families share no draws, or their instances would not be independent blocks in a test.
    random = np.random.default_rng([seed, size, *family.encode()])
    items = [_item(f"item {at + 1}", random) for at in range(size)]
    budget = round(random.uniform(0.4, 0.7) * sum(map(_usual_spend, items)))
    settings = {"conjunction": "product"} if family == "product" else {}
    problem = FAMILIES[family](items, budget, random)
    return Instance(f"{family}-{size}-{seed}", problem, settings, family)


Random: TypeAlias = np.random.Generator


def _item(name: str, random: Random) -> Item:
    cost, likely = round(random.uniform(1, 10), 2), int(random.integers(20, 201))
    low, top, high = (round(likely * one) for one in random.uniform((0.2, 1, 1.3), (0.8, 1.2, 2)))
    flat = random.random() < 0.5
    demand = Trapezoidal(low, likely, top, high) if flat else Triangular(low, likely, high)
    price, salvage = (round(cost * float(one), 2) for one in random.uniform((1.3, 0), (3, 0.4)))
    return Item(name, price, cost, demand, salvage=salvage)


def _usual_units(item: Item) -> float:
    return float(item.demand.cut(np.array(1.0))[0])


def _usual_spend(item: Item) -> float:
    return item.cost * _usual_units(item)


def _plain(items: list[Item], budget: float, _: Random) -> Problem:
    return Problem(items, budget)


def _packs(items: list[Item], budget: float, random: Random) -> Problem:
    packs = random.choice([4, 6, 12, 24], len(items)).tolist()
    least = random.choice([0, 0, 2, 3], len(items)).tolist()
    packed = [
        replace(item, pack_size=pack, min_order=pack * many)
        for item, pack, many in zip(items, packs, least, strict=True)
    ]
    return Problem(packed, budget, integer=True)


def _suppliers(items: list[Item], budget: float, random: Random) -> Problem:
    names = [f"supplier {at + 1}" for at in range(max(len(items) // 4, 2))]
    bought = []
    for at, item in enumerate(items):
        start = round(_usual_units(item) * random.uniform(0.7, 1.3))
        cheaper = AllUnits(start, round(item.cost * random.uniform(0.8, 0.95), 2))
        breaks = cheaper if random.random() < 0.5 else None
        bought.append(replace(item, supplier=names[at % len(names)], cost_breaks=breaks))
    suppliers = []
    for at, name in enumerate(names):
        usual = sum(map(_usual_spend, items[at :: len(names)]))
        shares = random.uniform((0.02, 0.5, 0.1), (0.08, 0.9, 0.35))
        delivery, free, least = (round(usual * one) for one in shares)
        suppliers.append(Supplier(name, delivery_cost=delivery, free_from=free, min_spend=least))
    return Problem(bought, budget, suppliers=suppliers)


def _substitution(items: list[Item], budget: float, random: Random) -> Problem:
    if all(entry.name != "substitution" for entry in registry().entries("market")):
        raise InputError(
            "the family 'substitution' needs the plugin fuzzy-newsvendor-substitution.",
            remedy="In a clone of fuzzy-newsvendor, run pip install ./plugins/substitution.",
        )
    linked = []
    for at, item in enumerate(items):
        other = items[(at + int(random.integers(1, len(items)))) % len(items)]
        rate = round(random.uniform(0.2, 0.8), 2)
        linked.append(replace(item, extra={"substitute": other.name, "switch_rate": rate}))
    return Problem(linked, budget, market="substitution")


FAMILIES: dict[str, Callable[[list[Item], float, Random], Problem]] = {
    "plain": _plain,
    "packs": _packs,
    "suppliers": _suppliers,
    "substitution": _substitution,
    "product": _plain,
}
