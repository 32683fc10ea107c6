"""Sound markets, tariffs and rules pass their checks, and broken ones fail with the reason."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.registry.catalogue import CORE, Registry
from tests.model.parts import Chance, Declared, FuzzyPrice, Haggled, Restated, Spill
from tests.test_contracts import part

OPTIONS = {
    "budget": {"budget.amount": 200},
    "limit": {"limit.amount": 90, "limit.column": "shelf space"},
    "max-items": {"max-items.count": 2},
    "service-level": {"service-level.level": 0.7},
    "least-fill-rate": {"least-fill-rate.share": 0.7},
}
BREAKS = {"all-units": fn.AllUnits(20, 3, 60, 1), "incremental": fn.Incremental(20, 3, 60, 1)}
KINDS = "market", "tariff", "rule"


def check(kind, *given, **settings):
    getattr(testing, f"check_{kind}")(*given, **settings)


@pytest.mark.parametrize(
    ("kind", "name"),
    [(kind, e.name) for kind in KINDS for e in Registry().entries(kind) if e.owner == CORE],
)
def test_built_in_parts_pass(kind, name):
    check(kind, BREAKS.get(name, name), 15, options=OPTIONS.get(name))


def cap(self, orders, context):
    return orders.sum(axis=1) - 50


def shrink(self, orders, context):
    return orders * 50 / orders.sum(axis=1, keepdims=True)


def units(self, items):
    return np.ones(len(items)), 50


def flat(self, items):
    return [fn.Piece(0, 0, items.cost)]


def bulk(self, quantity, items):
    return items.cost * quantity * np.where(quantity >= 400, 0.8, 1)


def ordered(most, above=0):
    return lambda self, orders, context: (orders > above).sum(axis=1) - most


def one_of_all(self, items):
    return np.ones(len(items), bool), 1


@pytest.mark.parametrize(
    ("kind", "sound"),
    [
        *(("market", one) for one in (Restated(), Declared(), FuzzyPrice(), Spill())),
        ("market", part(FuzzyPrice, is_concave=lambda *_: True)),
        ("tariff", Haggled()),
        ("tariff", part(fn.Tariff, spend=bulk, most=lambda *_: 400)),
        ("rule", Chance(100, 0.8)),
        ("rule", lambda orders: orders.max(axis=1) - 40),
        ("rule", part(fn.Rule, excess=cap, linear=units, repair=shrink)),
        ("rule", part(fn.Rule, excess=ordered(1), counted=one_of_all)),
    ],
)
def test_sound_parts_pass(kind, sound):
    check(kind, sound, 15)


def market(extra, **declared):
    """The built-in takings, and ``extra(stock, demand)``."""

    def takings(self, stock, demand, items):
        return fn.Market.takings(self, stock, demand, items) + extra(stock, demand)

    return part(fn.Market, takings=takings, **declared)


def concave(extra):
    return market(extra, is_concave=lambda *_: True)


def monotone(extra):
    return market(extra, is_monotone=lambda _, items: not items.shortage_cost.any())


def counting(self, stock, demand, items):
    self.calls = self.calls + 1
    return 0 * stock


@dataclass(frozen=True)
class Forgetful(fn.Market):
    rate: float = 0.2

    def fingerprint(self):
        return "forgetful"


def refuse(self, items):
    raise fn.InputError("no item will do.")


BROKEN = {
    "market": [
        (part(fn.Market, takings=lambda _, s, d, i: s.sum(axis=-1)), "one figure for each item"),
        (market(lambda s, d: np.where(s > 0, 0, -np.inf)), "infinite"),
        (market(lambda s, d: s.mean() / 100), "its batch"),
        (market(lambda s, d: np.roll(s, 1, axis=1) / 100), "last axis"),
        (market(lambda s, d: 0 * s[:, :1]), "fails on arrays of shape"),
        (part(fn.Market, takings=lambda _, s, d, i: i.colour), "Declare it"),
        (part(fn.Market, __init__=lambda s: setattr(s, "lock", threading.Lock())), "workers"),
        (part(fn.Market, fingerprint=lambda self: str(id(self))), "its copy"),
        (part(fn.Market, takings=counting, calls=0), "changes with use"),
        (Forgetful(), "the same for rate=0.2"),
        (part(fn.Market, check=refuse), "refused every problem.*no item will do"),
        (part(Spill, most=fn.Market.most), "Write a larger most"),
        (part(fn.Market, most=lambda _, demand, items: 0.99 * demand), "Write a larger most"),
        (part(fn.Market, most=lambda *_: 5), "one finite stock for each"),
        (part(fn.Market, sold=lambda _, s, d, i: d), "up to the stock"),
        (part(fn.Market, is_monotone=lambda *_: True), "fall as a demand rises"),
        (part(fn.Market, is_monotone=lambda *_: None), "not True or False"),
        (monotone(lambda s, d: -1e-4 * np.maximum(d - 2 * s, 0)), "fall as a demand rises"),
        (monotone(lambda s, d: -0.01 * np.roll(d, 1, axis=-1)), "fall as a demand rises"),
        (part(FuzzyPrice, takings=lambda _, s, d, i: -i.day_price * s), "a fuzzy column rises"),
        (concave(lambda s, d: 1e-8 * s**2), "not concave in the stock"),
        (concave(lambda s, d: 0.01 * (s >= 37)), "not concave in the stock"),
        (concave(lambda s, d: -0.01 * (s > 0)), "not concave in the stock"),
        (concave(lambda s, d: 1e-3 * np.maximum(s - 900, 0)), "not concave in the stock"),
        (concave(lambda s, d: -1e-5 * s * d), "stock and demand together"),
        (concave(lambda s, d: -1e-4 * np.roll(s, 1, axis=-1)), "depend on other items"),
        (part(Spill, is_concave=lambda *_: True), "depend on other items"),
    ],
    "tariff": [
        (part(fn.Tariff), "must define spend or pieces"),
        (part(fn.Tariff, spend=lambda _, q, i: q.sum(axis=-1)), "one sum for each quantity"),
        (part(fn.Tariff, spend=lambda _, q, i: np.where(q > 90, np.inf, q)), "infinite"),
        (part(fn.Tariff, spend=lambda _, q, i: q - 5), "below zero"),
        (part(fn.Tariff, spend=lambda _, q, i: q + q.max()), "its batch"),
        (part(fn.Tariff, spend=lambda _, q, i: q + q.sum(-1, keepdims=True)), "other items"),
        (part(fn.Tariff, spend=bulk), "Write a larger most"),
        (part(fn.Tariff, spend=bulk, pieces=flat), "a proof would be false"),
        (part(fn.Tariff, pieces=lambda *_: [fn.Piece(5, 0, 1)]), "must start at 0"),
        (
            part(
                fn.Tariff,
                spend=lambda _, q, i: q * np.where(q > 33.3, 1, 2),
                pieces=lambda *_: [fn.Piece(0, 0, 2), fn.Piece(33.3, 0, 1)],
            ),
            "33.3 costs 66.6 by spend, but 33.3",
        ),
    ],
    "rule": [
        (part(fn.Rule), "must define excess"),
        (lambda orders: orders.sum(axis=1) > 50, "true or false"),
        (lambda orders: orders - 50, "one number for each order"),
        (lambda orders: orders.sum(axis=1) - orders.mean(), "its batch"),
        (lambda orders: np.where(orders.any(axis=1), 0, np.nan), "NaN"),
        (part(fn.Rule, linear=lambda *_: ([1] * 9, 5)), "one finite use for each item"),
        (
            part(fn.Rule, excess=cap, linear=lambda _, i: (np.ones(len(i)), 50.01)),
            "its linear form allows",
        ),
        (
            part(fn.Rule, excess=cap, linear=lambda _, i: (np.ones(len(i)), 49.99)),
            "but its linear form does not",
        ),
        (part(fn.Rule, excess=ordered(2), counted=one_of_all), "but its count does not"),
        (part(fn.Rule, excess=ordered(1, 0.5), counted=one_of_all), "but its count does not"),
        (part(fn.Rule, counted=lambda _, i: (np.ones(9), 1)), "true or false for each"),
        (part(fn.Rule, counted=lambda _, i: (np.ones(len(i)), 1.5)), "a whole number"),
        (part(fn.Rule, excess=cap, repair=lambda _, o, c: o + 1), "break it more"),
        (part(fn.Rule, excess=cap, repair=lambda _, o, c: o), "never brings"),
        (part(fn.Rule, excess=cap, repair=lambda _, o, c: o[0]), "one order for each"),
        (part(fn.Rule, excess=cap, repair=lambda _, o, c: o * 50 / o.sum()), "its batch"),
    ],
}


@pytest.mark.parametrize(
    ("kind", "broken", "reason"), [(kind, *case) for kind in KINDS for case in BROKEN[kind]]
)
def test_a_broken_part_fails_with_the_reason(kind, broken, reason):
    with pytest.raises(testing.ContractError, match=reason):
        check(kind, broken)


def test_an_authors_own_problems_are_used_and_their_columns_kept():
    class Zoned(fn.Tariff):
        columns = (fn.Column("zone", "text"), fn.Column("freight"))

        def check(self, items):
            if set(items.zone) - {"near", "far"}:
                raise fn.InputError("the zone must be near or far.")

        def spend(self, quantity, items):
            return quantity * (items.cost + items.freight * (items.zone == "far"))

    with pytest.raises(testing.ContractError, match=r"Give problems=.*near or far"):
        testing.check_tariff(Zoned(), 3)
    far = fn.Problem([fn.Item("tea", 5, 2, 30, extra={"Zone": "far"})])
    testing.check_tariff(Zoned(), 3, problems=st.just(far))


def test_options_that_would_do_nothing_are_refused():
    with pytest.raises(fn.InputError, match=r"does not take budget\.amount"):
        testing.check_market("standard", options={"budget.amount": 5})


@given(
    testing.problems(
        markets=st.just(FuzzyPrice()),
        tariffs=testing.price_breaks(),
        own_rules=st.just(Chance(0, 0.5)),
    )
)
def test_drawn_problems_hold_the_parts_and_their_columns(problem):
    model, size = fn.Model(problem), len(problem.items)
    assert (model.uncertain.size, len(problem.items.cost_breaks)) == (2 * size, size)
    assert list(model.undeclared) == ["Chance"]


def faithful(change, **methods):
    """Gives the exact profit of another problem, under min."""
    profit = type("Profit", (LevelwiseProfit,), methods)
    return part(
        fn.Estimator,
        faithful=True,
        __call__=lambda _, model, orders, seed: profit(fn.Model(change(model.problem)), orders),
        unsupported=lambda _, model: None if model.conjunction.levelwise else "min only",
    )


def without_breaks(problem):
    return problem.with_items(problem.items.with_columns(cost_breaks=()))


def test_a_faithful_estimator_may_leave_models_to_others():
    testing.check_estimator(faithful(lambda problem: problem))


@pytest.mark.parametrize(
    "broken",
    [
        faithful(lambda problem: replace(problem, market=None)),
        faithful(without_breaks),
        faithful(lambda problem: problem, assured=lambda self, _: self.expected()),
        part(type(faithful(lambda problem: problem)), unsupported=lambda *_: None),
    ],
)
def test_an_estimator_of_another_profit_is_not_faithful(broken):
    with pytest.raises(testing.ContractError, match="says it is faithful"):
        testing.check_estimator(broken)
