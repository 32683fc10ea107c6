"""A part reads columns of its own, from files and frames, with the reader's own messages."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.model.parts import FuzzyPrice

TABLE = """item;price;cost;demand;Pair;Return rate (%);Day price;cost_breaks
007;5,5;2;triangular(40; 70; 120);rye;25;triangular(4; 5,5; 6);all-units(80; 1,6)
rye;6;2;30;007;;1.000,5;
""".replace("triangular(40; 70; 120)", '"triangular(40; 70; 120)"')
TABLE = TABLE.replace("triangular(4; 5,5; 6)", '"triangular(4; 5,5; 6)"')
TABLE = TABLE.replace("all-units(80; 1,6)", '"all-units(80; 1,6)"')


class Returns(FuzzyPrice):
    """Remembers what it was given."""

    columns = (
        fn.Column("pair", "item"),
        fn.Column("return_rate", "share", 0.1),
        *FuzzyPrice.columns,
    )

    def check(self, items):
        Returns.seen = items.pair.tolist(), items.return_rate.tolist(), items.name.tolist()


def read(text=TABLE, **hints):
    return fn.read_items(io.StringIO(text), parts=[Returns()], **hints)


def assert_read(items):
    result = fn.evaluate(fn.Problem(items, market=Returns()), [80, 10])
    assert Returns.seen == ([1, 0], [0.25, 0.1], ["007", "rye"])
    assert (result.spend, result.profit_range[1]) == approx((148, 480 + 10005 - 148))


def test_from_a_file_and_after_every_journey(tmp_path):
    assert_read(items := read())
    assert_read(pickle.loads(pickle.dumps(items)))
    assert_read(fn.Items(replace(item, salvage=0) for item in items))
    for kind in ("csv", "xlsx"):
        fn.save(items, tmp_path / f"items.{kind}")
        assert_read(fn.read_items(tmp_path / f"items.{kind}", parts=[Returns()]))


def test_from_a_frame():
    frame = pd.DataFrame(
        {
            "item": ["007", "rye"],
            "price": 5,
            "cost": 2,
            "demand": ["triangular(40, 70, 120)", 30],
            "pair": ["rye", "007"],
            "return_rate": [0.25, np.nan],
            "day_price": ["triangular(4, 5.5, 6)", 1000.5],
            "cost_breaks": ["all-units(80, 1.6)", None],
        }
    )
    assert_read(fn.read_items(frame, parts=[Returns()]))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (";rye;25", ";rey;25", r"row 2, column 'Pair'.*unknown item 'rey'. Did you mean 'rye'"),
        (";25;", ";many;", r"row 2, column 'Return rate \(%\)'.*'many' is not a finite number"),
        (";25;", ";250;", r"row 2.*return_rate is 2.5"),
        ("1.000,5", "", r"row 3, column 'Day price'.*empty"),
        (";Pair;", ";Twin;", r"pair"),
        ("80; 1,6", "80; 1,6; 50; 1", r"row 2, column 'cost_breaks'.*break at 50 comes after"),
        ("all-units", "allunits", r"row 2.*Did you mean 'all-units'"),
    ],
)
def test_a_bad_cell_is_named(old, new, words):
    with pytest.raises(fn.InputError, match=words):
        fn.solve(fn.Problem(read(TABLE.replace(old, new)), market=Returns()))


@pytest.mark.usefixtures("fresh_registry")
def test_a_registered_part_needs_no_telling_and_its_columns_are_never_ignored_in_silence(
    cli, tmp_path
):
    fn.register("market", "returns", Returns)
    (path := tmp_path / "items.csv").write_text(TABLE.replace("Pair", "Twin"))
    assert_read(items := fn.read_items(path, columns={"pair": "Twin"}))
    with pytest.warns(fn.NewsvendorWarning, match=r"ignored columns.*market='returns'"):
        fn.evaluate(fn.Problem(items), [1, 1])
    (order := tmp_path / "order.csv").write_text("item,quantity\n007,80\nrye,10\n")
    code, out, err = cli("evaluate", path, order, "--market", "returns", "--column", "pair=Twin")
    assert (code, err, "10,337.00 at best" in out) == (0, "", True)
    assert "give --market returns" in cli("evaluate", path, order)[2]
    assert "column return_rate: share" in cli("plugins")[1]


def test_a_limit_on_units_takes_a_column_of_that_name_if_there_is_one(cli, tmp_path):
    (path := tmp_path / "items.csv").write_text("item,price,cost,demand\nbun,3,1,50\n")
    assert '"bun": 20' in cli("solve", path, "--limit", "units=20", "--integer", "--json")[1]
    path.write_text("item,price,cost,demand,Units\nbun,3,1,50,4\n")
    assert '"bun": 5' in cli("solve", path, "--limit", "units=20", "--integer", "--json")[1]
