"""One message names all that is open, and its flags work when they are pasted."""

import json
import shlex

import pytest

from tests.files.test_item_layouts import DATA


@pytest.fixture
def refusal(cli, tmp_path):
    def run(text):
        (path := tmp_path / "items.csv").write_text(text, encoding="utf-8")
        code, _, err = cli("solve", path)
        assert code == 2
        assert err.count("error:") == 1
        return path, err

    return run


def pasted(message):
    return shlex.split(message[message.index("--column") :])


def test_short_headers(cli):
    _, _, err = cli("solve", DATA / "short_headers.csv")
    assert "'s' could be the salvage, sd or shortage_cost" in err
    _, out, _ = cli("solve", DATA / "short_headers.csv", "--json", *pasted(err))
    assert json.loads(out)["order"] == pytest.approx({"Kites": 100})


# With a price of twice the cost, each order is the median of demand.
@pytest.mark.parametrize(
    "text",
    [
        "Ware,EK,VK,Bedarf\nKite,6,12,100",
        "Zz,Aa,Bb,Cc,Dd\nKite,6,12,100,20",
        "item,Barcode,Added,Remark,Tax %,Ours,cost,demand\nKite,40123,2026-01-05,new,19,12,6,100",
        "item,Price [A],Price [B],cost,mean,s\nKite,12,13,6,100,20",
        "item,price,Selling price,cost,demand\nKite,ask,12,6,100",
        "item,price,cost,mu_d,s,h\nKite,12,6,100,20,0",
        "item,price,cost,Worst case,likely,Best case\nKite,12,6,80,100,120",
        'item,"It\'s $ ""out""",cost,demand\nKite,12,6,100',
        ",Kite\nVK,12\nCost,6\nDemand,100",
        "Kite,12,6,80,100,120",
        "Spring\n\nKite,6,12,100,20\nBall,1,2,5,1",
    ],
)
def test_the_advice_works_when_pasted(cli, refusal, text):
    path, err = refusal(text)
    code, out, err = cli("solve", path, "--json", *pasted(err))
    assert code == 0, err
    assert json.loads(out)["order"]["Kite"] == pytest.approx(100)


@pytest.mark.parametrize(
    "column",
    [
        "Costing note,high,low",
        "Cost date,2026-01-05,2026-01-06",
        "Mark-up on cost,40%,45%",
        "Cost centre id,1,2",
        "Weight,1,2",
        "Whatever,70,90",
    ],
)
def test_a_column_that_cannot_be_right_is_not_advised(refusal, column):
    _, err = refusal("item,price,demand,{}\na,5,9,{}\nb,6,9,{}".format(*column.split(",")))
    assert "No column seems to hold the cost" in err
    assert "--column" not in err


def test_a_missing_header_row_is_named(refusal):
    assert "seems to have no header row" in refusal("Scone,3,1,20\nTart,5,2,8")[1]


def test_the_decimal_mark_and_the_demand_are_asked_for_with_the_columns(refusal):
    _, err = refusal("item;VK;cost\na;1.234;1")
    assert all(flag in err for flag in ("--decimal comma", "--history", "--column price=VK"))


def test_an_unclear_header_over_words_is_only_ignored(cli, tmp_path):
    (path := tmp_path / "items.csv").write_text("item,price,cost,demand,S\na,2,1,5,yes")
    code, _, err = cli("solve", path)
    assert code == 0
    assert "ignored columns: 'S'" in err


@pytest.mark.parametrize("text", ["Ware,Notiz,Menge\nKite,rot,7", "Kite,7", "Item,2026\nKite,7"])
def test_the_advice_for_an_order_works_too(cli, tmp_path, text):
    (items := tmp_path / "items.csv").write_text("item,price,cost,demand\nKite,2,1,5")
    (order := tmp_path / "order.csv").write_text(text)
    _, _, err = cli("evaluate", items, order)
    _, out, _ = cli("evaluate", items, order, "--json", *pasted(err))
    assert json.loads(out)["order"] == {"Kite": 7}
