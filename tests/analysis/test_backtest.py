import json

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.forecaster import Prediction

MONDAY = np.datetime64("2026-03-02")


def shop(quantities, step=1):
    quantities = np.array(quantities, dtype=float).reshape(len(quantities), -1)
    names = [f"item {at}" for at in range(quantities.shape[1])]
    sales = fn.Sales.from_arrays(MONDAY + step * np.arange(len(quantities)), names, quantities)
    return fn.Problem([fn.Item(name, 10, 3) for name in names]), sales


def noisy(days, items=2):
    return np.random.default_rng(0).poisson(40, (days, items)).astype(float)


class Counting:
    """Expects as many units a day as it was shown rows."""

    def predict(self, history, days, priors):
        return Prediction([len(history.days) * len(days)] * len(priors))


class Told:
    """Knows the true law of ``moving_together``, and perhaps its loadings."""

    def __init__(self, loading):
        self.loading = loading

    def predict(self, history, days, priors):
        size = len(priors)
        return Prediction([fn.Normal(100, 20)] * size, loadings=np.full(size, self.loading))


def test_all_earlier_days_are_seen_after_the_warm_up():
    result = fn.backtest(*shop([50] * 18), window="all", forecaster=Counting())
    assert result.orders.ravel().tolist() == [14, 15, 16, 17]
    assert (result.window, "first 14 days" in str(result)) == ("all", True)


def test_the_last_days_are_those_of_the_whole_replay():
    whole, last = (fn.backtest(*shop(noisy(22)), window="all", last=n) for n in (None, 3))
    assert (last.days.tolist(), last.orders.tolist()) == (
        whole.days[-3:].tolist(),
        whole.orders[-3:].tolist(),
    )


def test_orders_for_several_days_do_not_overlap_and_meet_their_total():
    sold = np.arange(10.0, 24)
    result = fn.backtest(*shop(sold), window=4, days=3, forecaster=Counting())
    assert (result.days - MONDAY).astype(int).tolist() == [4, 7, 10]
    assert result.orders.ravel().tolist() == [12] * 3
    assert result.perfect_profit == approx(7 * sold[4:13].sum())
    assert "each for 3 days" in str(result)


def test_a_closed_day_sells_nothing_and_an_unrecorded_one_is_not_scored():
    sold = np.full(23, 30.0)
    sold[15], sold[18] = 0, np.nan
    result = fn.backtest(*shop(sold), window=14, days=3)
    assert (result.days - MONDAY).astype(int).tolist() == [14, 20]
    assert result.perfect_profit == approx(7 * 30 * 5)
    assert "nothing recorded, not replayed: 1." in " ".join(result.notes)


