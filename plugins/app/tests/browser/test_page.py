"""A newcomer's way through the page, in a real browser."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile

import openpyxl
import pytest
from playwright.sync_api import expect

SALES = Path(__file__).parents[4] / "tests" / "data" / "sales"
HEADER = "item,price,cost,low,likely,high\n"
# With a cost of half the price, the best order is the likely demand.
ITEMS = HEADER + "bread,4,2,40,70,120\ncake,10,5,5,12,30\n"


def till():
    days = range(1, 29)
    rows = [f"2026-02-{day:02},{item},{9 + day % 5}" for day in days for item in ("bread", "cake")]
    return "\n".join(["date,item,quantity", *rows])


@pytest.mark.parametrize(("width", "scheme"), [(1280, "light"), (360, "dark")])
def test_the_example_gives_an_order_with_reasons_and_a_replay(shop, width, scheme):
    page = shop.page
    page.set_viewport_size({"width": width, "height": 800})
    page.emulate_media(color_scheme=scheme)
    expect(page.locator("#order")).to_be_hidden()
    shop.check_access()
    shop.example()
    spend, profit, bad_day = shop.figures()
    assert spend > 0
    assert profit > bad_day
    assert page.locator("#lines .supplier").count() > 1

    page.locator(".opener").first.click()
    expect(page.locator(".detail svg")).to_have_count(2)
    expect(page.locator(".detail svg").first).to_contain_text("Order")
    page.get_by_label("Days to replay").select_option("7")
    shop.press("Replay")
    expect(page.locator("#backtest-result table")).to_be_visible()
    for summary in page.locator("summary:visible").all():
        summary.click()
    expect(page.locator("#command")).to_contain_text("fuzzy-newsvendor solve")
    shop.check_access()

    page.get_by_label("Budget", exact=True).fill("100")
    shop.settled()
    assert shop.figures()[0] <= 100 < spend
    expect(page.locator("#backtest-old")).to_be_visible()


def test_another_day_and_more_care_change_the_order(shop):
    shop.example()
    shop.page.get_by_label("Budget", exact=True).fill("")
    shop.settled()
    bold = shop.figures()
    careful = shop.page.get_by_label("How careful to be")
    careful.select_option(index=careful.locator("option").count() - 1)
    shop.settled()
    assert shop.figures()[0] < bold[0]
    title = shop.page.locator("#order-title")
    before = title.inner_text()
    shop.page.get_by_label("Order for", exact=True).first.press("ArrowUp")
    expect(title).not_to_have_text(before)


def test_a_semicolon_file_with_an_unknown_header_is_asked_about(shop):
    page = shop.page
    shop.choose("list.csv", "item;Ladenwert;cost;low;likely;high\nbread;4,50;2,25;40;70;120\n")
    dialog = page.get_by_role("dialog")
    expect(dialog.locator("#preview")).to_contain_text("Ladenwert")
    shop.check_access()
    dialog.get_by_label(re.compile("price", re.IGNORECASE)).first.select_option("Ladenwert")
    shop.press("Use this file")
    expect(shop.quantity("bread")).to_have_value("70")
    assert shop.figures()[0] == 70 * 2.25


def test_a_till_export_alone_lists_its_items_and_asks_for_prices(shop):
    shop.add("till.csv", (SALES / "order-export" / "sales.csv").read_text(), "refused")
    expect(shop.cell(0, 0)).to_have_value("Scone")
    expect(shop.cell(0, 2)).to_have_attribute("placeholder", "needed")
    shop.check_access()
    shop.cell(0, 1).focus()
    shop.paste("3\t1\n5\t2\n")
    expect(shop.cell(1, 2)).to_have_value("2")
    shop.settled()
    assert float(shop.quantity("Scone").input_value()) > 0


def test_a_table_can_be_pasted_and_skipped_rows_are_named(shop):
    shop.paste((ITEMS + "Total,14,7,,,\n").replace(",", "\t"))
    expect(shop.quantity("cake")).to_have_value("12")
    expect(shop.page.locator("#file-list")).to_contain_text(re.compile("total", re.IGNORECASE))


def test_cells_can_be_pasted_in_the_dialog(shop):
    shop.press("Paste cells")
    shop.paste(ITEMS.replace(",", "\t"))
    shop.press("Use these cells")
    expect(shop.quantity("cake")).to_have_value("12")


def test_a_second_look_at_the_sales_keeps_the_table_and_the_suppliers(shop, tmp_path):
    shop.example()
    before = shop.figures()
    shop.press("How it is read")
    shop.press("Use this file")
    expect(shop.page.locator("#undo")).to_be_visible()
    shop.settled()
    assert shop.figures() == before
    supplier = shop.page.locator("#lines .supplier th").first.inner_text()
    assert supplier in openpyxl.load_workbook(shop.download("sheets", tmp_path)).sheetnames


def test_a_dropped_file_is_read(shop):
    files = shop.page.evaluate_handle(
        """text => {
            const files = new DataTransfer();
            files.items.add(new File([text], "items.csv"));
            return files;
        }""",
        ITEMS,
    )
    shop.page.dispatch_event("#welcome", "drop", {"dataTransfer": files})
    expect(shop.quantity("bread")).to_have_value("70")


def test_an_overrule_shows_its_cost_and_the_rest_is_planned_round_it(shop):
    shop.add("items.csv", ITEMS)
    shop.page.get_by_label("Budget", exact=True).fill("200")
    shop.settled()
    best = shop.figures()[1]
    shop.quantity("bread").fill("90")
    expect(shop.quantity("cake")).to_have_value("4")
    cost = best - shop.figures()[1]
    shown = re.search(r"\d+\.\d\d", shop.page.locator("#overruled").inner_text())
    assert float(shown[0]) == pytest.approx(cost, abs=0.011)
    expect(shop.quantity("bread")).to_be_focused()
    shop.check_access()

    shop.quantity("bread").fill("900")
    shop.settled("refused")
    expect(shop.quantity("bread")).to_have_attribute("aria-invalid", "true")
    shop.press("Release bread")
    shop.settled()
    expect(shop.quantity("bread")).to_have_value("70")
    assert shop.figures()[1] == best


def test_evaluate_prices_the_download_the_same(shop, tmp_path):
    shop.add("items.csv", ITEMS)
    shop.cell(0, 1).fill("5.5")
    shop.quantity("cake").fill("20")
    shop.settled()
    files = [
        shop.download(name, tmp_path) for name in ("Download this table", "Download the order")
    ]
    command = [sys.executable, "-m", "fuzzy_newsvendor", "evaluate", *files, "--json"]
    priced = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert priced["expected_profit"] == pytest.approx(shop.figures()[1], abs=0.006)
    assert "cake" in shop.download("Report to print", tmp_path).read_text("utf-8")


def test_a_bad_cell_is_marked_and_survives_a_reload(shop):
    page = shop.page
    shop.add("items.csv", ITEMS)
    shop.quantity("bread").fill("55")
    shop.cell(1, 2).fill("fve")
    shop.settled("refused")
    expect(page.locator("#freshness")).to_have_text("Out of date")
    expect(page.locator("#grid [aria-invalid=true]")).to_have_id("cell-1-2")
    expect(page.locator("#grid .message")).to_contain_text("fve")
    shop.check_access()

    page.reload()
    shop.press("Show me")
    expect(shop.cell(1, 2)).to_have_value("fve")
    page.keyboard.type("5")
    shop.settled()
    expect(shop.quantity("bread")).to_have_value("55")
    expect(page.locator("#grid [aria-invalid=true]")).to_have_count(0)


def test_the_page_outlives_a_restart_of_its_server(shop, start_app, tmp_path_factory):
    with start_app(tmp_path_factory.mktemp("first")) as first:
        shop.visit(first.url)
        shop.add("items.csv", "item,price,cost\nbread,4,2\ncake,10,5\n", "refused")
        shop.add("till.csv", till())
        before = shop.figures()
        shop.page.reload()  # so that the file can only come from the browser's storage
        shop.settled()
    shop.tolerated += ["ERR_", "410"]
    shop.cell(0, 1).fill("4.00")
    expect(shop.page.locator("#problems")).to_contain_text("not answering")
    again = ["-m", "fuzzy_newsvendor", "app", "--port", str(first.port), "--no-browser"]
    with start_app(tmp_path_factory.mktemp("second"), again):
        shop.settled()
        assert shop.figures() == before


def test_own_items_replace_the_example_and_keep_own_files(shop):
    shop.example()
    shop.add("terms.csv", "supplier,delivery_cost\nmill,5\n")
    shop.add("items.csv", ITEMS)
    expect(shop.page.locator("#file-list strong")).to_have_text(["items.csv", "terms.csv"])
    expect(shop.page.locator("#example-tag")).to_be_hidden()


def test_an_installed_rule_is_offered_with_its_options(shop):
    shop.add("items.csv", ITEMS)
    shop.page.get_by_text("More choices", exact=True).click()
    shop.page.get_by_role("checkbox", name="max-items").check()
    shop.page.locator("#parts .options input").first.fill("1")
    expect(shop.quantity("cake")).to_have_value("0")


def test_replacing_the_table_and_starting_over_can_be_undone(shop):
    shop.add("items.csv", ITEMS)
    shop.cell(0, 4).fill("75")
    shop.add("other.csv", HEADER + "pie,4,2,1,2,3\n")
    shop.press("Start over")
    expect(shop.page.locator("#welcome")).to_be_visible()
    shop.press("Undo")
    expect(shop.quantity("pie")).to_be_visible()
    shop.press("Undo")
    expect(shop.quantity("bread")).to_have_value("75")
    shop.press("Remove bread")
    expect(shop.cell(0, 0)).to_have_value("cake")
    shop.press("Undo")
    expect(shop.cell(0, 0)).to_have_value("bread")


def test_a_column_can_be_added(shop):
    shop.add("items.csv", ITEMS)
    shop.press("Choose columns")
    shop.check_access()
    shop.page.get_by_role("checkbox", name=re.compile("^Pack")).check()
    shop.press("Use these columns")
    shop.cell(0, 6).fill("10")
    expect(shop.page.locator("#lines")).to_contain_text("7 packs of 10")


@pytest.mark.parametrize("name", ["<img src=x onerror=alert(1)>", "__proto__"])
def test_a_name_stays_text(shop, name):
    shop.add("<b>.csv", f"{HEADER}{name},4,2,40,70,120\n")
    shop.quantity(name).fill("50")
    shop.settled()
    assert shop.figures()[0] == 100
    shop.page.locator(".opener").click()
    expect(shop.page.locator(".detail svg")).to_be_visible()
    expect(shop.page.locator(".opener")).to_have_text(name)
    expect(shop.page.locator("main img, main b")).to_have_count(0)


def test_a_late_answer_never_replaces_a_newer_one(shop):
    page = shop.page
    shop.add("items.csv", ITEMS)
    # The next answer arrives whole, too late to be aborted, and is then held back.
    page.evaluate(
        """() => {
            const real = window.fetch;
            window.fetch = async (path, options) => {
                window.fetch = real;
                const text = await (await real(path, {...options, signal: null})).text();
                document.body.dataset.held = "yes";
                await new Promise((resolve) => (window.release = resolve));
                return new Response(text);
            };
        }"""
    )
    shop.cell(0, 4).fill("80")
    expect(page.locator("body")).to_have_attribute("data-held", "yes")
    expect(page.locator("#freshness")).to_be_visible()
    shop.cell(0, 4).fill("90")
    expect(shop.quantity("bread")).to_have_value("90")
    page.evaluate("() => window.release()")
    page.locator(".opener").first.click()  # a whole round trip, for the late answer to land
    expect(page.locator(".detail svg")).to_be_visible()
    assert shop.quantity("bread").input_value() == "90"


def test_a_replay_can_be_stopped(shop):
    shop.example()
    held = []
    shop.page.route("**/do/backtest", lambda route: held.append(route))
    with shop.page.expect_request("**/do/backtest"):
        shop.press("Replay")
    expect(shop.page.get_by_role("progressbar")).to_be_visible()
    with shop.page.expect_event("requestfailed"):
        shop.press("Stop")
    expect(shop.page.locator("#backtest-status")).to_have_text("Stopped.")


def test_five_thousand_items_are_paged_and_searched(shop):
    page = shop.page
    shop.add("many.csv", HEADER + "".join(f"item {n},4,2,10,20,40\n" for n in range(5000)))
    expect(page.locator("#order-pager")).to_contain_text("1\N{EN DASH}25 of 5,000")
    assert page.locator("input").count() < 300
    page.get_by_label("Find in your items").fill("item 4321")
    shop.cell(4321, 4).fill("33")
    page.get_by_label("Find in the order").fill("4321")
    expect(shop.quantity("item 4321")).to_have_value("33")
    shop.cell(4321, 1).fill("x")
    page.get_by_label("Find in your items").fill("")
    shop.press("Show me")
    expect(shop.cell(4321, 1)).to_be_focused()


def test_the_keyboard_is_enough(shop):
    page, keys = shop.page, shop.page.keyboard

    def tab_to(target, key="Tab"):
        for _ in range(60):
            if target.evaluate("element => element === document.activeElement"):
                return
            keys.press(key)
        pytest.fail(f"{key} never reached {target}")

    tab_to(page.locator("#use-blank"))
    keys.press("Enter")
    typed = {"item": "pie", "price": "4", "cost": "2", "low": "10", "likely": "20", "high": "40"}
    columns = page.evaluate("async () => (await import('/static/store.js')).state.table.columns")
    for column, name in enumerate(columns):
        tab_to(shop.cell(0, column))
        keys.type(typed.get(name, ""))
    expect(shop.quantity("pie")).to_have_value("20")
    keys.press("Enter")
    expect(shop.cell(1, len(columns) - 1)).to_be_focused()

    tab_to(shop.quantity("pie"), "Shift+Tab")
    keys.type("15")
    keys.press("ArrowLeft")
    expect(page.locator("#overruled")).to_be_visible()
    shop.settled()
    keys.type("0")  # lands where the caret was before the order changed
    expect(shop.quantity("pie")).to_have_value("105")
    keys.press("Escape")
    expect(shop.quantity("pie")).to_have_value("20")
    tab_to(page.locator(".opener"), "Shift+Tab")
    keys.press("Enter")
    expect(page.locator(".detail svg")).to_be_visible()


def test_a_workbook_brings_its_suppliers_and_the_command_agrees(shop, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["item", "supplier", "price", "cost", "low", "likely", "high"])
    book.active.append(["bread", "Mill", 4, 2, 40, 70, 120])
    terms = book.create_sheet("Terms")
    terms.append(["supplier", "delivery_cost"])
    terms.append(["Mill", 5])
    book.save(tmp_path / "shop.xlsx")
    shop.page.locator("#picker").set_input_files(tmp_path / "shop.xlsx")
    expect(shop.page.locator("#lines")).to_contain_text("Includes 5.00 for delivery")
    assert shop.figures()[0] == 70 * 2 + 5

    shop.page.get_by_text("The command that gives the same plan").click()
    with ZipFile(shop.download("Download its files", tmp_path)) as files:
        files.extractall(tmp_path)
    words = shlex.split(shop.page.locator("#command").inner_text())[1:]
    command = [sys.executable, "-m", "fuzzy_newsvendor", *words, "--json"]
    plan = json.loads(subprocess.run(command, capture_output=True, check=True, cwd=tmp_path).stdout)
    assert plan["expected_profit"] == pytest.approx(shop.figures()[1], abs=0.006)


def test_a_list_without_costs_asks_for_them(shop):
    shop.add("list.csv", "item,price,low,likely,high\nbread,4,40,70,120\n", "refused")
    expect(shop.cell(0, 2)).to_have_attribute("placeholder", "needed")
    shop.cell(0, 2).fill("2")
    expect(shop.quantity("bread")).to_have_value("70")


def test_opening_an_item_on_a_phone_leaves_the_names_their_room(shop):
    shop.page.set_viewport_size({"width": 390, "height": 800})
    shop.add("items.csv", ITEMS)
    heading = shop.page.locator("#lines thead th").first
    before = heading.bounding_box()["width"]
    shop.page.locator(".opener").first.click()
    expect(shop.page.locator(".detail svg")).to_be_visible()
    assert heading.bounding_box()["width"] == pytest.approx(before, abs=1)


def test_the_bar_of_a_replay_advances(shop):
    shop.example()
    shop.page.get_by_label("Days to replay").select_option("7")
    bar = shop.page.locator("#backtest-progress")
    bar.evaluate(
        """bar => {
            window.shares = [];
            new MutationObserver(() => shares.push(bar.position)).observe(bar, {attributes: true});
        }"""
    )
    shop.press("Replay")
    expect(shop.page.locator("#backtest-result table")).to_be_visible()
    shares = shop.page.evaluate("shares")
    assert shares == sorted(shares)
    assert any(0 < share < 1 for share in shares)
