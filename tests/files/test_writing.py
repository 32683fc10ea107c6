import json

import openpyxl
import pytest

import fuzzy_newsvendor as fn

ITEMS = "item,price,cost,low,likely,high\n=1+1,5,2,1,2,30\n007,5,2,1,2,3\nхлеб,5,2,1,2,3\n"


@pytest.fixture
def items(tmp_path):
    (tmp_path / "items.csv").write_text(ITEMS, encoding="utf-8")
    return tmp_path / "items.csv"


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx", "json"])
def test_a_saved_plan_reads_back(cli, items, tmp_path, kind):
    code, out, _ = cli("solve", items, "--json", "--output", tmp_path / f"plan.{kind}")
    assert code == 0
    assert fn.read_order(tmp_path / f"plan.{kind}") == pytest.approx(
        json.loads(out)["order"], rel=1e-14
    )


def test_a_name_that_looks_like_a_formula_stays_text(cli, items, tmp_path):
    for kind in ("csv", "xlsx"):
        cli("solve", items, "--output", tmp_path / f"plan.{kind}")
    assert (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()[1].startswith("'=1+1,")
    cell = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


@pytest.mark.parametrize(
    ("name", "words"),
    [("items.csv", "overwrite"), ("no/plan.csv", "folder"), ("plan.doc", "end in")],
)
def test_a_bad_output_is_refused_before_the_work(cli, items, tmp_path, name, words):
    code, out, err = cli("solve", items, "--output", tmp_path / name)
    assert (code, out, words in err) == (2, "", True)
    assert items.read_text("utf-8") == ITEMS


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("item,quantity\n008,1", "row 2, column 'item': unknown item '008'. Did you mean '007'"),
        ("item,quantity\n007,-1", "row 2"),
        ("item,quantity\n007,1\n007,2", "twice"),
        ('{"format": 2, "order": {}}', "Upgrade"),
        ('{"order": {"007": "many"}}', "must be a number"),
    ],
)
def test_a_bad_order_is_refused(cli, items, tmp_path, text, words):
    (tmp_path / "order").write_text(text)
    code, _, err = cli("evaluate", items, tmp_path / "order")
    assert (code, words in err) == (2, True)
