"""Every built-in passes its check, and every check fails a part that is broken on purpose."""

import random
import threading

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing
from fuzzy_newsvendor.credibility.levelwise import LevelwiseProfit
from fuzzy_newsvendor.registry.catalogue import CORE, Registry
from tests.credibility.test_levelwise import Dome

KINDS = ["mapping", "conjunction", "estimator", "policy", "optimizer", "forecaster"]
BUILT_IN = [(kind, e.name) for kind in KINDS for e in Registry().entries(kind) if e.owner == CORE]


@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_built_in_parts(kind, name):
    settings = {"target": 100, "credibility": 0.8} if kind == "policy" else {}
    getattr(testing, f"check_{kind}")(name, **settings)


def test_built_in_demands():
    testing.check_membership(testing.memberships() | testing.distributions(), examples=100)
    testing.check_membership(Dome())


def part(base, **methods):
    return type("Broken", (base,), methods)()


def estimator(**methods):
    profit = type("Profit", (LevelwiseProfit,), methods)
    return part(fn.Estimator, __call__=lambda _, model, orders, seed: profit(model, orders))


def endless(_, search):
    while True:
        search.evaluate(search.repair(search.random_orders(50)))


def triangle(_, alpha):
    return 10 + 10 * alpha, 30 - 10 * alpha


BROKEN = [
    ("membership", part(fn.Membership), "must define cut"),
    ("membership", part(fn.Membership, cut=lambda _, a: (10 - a, 20 + a)), "do not nest"),
    ("membership", part(fn.Membership, cut=lambda _, a: (np.sqrt(a - 0.5), 9)), "NaN"),
    ("membership", part(fn.Membership, cut=triangle, grade=lambda _, d: d * 0 + 1), "disagrees"),
    ("membership", part(fn.Membership, cut=triangle, lock=threading.Lock()), "sent to workers"),
    ("mapping", lambda distribution: distribution, "did not become a Membership"),
    ("conjunction", part(fn.Conjunction, combine=lambda _, g: g.sum(axis=-1)), "leaves 0 to 1"),
    ("conjunction", part(fn.Conjunction, combine=lambda _, g: g[..., 0]), "items' order"),
    ("conjunction", part(fn.Conjunction, combine=lambda _, g: g.min()), "last axis"),
    ("estimator", estimator(expected=lambda self: self.range()[1]), "far from the exact"),
    ("estimator", estimator(necessity=lambda self, _: np.ones(3)), "Nec <= Cr <= Pos"),
    ("policy", part(object, score=lambda _, p: p.expected() - p.expected().mean()), "its batch"),
    ("policy", part(object, score=lambda _, p: p.expected() * np.nan), "NaN"),
    (
        "policy",
        part(object, score=lambda _, p: p.assured(0.9), curve=lambda _, model: model.expected),
        "a proof would be false",
    ),
    ("optimizer", part(object, optimize=lambda _, s: s.upper + 100), "infeasible order"),
    (
        "optimizer",
        part(object, optimize=lambda _, s: s.upper * random.random()),
        "global generator",
    ),
    ("optimizer", part(object, optimize=lambda _, s: fn.Solution(s.lower, 0.0)), "its bound is"),
    ("forecaster", part(object, forecast=lambda *_: []), "0 demands for"),
    ("forecaster", part(object, forecast=lambda _, h, *__: h.quantities.mean(axis=0)), "nan"),
    ("optimizer", part(object, optimize=endless), "after the stop"),
]


@pytest.mark.parametrize(("kind", "broken", "reason"), BROKEN)
def test_a_broken_part_fails_with_the_reason(kind, broken, reason):
    with pytest.raises(testing.ContractError, match=reason):
        getattr(testing, f"check_{kind}")(broken)
