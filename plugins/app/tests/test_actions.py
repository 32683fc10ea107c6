"""The page's actions, called as the server's workers call them."""

import copy
import io
import json
import re
import shlex
from zipfile import ZipFile

import pytest
from fuzzy_newsvendor_app.actions import run
from fuzzy_newsvendor_app.protocol import Download
from openpyxl import Workbook, load_workbook

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.cli.main import main

COLUMNS = ["item", "price", "cost", "low", "likely", "high", "pack_size", "demand"]
BREAD, CAKE = ["bread", "10", "4", "10", "20", "40"], ["cake", "9", "3", "10", "30", "60", "10"]
TILL = "Datum;Filiale;Artikel;Anz\n" + "".join(
    f"{day:02}/03/2026;{shop};{item};{day + more},5\n"
    for day in range(1, 13)
    for shop, more in (("Nord", 10), ("Süd", 50))
    for item in ("Brot", "Ei")
)


class Page:
    def __init__(self, folder):
        self.folder, self.files, self.steps = folder, {}, []

    def do(self, action, request):
        reply = run(action, request, self.files, lambda *step: self.steps.append(step))
        if isinstance(reply, Download):
            return reply
        for problem in reply["problems"]:
            assert not re.search(r"--[a-z]|\w=[{'.]", problem["message"])
        return json.loads(json.dumps(reply, allow_nan=False))

    def load(self, content, hints=None, **more):
        key = str(len(self.files))
        self.files[key] = self.folder / key
        self.files[key].write_bytes(content.encode() if isinstance(content, str) else content)
        return self.do("load", {"file": {"id": key, "name": "a.csv", "hints": hints or {}}, **more})

    def example(self, overrules=None, **settings):
        example = copy.deepcopy(self.do("start", {})["example"])
        example["settings"] |= settings
        return example | {"overrules": overrules or {}}


