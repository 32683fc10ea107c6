"""Demands that list their values, and sampled curves."""

import pickle

import numpy as np
import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.files.cells import format_demand, parse_demand
from fuzzy_newsvendor.fuzzy.mappings import DuboisPradeMapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.outline import outline
from fuzzy_newsvendor.history.totals import scaled

TABLE = fn.Discrete([0.5, 2.25, 1e6, 7], [0.1, 0.7, 0.2, 0])


@pytest.mark.parametrize("cell", ["discrete(2.5, 0.3, 40, 0.7)", "fuzzy-set(10, 0.25, 20, 1)"])
def test_a_cell_is_written_as_it_was_read(cell):
    demand = parse_demand(cell)
    assert format_demand(demand) == cell
    assert pickle.loads(pickle.dumps(demand)) == demand
    assert scaled(demand, 3).values == tuple(3 * value for value in demand.values)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ("discrete(1, 0.5, 2, 0.4)", "add up to 0.9"),
        ("discrete(1, 60, 2, 40)", "30% as 0.3"),
        ("discrete(1, 0.5, 1, 0.5)", "1 is listed twice"),
        ("discrete(1, 0.5, 2)", "one chance for each value"),
        ("discrete(1, 1.5, 2, -0.5)", "negative"),
        ("fuzzy-set()", "at least one"),
        ("fuzzy-set(1, 0.5, 2, 0.95)", "highest grade is 0.95"),
        ("fuzzy-set(1, 1, 2, 2)", "highest grade is 2"),
    ],
)
def test_a_bad_list_is_explained(cell, words):
    with pytest.raises(fn.InputError, match=words):
        parse_demand(cell)


def test_rounded_chances_are_scaled():
    assert fn.Discrete([1, 2, 3], [0.333] * 3).expectation() == pytest.approx(2)


def test_a_table_is_a_distribution():
    levels = np.array([0, 0.1, 0.11, 0.8, 0.81, 1])
    assert TABLE.quantile(levels).tolist() == [0.5, 0.5, 2.25, 2.25, 1e6, 1e6]
    assert TABLE.cdf(np.array([0, 0.5, 7, 1e6])) == pytest.approx([0, 0.1, 0.8, 1])
    assert TABLE.surplus(np.array([3.0])) == pytest.approx(0.1 * 2.5 + 0.7 * 0.75)


@pytest.mark.parametrize(
    ("mapping", "grades"),
    [(QuantileMapping(), [0.2, 1, 0.4]), (DuboisPradeMapping(), [0.3, 1, 0.5])],
)
def test_a_mapping_keeps_a_tables_values(mapping, grades):
    fuzzy = mapping(TABLE)
    assert fuzzy.values == (0.5, 2.25, 1e6)
    assert fuzzy.grades == pytest.approx(grades)


def test_a_set_is_drawn_as_stems():
    demands, grades = outline(fn.FuzzySet([3, 1], [1, 0.5]))
    assert (demands.tolist(), grades.tolist()) == ([1, 1, 1, 3, 3, 3], [0, 0.5, 0, 0, 1, 0])


def test_a_grid_may_miss_the_peak_by_a_little():
    x = np.arange(0, 101.0)
    bell = fn.PiecewiseLinear(x, np.exp(-(((x - 50.5) / 8) ** 2) / 2))
    assert [float(end) for end in bell.cut(1.0)] == [50, 51]
    assert max(fn.PiecewiseLinear(x, np.interp(x, [30, 50.5, 71], [0, 1, 0])).grades) == 1
    with pytest.raises(fn.InputError, match="add its peak"):
        fn.PiecewiseLinear(x[::10], np.interp(x[::10], [30, 55, 80], [0, 1, 0]))
