import io
import json

import pandas
import pytest

import fuzzy_newsvendor as fn
from tests.cases import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")

CHANCES = "item,price,cost,demand,probability\n"
EXPERTS = "item,price,cost,expert,demand\n"
ONE, OTHER = '"triangular(40, 70, 120)"', '"triangular(80, 100, 140)"'


def read(text, **settings):
    return fn.read_items(io.BytesIO(text.encode()), **settings)


@pytest.fixture
def solved(cli, tmp_path):
    def solve(text, *flags):
        (tmp_path / "items.csv").write_text(text, "utf-8")
        code, out, err = cli("solve", tmp_path / "items.csv", "--json", *flags)
        assert code == 0, err
        plan = json.loads(out)
        return plan["order"]["a"], plan["expected_profit"]

    return solve


@pytest.mark.parametrize(
    "table",
    [
        'item,price,cost,demand\na,6,2,"discrete(20, 0.3, 40, 0.3, 60, 0.4)"',
        CHANCES + "a,6,2,20,0.3\na,6.00,2,40,0.3\na,6,2,60,0.4",
        CHANCES + "a,6,2,20,30%\n,,,40,30%\n,,,60,40%",
        CHANCES + "a,6,2,20,3/10\n,,,40,3/10\n,,,60,2/5\n,,,,1",
        CHANCES + "a,6,2,20,0.3\n,,,40,0.3\n,,,60,0.4\nTotal,,,,1",
        CHANCES + "a,,,60,0.4\nb,1,3,about 9,\na,6,2,20,0.3\na,,,40,0.3",
        "item,price,cost,value,probability\na,6,2,20,.3\n,,,40,.3\n,,,60,.4",
        "item;price;cost;demand;Chance (%)\na;6;2;20;30\na;;;40;30,0\na;;;60;40",
        "item,a,a,a\nprice,6,,\ncost,2,,\ndemand,20,40,60\nprobability,.3,.3,.4",
    ],
)
def test_a_table_of_probabilities(solved, table):
    assert solved(table) == pytest.approx((60, 132))


@pytest.mark.parametrize(
    "table",
    [
        'demand\na,10,4,8,"fuzzy-set(10, 0.25, 20, 1, 30, 0.75, 40, 0.25)"',
        "demand,grade\na,10,4,8,10,0.25\n,,,,20,1\n,,,,30,0.75\n,,,,40,0.25",
    ],
)
def test_a_table_of_grades(solved, table):
    assert solved(f"item,price,cost,shortage_cost,{table}", "--integer") == pytest.approx((30, 105))


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        (EXPERTS + f"a,5,2,x,{ONE}\na,5,2,y,{OTHER}\na,5,2,z,", []),
        ("item,price,cost,expert,low,likely,high\na,5,2,x,40,70,120\n,,,y,80,100,140", []),
        (f"item,price,cost,demand: Sales,Demand: Shop\na,5,2,{ONE},{OTHER}", []),
        (f"item,price,cost,expert 1,expert_2,Expert3\na,5,2,{ONE},,{OTHER}", []),
        (f"item,price,cost,Sales,Shop\na,5,2,{ONE},{OTHER}", ["--expert=sales", "--expert=Shop"]),
        (
            f"item,price,cost,Demand (A),Demand (B)\na,5,2,{ONE},{OTHER}",
            ["--expert=Demand (A)=2", "--expert=Demand (B)=2"],
        ),
    ],
)
def test_two_experts(solved, table, flags):
    assert solved(table, *flags) == pytest.approx((97.143, 220.357), abs=1e-3)
    assert solved(table, *flags, "--pooling", "average") == pytest.approx((94, 226))


def test_a_weight_of_two_counts_as_two_experts(solved):
    twice = solved(EXPERTS + f"a,5,2,x,{ONE}\na,5,2,y,{OTHER}\na,5,2,z,{ONE}")
    rows = f"item,price,cost,expert,demand,expert_weight\na,5,2,x,{ONE},2\na,5,2,y,{OTHER},"
    assert solved(rows) == pytest.approx(twice)
    columns = f"item,price,cost,x,y\na,5,2,{ONE},{OTHER}"
    assert solved(columns, "--expert=x=2", "--expert=y") == pytest.approx(twice)


def test_single_guesses_are_pointed_to_the_committee(solved):
    table = EXPERTS + "a,5,2,x,90\n,,,y,100\n,,,z,110"
    with pytest.warns(fn.NewsvendorWarning, match="pooling='committee'"):
        read(table)
    demand = read(table, pooling="committee", options={"committee.multiple": 1})[0].demand
    assert demand == fn.Normal(100, 10)
    assert [one.name for one in demand.experts] == ["x", "y", "z"]
    order, _ = solved(table, "--pooling=committee", "--option=committee.multiple=3")
    assert order == pytest.approx(100 + 30 * 0.253347, abs=1e-3)


