"""A forecaster that keeps what it was shown, and made-up tables to show it."""

import numpy as np

import fuzzy_newsvendor as fn

MONDAY = np.datetime64("2026-01-05")


class Spy:
    def predict(self, history, days, priors):
        self.history, self.asked, self.priors = history, days, priors
        size = len(history.names)
        means = np.nan_to_num(history.quantities).mean(axis=0) * len(days)
        reasons = [f"as {name} sells" for name in history.names]
        return fn.Prediction(means, reasons, np.arange(1, size + 1) / 10)

    def on(self, day):
        calendar = self.history.calendar
        row = calendar.shop[calendar.days == np.datetime64(day)][0]
        return {tuple(calendar.occasions[at]): row[at] for at in np.flatnonzero(row)}

    def offer(self, name):
        return self.history.calendar.own[:, :, self.history.calendar.offers.index(name)]


def items(*names):
    return [fn.Item(name, 3, 1) for name in names]


def steady(first, last, names=("a", "b")):
    days = np.arange(np.datetime64(first), np.datetime64(last) + 1)
    sold = np.random.default_rng(0).poisson(40, (len(days), len(names)))
    return fn.Sales.from_arrays(days, names, sold)


def shown(sales, ordered=None, **more):
    spy = Spy()
    spy.result = fn.forecast(ordered or items(*sales.names), sales, forecaster=spy, **more)
    spy.notes = " ".join(spy.result.notes)
    return spy