@pytest.fixture
def page(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Page(tmp_path)


def state(*rows, overrules=None, **settings):
    table = {"columns": COLUMNS, "rows": [list(row) for row in rows]}
    return {"table": table, "settings": settings, "overrules": overrules or {}}


def lines(reply):
    assert reply["problems"] == []
    return {line["item"]: line for group in reply["groups"] for line in group["lines"]}


def guesses(reply):
    for question in reply["questions"]:
        assert question["value"] in [choice["value"] for choice in question["choices"]]
    return {question["key"]: question["value"] for question in reply["questions"]}


def assert_the_command_agrees(page, request, capsys):
    reply = page.do("plan", request)
    order = {name: line["quantity"] for name, line in lines(reply).items()}
    ZipFile(io.BytesIO(page.do("download", request | {"what": "command"}).content)).extractall()
    main([*shlex.split(reply["command"])[1:], "--json"])
    plan = json.loads(capsys.readouterr().out)
    assert plan["order"] == order
    assert plan["expected_profit"] == pytest.approx(reply["expected_profit"])
    return reply


def test_the_order_is_the_closed_form_and_blank_rows_are_ignored(page):
    found = lines(page.do("plan", state([""], BREAD, [" ", ""], CAKE)))
    assert (found["bread"]["quantity"], found["bread"]["profit"]) == (pytest.approx(24), "97.00")
    assert (found["cake"]["row"], found["cake"]["packs"]) == (3, "4 packs of 10")
    assert page.do("plan", page.do("start", {})["blank"])["groups"] == []


def test_each_level_of_care_orders_less(page):
    levels = [level["value"] for level in page.do("start", {})["careful"]]
    found = [lines(page.do("plan", state(BREAD, careful=level)))["bread"] for level in levels]
    assert [line["quantity"] for line in found] == pytest.approx([24, 15, 12])


def test_every_bad_cell_is_located(page):
    rows = [[""], ["a", "x", "4", "1", "2", "3"], BREAD, ["b", "5", "", "1", "2", "3"], BREAD]
    rows += [["c", "5", "2", "", "", "", "", "soon"], ["d", "5", "2"], ["e", "=1+1", *BREAD[2:]]]
    problems = page.do("plan", state(*rows))["problems"]
    cells = [(one["row"], COLUMNS[one["column"]]) for one in problems]
    assert cells == [
        (1, "price"),
        (3, "cost"),
        (4, "item"),
        (5, "demand"),
        (6, "demand"),
        (7, "price"),
    ]
    assert "row 3" in problems[2]["message"]


@pytest.mark.parametrize(
    "settings",
    [{"budget": "1,250"}, {"budget": "nan"}, {"day": "soon"}, {"days": "1.5"}, {"careful": "x"}],
)
def test_a_bad_setting_is_named(page, settings):
    (problem,) = page.do("plan", page.example(**settings))["problems"]
    assert problem["setting"] in settings


def test_an_overrule_is_held_priced_and_planned_around(page):
    reply = page.do("plan", state(BREAD, CAKE, budget="120", overrules={"cake": "10", "gone": "1"}))
    found = lines(reply)
    assert (found["cake"]["quantity"], found["bread"]["quantity"]) == (10, pytest.approx(22.5))
    free = page.do("plan", state(BREAD, CAKE, budget="120"))
    assert found["cake"]["suggested"] == lines(free)["cake"]["quantity_text"]
    assert f"{free['expected_profit'] - reply['expected_profit']:.2f}" in reply["overruled"]


@pytest.mark.parametrize(
    ("typed", "words"), [("15", "Try 10 or 20"), ("50", "budget is 120"), ("-1", "plain number")]
)
def test_an_overrule_that_cannot_be_kept_is_explained_at_its_item(page, typed, words):
    request = state(BREAD, CAKE, budget="120", overrules={"cake": typed, "bread": "1"})
    (problem,) = page.do("plan", request)["problems"]
    assert problem["overrule"] == "cake"
    assert words in problem["message"]


@pytest.mark.parametrize(
    "settings",
    [
        {"budget": "1.200,50", "careful": "careful", "days": "2", "holidays": "DE-BW"},
        {"parts": {"optimizer": "ga"}, "options": {"ga.stall": "3"}, "day": "2026-03-30"},
        {"rules": ["max-items"], "options": {"max-items.count": "6", "ga.stall": "3"}},
        {"parts": {"policy": "credibility", "forecaster": "weekday"}, "target": "900"},
    ],
)
def test_the_command_gives_the_same_plan(page, capsys, settings):
    request = page.example({"Cinnamon bun": "12", "Quiche": "0"}, **settings)
    assert lines(assert_the_command_agrees(page, request, capsys))["Cinnamon bun"]["quantity"] == 12


def test_many_items_under_terms_stop_near_the_best_and_so_does_the_command(page, capsys):
    rows = [[f"i{at}", f"{5 + at % 7}", "3", f"about {20 + at}", "AB"[at % 2]] for at in range(60)]
    terms = page.load("supplier,delivery_cost,free_from\nA,20,3000\nB,15,2500\n")["file"]
    request = {
        "table": {"columns": ["item", "price", "cost", "demand", "supplier"], "rows": rows},
        "files": {"suppliers": terms},
        "settings": {"budget": "5000"},
    }
    assert "--gap 0.0001" in json.dumps(assert_the_command_agrees(page, request, capsys))


def test_a_till_export_alone_leads_to_an_order(page, capsys):
    hints = {"column:quantity": "Anz", "decimal": "comma"}
    first = page.load(TILL)
    assert (first["kind"], first["ready"], first["preview"][0][0]) == ("sales", False, "Datum")
    hints |= guesses(first)
    assert hints["date_order"] == "dmy"
    assert guesses(page.load(TILL, hints))["where:Filiale"] == ""
    loaded = page.load(TILL, hints | {"where:Filiale": "Filiale=Süd"})
    request = {"table": loaded["table"], "files": {"sales": loaded["file"]}}
    assert page.do("plan", request)["problems"][0]["row"] == 0
    request["table"]["rows"][0][1:3] = ["3.50", "1,20"]
    request["files"]["events"] = page.load("date,event\n2026-03-04,fair\n")["file"]
    reply = assert_the_command_agrees(page, request, capsys)
    assert 45 < lines(reply)["Brot"]["quantity"] < 80
    assert "cost: Ei." in " ".join(reply["notes"])


def test_an_unknown_header_is_asked_about_and_nothing_is_lost(page):
    text = "Artikel;VK;EK;Regal;Bedarf\n007;3,50;1,20;B;about 70\nSumme;;;;\n"
    hints = guesses(page.load(text))
    assert (hints["column:price"], hints["column:cost"]) == ("VK", "EK")
    loaded = page.load(text, hints | {"column:demand": "Bedarf"})
    assert loaded["table"]["rows"] == [["007", "3,50", "1,20", "about 70", "B"]]
    assert "row 3" in loaded["notes"][0]


def test_a_sheet_is_chosen_from_a_menu(page):
    book = Workbook()
    for sheet, name in ((book.active, "bun"), (book.create_sheet("Summer"), "ice")):
        sheet.append(["item", "price", "cost"])
        sheet.append([name, 3, 1])
    book.save(content := io.BytesIO())
    assert guesses(page.load(content.getvalue())) == {"sheet": "Sheet"}
    assert page.load(content.getvalue(), {"sheet": "Summer"})["table"]["rows"][0][0] == "ice"


def test_a_guessed_alphabet_can_be_corrected(page):
    content = "item,price,cost\nżółć,3,1\n".encode("cp1250")
    assert "encoding" in guesses(page.load(content))
    assert page.load(content, {"encoding": "cp1250"})["table"]["rows"][0][0] == "żółć"


@pytest.mark.parametrize("kind", ["", "items", "sales", "suppliers", "events"])
@pytest.mark.parametrize("content", [b"", b"\x89PNG\0\0", b"PK\3\4", b"hello", b"a,b\n1,2,3\n"])
def test_a_file_that_holds_no_table_is_explained(page, content, kind):
    reply = page.load(content, kind=kind)
    assert reply["problems"]
    assert not reply["ready"]


def test_a_new_price_needs_no_new_forecast_but_a_new_estimate_does(page, monkeypatch):
    request, calls, forecast = page.example(day="2026-04-01"), [], fn.forecast
    monkeypatch.setattr(fn, "forecast", lambda *a, **k: calls.append(1) or forecast(*a, **k))
    before = page.do("plan", request)
    request["table"]["rows"][0][2] = "9"
    assert page.do("plan", request)["expected_profit"] > before["expected_profit"]
    assert len(calls) == 1
    request["table"]["rows"][-1][-1] = "90"
    assert lines(page.do("plan", request))["Lemon tart"]["quantity"] == 90


def test_a_supplier_can_be_typed_that_the_file_lacks(page, capsys):
    request = page.example()
    for row in request["table"]["rows"][4:]:
        row[1] = "Farm"
    reply = assert_the_command_agrees(page, request, capsys)
    assert [group["supplier"] for group in reply["groups"]] == ["Bakehouse", "Farm"]


@pytest.mark.parametrize(
    "cell", ["30", "poisson(3)", "normal(50, 9)", "fuzzy-set(5, 1, 9, 0.5)", "lumpy(0.3, 9, 2)"]
)
def test_an_item_shows_its_demand(page, cell):
    reply = page.do("item", state(BREAD, ["a", "5", "2", "", "", "", "", cell]) | {"item": "a"})
    x, y = reply["demand"]["x"], reply["demand"]["y"]
    assert x == sorted(x)
    assert len(x) == len(y)
    assert max(y) == 1
    assert reply["sales"] is None


def test_an_item_shows_its_sales_and_forecast(page):
    request = page.example()
    reply = page.do("item", request | {"item": "Quiche"})
    sales = reply["sales"]
    assert sales["dates"][-1] == "2026-03-27"
    assert sales["low"] < sales["likely"] < sales["high"]
    assert reply["demand"]["order"] == lines(page.do("plan", request))["Quiche"]["quantity"]


def test_the_backtest_reports_its_progress(page):
    reply = page.do("backtest", page.example() | {"last": 2})
    assert page.steps[-1] == (2, 2)
    assert reply["rows"][0][1] in reply["summary"]
    assert page.do("backtest", state(BREAD))["problems"]


@pytest.mark.parametrize("what", ["order-csv", "order-xlsx"])
def test_the_downloads_price_the_same_and_keep_names_as_text(page, what):
    request = state(["=1+1", *BREAD[1:]], ["007", *CAKE[1:]], overrules={"007": "20"})
    table, order, sheets = (
        io.BytesIO(page.do("download", request | {"what": one}).content)
        for one in ("items", what, "suppliers")
    )
    assert b"\n'=1+1," in table.getvalue()
    priced = fn.evaluate(fn.Problem(fn.read_items(table)), fn.read_order(order))
    assert priced.expected_profit == pytest.approx(page.do("plan", request)["expected_profit"])
    (sheet,) = load_workbook(sheets).worksheets
    assert [(cell.value, cell.data_type) for cell in sheet["A"][3:5]] == [
        ("=1+1", "s"),
        ("007", "s"),
    ]
    assert "profit" not in str(list(sheet.values)).lower()


def test_the_report_is_a_page(page):
    report = page.do("download", state(["<b>", *BREAD[1:]]) | {"what": "report"})
    assert b"&lt;b&gt;" in report.content


def test_a_request_names_no_path_and_no_setting_of_the_machine(page):
    (page.folder / "items.csv").write_text("item,price,cost,demand\nsecret,5,2,3\n")
    with pytest.raises(KeyError):
        page.do("load", {"file": {"id": "items.csv"}})
    assert not page.load("items.csv")["ready"]
    request = state(BREAD, checkpoint="made", workers=2, parts={"optimizer": "ga"})
    request["settings"]["options"] = {"ga.configure": "made", "ga.stall": "1"}
    assert "made" not in page.do("plan", request)["command"]
    assert page.do("plan", state(BREAD, parts={"checkpoint": "made"}))["problems"]
    assert not (page.folder / "made").exists()


@pytest.mark.parametrize(
    "wrong",
    [
        {"table": "items.csv"},
        {"table": {"columns": ["item"], "rows": [[1]]}},
        {"files": {"sales": "sales.csv"}},
        {"settings": {"budget": 5}},
        {"overrules": []},
    ],
)
def test_a_malformed_request_is_refused(page, wrong):
    assert "cannot be used" in page.do("plan", state(BREAD) | wrong)["problems"][0]["message"]


def test_five_thousand_items_are_planned(page):
    rows = [[f"item {number}", *BREAD[1:]] for number in range(5000)]
    reply = page.do("plan", state(*rows, whole=True, budget="400000"))
    assert reply["spend"] == 400_000
    assert len(lines(reply)) == 5000


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("item,price,demand\nbun,3,about 9\n", ["bun", "3", "", "about 9"]),
        ("item,cost\nbun,1\n", ["bun", "", "1", ""]),
        ("item,low,likely,high\nbun,1,2,3\n", ["bun", "", "", "1", "2", "3"]),
        ("Handle,Title,Variant Price\nbun,Bun,3\n", ["Bun", "3", "", "", "bun"]),
    ],
)
def test_a_list_without_prices_or_costs_opens_and_asks_for_them(page, text, row):
    loaded = page.load(text)
    assert loaded["table"]["rows"] == [row]
    assert "Type or paste" in loaded["notes"][-1]
    assert page.do("plan", {"table": loaded["table"]})["problems"][0]["column"] == row.index("")


