"""Every result, in every format."""

import csv
import json
from functools import cache

import numpy as np
import openpyxl
import pytest

import fuzzy_newsvendor as fn
from tests.cases import three

SHOP = fn.Problem([fn.Item("a", 5, 2), fn.Item("b", 4, 3)])
DAYS = np.datetime64("2026-03-02") + np.arange(19)
SALES = fn.Sales.from_arrays(DAYS, ["a", "b"], np.arange(38).reshape(19, 2) % 7 + 9)
QUICK = {"seeds": 2, "evaluations": 40}
RESULTS = {
    "plan": (lambda: fn.solve(three()), 3),
    "evaluation": (lambda: fn.evaluate(three(), [5, 5, 5]), 3),
    "simulation": (lambda: fn.simulate(three(), made("plan"), draws=200), 1),
    "frontier": (lambda: fn.frontier(three()), None),
    "comparison": (lambda: fn.compare(three(), ["ga", "exact"], **QUICK), 2),
    "forecast": (lambda: fn.forecast(SHOP.items, SALES), 2),
    "backtest": (lambda: fn.backtest(SHOP, SALES, window="all"), None),
    "repeat": (lambda: fn.repeat(three(), optimizer="ga", **QUICK), 2),
    "experiment": (lambda: fn.experiment([three()], ["ga", "exact"], workers=0, **QUICK), 4),
    "table": (lambda: made("experiment").tables["tests"], 1),
}


@cache
def made(name):
    return RESULTS[name][0]()


@pytest.mark.parametrize("name", RESULTS)
def test_a_result_is_saved_in_every_format(name, tmp_path):
    result = made(name)
    for kind in ("csv", "tsv", "xlsx", "json", "md", "tex"):
        fn.save(result, tmp_path / f"result.{kind}")
    text = {one.suffix: one.read_text("utf-8-sig", "replace") for one in tmp_path.iterdir()}
    header, *rows = csv.reader(text[".csv"].splitlines())
    assert len(rows) == (RESULTS[name][1] or len(result.rows()))
    assert list(csv.reader(text[".tsv"].splitlines(), delimiter="\t")) == [header, *rows]
    first, *others = openpyxl.load_workbook(tmp_path / "result.xlsx").worksheets[0].values
    assert (list(first), len(others)) == (header, len(rows))
    assert json.loads(text[".json"])["format"] == 1
    lines = [line for line in text[".md"].splitlines() if line.startswith("| ")]
    assert len(lines) - 1 == text[".tex"].count(" \\\\\n") > 1


def test_names_stay_text_in_markdown_and_latex(tmp_path):
    name = "[a]|b_ & 5% $\\x{}\n<i>"
    plan = fn.solve(fn.Problem([fn.Item(name, 5, 2, 10)]))
    for kind in ("md", "tex"):
        fn.save(plan, tmp_path / f"plan.{kind}")
    assert r"| \[a\]\|b\_ \& 5% \$\\x{} \<i\> | 10 |" in (tmp_path / "plan.md").read_text()
    escaped = r"{[}a{]}\textbar{}b\_ \& 5\% \$\textbackslash{}x\{\} \textless{}i\textgreater{} & 10"
    assert escaped in (tmp_path / "plan.tex").read_text()


@pytest.mark.parametrize(("result", "name"), [([], "a.csv"), ([1], "a.json"), (SHOP.items, "a.md")])
def test_what_makes_no_sense_is_refused(result, name, tmp_path):
    with pytest.raises(fn.InputError):
        fn.save(result, tmp_path / name)
    assert not list(tmp_path.iterdir())
