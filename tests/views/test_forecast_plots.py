import re

import numpy as np
import pytest
from pytest import approx

import fuzzy_newsvendor as fn
from fuzzy_newsvendor.history.forecaster import Prediction
from fuzzy_newsvendor.views import sections
from fuzzy_newsvendor.views.axes import render
from tests.cases import three

NAMES = ["bread", "cake", "pie"]


class Fixed:
    def predict(self, history, days, priors):
        reasons = [f"<i>{name}</i> +40%" for name in history.names]
        demand = fn.Uniform(0, 100 * len(days))
        return Prediction([demand] * len(priors), reasons, np.full(len(priors), 0.5))


def estimate(step=1, **how):
    dates = np.datetime64("2026-03-02") + step * np.arange(10)
    sales = fn.Sales.from_arrays(dates, NAMES, np.arange(30.0).reshape(10, 3) + 20)
    items = [fn.Item(name, 5 + at, 2) for at, name in enumerate(NAMES)]
    return fn.forecast(items, sales, forecaster=Fixed(), **how)


@pytest.mark.parametrize("days", [1, 3])
def test_the_plot_has_the_sales_and_the_forecast_on_one_scale(days):
    axis = fn.plots.forecast(estimate(days=days), "cake")
    sold, bar, dot = (line.get_ydata() for line in axis.lines)
    assert list(sold) == list(range(21, 50, 3))
    assert [*bar, *dot] == approx([10, 90, 50])
    assert ">12 Mar<" in render(axis.figure, "svg").decode()


def test_stated_demands_have_no_such_plot():
    with pytest.raises(fn.InputError, match="no sales to plot"):
        fn.plots.forecast(fn.solve(three()), 0)


def test_the_report_gives_the_days_and_every_reason_once(monkeypatch):
    monkeypatch.setattr(sections, "MOST_FORECASTS", 2)
    page = fn.report_html(fn.solve(fn.Problem(estimate(days=2).items)))
    assert re.findall('aria-label="Sales and forecast of (.*?)"', page) == ["cake", "pie"]
    assert [page.count(f"&lt;i&gt;{name}&lt;/i&gt; +40%") for name in NAMES] == [1, 1, 1]
    assert "For 2 days, Thursday 2026-03-12 to Friday 2026-03-13." in page
    assert "8 orders in 10" in page
    assert "mean correlation of 0.25" in page


def test_a_weekly_plan_names_its_week():
    plan = fn.solve(fn.Problem(estimate(step=7).items))
    assert plan.facts()["Order for"] == "the week dated 2026-05-11"
    assert fn.plots.forecast(plan, 0).get_ylabel() == "Units a week"
