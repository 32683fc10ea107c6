"""An order, and what it should earn."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Floats, ratio, total
from fuzzy_newsvendor.basics.summary import Printable, Summary, money, quantity
from fuzzy_newsvendor.credibility.base import Estimator, FuzzyProfit
from fuzzy_newsvendor.credibility.exact import ExactEstimator, is_faithful
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.rules import SLACK
from fuzzy_newsvendor.solving import notes

FORMAT = 1

Measure: TypeAlias = Callable[[FuzzyProfit], Floats]


@dataclass(frozen=True)
class Reading:
    """How a problem was read, and the target and credibility level that were asked about."""

    model: Model
    estimate: Estimator
    mapping: str
    conjunction: str
    estimator: str
    seed: int
    target: float | None
    level: float | None


class Evaluation(Printable):
    """An order and its fuzzy profit. Each figure is computed when first read."""

    def __init__(self, reading: Reading, quantities: Floats) -> None:
        self._reading, self._model = reading, reading.model
        self._quantities = quantities + 0.0  # a copy, with no negative zeros
        self._quantities.flags.writeable = False

    @property
    def problem(self) -> Problem:
        return self._model.problem

    @property
    def quantities(self) -> Floats:
        """The order as an array, in the items' order."""
        return self._quantities

    @property
    def order(self) -> dict[str, float]:
        """Each item's name and quantity."""
        return self._order

    @property
    def estimator(self) -> str:
        return self._reading.estimator

    @property
    def seed(self) -> int:
        return self._reading.seed

    @property
    def spend(self) -> float:
        spend, budget = float(total(self.quantities * self._model.items.cost)), self.problem.budget
        return budget if budget is not None and budget < spend <= budget * (1 + SLACK) else spend

    @property
    def expected_profit(self) -> float:
        return self._expected_profit

    @property
    def profit_range(self) -> tuple[float, float]:
        """The worst and the best profit that any possible demand gives. The worst may be -inf."""
        worst, best = self._profit.range()
        return float(worst[0]), float(best[0])

    @property
    def fill_rate(self) -> float:
        """The share of all demand that is served, on average."""
        return min(float(total(self._model.filled.value(self.quantities))), 1.0)

    @property
    def expected_waste(self) -> float:
        """The units left over, on average, stock on hand included."""
        return float(total(self._columns["expected_waste"]))

    def possibility(self, target: float) -> float:
        return self._read(lambda profit: profit.possibility(checks.finite(target, "target")))

    def necessity(self, target: float) -> float:
        return self._read(lambda profit: profit.necessity(checks.finite(target, "target")))

    def credibility(self, target: float) -> float:
        """The credibility of earning at least ``target``."""
        return self._read(lambda profit: profit.credibility(checks.finite(target, "target")))

    def assured_profit(self, credibility: float) -> float:
        """The most profit that has at least this credibility."""
        level = checks.share(credibility, "credibility", zero=False)
        return self._read(lambda profit: profit.assured(level))

    @property
    def notes(self) -> list[str]:
        """What a reader should know about these figures, in sentences."""
        model, faithful = self._model, is_faithful(self._reading.estimate, self._model)
        return notes.on_rules(model, self.quantities) + notes.on_figures(
            model, self._profit, faithful
        )

    def rows(self) -> list[dict[str, Any]]:
        """One record for each item, ready for ``pandas.DataFrame``."""
        columns = {"item": self._model.items.names}
        columns |= {name: column.tolist() for name, column in self._columns.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints. An infinite figure is None."""
        reading = self._reading
        record: dict[str, Any] = {
            "format": FORMAT,
            "order": dict(self.order),
            **self._record("expected_profit", lambda profit: profit.expected()),
            "spend": self.spend,
            "fill_rate": self.fill_rate,
            "expected_waste": self.expected_waste,
            "budget": self.problem.budget,
            "profit_range": [or_none(end) for end in self.profit_range],
        }
        if (target := reading.target) is not None:
            record["target"] = target
            record |= self._record("credibility", lambda profit: profit.credibility(target))
        if (level := reading.level) is not None:
            record["credibility_level"] = level
            record |= self._record("assured_profit", lambda profit: profit.assured(level))
        return record | {
            "estimator": reading.estimator,
            "conjunction": reading.conjunction,
            "mapping": reading.mapping,
            "seed": reading.seed,
            "notes": self.notes,
        }

    @cached_property
    def _unsampled(self) -> FuzzyProfit | None:
        """The same order's profit without sampling, if this one is sampled and that can be had."""
        if not (self._profit.sampled and self._reading.estimate.faithful):
            return None
        if ExactEstimator().unsupported(self._model):
            return None
        return ExactEstimator()(self._model, self.quantities[None], self.seed)

    def _read(self, measure: Measure) -> float:
        if math.isnan(value := float(measure(self._profit)[0])):
            raise PluginError(f"the estimator {self.estimator!r} gave NaN.")
        return value

    @cached_property
    def _bounds(self) -> tuple[FuzzyProfit, FuzzyProfit] | None:
        return self._profit.bounds()

    def _error(self, measure: Measure) -> float | None:
        """How far a figure that rises with profit can be from its true value, if that is known."""
        if self._model.hulled.any():
            return None
        if self._profit.exact or self._bounds is None:
            return 0.0 if self._profit.exact else None
        return max(abs(float(measure(end)[0] - measure(self._profit)[0])) for end in self._bounds)

    def _record(self, key: str, measure: Measure) -> dict[str, float | None]:
        """A figure, its error, and if it was sampled, its value without sampling."""
        record = {
            key: or_none(self._read(measure)),
            f"{key}_error": self._error(measure),
        }
        if self._unsampled is not None:
            record[f"exact_{key}"] = or_none(float(measure(self._unsampled)[0]))
        return record

    def _figure(self, measure: Measure, show: Callable[[float], str]) -> str:
        text = show(self._read(measure))
        if self._unsampled is not None:
            how = "exactly" if self._unsampled.exact else "without sampling"
            return f"{text} (estimate); {how} {show(measure(self._unsampled)[0])}"
        if (error := self._error(measure)) is None:
            return f"{text} (estimate)"
        return f"{text} (estimate, off by at most {_rounded_up(error)})" if error else text

    @cached_property
    def _order(self) -> dict[str, float]:
        quantities = self.quantities.astype(int) if self._whole else self.quantities
        return dict(zip(self._model.items.names, quantities.tolist(), strict=True))

    @cached_property
    def _whole(self) -> bool:
        return bool(np.all(self.quantities == np.round(self.quantities)))

    @cached_property
    def _profit(self) -> FuzzyProfit:
        return self._reading.estimate(self._model, self.quantities[None], self.seed)

    @cached_property
    def _expected_profit(self) -> float:
        return self._read(lambda profit: profit.expected())

    @cached_property
    def _columns(self) -> dict[str, Floats]:
        law, stock = self._model.demand.law, self.quantities + self._model.profit.stock
        waste = np.maximum(law.surplus(stock), 0)
        return {
            "quantity": self.quantities,
            "spend": self.quantities * self._model.items.cost,
            "expected_profit": self._model.expected.value(self.quantities),
            "fill_rate": np.minimum(ratio(stock - waste, law.expectation(), 1.0), 1.0),
            "expected_waste": waste,
        }

    def _summary(self, most: int | None = None) -> Summary:
        items, columns = self._model.items, self._columns
        shown = range(min(len(items), most or len(items)))
        remarks = self._remarks(len(shown))
        rows = [
            [
                items.name(at),
                quantity(self.quantities[at], self._whole),
                money(columns["spend"][at]),
                money(columns["expected_profit"][at]),
                remarks[at],
            ]
            for at in shown
        ]
        if len(shown) < len(items):
            rows.append([f"({len(items) - len(shown):,} more)", "", "", "", ""])
        totals = ["Total", "", money(self.spend), money(self.expected_profit), ""]
        header = ["Item", "Quantity", "Spend", "Expected profit", "Note"]
        return Summary(header, rows, totals, self._facts(), self.notes)

    def _remarks(self, count: int) -> list[str]:
        return [""] * count

    def _facts(self) -> list[tuple[str, str]]:
        reading, (worst, best) = self._reading, self.profit_range
        low = money(worst) if math.isfinite(worst) else "an unlimited loss"
        facts = [
            ("Expected profit", self._figure(lambda profit: profit.expected(), money)),
            ("Profit range", f"{low} at worst, {money(best)} at best"),
        ]
        if (target := reading.target) is not None:
            figure = self._figure(lambda profit: profit.credibility(target), "{:.4f}".format)
            facts.append((f"Credibility of earning {money(target)}", figure))
        level = 0.9 if reading.level is None else reading.level
        label = f"Profit assured at credibility {level:g}"
        return [
            *facts,
            (label, self._figure(lambda profit: profit.assured(level), money)),
            ("Fill rate", f"{self.fill_rate:.1%} of demand served"),
            ("Expected waste", f"{self.expected_waste:,.1f} units left over"),
        ]


def _rounded_up(error: float) -> str:
    unit = 10.0 ** (math.floor(math.log10(error)) - 1)
    return f"{math.ceil(error / unit) * unit:,.10g}"


def or_none(value: float | None) -> float | None:
    """JSON has no infinity."""
    return value if value is not None and math.isfinite(value) else None
