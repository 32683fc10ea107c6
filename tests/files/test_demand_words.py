import datetime
import io
import json

import numpy as np
import openpyxl
import pytest

import fuzzy_newsvendor as fn


def read(*cells, separator=",", price="5", **hints):
    rows = [["item", "price", "cost", "demand"]]
    rows += [[f"i{at}", f'"{price}"', "2", f'"{cell}"'] for at, cell in enumerate(cells)]
    return fn.read_items(io.BytesIO("\n".join(map(separator.join, rows)).encode()), **hints)


SHAPES = {
    (1600, 2000, 2400): "about 2000|Around 2 000|approx. 2000|roughly 2k|~2000|ca. 2000|ca.2000|"
    "≈ 2000|2000 or so|2000ish|About 2000 units.|about 2'000",
    (40, 80, 120): "40 to 120|40-120|40 – 120|40—120|40..120|between 40 and 120|from 40 to 120|"
    "about 40-120|between 40-120|at least 40 and at most 120|80 ± 50%",
    (270, 300, 330): "300 ± 10%|300 +/- 30|300+-10 %|about 300, give or take 30|300 (± 30)",
    (40, 70, 120): "at least 40, likely 70, at most 120|min 40; most likely 70; max 120|"
    "70 (40-120)|40 to 120, most likely 70|about 70, between 40 and 120",
    (50, 100, 200): "100 (55 to 190 at 90%)|100, 90% between 55 and 190|100 (90% CI 55-190)|"
    "100 (55-190 at 0.9)|likely 100, 90% sure between 55 and 190|100 [55-190] with 90% confidence",
    (40, 60, 80, 120): "at least 40, likely 60 to 80, at most 120|60-80 (50 to 100 at 50%)",
    (4, 8, 12): "4-12",
}


@pytest.mark.parametrize(
    ("cell", "corners"), [(one, key) for key, cells in SHAPES.items() for one in cells.split("|")]
)
def test_words_mean_the_same_in_a_table_and_in_python(cell, corners):
    shape = (fn.Triangular if len(corners) == 3 else fn.Trapezoidal)(*corners)
    assert read(cell)[0].demand == fn.parse_demand(cell) == shape
    assert fn.Items([fn.Item("a", 5, 2, cell)])[0].demand == shape


@pytest.mark.parametrize(("low", "level"), [(40, 90), (40, 50), (2, 80), (0, 60)])
def test_an_interval_is_the_cut_at_one_less_its_confidence(low, level):
    shape = fn.parse_demand(f"70 ({low} to 120 at {level}%)")
    assert np.ravel(shape.cut(np.array([1 - level / 100]))) == pytest.approx([low, 120])
    assert np.ravel(shape.cut(np.array([1.0]))) == pytest.approx([70, 70])


def test_the_upper_end_at_80_percent_is_the_order_at_a_ratio_of_nine_tenths():
    plan = fn.solve(fn.Problem([fn.Item("a", 10, 1, "70 (40 to 120 at 80%)")]))
    assert plan.order["a"] == pytest.approx(120)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("120 to 40", "range falls"),
        ("130 (40 to 120)", "not within"),
        ("at least 40", "upper end"),
        ("40 to 120 at 0%", "confidence is 0"),
        ("about 70, about 80", "twice"),
        ("about 70 cases", "not a demand"),
        ("40-70-120", "not a demand"),
        ("1-2k", "both ends"),
        ("70,90% between 40 and 120", "space after"),
        ("12-Apr", "is a date"),
        ("Oct-40", "is a date"),
        ("2026-04-12", "is a date"),
        ("12/04/2026", "is a date"),
    ],
)
def test_words_that_state_no_demand_are_refused_in_their_place(cell, message):
    with pytest.raises(fn.InputError, match=f"row 3, column 'demand'.*{message}"):
        read("5", cell)


def test_a_range_that_a_workbook_made_a_date_is_explained(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["item", "price", "cost", "demand"])
    book.active.append(["a", 5, 2, datetime.date(2026, 4, 12)])
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(fn.InputError, match="4 to 12"):
        fn.read_items(tmp_path / "a.xlsx")


def test_numbers_in_words_follow_the_table():
    assert read("around 2,000", price="5.5")[0].demand.likely == 2000
    assert read("ca. 2.000", price="5,5", separator=";")[0].demand.likely == 2000
    assert read("about 2.000", "about 2,5")[0].demand.likely == 2000
    assert read("about 2,125", decimal="comma")[0].demand.likely == 2.125
    with pytest.warns(fn.NewsvendorWarning, match="'2,000' was read as 2000"):
        assert read("around 2,000")[0].demand.likely == 2000
    with pytest.raises(fn.InputError, match="could be 2000 or 2"):
        read("around 2,000", separator=";")


def test_numbers_in_python_strings_have_a_decimal_point():
    assert fn.parse_demand("around 2,000").likely == 2000
    assert fn.parse_demand("about 2,5", decimal="comma").likely == 2.5
    with pytest.raises(fn.InputError, match="decimal point"):
        fn.parse_demand("about 2,5")
    with pytest.raises(fn.InputError, match="decimal point"):
        fn.Items([fn.Item("a", 5, 2, "about 2,5")])


def test_the_plan_says_what_words_became(cli, tmp_path):
    table, page = tmp_path / "a.csv", tmp_path / "a.html"
    table.write_text("item,price,cost,demand\nbun,5,2,about 70\n")
    text = cli("solve", table, "--about", "10%", "--report", page)[1]
    assert "triangular(63, 70, 77)" in " ".join(text.split())
    assert "triangular(63, 70, 77)" in page.read_text("utf-8")
    said = json.loads(cli("solve", table, "--json")[1])["demand_as_read"]
    assert said == {"bun": {"stated": "about 70", "shape": "triangular(56, 70, 84)"}}
    assert "--about 0.1" in cli("solve", table, "--about", "10")[2]


def test_a_long_plan_shows_each_kind_of_statement_and_counts_the_rest():
    plan = fn.solve(fn.Problem(read(*[f"about {at + 1}" for at in range(99)], "40 to 120")))
    notes = " ".join(plan.notes)
    assert notes.count("became") == 8
    assert "40 to 120" in notes
    assert "92 more" in notes
    assert len(plan.to_dict()["demand_as_read"]) == 100


def test_a_confidence_column_is_read_only_when_asked_for():
    table = {"item": ["a", "b"], "price": [5, 5], "cost": [2, 2]}
    table |= {"low": [55, 55], "likely": [100, 100], "high": [190, 190]}
    sure, plain = fn.Triangular(50, 100, 200), fn.Triangular(55, 100, 190)
    rated = table | {"Confidence": ["90%", ""]}
    with pytest.warns(fn.NewsvendorWarning) as told:
        assert fn.read_items(rated)[0].demand == plain
    assert "'confidence': 'Confidence'" in str(told[0].message)
    for items in (
        fn.read_items(rated, columns={"confidence": "Confidence"}),
        fn.read_items(table | {"interval_confidence": [0.9, None]}),
    ):
        assert [one.demand for one in items] == [sure, plain]
    with pytest.raises(fn.InputError, match="confidence is 90"):
        fn.read_items(table | {"interval_confidence": [90, 90]})


@pytest.mark.parametrize("cell", ["300 ± 10%", "300±30", "270–330"])
def test_signs_survive_a_windows_code_page(cell):
    data = f"item,price,cost,demand\nbun,5,2,{cell}\n".encode("cp1252")
    with pytest.warns(fn.NewsvendorWarning, match="cp1252"):
        assert fn.read_items(io.BytesIO(data))[0].demand == fn.Triangular(270, 300, 330)
