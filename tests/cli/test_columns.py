"""Tables keep their columns in any script. The widths are typed in, from Unicode's rules."""

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.basics.summary import Summary

WIDTHS = {
    "食パン": 6,
    "ﾊﾝ": 2,
    "Ａ１": 4,
    "cre\u0300me": 5,
    "\u1112\u1161\u11ab": 2,  # one Korean syllable, as macOS spells it
    "ขนมปัง": 5,  # its vowel has no combining class
    "שָׁלוֹם": 4,
    "می\u200cخواهم": 7,
    "a\u200bb": 2,
    "🥐": 2,
    "👍🏽": 2,
    "👩\u200d🍳": 2,
    "👨\u200d👩\u200d👧 box": 6,
    "❤": 1,
    "❤\ufe0f": 2,
    "1\ufe0f\u20e3": 2,
    "葛\U000e0100": 2,
    "🇫🇷🇩🇪": 4,
    "🏳\ufe0f\u200d🌈": 2,
}


@pytest.mark.parametrize(("name", "width"), WIDTHS.items(), ids=ascii)
def test_a_name_takes_the_room_of_as_many_letters(name, width):
    def table(cell):
        rows = [[cell, "1", "x"], ["a longer name", cell, "y"]]
        return Summary(["Item", "Quantity", "Note"], rows, facts=[(cell, "1"), ("b", "2")]).text()

    assert table(name) == table("#" * width).replace("#" * width, name)


def test_packs_are_counted_in_words():
    items = [
        fn.Item("roll", 2, 1, 90, pack_size=10),
        fn.Item("pie", 2, 1, 10, pack_size=10),
        fn.Item("pin", 2, 1, 2_500_000, pack_size=1_250_000),
    ]
    remarks = fn.solve(fn.Problem(items)).remarks()
    assert remarks == ["9 packs of 10", "1 pack of 10", "2 packs of 1,250,000"]
