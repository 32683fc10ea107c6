"""An edit on the page, from the keystroke to the new order on screen, beside one command."""

import compileall
import json
import re
import shutil
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from plugins.app.tests.browser.conftest import FLAGS
from tests.benchmarks.measure import Shop, race, speed_row
from tests.cases import ROOT

COMMAND = Path(sys.executable).parent / "fuzzy-newsvendor"
# Resolves once the figures differ and a frame has been drawn with them.
WATCH = """() => {
  const figures = () => document.getElementById("headline").textContent;
  const before = figures();
  window.shown = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (document.body.dataset.order !== "current" || figures() === before) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(resolve));
  }).observe(document.body, { attributeFilter: ["data-order"] }));
}"""


@contextmanager
def opened():
    from playwright.sync_api import sync_playwright

    words = [COMMAND, "app", "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as app:
        try:
            address = re.search(r"http://\S+/", app.stdout.readline())[0]
            with sync_playwright() as playwright:
                chromium = shutil.which("chromium")
                browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
                page = browser.new_page()
                page.goto(address)
                yield page
        finally:
            app.terminate()


def write_table(path, shop, first_price):
    prices = [first_price, *shop.price[1:]]
    rows = zip(prices, shop.cost, *(one.round().astype(int) for one in shop[2:5]), strict=True)
    lines = [f"item {at},{','.join(map(str, row))}" for at, row in enumerate(rows)]
    path.write_text("\n".join(["item,price,cost,low,likely,high", *lines]))


def edit(size=200, rounds=15):
    """The page's time also counts the messages to and from the browser's driver."""
    for package in ("fuzzy_newsvendor", "plugins"):  # as pip does when it installs
        compileall.compile_dir(ROOT / package, quiet=1)
    shop = Shop.make(size)
    with tempfile.TemporaryDirectory() as folder, opened() as page:
        table = Path(folder) / "items.csv"
        write_table(table, shop, 30)
        page.locator("#use-example").wait_for()
        page.set_input_files("#picker", table)
        page.locator("#cell-0-1").wait_for()
        page.fill("#budget", str(shop.budget))
        page.set_checked("#whole", True)
        page.locator("body[data-order=current] #headline").wait_for()
        cell, prices = page.locator("#cell-0-1"), count(31)

        def prepare():
            """Every round has a new price, so nothing is answered from a cache."""
            price = next(prices)
            write_table(table, shop, price)
            cell.select_text()
            page.evaluate(WATCH)
            return price

        typed = []

        def on_the_page():
            page.keyboard.insert_text(str(typed[-1]))
            page.evaluate("window.shown")

        def by_command():
            words = ["solve", table, "--budget", str(shop.budget), "--integer"]
            return subprocess.check_output([COMMAND, *words, "--json"])

        (_, ours, theirs), (*_, plan) = race(
            lambda: typed.append(prepare()), on_the_page, by_command, rounds=rounds
        )
        figures = page.inner_text("#headline").split()
    profit = json.loads(plan)["expected_profit"]
    assert f"{profit:,.2f}" in figures, (profit, figures)
    work = f"An edit on the page, {size} items in whole units, until the new order is drawn"
    yield speed_row(work, "One `solve` command", ours, theirs)


BENCHMARKS = [edit]
