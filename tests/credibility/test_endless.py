"""Under the mean of grades, an order of endless demand may gain without end."""

import pytest

import fuzzy_newsvendor as fn


def shop(cost, budget=None, **more):
    """With two items, a unit far out adds price / 4 - cost: the turn is at a cost of 2."""
    steady = fn.Item("steady", 5, 2, fn.Triangular(10, 20, 30))
    return fn.Problem([steady, fn.Item("lucky", 8, cost, fn.Normal(50, 9), **more)], budget)


@pytest.mark.parametrize("optimizer", ["auto", "ga"])
@pytest.mark.parametrize("goal", [{}, {"policy": "assured-profit", "credibility": 0.2}])
def test_an_order_that_gains_without_end_is_refused(optimizer, goal):
    with pytest.raises(fn.InputError, match=r"lucky.*always scores more"):
        fn.solve(shop(1.9), conjunction="mean", optimizer=optimizer, **goal)


@pytest.mark.parametrize(
    ("problem", "most"),
    [(shop(2.5), 100), (shop(1.9, budget=500), 500 / 1.9), (shop(1.9, max_order=80), 80)],
)
def test_a_thin_margin_or_a_cap_gives_it_an_end(problem, most):
    plan = fn.solve(problem, conjunction="mean", optimizer="ga", evaluations=150)
    assert 0 < plan.order["lucky"] <= most * (1 + 1e-9)


def test_the_turn_is_where_a_far_unit_stops_losing():
    def gain(cost):
        far, farther = (
            fn.evaluate(shop(cost), [20, units], conjunction="mean").expected_profit
            for units in (1e4, 2e4)
        )
        return (farther - far) / 1e4

    assert gain(1.5) == pytest.approx(0.5, abs=0.05)
    assert gain(2.5) == pytest.approx(-0.5, abs=0.05)
