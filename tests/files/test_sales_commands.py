"""Made-up sales files at the command line, with the advice pasted back as a user would."""

import json
import re
import shlex
from pathlib import Path

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli.main import main

CASES = Path(__file__).parents[1] / "data" / "sales"


@pytest.fixture
def run(capsys):
    def run(folder, *flags):
        files = [str(folder / "items.csv"), "--history", str(folder / "sales.csv")]
        code = main(["forecast", *files, "--json", *flags])
        out, err = capsys.readouterr()
        return (json.loads(out) if code == 0 else None), err

    return run


@pytest.fixture
def shop(tmp_path):
    def write(header, *lines, items=("Scone",), days=range(13, 20)):
        rows = [line.format(day) for day in days for line in lines]
        (tmp_path / "sales.csv").write_text("\n".join([header, *rows]))
        (tmp_path / "items.csv").write_text(
            "item,price,cost\n" + "".join(f"{one},3,1\n" for one in items)
        )
        return tmp_path

    return write


def means(result):
    return {row["item"]: row["mean"] for row in result["items"]}


def about(**expected):
    return pytest.approx(expected, rel=0.15)


def pasted(message, after):
    return shlex.split(re.search(rf"{after} (--.*?)\.(?: Instead|$)", message, re.M)[1])


@pytest.mark.parametrize(
    ("case", "expected", "said"),
    [
        ("order-export", {"Scone": 10, "Tart": 4}, "2026-03-20"),
        ("tickets", {"Scone": 11}, "estimated for Friday 2026-03-20"),
        ("voids", {"Scone": 10, "Tart": 4}, "(marked in 'Void?'), left out: 7."),
        ("variants", {"Tart Slice": 8, "Tart Whole": 2}, '"item=Item+Price Point Name"'),
        ("till-id", {"Scone": 2, "Tart": 1}, "ignored columns: 'transaction_id'"),
        ("unnamed-line", {"Scone": 10, "Tart": 4}, "row 16, column 'Description'"),
    ],
)
def test_exports_need_no_flags(run, case, expected, said):
    result, err = run(CASES / case)
    assert means(result) == about(**expected)
    assert said in err + " ".join(result["notes"])


@pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")
def test_a_pivots_totals_show_that_its_blanks_are_zeros():
    path = CASES / "pivot" / "sales.csv"
    assert fn.read_sales(path).quantities.mean(axis=0).tolist() == [10, 2]
    assert fn.read_sales(path, blanks="unrecorded").history(slice(None)).quantities[1, 1] == 6


@pytest.mark.parametrize("header", ["mean_temp", "Außenluft"])
def test_the_weather_opens_no_shop_and_is_no_return(run, tmp_path, header):
    for name in ("items.csv", "sales.csv"):
        text = (CASES / "weather" / name).read_text().replace("mean_temp", header)
        (tmp_path / name).write_text(text, "utf-8")
    result, _ = run(tmp_path, "--day", "2026-04-07")
    assert means(result)["Scone"] == pytest.approx(41, rel=0.05)
    assert "Closed days (nothing sold at all), left out: 6." in result["notes"]
    assert not any("Returns" in note for note in result["notes"])


def test_a_file_with_no_header_is_told_how_to_name_its_columns(run):
    result, err = run(CASES / "no-header")
    assert result is None
    assert "no header row" in err
    assert means(run(CASES / "no-header", *pasted(err, "give"))[0]) == about(Scone=73, Tart=93)


def test_one_message_settles_everything(run, shop):
    lines = "{0:02}/03/2026;70{0};Scone;10,000", "{0:02}/03/2026;70{0};Tart;4,000"
    folder = shop("Wann;Bon;Ware;Menge (Stk)", *lines, days=range(1, 9))
    _, err = run(folder)
    assert err.count("error:") == 1
    assert "Bon" not in err
    result, _ = run(folder, *pasted(err, "give"))
    assert (result["day"], means(result)) == ("2026-03-09", about(Scone=10))


def test_tickets_with_a_column_of_names_can_be_called_wide(run, shop):
    folder = shop("date,Wer,Scone", "2026-03-{},a,4", "2026-03-{},b,6")
    _, err = run(folder)
    assert means(run(folder, *pasted(err, "is an item:"))[0]) == about(Scone=10)


def test_a_second_shop_is_pointed_out_and_can_be_left_out(run, shop):
    lines = "2026-03-{},Mill Lane,Scone,10", "2026-03-{},Quay,Scone,30"
    folder = shop("Date,Location,Item,Qty", *lines)
    result, err = run(folder)
    assert means(result) == about(Scone=40)
    result, err = run(folder, *pasted(err, "as in"))
    assert (means(result), err) == (about(Scone=10), "")
    assert means(run(folder, "--where", "location!=mill lane")[0]) == about(Scone=30)
    assert "Did you mean 'Quay'" in run(folder, "--where", "Location=Quai")[1]
    assert "Did you mean 'Location'" in run(folder, "--where", "Locaton=Quay")[1]


def test_variants_can_be_joined_as_advised(run):
    flags = pasted(run(CASES / "variants")[1], "give")
    result, err = run(CASES / "variants", *flags)
    assert (means(result), err) == (about(**{"Tart Slice": 8, "Tart Whole": 2}), "")


def test_many_nameless_lines_are_refused_until_left_out(run, shop):
    folder = shop("Date,Item,Qty", "2026-03-{},Scone,10", "2026-03-{},,1")
    _, err = run(folder)
    assert "7 of 14 lines are bad" in err
    assert means(run(folder, *pasted(err, "out with"))[0]) == about(Scone=10)


def test_blanks_are_pointed_out_and_can_be_zeros(run, shop):
    folder = shop("date,Scone,Tart", "2026-03-{},10,", items=["Scone", "Tart"])
    result, _ = run(folder, *pasted(run(folder)[1], "give"))
    assert [row["days_recorded"] for row in result["items"]] == [7, 7]


@pytest.mark.parametrize("flag", ["--where=a=b", "--blanks=zero"])
def test_flags_about_sales_need_sales(capsys, flag):
    assert main(["solve", "examples/bakery.csv", flag]) == 2
    assert "needs sales" in capsys.readouterr().err
