from dataclasses import replace

import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import with_terms


def test_spend_is_goods_fixed_costs_and_delivery():
    result = fn.evaluate(with_terms(), [70, 100, 10, 24])
    assert (result.spend, result.expected_profit) == approx((428, 367.857), abs=5e-4)
    assert fn.evaluate(with_terms(), [80, 120, 0, 0]).spend == approx(200)
    assert fn.evaluate(with_terms(), [80, 110, 0, 0]).spend == approx(215)
    assert fn.evaluate(with_terms(), [0, 0, 0, 0]).spend == 0


def test_a_missed_minimum_is_named():
    notes = fn.evaluate(with_terms(), [0, 0, 10, 0]).notes
    assert "60.00 short of the min_spend of 'dairy', 150.00" in notes[0]


@pytest.mark.parametrize(
    ("names", "words"),
    [
        (["mill", "diary"], "'cake'.*'dairy' is not among.*nearest name is 'diary'"),
        (["mill", "dairy", "mills"], "'mills': no item has.*nearest name is 'mill'"),
        (["mill", "dairy", "Mill "], "duplicate"),
    ],
)
def test_a_supplier_must_be_in_both_tables_once(names, words):
    with pytest.raises(fn.InputError, match=words):
        replace(with_terms(), suppliers=map(fn.Supplier, names))
