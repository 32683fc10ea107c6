from fuzzy_newsvendor_starter import Bell
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing


def test_the_parts_keep_their_contracts():
    testing.check_membership(st.builds(Bell, st.floats(0, 100), st.floats(0.1, 30)))
    testing.check_conjunction("geometric")
    testing.check_conjunction("einstein")
    testing.check_pooling("median")
    testing.check_policy("hurwicz")
    testing.check_policy("worst-tail")
    testing.check_optimizer("hill-climb")
    testing.check_market("commission", options={"commission.rate": 0.6})
    testing.check_tariff("rush")
    testing.check_rule("local-share")


def test_a_bell_in_a_table_is_solved_exactly(tmp_path):
    (tmp_path / "items.csv").write_text('item,price,cost,demand\nbread,8,2,"bell(50, 10)"\n')
    plan = fn.solve(fn.Problem(fn.read_items(tmp_path / "items.csv")))
    # The critical ratio 3/4 is the upper end of the cut at level 1/2.
    assert (plan.status, plan.order["bread"]) == ("optimal", approx(58.3255, abs=1e-3))


def test_the_worst_tail_of_a_triangle():
    """The worst fifth of demand is uniform on [10, 14], and the critical ratio is 0.6."""
    problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    plan = fn.solve(problem, policy="worst-tail", optimizer="hill-climb", evaluations=500)
    assert (plan.order["bread"], plan.objective) == (approx(12.4, abs=0.1), approx(67.2, abs=0.05))


def test_a_commission_is_a_lower_price():
    demand = fn.Triangular(10, 20, 40)
    plan = fn.solve(
        fn.Problem([fn.Item("bread", 10, 4, demand)], market="commission"), optimizer="exact"
    )
    plain = fn.solve(fn.Problem([fn.Item("bread", 8.5, 4, demand)]))
    assert (plan.status, plan.objective) == ("optimal", approx(plain.objective))


def test_rushed_units_are_bought_while_they_pay():
    """Past 12 units each costs 6, so the critical ratio is 0.4, and the order 18."""
    table = {"item": ["bread"], "price": [10], "cost": [4], "Supplier ready": [12]}
    items = fn.read_items(table | {"demand": ["triangular(10, 20, 40)"]})
    plan = fn.solve(fn.Problem(items, integer=True, tariff="rush"))
    assert (plan.status, plan.order, plan.spend) == ("optimal", {"bread": 18}, 12 * 4 + 6 * 6)


def test_a_local_share_is_made_up_with_the_local_item():
    """Each jam loses 1, and lets one more tea, which earns 6, be sold."""
    items = [
        fn.Item("tea", 10, 4, 30, extra={"made_locally": 0}),
        fn.Item("jam", 3, 1, 0, extra={"made_locally": 1}),
    ]
    problem = fn.Problem(items, integer=True, rules=["local-share"])
    plan = fn.solve(problem, options={"local-share.least": 0.5})
    assert (plan.status, plan.order, plan.objective) == ("optimal", {"tea": 30, "jam": 30}, 150)


def test_hill_climbing_finds_its_way_to_a_tight_rule():
    items = [fn.Item(name, 5, 2, fn.Triangular(40, 70, 120)) for name in "abc"]
    problem = fn.Problem(items, rules=[lambda orders: abs(orders - [5, 20, 9]).sum(axis=1) - 1])
    plan = fn.solve(problem, optimizer="hill-climb", evaluations=3000)
    assert plan.objective == approx(3 * 35, rel=0.01)


def test_hurwicz_is_proven():
    """At level 0.2 demand is 12 to 36. Past 12, a unit gains 6 at best and loses 4 at worst."""
    problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    for optimism, order, score in [(0.3, 12, 72), (0.5, 36, 96)]:
        plan = fn.solve(problem, policy="hurwicz", options={"hurwicz.optimism": optimism})
        assert plan.status == "optimal"
        assert (plan.order["bread"], plan.objective) == approx((order, score))


def test_one_wild_guess_does_not_move_the_median():
    assert fn.pool([90, 100, 5000], "median") == fn.Trapezoidal(100, 100, 100, 100)
