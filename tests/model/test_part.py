"""What all markets, tariffs and rules share: fingerprints, and the faults of a first draft."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from functools import cached_property, partial

import numpy as np
import pandas as pd
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.model.rule import FunctionRule
from tests.cases import three
from tests.test_contracts import part


class Private(fn.Rule):
    def __init__(self, most):
        self._most, self._cache = most, {}

    @cached_property
    def twice(self):
        return 2 * self._most

    def over(self, orders):
        return orders.sum(axis=1) - self._most


@dataclass(frozen=True, slots=True)
class Slotted(fn.Rule):
    most: int


def over(most, orders):
    return orders.sum(axis=1) - most


@pytest.mark.parametrize(
    "make",
    [
        Private,
        Slotted,
        lambda most: Private({"bread", str(most)}),
        lambda most: Private([Fraction(1, most), np.random.default_rng(0), np.sqrt]),
        lambda most: Private(date(2026, 1, most)),
        lambda most: Private(pd.Series([1.0, most])),
        lambda most: FunctionRule(partial(over, most)),
        lambda most: FunctionRule(Private(most).over),
        lambda most: FunctionRule(lambda orders, *, most=most: over(most, orders)),
    ],
)
def test_a_fingerprint_shows_a_value_however_it_is_held(make):
    assert make(5).fingerprint() == make(5).fingerprint() != make(6).fingerprint()


def test_a_fingerprint_leaves_out_caches():
    used = Private(5)
    used._cache["twice"] = used.twice
    assert used.fingerprint() == Private(5).fingerprint()


def test_the_checkpoint_of_another_rule_is_refused(tmp_path):
    search = {"evaluations": 100, "checkpoint": tmp_path / "run.json"}
    fn.solve(three(rules=[partial(over, 90)]), **search)
    with pytest.raises(fn.InputError, match="checkpoint"):
        fn.solve(three(rules=[partial(over, 80)]), **search)


@pytest.mark.parametrize("columns", [fn.Column("weight"), "weight", ["weight"]])
def test_columns_must_be_a_list_of_columns(columns):
    with pytest.raises(fn.PluginError, match="list of Column objects"):
        part(fn.Market, columns=columns)


def test_a_built_in_column_is_not_fuzzy():
    with pytest.raises(fn.PluginError, match="another name"):
        fn.solve(three(market=part(fn.Market, columns=[fn.Column("price", "fuzzy")])))


def test_a_rule_has_one_form_since_the_other_would_go_unheeded():
    with pytest.raises(fn.PluginError, match="Write two rules"):
        part(fn.Rule, linear=lambda *_: (np.ones(3), 9), counted=lambda *_: (True, 1))


@pytest.mark.parametrize("form", [([0, 2], 1), ([0, 1, 2], 1), (True, -1), (True, 1.5), 2])
def test_a_faulty_count_is_named(form):
    with pytest.raises(fn.PluginError, match="count of Broken"):
        fn.solve(three(rules=[part(fn.Rule, counted=lambda *_: form)]))


@pytest.mark.parametrize(
    ("name", "header"), [("ready_units", "Ready units"), ("weight", "Weight (kg)")]
)
def test_a_header_that_ends_like_a_unit_is_found_also_through_single_items(name, header):
    rule = part(fn.Rule, columns=[fn.Column(name)], linear=lambda _, items: (items[name], 24))
    with pytest.warns(fn.NewsvendorWarning, match="ignored"):
        items = fn.read_items(
            {"item": ["a"], "price": [5], "cost": [2], "demand": [9], header: [4]}
        )
    for given in (items, list(items)):
        assert fn.solve(fn.Problem(given, integer=True, rules=[rule])).order == {"a": 6}
