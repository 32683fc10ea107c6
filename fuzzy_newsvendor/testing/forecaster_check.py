"""The contract check for forecasters."""

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.fuzzy.shapes import Triangular
from fuzzy_newsvendor.history.forecaster import predict
from fuzzy_newsvendor.history.sales import DAY, History
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.registry.parts import Parts
from fuzzy_newsvendor.solving.solve import solve
from fuzzy_newsvendor.testing.runner import demand, for_all


def check_forecaster(forecaster: object, examples: int = 25) -> None:
    """Usable, repeatable demands from short histories with gaps, zeros and sell-outs."""
    part = Parts(None).build("forecaster", forecaster).value

    def check(seed: int) -> None:
        rng = np.random.default_rng(seed)
        shape = int(rng.choice([1, 2, 7, 20])), int(rng.integers(1, 4))
        sales = rng.poisson(rng.choice([0, 0.5, 30, 500], shape[1]), shape).astype(float)
        sales[rng.random(shape) < rng.choice([0, 0.3])] = np.nan
        days = np.datetime64("2026-01-01") + DAY * np.sort(rng.choice(28, shape[0], replace=False))
        sold_out = rng.random(shape) < rng.choice([0, 0.3, 1])
        history = History(days, tuple("abc"[: shape[1]]), sales.copy(), sold_out)
        priors = [Triangular(5, 10, 20) if rng.random() < 0.5 else None for _ in history.names]
        orders = []
        for _ in range(2):
            answers = predict(part, history, days[-1] + DAY, priors)
            same = np.array_equal(history.quantities, sales, equal_nan=True)
            demand(same, "it changes the history that it is given.")
            items = Items.from_arrays(price=3, cost=1, demand=[one or 0 for one in answers])
            orders.append(solve(Problem(items)).order)
        demand(orders[0] == orders[1], "the same history gave two different forecasts.")

    for_all(st.integers(0, 10**6), check, examples)
