import json

import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from tests.cases import PAPER, THREE, one

HEAD = "item,price,cost,low,likely,high\n"
CELL = "item,price,cost,demand\n"


def test_solve_prints_the_contracts_keys(cli):
    code, out, err = cli("solve", PAPER / "normal.csv", "--budget", 2500, "--json")
    plan = json.loads(out)
    assert (code, err) == (0, "")
    assert plan["order"]["6"] == approx(106.85, abs=0.01)
    assert [plan[key] for key in ("objective", "expected_profit", "bound")] == approx([3768.69] * 3)
    wanted = {"format": 1, "status": "optimal", "policy": "expected-profit", "optimizer": "exact"}
    wanted |= {"estimator": "exact", "seed": 0, "evaluations": 0, "spend": approx(2500)}
    assert {key: plan[key] for key in wanted} == wanted
    assert plan["seconds"] > 0


def test_the_printed_plan_says_why_items_are_left_out(cli, tmp_path):
    rows = ["good,10,4,10,20,40", "loser,3,4,1,2,3", "thin,5,4,10,20,40", "dead,9,4,0,0,0"]
    (tmp_path / "items.csv").write_text(HEAD + "\n".join(rows))
    _, out, _ = cli("solve", tmp_path / "items.csv", "--budget", 40)
    lines = {line.split()[0]: line for line in out.splitlines() if line}
    assert lines["good"].split() == ["good", "10", "40.00", "60.00"]
    assert "below its cost" in lines["loser"]
    assert "earns more on other items" in lines["thin"]
    assert "unsold" in lines["dead"]
    assert "proven best" in lines["Status"]
    assert "Credibility is not probability" in out


def test_evaluate_reads_a_table_or_a_saved_plan(cli, tmp_path):
    (tmp_path / "order.csv").write_text("item,quantity\npie,30\nbread,65\ncake,14\n")
    flags = ["--target", 200, "--credibility", 0.8, "--json"]
    result = json.loads(cli("evaluate", THREE, tmp_path / "order.csv", *flags)[1])
    figures = [result[key] for key in ("expected_profit", "spend", "credibility", "assured_profit")]
    assert figures == approx([343.2470, 376, 0.775926, 180.5])
    (tmp_path / "plan.json").write_text(cli("solve", THREE, "--budget", 300, "--json")[1])
    assert "325.40" in cli("evaluate", THREE, tmp_path / "plan.json")[1]


def test_each_row_may_give_demand_its_own_way(tmp_path):
    (tmp_path / "items.csv").write_text(
        "item,price,cost,low,likely,high,mean,sd,p10,p50,p90,demand\n"
        "a,2,1,1,2,3,,,,,,\nb,2,1,,,,50,5,,,,\nc,2,1,,,,,,10,20,40,\nd,2,1,,,,,,,,,poisson(6)\n"
        "e,2,1,,,,,,,,,12\n"
    )
    plan = fn.solve(fn.Problem(fn.read_items(tmp_path / "items.csv")))
    assert plan.order == approx({"a": 2, "b": 50, "c": 20, "d": 6, "e": 12})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "a,5,-2,1,2,3", ["row 2", "'cost'", "negative"]),
        (HEAD + "a,5,2,1,2,3\nb,nan,2,1,2,3", ["row 3", "'price'", "number"]),
        (HEAD + "a,5,2,1,2,inf", ["row 2", "'high'", "number"]),
        (HEAD + "a,5,2,9,9,3", ["row 2", "above high"]),
        (HEAD + "a,5,2,1,,3", ["row 2", "'likely'", "empty"]),
        (HEAD + "a,5,2,1,2,3\na,5,2,1,2,3", ["row 3", "duplicate", "row 2"]),
        ("item,price,low,likely,high\na,5,1,2,3", ["column 'cost'"]),
        ("item,price,cost\na,5,1", ["demand"]),
        ("item,price,cost,salvage,demand\na,5,2,3,10", ["row 2", "'salvage'", "unbounded"]),
        (CELL + "a,5,2,posson(3)", ["row 2", "'demand'", "mean 'poisson'"]),
        (CELL + "a,5,2,normal(3)", ["row 2", "normal(mean, sd)"]),
        (CELL + "a,b,5,2,3", ["row 2", "quotes"]),
        (CELL + "a,5,2,__import__('os').getcwd()", ["row 2", "not a demand"]),
        ("", ["no rows"]),
    ],
)
def test_a_bad_table_gets_one_message_with_the_place(cli, tmp_path, text, words):
    (tmp_path / "items.csv").write_text(text)
    code, out, err = cli("solve", tmp_path / "items.csv")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert [word for word in ["items.csv", *words] if word not in err] == []


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--policy expected", "Did you mean 'expected-profit'"),
        ("--policy credibility", "Give --target"),
        ("--policy assured-profit --credibility 80", "at most 1"),
        ("--optimizer ga --option ga.populaton=5", "Did you mean 'ga.population'"),
        ("--optimizer ga --option ga.population=many", "a whole number"),
        ("--optimizer ga --option ga.population=1", "2 or more"),
        ("--option population", "has no value"),
        ("--budget -5", "negative"),
        ("--budget nan", "finite"),
        ("--budgt 5", "did you mean --budget"),
        ("--seed -1", "0 or more"),
    ],
)
def test_a_bad_flag_gets_one_message_with_the_remedy(cli, flags, words):
    code, out, err = cli("solve", THREE, *flags.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_an_option_of_a_part_that_did_not_run_is_pointed_out(cli):
    code, _, err = cli("solve", THREE, "--option", "ga.population=75")
    assert (code, "ga.population has no effect" in err) == (0, True)


def test_plugins_lists_parts_owners_and_options(cli):
    out = cli("plugins")[1]
    assert "triangular(low, likely, high)  [fuzzy-newsvendor]" in out
    assert "ga.resizing=true" in out


def test_a_plan_shows_names_as_text_in_a_notebook():
    plan = fn.solve(fn.Problem([fn.Item("<b>x</b>", 2, 1, 5)]))
    assert "&lt;b&gt;x" in plan._repr_html_()
    assert repr(plan) == str(plan)


def test_auto_says_why_it_has_no_proof():
    class Midrange:
        def score(self, profit):
            return sum(profit.range()) / 2

    plan = fn.solve(one(fn.Triangular(10, 20, 40)), policy=Midrange(), evaluations=500)
    assert (plan.optimizer, plan.status, plan.policy) == ("ga", "feasible", "Midrange")
    assert "separable" in str(plan)