def test_each_expert_may_give_a_table_of_values():
    head = "item,price,cost,expert,demand,probability\n"
    experts = read(head + "a,5,2,x,10,.5\n,,,,20,.5\n,,,y,about 30,")[0].demand.experts
    assert experts[0].demand == fn.Discrete([10, 20], [0.5, 0.5])
    assert experts[1].demand == fn.Triangular(24, 30, 36)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CHANCES + "a,6,2,20,0.3\na,6,2,40,0.6", "row 2.*'a'.*add up to 0.9"),
        (CHANCES + "a,6,2,20,0.5\na,7,2,40,0.5", "row 3, column 'price'.*'7'.*'6' in row 2"),
        (CHANCES + "a,6,2,20,1\na,6,2,40,", "row 3, column 'probability': the cell is empty"),
        (CHANCES + "a,6,2,20,0.5\na,6,2,40 to 50,0.5", "row 3.*one number"),
        (EXPERTS + "a,5,2,x,10\na,5,2,x,20", "row 3.*already has a demand from 'x'"),
        (EXPERTS + "a,5,2,,10\na,5,2,x,20", "row 2, column 'expert'.*empty"),
        (EXPERTS + "a,5,2,x,\na,5,2,y,", "row 2: no demand"),
        ("item,price,cost,expert,demand,vendor\na,5,2,x,1,P\na,5,2,y,2,Q", "column 'vendor'"),
        ("item,price,cost,North,South\na,5,2,5,7", "experts="),
        ("item,price,cost,grade,demand\na,5,2,A,10\na,5,2,B,20", "duplicate"),
        ("item,price,cost,expert 1,expert 2\na,5,2,10,many", "column 'expert 2'.*not a demand"),
    ],
)
def test_faults_are_named_in_their_place(table, message):
    with pytest.raises(fn.InputError, match=message):
        read(table)


@pytest.mark.parametrize(
    "header", ["weight", "grade", "expert", "probability", "expert_weight", "confidence"]
)
@pytest.mark.parametrize("totals", ["", "\n,,,30,0.9"])
def test_with_one_row_an_item_such_columns_stay_ignored(header, totals):
    table = f"item,price,cost,demand,{header}\na,5,2,10,0.4\nb,5,2,20,0.5{totals}"
    with pytest.warns(fn.NewsvendorWarning, match=f"ignored columns: '{header}'"):
        assert [one.demand for one in read(table)] == [fn.Crisp(10), fn.Crisp(20)]


def test_a_limit_keeps_its_column_whatever_its_name():
    items = read("item,price,cost,demand,grade\na,5,2,10,3\nb,5,2,20,4", uses=["grade"])
    assert items.uses["grade"].tolist() == [3, 4]


def test_columns_of_experts_do_not_displace_a_demand():
    assert read("item,price,cost,demand,expert 1,expert 2\na,5,2,10,3,4")[0].demand == fn.Crisp(10)


def test_a_frame_reads_like_its_file():
    path = ROOT / "examples" / "experts.csv"
    assert list(fn.read_items(pandas.read_csv(path))) == list(fn.read_items(path))


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "rows",
    [
        f"a,5,2,x,{ONE},\n,,,y,{OTHER},",
        "a,5,2,x,90,\n,,,y,120,",
        "a,5,2,x,10 (1 to 30 at 80%),\n,,,y,,",
        "a,5,2,,20,0.3\n,,,,40,0.7",
    ],
)
def test_a_saved_table_gives_the_same_plan(tmp_path, rows, ending):
    items = read(f"item,price,cost,expert,demand,probability\n{rows}")
    fn.save(items, tmp_path / f"a.{ending}")
    first, again = (
        fn.solve(fn.Problem(one)) for one in (items, fn.read_items(tmp_path / f"a.{ending}"))
    )
    assert again.order == pytest.approx(first.order)
    assert again.expected_profit == pytest.approx(first.expected_profit)


def test_a_pool_is_a_prior_for_sales(solved, tmp_path):
    sales = tmp_path / "sales.csv"
    sales.write_text(
        "date,item,quantity\n" + "".join(f"2026-03-0{d},a,{48 + d}\n" for d in (2, 3, 4))
    )
    low, high = (
        solved(EXPERTS + f"a,5,2,x,about 50\n,,,y,{other}", "--history", sales)[0]
        for other in ("about 50", "about 150")
    )
    assert 45 < low < high < 150
