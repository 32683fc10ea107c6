"""The contract check for markets.

A declaration is tried along lines of close points. Any jump or kink on a line then shows in the
differences between neighbours, however small it is beside the takings.
"""

from collections.abc import Mapping

import numpy as np
from hypothesis import strategies as st

from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.model.market import Concave, Monotone, Selling
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.tariffs import Flat
from fuzzy_newsvendor.model.traced import TracedProfit
from fuzzy_newsvendor.testing.part_checks import (
    built,
    check_batch,
    for_all_models,
    quantities,
    reach,
    rounding,
)
from fuzzy_newsvendor.testing.runner import demand

_LINES = 24
_ALONG = np.linspace(0, 1, 257)[:, None, None]


def check_market(
    market: object,
    examples: int = 30,
    *,
    options: Mapping[str, object] | None = None,
    problems: st.SearchStrategy[Problem] | None = None,
) -> None:
    """Takings are finite and a row's own, ``most`` is enough, and every declaration is true.

    The market must also reach a worker, and have a steady fingerprint that shows its options.
    ``options`` are as in ``solve``. ``problems`` replaces the usual ones, for a market that needs
    particular items; any declared column that they lack is made up.

    >>> check_market("standard", examples=3)
    """
    for_all_models("market", built("market", market, options), problems, _check, examples)


class _Trial:
    """A market at random points. An outcome is the demands, and then the fuzzy columns."""

    def __init__(self, model: Model, rng: np.random.Generator) -> None:
        self.model, self.rng, self.size = model, rng, len(model.items)
        self.items = model.items.view(model.market.columns, "the market")
        free = Spending(model.items.with_columns(cost=0, cost_breaks=()), Flat())
        self.traced = TracedProfit(model.market, self.items, free, model.uncertain)
        self.low, self.high = (end[self.size :] for end in model.uncertain.cut(1e-6))
        self.stock, self.outcome = self.stocks(), self.outcomes()

    def stocks(self) -> Floats:
        return quantities(self.model, self.rng, _LINES)

    def outcomes(self) -> Floats:
        fuzzy = self.low + self.rng.random((_LINES, len(self.low))) * (self.high - self.low)
        return np.hstack([self.stocks(), fuzzy])

    def takings(self, stock: Floats, outcome: Floats) -> Floats:
        return self.traced.at(stock - self.items.on_hand, outcome)

    def sold(self, stock: Floats, outcome: Floats) -> Floats:
        return self.traced.sold(stock - self.items.on_hand, outcome)

    def place(self, item: int, stock: Floats, outcome: Floats) -> str:
        name, (shown, asked) = self.items.name[item], (stock[item], outcome[item])
        return f"near a stock of {shown:.6g} and a demand of {asked:.6g} for {name!r}"


def _check(model: Model, rng: np.random.Generator) -> None:
    trial, market = _Trial(model, rng), model.market
    check_batch("takings", trial.takings, trial.stock, trial.outcome, nested=True)
    if isinstance(market, Selling):
        check_batch("sold", trial.sold, trial.stock, trial.outcome, nested=True)
        sold, slack = trial.sold(trial.stock, trial.outcome), rounding(trial.stock)
        within = (sold >= -slack) & (sold <= trial.stock + slack)
        demand(within, "sold must be from zero up to the stock.")
    if isinstance(market, Monotone) and _says("is_monotone", market.is_monotone(trial.items)):
        _check_monotone(trial)
    if isinstance(market, Concave) and _says("is_concave", market.is_concave(trial.items)):
        _check_separable(trial)
        _check_concave(trial)
    _check_most(trial)


def _says(name: str, answer: object) -> bool:
    demand(isinstance(answer, bool | np.bool_), f"{name} gave {answer!r:.60}, not True or False.")
    return bool(answer)


