"""The contract check for forecasters."""

import copy

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import floats
from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.history.calendar import Calendar, Days, Occasion
from fuzzy_newsvendor.history.forecaster import ask
from fuzzy_newsvendor.history.sales import DAY, History
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.solve import solve
from fuzzy_newsvendor.testing.runner import demand, for_all

_OCCASIONS = (
    Occasion("Easter Monday", "holiday"),
    Occasion("Easter Monday", "holiday", -1),
    Occasion("Valentine's Day", "peak"),
    Occasion("fair", "event"),
)


def check_forecaster(forecaster: object, examples: int = 25) -> None:
    """Usable, repeatable demands from short histories with gaps, zeros and sell-outs.

    ``forecaster`` is one, or its registered name. It is tried on ``examples`` made-up shops: daily
    and weekly, with and without a calendar, for one period and for several. It must leave its
    input as it was. A fault is an ``AssertionError`` that says what went wrong.
    """
    part = Parts(None).build("forecaster", forecaster).value

    def check(seed: int) -> None:
        rng = np.random.default_rng(seed)
        history, days = _shop(rng)
        before = copy.deepcopy(history)
        priors = [Triangular(5, 10, 20) if rng.random() < 0.5 else None for _ in history.names]
        results = []
        for _ in range(2):
            answers = ask(part, history, days, priors)
            demand(_same(history, before), "it changes the history that it is given.")
            loadings = [] if answers.loadings is None else answers.loadings.tolist()
            demand(np.isfinite(loadings).all(), "its loadings are not all numbers.")
            pairs = zip(answers.demands, priors, strict=True)
            demands = [one or prior or 0 for one, prior in pairs]
            plan = solve(Problem(Items.from_arrays(price=3, cost=1, demand=demands)))
            results.append((plan.order, answers.reasons, loadings))
        demand(results[0] == results[1], "the same history gave two different forecasts.")

    for_all(st.integers(0, 10**6), check, examples)


def _shop(rng: np.random.Generator) -> tuple[History, Days]:
    """A history, and the days to order for."""
    rows, items = shape = int(rng.choice([1, 2, 7, 20])), int(rng.integers(1, 4))
    sales = rng.poisson(rng.choice([0, 0.5, 30, 500], items), shape).astype(float)
    sales[rng.random(shape) < rng.choice([0, 0.3])] = np.nan
    sold_out = rng.random(shape) < rng.choice([0, 0.3, 1])
    period = int(rng.choice([1, 1, 1, 7]))
    step = period * DAY
    days = np.datetime64("2026-01-01") + step * np.sort(rng.choice(28, rows, replace=False))
    ahead = days[-1] + step * np.arange(1, rng.choice([2, 2, 4]))
    calendar = None
    if rng.random() < 0.5:
        span = np.arange(days[0], ahead[-1] + step)
        shop = floats(rng.random((len(span), len(_OCCASIONS))) < 0.15)
        own = rng.choice([0, 0, 0.1, 0.3], (len(span), items, 1))
        calendar = Calendar(span, _OCCASIONS, shop, ("discount",), own)
    return History(days, tuple("abc"[:items]), sales, sold_out, calendar, period), ahead


def _same(one: History, other: History) -> bool:
    pairs = [(one.quantities, other.quantities), (floats(one.sold_out), floats(other.sold_out))]
    if one.calendar and other.calendar:
        pairs += [(one.calendar.shop, other.calendar.shop), (one.calendar.own, other.calendar.own)]
    return all(np.array_equal(*pair, equal_nan=True) for pair in pairs)
