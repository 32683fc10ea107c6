import io
from decimal import Decimal

import numpy as np
import openpyxl
import pytest

import fuzzy_newsvendor as fn


def test_a_name_that_is_an_uncalculated_formula_is_refused():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in (["item", "price", "cost", "demand"], ["bun", 3, 1, 9], ["=UPPER(A2)", 5, 2, 10]):
        book.active.append(row)
    book.save(buffer)
    with pytest.raises(fn.InputError, match=r"row 3.*open and save"):
        fn.read_items(io.BytesIO(buffer.getvalue()))


@pytest.mark.parametrize("demand", [np.float32(0.1), Decimal("0.1")])
def test_a_bare_demand_means_its_decimals(demand):
    assert fn.Items([fn.Item("bun", 3, 1, demand)])[0].demand == fn.Crisp(0.1)


def test_a_table_shows_no_control_character():
    assert repr(fn.Items([fn.Item("a\x1b[2J\u202e", 3, 1, 9)])).isprintable()
