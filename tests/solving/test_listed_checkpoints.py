"""A checkpoint knows every point of a listed demand."""

import pytest

import fuzzy_newsvendor as fn

VALUES = [10, 20, 30, 40, 50]
GRADES, CHANCES = [0.7, 0.2, 1, 0.3, 0.7], [0.35, 0.05, 0.2, 0.05, 0.35]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (fn.FuzzySet(VALUES, GRADES), fn.FuzzySet([10, 25, 30, 40, 50], GRADES)),
        (fn.FuzzySet(VALUES, GRADES), fn.FuzzySet(VALUES, [0.7, 0.4, 1, 0.3, 0.7])),
        (fn.Discrete(VALUES, CHANCES), fn.Discrete([10, 25, 30, 40, 50], CHANCES)),
        (fn.Discrete(VALUES, CHANCES), fn.Discrete(VALUES, [0.35, 0.04, 0.22, 0.04, 0.35])),
    ],
)
def test_an_edit_to_an_inner_point_is_another_problem(tmp_path, before, after):
    def solve(demand):
        problem = fn.Problem([fn.Item("a", 5, 2, demand), fn.Item("b", 4, 2, 9)], 60)
        return fn.solve(problem, optimizer="ga", evaluations=300, checkpoint=tmp_path / "run")

    assert solve(before).order == solve(before).order
    with pytest.raises(fn.InputError, match="other items"):
        solve(after)
