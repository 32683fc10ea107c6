import json

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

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


PIECES = [
    *"\r\n\t\0\x1a\x1b\x85\ufeff\uffff\ud800\u202e ,;|'\"=-+@_aé1%#",
    "\r\n",
    "_x000D",
    "x005F_",
]
PIECES += ["Total", "average", "item", "price", "sep=", "#N/A", "TRUE", "007", "f(", "<", "&amp;"]
NAMES = st.text() | st.lists(st.sampled_from(PIECES), max_size=4).map("".join)


@settings(max_examples=max(settings.default.max_examples, 120))
@given(
    st.lists(NAMES.filter(str.strip), min_size=1, max_size=3, unique=True),
    st.sampled_from(["csv", "tsv", "xlsx", "json"]),
)
def test_any_name_reads_back_or_is_refused_before_writing(tmp_path_factory, names, kind):
    items = fn.Items(fn.Item(name, 5, 2, 9) for name in names)
    for result, reader in (
        (items, lambda path: fn.read_items(path).names),
        (fn.solve(fn.Problem(items)), fn.read_order),
    ):
        path = tmp_path_factory.mktemp("names") / f"saved.{kind}"
        try:
            fn.save(result, path)
        except fn.InputError:
            assert not path.exists()
        else:
            assert list(reader(path)) == names


@pytest.mark.parametrize("kind", ["csv", "tsv", "xlsx"])
def test_awkward_names_are_kept(tmp_path, kind):
    names = ("a\r\nb", "a\rb", "a_x000D_", "_x005F_x0041_", "a_x0041\rb", '="a"', "Total care")
    items = fn.Items(fn.Item(name, 5, 2, 9) for name in names)
    fn.save(items, tmp_path / f"items.{kind}")
    assert fn.read_items(tmp_path / f"items.{kind}").names == names


@pytest.mark.parametrize(
    ("name", "words"),
    [("b ", "spaces"), ("Total", "totals"), ("b" * 40_000, "cannot hold")],
    ids=range(3),
)
def test_a_name_that_would_not_read_back_is_refused(tmp_path, name, words):
    with pytest.raises(fn.InputError, match=words):
        fn.save(fn.Items([fn.Item("a", 5, 2, 9), fn.Item(name, 5, 2, 9)]), tmp_path / "items.xlsx")
