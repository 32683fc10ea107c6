import json
import os
import re
import shutil
import subprocess
from html import escape, unescape

import pytest

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.views.axes import render
from tests.benchmarks.measure import Shop
from tests.cases import THREE, one, three

NAMES = [
    "<b>bold</b>",
    "$x$ and $\\frac$",
    '"><script>document.title="hit"</script>',
    "食パン",
    "x" * 90,
]
MEASURE = """
<iframe style="width:{width}px;height:800px;border:0" srcdoc="{page}" onload="
  const page = this.contentDocument, all = (tag) => [...page.querySelectorAll(tag)];
  document.getElementById('found').textContent = JSON.stringify({{
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    title: page.title,
    scripts: all('script').length,
    fetched: this.contentWindow.performance.getEntriesByType('resource').length,
    names: all('.order tbody bdi').map((cell) => cell.textContent),
    plots: all('svg').map((plot) => plot.getBoundingClientRect().height),
  }})"></iframe><pre id="found"></pre>
"""


def awkward():
    items = [fn.Item(name, 5, 2, fn.Triangular(10, 20, 40)) for name in NAMES]
    return fn.solve(fn.Problem(items, 150), optimizer="ga", evaluations=200)


def in_browser(folder, page, width):
    if not (browser := shutil.which("chromium") or shutil.which("google-chrome")):
        assert not os.environ.get("CI"), "CI must have a browser"
        pytest.skip("chromium is not installed")
    (folder / "frame.html").write_text(
        '<meta charset="utf-8"><pre id="found"></pre>'
        + MEASURE.format(width=width, page=escape(page)),
        "utf-8",
    )
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]
    flags += ["--disable-background-networking", "--disable-component-update"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags += [
        f"--user-data-dir={folder / 'profile'}",
        "--dump-dom",
        (folder / "frame.html").as_uri(),
    ]
    dom = subprocess.run([browser, *flags], capture_output=True, timeout=120, check=True).stdout
    return json.loads(unescape(re.search('<pre id="found">(.*?)</pre>', dom.decode())[1]))


@pytest.mark.parametrize("width", [340, 1100])
def test_the_page_in_a_browser(tmp_path, width):
    fn.write_report(awkward(), tmp_path / "plan.html")
    found = in_browser(tmp_path, (tmp_path / "plan.html").read_text("utf-8"), width)
    plots = found.pop("plots")
    assert found == {
        "overflow": 0,
        "title": "Order plan",
        "scripts": 0,
        "fetched": 0,
        "names": NAMES,
    }
    assert (len(plots), min(plots) > 100) == (len(NAMES) + 4, True)


def test_the_page_leads_with_the_order_and_links_to_nothing(cli, tmp_path):
    assert cli("solve", THREE, "--budget", 300, "--report", tmp_path / "plan.html")[0] == 0
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert "<h1>Order 3 of 3 items, and expect to earn 325.40</h1>" in page
    assert "http" not in page
    assert "How the search went" not in page


def test_thousands_of_items_keep_the_page_small(tmp_path):
    fn.write_report(fn.solve(Shop.make(5000).problem()), tmp_path / "plan.html")
    assert (tmp_path / "plan.html").stat().st_size < 300_000


@pytest.mark.parametrize(
    "problem",
    [
        one(20, budget=0),
        one(fn.Normal(50, 9), shortage_cost=3, on_hand=5),
        one(fn.Poisson(3), salvage=5, budget=40),
        three(integer=True, fill_rate=0.7, service_level=0.1),
    ],
    ids=["crisp", "endless", "resold", "ruled"],
)
def test_unusual_plans_have_a_page_too(tmp_path, problem):
    fn.write_report(fn.solve(problem), tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text("utf-8")
    assert (page.count("<svg"), re.findall(r"\b(?:nan|inf)\b", page)) == (
        len(problem.items) + 3,
        [],
    )


def test_names_stay_text_in_plots():
    for name in NAMES[:2]:
        axis = fn.plots.demand(awkward(), name)
        assert escape(name, quote=False) in render(axis.figure, "svg").decode()
