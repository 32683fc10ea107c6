import json
import pickle

import cloudpickle
import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.analysis.forecasting import Forecasting
from fuzzy_newsvendor.history.totals import scaled
from tests.history.spy import MONDAY, Spy, items, shown, steady

unordered = pytest.mark.filterwarnings("ignore:.*not (in the item table|in the sales)")


class Released:
    days = 7

    def forecast(self, history, day, priors):
        self.history = history
        return [fn.Normal(100, 10)] * len(priors)


def shut_on_sundays():
    sold = np.random.default_rng(0).poisson([60, 20], (25, 2)) * (np.arange(25) % 7 != 6)[:, None]
    return fn.Sales.from_arrays(MONDAY + np.arange(25), ["a", "b"], sold)


@unordered
def test_a_forecast_is_the_same_whichever_items_are_ordered():
    sales = steady("2026-01-05", "2026-03-05", ("a", "b", "c"))
    events = [{"date": "2026-02-02", "event": "flyer", "item": "a"}]
    rows = [
        fn.forecast(items(*names), sales, holidays="US", events=events).rows()[names.index("b")]
        for names in ("b", "cb", "abc", "bca")
    ]
    assert rows[1:] == rows[:-1]


@unordered
def test_answers_are_picked_from_those_for_the_whole_shop():
    sales = steady("2026-01-05", "2026-04-05", ("a", "b", "c"))
    spy = shown(sales, [*items("c", "a"), fn.Item("new", 3, 1, fn.Triangular(1, 2, 4))], days=2)
    outlook = spy.result.items.outlook
    assert spy.history.names == ("a", "b", "c")
    assert outlook.reasons == ("as c sells", "as a sells", "")
    assert outlook.loadings == approx([0.3, 0.1, np.nan], nan_ok=True)
    assert np.array_equal(outlook.recent_sales[:, :2], sales.quantities[-56:, [2, 0]])
    assert spy.result.items[2].demand == fn.Triangular(2, 4, 8)
    assert "Why" in str(spy.result)
    assert spy.result.to_dict()["items"][0]["reason"] == "as c sells"


def test_the_weather_is_no_item_of_the_shop():
    sales = shut_on_sundays()
    table = {"date": sales.days.astype(str).tolist(), "temperature": [12] * 25, "xyz": [7] * 25}
    table |= dict(zip("ab", sales.quantities.T.tolist(), strict=True))
    with pytest.warns(fn.NewsvendorWarning):
        assert shown(fn.read_sales(table), items("a", "b")).history.names == ("a", "b")


@pytest.mark.filterwarnings("ignore::fuzzy_newsvendor.NewsvendorWarning")
@pytest.mark.parametrize("wide", [True, False])
def test_a_new_item_changes_nothing_in_the_shop(wide):
    days = (MONDAY + np.arange(4)).astype(str).tolist()
    table = {"date": days, "a": [9, 8, 7, 9], "b": [5, 6, 7, 5], "temperature": [12, 9, 3, 4]}
    lines = [
        {"date": day, "item": item, "size": size, "quantity": 5}
        for day in days
        for item, size in (("a", ""), ("b", "S"), ("b", "L"), ("Temperature", ""))
    ]
    sales = fn.read_sales(table if wide else lines)
    alone, beside = (shown(sales, items("a") + new) for new in ([], [fn.Item("new", 3, 1, 5)]))
    assert alone.history.names == beside.history.names == ("a", "b")
    assert np.array_equal(alone.history.quantities, beside.history.quantities)


@unordered
def test_a_released_forecaster_sees_what_it_saw_and_its_days_are_summed():
    own = Released()
    total = fn.forecast(items("b"), shut_on_sundays(), days=5, forecaster=own).items[0].demand
    assert (own.history.names, len(own.history.days)) == (("b",), 6)
    assert (total.mean, total.sd) == approx((400, 20), rel=0.01)
    with pytest.warns(fn.NewsvendorWarning, match="does not see holidays"):
        fn.forecast(items("a", "b"), shut_on_sundays(), holidays="US", forecaster=own)


def test_days_on_which_the_shop_is_always_shut_are_left_out():
    spy = shown(shut_on_sundays(), days=4)
    assert spy.asked.astype(str).tolist() == ["2026-01-30", "2026-01-31", "2026-02-02"]
    assert "always shut then: Sunday." in spy.notes
    assert fn.forecast(items("a", "b"), shut_on_sundays(), days=4).rows()[0]["mean"] == approx(
        180, rel=0.1
    )


@pytest.mark.parametrize("days", [0, -1, 1.5, 400, "two"])
def test_a_bad_number_of_days(days):
    with pytest.raises(fn.InputError, match="days"):
        shown(shut_on_sundays(), days=days)