@pytest.mark.parametrize(("days", "starts"), [(1, [28, 35, 42, 49, 56]), (14, [28, 42])])
def test_weekly_sales_give_weekly_orders(days, starts):
    result = fn.backtest(*shop([200] * 9, step=7), window="all", days=days, forecaster=Counting())
    weeks = max(days // 7, 1)
    assert (result.days - MONDAY).astype(int).tolist() == starts
    assert result.orders.ravel().tolist() == [weeks * start // 7 for start in starts]
    assert (result.days_per_order, result.perfect_profit) == (7 * weeks, 1400 * weeks * len(starts))


def test_a_true_law_is_undercut_one_day_in_ten_only_with_its_correlation():
    rng = np.random.default_rng(1)
    sold = 100 + 20 * (0.7 * rng.normal(size=(202, 1)) + 0.51**0.5 * rng.normal(size=(202, 8)))
    joined = fn.backtest(*shop(sold), window=2, forecaster=Told(0.7))
    assert (joined.days_judged, joined.share_below_p10) == (200, approx(0.1, abs=0.045))
    assert joined.profits.sum() == approx(joined.record.profit)
    alone = fn.backtest(*shop(sold), window=2, last=1, forecaster=Told(0.0))
    assert np.mean(joined.profits < alone.p10) > 0.17


def test_an_unrecorded_item_is_in_neither_the_profit_nor_its_range():
    sold = np.array([[100, 100], [100, 100], [90, np.nan]])
    result = fn.backtest(*shop(sold), window=2, forecaster=Told(0.5))
    spend = 3 * result.orders[0, 0]
    assert result.profits == approx([900 - spend])
    assert result.p10 == approx([10 * (100 - 20 * 1.28155) - spend], abs=5)


def test_earning_just_what_was_stated_is_not_below_it():
    assert fn.backtest(*shop([2.0] * 9), window=2, forecaster=Counting()).share_below_p10 == 0


@pytest.mark.parametrize("how", [{"window": "all"}, {"window": 14, "days": 3}], ids=str)
def test_later_sales_change_no_earlier_order_or_range(how):
    sold = noisy(26)
    before = fn.backtest(*shop(sold), **how)
    sold[20:] *= 3
    after, kept = fn.backtest(*shop(sold), **how), before.days <= MONDAY + 20
    assert after.orders[kept].tolist() == before.orders[kept].tolist()
    assert after.p10[kept] == approx(before.p10[kept])
    assert after.orders[-1].tolist() != before.orders[-1].tolist()


def test_only_events_and_holidays_up_to_an_orders_own_days_are_seen(tmp_path):
    def replayed(*rows):
        (tmp_path / "events.csv").write_text("date,event,item,amount\n" + "\n".join(rows))
        events, spy = fn.read_events(tmp_path / "events.csv"), Spy()
        how = {"window": "all", "days": 2, "last": 8, "holidays": "DE-BW", "events": events}
        fn.backtest(*shop(sold), forecaster=spy, **how)
        return spy.seen, fn.backtest(*shop(sold), **how).orders.tolist()

    class Spy(Counting):
        def __init__(self):
            self.seen = []

        def predict(self, history, days, priors):
            known = history.calendar
            assert (history.days[-1] < days[0], known.days[-1]) == (True, days[-1])
            names = [one.name for one in known.occasions], known.offers
            self.seen.append((*names, known.shop.tolist(), known.own.tolist()))
            return super().predict(history, days, priors)

    sold = noisy(36)  # the orders start on 30 March, 1, 3 and 5 April; Easter is on the 5th
    sold[[8, 30]] *= 2
    early = "2026-03-10,fair,,", "2026-04-01,fair,,"
    late = "2026-04-03,fair,,5", "2026-04-04,match,,", "2026-04-05,offer,item 0,0.5"
    (before, orders), (after, changed) = replayed(*early), replayed(*early, *late)
    assert (after[:2], changed[:2]) == (before[:2], orders[:2])
    assert ("match" in after[2][0], after[2][1], after[3][1]) == (True, (), ("offer",))
    assert [any("Easter" in name for name in seen[0]) for seen in after[::3]] == [False, True]


def test_workers_give_the_same_result_and_report_progress():
    seen, (problem, sales) = [], shop(noisy(21))
    here = fn.backtest(problem, sales, window="all")
    workers = fn.Workers(2, eager=True)
    there = fn.backtest(
        problem, sales, window="all", workers=workers, progress=lambda *both: seen.append(both)
    )
    assert (there.to_dict(), there.rows()) == (here.to_dict(), here.rows())
    assert seen == [(done, 7) for done in range(1, 8)]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"window": "every"}, "number of days, or"),
        ({"window": 0}, "window is 0"),
        ({"window": 7, "days": 0}, "days is 0"),
        ({"window": 7, "days": 30}, "no order for 30 days"),
        ({"window": 7, "days": 5, "last": 3}, "larger"),
        ({"window": 7, "last": 0}, "last is 0"),
        ({"window": 7, "correlation": 2}, "correlation is 2"),
    ],
)
def test_bad_settings_are_refused(how, message):
    with pytest.raises(fn.InputError, match=message):
        fn.backtest(*shop(noisy(20)), **how)


def test_the_command(cli, tmp_path):
    items, sales = tmp_path / "items.csv", tmp_path / "sales.csv"
    items.write_text("item,price,cost\na,3,1\nb,3,2\n")
    rows = [f"{MONDAY + day},{a:g},{b:g}" for day, (a, b) in enumerate(noisy(24))]
    sales.write_text("date,a,b\n" + "\n".join(rows))
    words = "backtest", items, "--history", sales, "--window", "all", "--days", 2, "--last", 6
    found = json.loads(cli(*words, "--workers", 2, "--json")[1])
    assert (found["window"], found["days"], found["days_per_order"]) == ("all", 3, 2)
    assert found["share_below_p10"] == found["days_below_p10"] / found["days_judged"]
    (tmp_path / "events.csv").write_text("date,event\n2026-03-21,fair\n")
    out = cli(*words, "--holidays", "US", "--events", tmp_path / "events.csv")[1]
    assert "10th percentile" in out
