import io

import pytest

import fuzzy_newsvendor as fn

pytestmark = pytest.mark.filterwarnings("ignore:.*ignored columns")


def order(text, item):
    return fn.read_order(io.StringIO(text), columns={"item": item})


def test_parts_are_joined_by_a_space_without_the_empty_ones():
    text = "Item,Size,qty\nTart,Slice,8\nTart,Whole,2\nScone,,5\nBun,Default Title,1"
    assert order(text, "Item+size") == {"Tart Slice": 8, "Tart Whole": 2, "Scone": 5, "Bun": 1}


def test_a_header_with_a_plus_wins():
    text = "A,B,A+B,qty\na,b,c,1"
    assert order(text, "A+B") == {"c": 1}
    assert order(text, "B + A+B") == {"b c": 1}


def test_two_parts_are_not_the_header_of_the_same_letters():
    assert order("Item,Name,Item name,qty\na,b,c,1", "Item+Name") == {"a b": 1}
