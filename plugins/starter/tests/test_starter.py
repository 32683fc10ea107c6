from fuzzy_newsvendor_starter import Bell
from hypothesis import strategies as st
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor import testing


def test_the_parts_keep_their_contracts():
    testing.check_membership(st.builds(Bell, st.floats(0, 100), st.floats(0.1, 30)))
    testing.check_conjunction("geometric")
    testing.check_policy("worst-tail")
    testing.check_optimizer("hill-climb")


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