def test_a_column_that_may_hold_the_cost_is_asked_about_and_can_be_declined(page):
    text = "item,price,Regal,demand\nbun,3,1.5,9\n"
    assert guesses(page.load(text)) == {"column:cost": "Regal"}
    loaded = page.load(text, {"column:cost": "(none)"})
    assert loaded["table"]["rows"] == [["bun", "3", "", "9", "1.5"]]


@pytest.mark.parametrize("guess", [[], ["", "20"]])
def test_lacking_guesses_are_asked_for_by_their_headings(page, guess):
    (problem,) = page.do("plan", state([*BREAD[:3], *guess]))["problems"]
    assert "“Sells at least”, “Most likely” and “Sells at most”" in problem["message"]


def test_a_part_says_what_it_lacks_in_the_words_of_the_page(page):
    (problem,) = page.do("plan", state(BREAD, rules=["max-items"]))["problems"]
    assert problem["message"] == "Fill in “Count” under “Limit how many items (max-items)”."
    (problem,) = page.do("plan", state(BREAD, parts={"market": "substitution"}))["problems"]
    assert "Choose columns" in problem["message"]


def test_an_endless_order_is_not_shown(page):
    rows = [[name, "10", "1", "", "", "", "", "normal(50, 9)"] for name in "ab"]
    (problem,) = page.do("plan", state(*rows, parts={"conjunction": "mean"}))["problems"]
    assert "Give a budget" in problem["message"]


def test_the_help_has_an_example(capsys):
    with pytest.raises(SystemExit):
        main(["app", "--help"])
    assert "fuzzy-newsvendor app --port 8600" in capsys.readouterr().out