@pytest.mark.parametrize(
    "prior",
    [
        fn.Trapezoidal(1, 2, 4, 9),
        fn.ExponentialDecay(50, 4),
        fn.Lognormal(50, 10),
        fn.Uniform(2, 9),
        fn.PiecewiseLinear([1, 4, 9], [0, 1, 0]),
        stats.weibull_min(2, scale=30),
    ],
)
def test_a_prior_is_scaled(prior):
    def order(demand):
        return fn.solve(fn.Problem([fn.Item("a", 3, 1, demand)]), policy="classical").quantities

    stated = fn.Items([fn.Item("a", 3, 1, prior)])[0].demand
    assert order(scaled(stated, 3)) == approx(3 * order(prior), rel=1e-3)


@pytest.mark.parametrize("level", [2, 350])
def test_weekly_sales_give_weekly_orders(level):
    weeks = (MONDAY + 7 * np.arange(12)).astype(str).tolist()
    sales = fn.read_sales({"date": weeks, "item": ["a"] * 12, "quantity": [level] * 12})
    spy = shown(sales, holidays="DE")
    assert (spy.history.period, len(spy.history.days)) == (7, 12)
    assert str(spy.history.calendar.days[-1]) == "2026-04-05"
    assert "week dated Monday 2026-03-30" in spy.notes
    assert "12 of 12 weeks" in spy.notes
    means = [fn.forecast(items("a"), sales, days=days).rows()[0]["mean"] for days in (1, 7, 14)]
    assert means == approx([level, level, 2 * level], rel=0.15)
    with pytest.raises(fn.InputError, match="whole weeks, as in days=14"):
        shown(sales, days=10)


def test_a_window_and_a_copy_for_workers():
    shop = Forecasting(fn.Items(items("a", "b")), shut_on_sundays(), Spy(), holidays="US")
    estimate = pickle.loads(cloudpickle.dumps(shop)).at(MONDAY + 20, window=5)
    assert np.array_equal(estimate.history.days, MONDAY + np.arange(15, 20))


@pytest.mark.parametrize(
    "answer",
    [[1, 2], fn.Prediction([1]), fn.Prediction([1, 2], ["x"]), fn.Prediction([1, 2], (), [0, 2])],
)
def test_a_broken_prediction(answer):
    class Broken:
        def predict(self, history, days, priors):
            return answer

    with pytest.raises(fn.PluginError, match="failed"):
        fn.forecast(items("a", "b"), shut_on_sundays(), forecaster=Broken())


def test_the_peak_of_a_season_is_no_slip():
    sold = np.array([4.0] * 300 + [60, 90, 120, 150, 200, 260, 150, 110, 90, 4e6])
    sales = fn.Sales.from_arrays(MONDAY + np.arange(310), ["a"], sold[:, None])
    assert np.flatnonzero(np.isnan(shown(sales).history.quantities)).tolist() == [309]


@pytest.fixture
def shop(tmp_path):
    sales = shut_on_sundays()
    days = zip(sales.days, sales.quantities, strict=True)
    texts = {
        "items": "item,price,cost,supplier\na,3,1,mill\nb,3,2,dairy\n",
        "sales": "date,a,b\n" + "".join(f"{day},{a},{b}\n" for day, (a, b) in days),
        "events": "date;event\n09/01/2026;fair\n30/01/2026;fair\n",
        "suppliers": "supplier,delivery_cost,min_spend\nmill,5,\ndairy,500,\n",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.csv").write_text(text)
    flags = ["--history", tmp_path / "sales.csv", "--events", tmp_path / "events.csv"]
    return [tmp_path / "items.csv", *flags, "--holidays", "US", "--days", 2]


def test_a_saved_forecast_gives_the_same_order(cli, shop, tmp_path):
    assert cli("forecast", *shop, "--output", tmp_path / "saved.csv")[0] == 0
    code, out, err = cli("solve", *shop, "--json")
    assert (code, "2 days together" in err, "warning" in err) == (0, True, False)
    again = cli("solve", tmp_path / "saved.csv", "--json")[1]
    assert json.loads(again)["order"] == json.loads(out)["order"]


def test_suppliers_with_a_history(cli, shop, tmp_path):
    free = json.loads(cli("solve", *shop, "--json")[1])
    bound = json.loads(cli("solve", *shop, "--suppliers", tmp_path / "suppliers.csv", "--json")[1])
    assert free["order"]["b"] > 0
    assert bound["order"] == approx({"a": free["order"]["a"], "b": 0}, rel=1e-4)


def test_the_flags_on_other_commands(cli, shop, tmp_path):
    (tmp_path / "order.csv").write_text("item,quantity\na,100\nb,30\n")
    for command in ("evaluate", "simulate"):
        assert cli(command, shop[0], tmp_path / "order.csv", *shop[1:])[0] == 0
    assert cli("backtest", *shop, "--window", 21)[0] == 0
    assert "would overwrite" in cli("forecast", *shop, "--output", tmp_path / "events.csv")[2]
    assert "--days needs sales" in cli("solve", "examples/bakery.csv", "--days", 2)[2]