def _check_monotone(trial: _Trial) -> None:
    top = np.maximum(trial.outcome[:, : trial.size], 2 * trial.stock + reach(trial.model))
    top = np.hstack([top, np.tile(trial.high, (_LINES, 1))])
    bottom = np.append(np.zeros(trial.size), trial.low)
    for at in range(len(bottom)):
        rising = np.arange(len(bottom)) == at
        line = np.where(rising, bottom + _ALONG * (top - bottom), trial.outcome)
        takings = trial.takings(trial.stock, line)
        sums = total(takings)
        fall = np.maximum.accumulate(sums) - sums - rounding(total(abs(takings)), 0)
        step, row = np.unravel_index(fall.argmax(), fall.shape)
        what = "a demand" if at < trial.size else "a fuzzy column"
        place = trial.place(at % trial.size, trial.stock[row], line[step, row])
        demand(fall <= 0, f"it says it is monotone, but takings fall as {what} rises, {place}.")


def _check_separable(trial: _Trial) -> None:
    takings = trial.takings(trial.stock, trial.outcome)
    for item, name in enumerate(trial.items.name):
        own = np.arange(trial.outcome.shape[1]) % trial.size == item
        stock = np.where(own[: trial.size], trial.stock, trial.stocks())
        other = trial.takings(stock, np.where(own, trial.outcome, trial.outcomes()))
        same = abs(other - takings)[:, item] <= rounding(takings, 1)[:, 0]
        demand(same, f"it says it is concave, but the takings of {name!r} depend on other items.")


def _check_concave(trial: _Trial) -> None:
    stock = _ALONG * (trial.stock + reach(trial.model) * trial.rng.random((_LINES, 1)))
    _check_bends_down(trial, stock, trial.outcome + 0 * _ALONG, "in the stock")
    if trial.traced.concave and not trial.traced.monotone:
        what = "in stock and demand together, as they must be if it is not monotone"
        demands = trial.outcome + _ALONG * (trial.outcomes() - trial.outcome)
        _check_bends_down(trial, stock, demands, what)
        _check_bends_down(trial, trial.stock + 0 * _ALONG, _ALONG * trial.outcome, what)


def _check_bends_down(trial: _Trial, stock: Floats, outcome: Floats, what: str) -> None:
    takings = trial.takings(stock, outcome)
    for stride in (1, 8, 64):  # a faint, wide curve only shows over long steps
        bend = np.diff(takings[::stride], 2, axis=0) - rounding(takings, 0)
        step, row, item = np.unravel_index(bend.argmax(), bend.shape)
        at = (step + 1) * stride, row
        place = trial.place(int(item), stock[at], outcome[at])
        demand(bend <= 0, f"it says it is concave, but takings are not concave {what}, {place}.")


def _check_most(trial: _Trial) -> None:
    """Stock past the most must not earn more than it costs, or than a leftover fetches."""
    items, size, rng = trial.items, trial.size, trial.rng
    unit = np.maximum(items.cost, items.salvage - items.leftover_cost)
    for highest in trial.outcome[:4, :size]:
        most = trial.traced.most(highest.copy())
        demand(most >= 0, "most is below zero.")
        outcome = trial.outcomes()
        outcome[:, :size] = highest * np.minimum(2 * rng.random((_LINES, size)), 1)
        within = most * np.clip(2 * rng.random((_LINES, size)) - 0.5, 0, 1)
        for item, name in enumerate(items.name):
            own = np.arange(size) == item
            more = (1 + most[item]) * 10 ** rng.uniform(-3, 0.5, _LINES)
            stock = np.where(own, most, within)
            takings = trial.takings(np.stack([stock, stock + own * more[:, None]]), outcome)
            gain = total(takings[1] - takings[0]) - unit[item] * more
            demand(
                gain <= rounding(takings),
                f"most is {most[item]:.6g} for {name!r} at a demand of {highest[item]:.6g}, but a "
                "larger stock earns more, and no search would look there. Write a larger most.",
            )
