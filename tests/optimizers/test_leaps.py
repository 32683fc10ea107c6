"""Searching a market whose items affect each other."""

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.optimizers.genetic.leaps import Leaps
from fuzzy_newsvendor.solving.allowance import allowance
from fuzzy_newsvendor.solving.run import prepare
from tests.cases import three


class Neighbours(fn.Market):
    """Half of the customers whom an item turns away try the next."""

    def takings(self, stock, demand, items):
        passed = np.roll(np.maximum(demand - stock, 0), 1, axis=-1) / 2
        return items.price * np.minimum(stock, demand + passed)

    def most(self, demand, items):
        return demand + np.roll(demand, 1) / 2

    def is_monotone(self, items):
        return True


def row(size, **rules):
    demand = fn.Triangular(10, 20, 40)
    items = fn.Items.from_arrays(price=np.linspace(4, 9, size), cost=2, demand=demand)
    return fn.Problem(items, market=Neighbours(), **rules)


@pytest.mark.parametrize("size", [2, 400])
def test_each_items_partner_is_learnt_from_the_market(size):
    leaps = Leaps.of(fn.open_search(row(size)))
    assert np.array_equal(leaps.partner, np.roll(np.arange(size), -1))
    assert leaps.rate == approx(0.5)


def test_some_leaps_tilt_the_whole_order_by_return_on_cost():
    search = fn.open_search(row(50))
    moves = Leaps.of(search)(np.full((400, 50), 100.0)) - 100
    steps = np.diff(moves[(moves != 0).sum(axis=1) > 2], axis=1)  # prices rise along the row
    rising, falling = (steps > 0).all(axis=1), (steps < 0).all(axis=1)
    assert (rising | falling).all()
    assert 0 < falling.sum() < rising.sum() < 100


def test_only_the_tuned_operators_leap_and_only_where_items_interact():
    def leaps(problem, **options):
        return fn.GeneticAlgorithm(**options).toolbox(fn.open_search(problem)).leap is not None

    assert (leaps(row(3)), leaps(row(3), operators="classic"), leaps(three())) == (1, 0, 0)


def test_more_items_get_more_evaluations_unless_each_is_costly():
    def allowed(problem, **settings):
        run = prepare(problem, fn.Settings(**settings))
        return allowance(run.chosen["optimizer"], run.search())

    assert allowed(row(3)) == allowed(row(100), optimizer="ga") == 10_000
    assert allowed(row(100), conjunction="mean") < 10_000 < allowed(row(100))


def test_an_order_in_whole_units_is_valued_once_and_counted_each_time():
    search, asked = fn.open_search(row(2, integer=True)), []
    search.evaluator = lambda orders: asked.append(len(orders)) or search.objective(orders)
    orders = np.array([[10.0, 20], [5, 5], [10, 20]])
    for batch in orders, orders[::-1][1:]:
        assert np.array_equal(search.evaluate(batch), search.objective(batch)[:, 1])
    assert (asked, search.evaluations) == ([2], 5)
