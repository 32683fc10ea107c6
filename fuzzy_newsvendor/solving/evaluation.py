"""An order, and what it should earn."""

import datetime
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.numerics import Floats, ratio, total
from fuzzy_newsvendor.basics.summary import Printable, Summary, money, quantity
from fuzzy_newsvendor.credibility.exact import is_faithful
from fuzzy_newsvendor.model.constraints import SLACK
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.together import Together
from fuzzy_newsvendor.optimizers.misses import Misses
from fuzzy_newsvendor.registry.catalogue import registry
from fuzzy_newsvendor.solving import notes, risk_words
from fuzzy_newsvendor.solving.assumptions import assumptions
from fuzzy_newsvendor.solving.figures import Figures, or_none
from fuzzy_newsvendor.solving.likely import likely_range
from fuzzy_newsvendor.solving.provenance import options_used, versions_used
from fuzzy_newsvendor.solving.run import Run
from fuzzy_newsvendor.solving.settings import Settings
from fuzzy_newsvendor.solving.supplier_orders import SupplierOrder, split
from fuzzy_newsvendor.solving.table import lines

FORMAT = 1


class Evaluation(Printable):
    """An order and its fuzzy profit, from ``evaluate``. Each figure is computed when first read.

    Profit and spend are in the money of the items' prices, and quantities in their units.
    Credibilities and fill rates run from 0 to 1. ``print`` shows a table, and ``save`` writes it.

    >>> import fuzzy_newsvendor as fn
    >>> problem = fn.Problem([fn.Item("bread", 10, 4, fn.Triangular(10, 20, 40))])
    >>> usual = fn.evaluate(problem, {"bread": 15})
    >>> usual.spend, usual.profit_range
    (60.0, (40.0, 90.0))
    """

    def __init__(self, run: Run, quantities: Floats) -> None:
        self._run = run
        self._quantities = quantities + 0.0  # a copy, with no negative zeros
        self._quantities.flags.writeable = False
        self._figures = Figures(run, self._quantities)

    @property
    def model(self) -> Model:
        """The problem as it was read: its fuzzy demands, its conjunction and its profit."""
        return self._run.model

    @property
    def problem(self) -> Problem:
        """The problem that the order is for."""
        return self.model.problem

    @property
    def settings(self) -> Settings:
        """The settings that gave this result, less callback, workers and checkpoint."""
        return self._run.settings

    @property
    def quantities(self) -> Floats:
        """The order as an array, in the items' order."""
        return self._quantities

    @cached_property
    def order(self) -> dict[str, float]:
        """Each item's name and quantity."""
        quantities = self.quantities.astype(int) if self.whole else self.quantities
        return dict(zip(self.model.items.names, quantities.tolist(), strict=True))

    @cached_property
    def whole(self) -> bool:
        """Whether every quantity is a whole number."""
        return bool(np.all(self.quantities == np.round(self.quantities)))

    @property
    def estimator(self) -> str:
        """The name of the estimator that computed the fuzzy profit."""
        return self._run.chosen["estimator"].name

    @property
    def market(self) -> str:
        """The name of the market that the profit was taken in."""
        return registry().name_of("market", self.model.market)

    @property
    def seed(self) -> int:
        """The seed of the search, and of any sampled figure."""
        return self.settings.seed

    @property
    def estimated(self) -> bool:
        """Whether the figures of fuzzy profit are estimates, not exact values."""
        return not self._figures.exact

    @property
    def faithful(self) -> bool:
        """Whether the estimator says that it values the model's own profit, and not another."""
        return is_faithful(self._run.chosen["estimator"].value, self.model)

    @property
    def spend(self) -> float:
        """What the order costs."""
        spend, budget = float(self.model.spending.total(self.quantities)), self.problem.budget
        return budget if budget is not None and budget < spend <= budget * (1 + SLACK) else spend

    @cached_property
    def expected_profit(self) -> float:
        """The fuzzy expected profit: the mean over all levels of the worst and the best case."""
        return self._figures.read(lambda profit: profit.expected())

    @property
    def profit_range(self) -> tuple[float, float]:
        """The worst and the best profit that any possible demand gives. The worst may be -inf."""
        worst, best = self._figures.profit.range()
        return float(worst[0]), float(best[0])

    @cached_property
    def likely_range(self) -> tuple[float, float]:
        """An estimate of the 10th and the 90th percentile of profit: 8 days in 10 fall between.

        It is by probability, as in ``simulate``, with demands that move together as
        ``correlation`` says. It depends on no seed.

        >>> import fuzzy_newsvendor as fn
        >>> problem = fn.Problem([fn.Item("bread", 2, 1, fn.Uniform(0, 100))])
        >>> [round(end) for end in fn.evaluate(problem, [50]).likely_range]
        [-30, 50]
        """
        return likely_range(self.model, self.quantities, self._together)

    @property
    def correlation(self) -> float:
        """How demands move together in ``likely_range``: the mean over all pairs of items.

        Items from a forecast move as it learnt, and others by the ``correlation`` setting.
        """
        return self._together.correlation

    @property
    def movement(self) -> str:
        """The same in words, which complete "demands move ..."."""
        return self._together.words()

    @cached_property
    def _together(self) -> Together:
        return Together.of(self.model, self.settings.correlation)

    @property
    def days(self) -> tuple[datetime.date, ...]:
        """The days that the order is for, if its items came from a forecast.

        With weekly sales there is one for each week, dated as the sales date theirs.
        """
        outlook = self.model.items.outlook
        return () if outlook is None else tuple(outlook.days.astype("datetime64[D]").tolist())

    @property
    def fill_rate(self) -> float:
        """The share of all demand that is served, on average."""
        return min(float(total(self.model.filled.value(self.quantities))), 1.0)

    @property
    def expected_waste(self) -> float:
        """The units left over, on average, stock on hand included."""
        return float(total(self.columns["expected_waste"]))

    def possibility(self, target: float) -> float:
        """The highest grade of a demand with which the order earns at least ``target``."""
        target = checks.finite(target, "target")
        return self._figures.read(lambda profit: profit.possibility(target))

    def necessity(self, target: float) -> float:
        """One less the highest grade of a demand with which the order earns under ``target``."""
        target = checks.finite(target, "target")
        return self._figures.read(lambda profit: profit.necessity(target))

    def credibility(self, target: float) -> float:
        """The credibility of earning at least ``target``."""
        target = checks.finite(target, "target")
        return self._figures.read(lambda profit: profit.credibility(target))

    def assured_profit(self, credibility: float) -> float:
        """The most profit that has at least this credibility."""
        level = checks.share(credibility, "credibility", zero=False)
        return self._figures.read(lambda profit: profit.assured(level))

    @property
    def notes(self) -> list[str]:
        """What a reader should know about these figures, in sentences."""
        model, estimator = self.model, self._run.chosen["estimator"].value
        misses = Misses(model, lambda orders: estimator(model, orders, self.seed))
        about_figures = notes.on_figures(model, self._figures.profit, self.faithful)
        return notes.on_rules(model, misses, self.quantities) + about_figures

    @property
    def assumptions(self) -> list[str]:
        """What the figures take for granted, in sentences."""
        return list(assumptions(self._run))

    @cached_property
    def columns(self) -> dict[str, Floats]:
        """The figures of ``rows`` as arrays, each (items,).

        Delivery belongs to no one item, so it is only in the totals and in ``by_supplier``.
        """
        law, stock = self.model.demand.law, self.quantities + self.model.profit.stock
        waste = self.model.left_over(self.quantities)
        own = self.model.spending.own(self.quantities)
        delivery = self.model.spending.each(self.quantities) - own
        return {
            "quantity": self.quantities,
            "spend": own,
            "expected_profit": self.model.expected.value(self.quantities) + delivery,
            "fill_rate": np.minimum(ratio(stock - waste, law.expectation(), 1.0), 1.0),
            "expected_waste": waste,
        }

    def by_supplier(self) -> list[SupplierOrder]:
        """What goes to each supplier that an item names, in the order of the table.

        Items with no supplier come last. The list is empty if no item has one.

        >>> import fuzzy_newsvendor as fn
        >>> flour = fn.Item("flour", 5, 2, 45, supplier="mill")
        >>> problem = fn.Problem([flour], suppliers=[fn.Supplier("mill", delivery_cost=20)])
        >>> [(one.name, one.goods, one.total) for one in fn.evaluate(problem, [45]).by_supplier()]
        [('mill', 90.0, 110.0)]
        """
        return split(self.model, self.quantities)

    def remarks(self, count: int | None = None) -> list[str]:
        """A few words, or "", on the quantity of each item, or of the first ``count``."""
        return [""] * len(self.quantities[:count])

    def facts(self) -> dict[str, str]:
        """The figures under the printed table, in words, by their labels."""
        words, model = self._figures.words, self.model
        outlook = model.items.outlook
        facts = {"Order for": risk_words.on_days(self.days, outlook.period)} if outlook else {}
        facts |= {
            "Expected profit": words(lambda profit: profit.expected(), money),
            "Likely profit (estimate)": risk_words.on_likely(self.likely_range, model),
        }
        if len(model.items) > 1:
            facts["Demands"] = risk_words.on_movement(self._together)
        facts["Profit range"] = risk_words.on_extremes(self.profit_range, model, self.quantities)
        if (target := self.settings.target) is not None:
            figure = words(lambda profit: profit.credibility(target), "{:.4f}".format)
            facts[f"Credibility of earning {money(target)}"] = figure
        level = self.settings.credibility or 0.9
        assured = words(lambda profit: profit.assured(level), money)
        rough = "" if self.model.sells_own_demand else " (estimate)"
        return facts | {
            f"Profit assured at credibility {level:g}": assured,
            "Fill rate": f"{self.fill_rate:.1%} of demand served{rough}",
            "Expected waste": f"{self.expected_waste:,.1f} units left over{rough}",
        }

    def rows(self) -> list[dict[str, Any]]:
        """One record for each item, ready for ``pandas.DataFrame``."""
        columns = {"item": self.model.items.names}
        if named := self.model.items.supplier:
            columns["supplier"] = named
        columns |= {name: column.tolist() for name, column in self.columns.items()}
        return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]

    def to_dict(self) -> dict[str, Any]:
        """The figures as they are saved in JSON. An infinite one is None."""
        figure, chosen = self._figures.record, self._run.chosen
        record: dict[str, Any] = {
            "format": FORMAT,
            "order": dict(self.order),
            **figure("expected_profit", lambda profit: profit.expected()),
            "spend": self.spend,
            "fill_rate": self.fill_rate,
            "expected_waste": self.expected_waste,
            "budget": self.problem.budget,
            "profit_range": [or_none(end) for end in self.profit_range],
            "likely_range": [or_none(end) for end in self.likely_range],
            "correlation": self.correlation,
        }
        if self.days:
            record["days"] = [day.isoformat() for day in self.days]
        if (target := self.settings.target) is not None:
            record["target"] = target
            record |= figure("credibility", lambda profit: profit.credibility(target))
        if (level := self.settings.credibility) is not None:
            record["credibility_level"] = level
            record |= figure("assured_profit", lambda profit: profit.assured(level))
        record |= {kind: chosen[kind].name for kind in ("estimator", "conjunction", "mapping")}
        record |= {"market": self.market, "rules": list(self.problem.rules)}
        if suppliers := self.by_supplier():
            record["suppliers"] = [one.to_dict(self.model.items.names) for one in suppliers]
        if wording := self.model.items.wording:
            record["demand_as_read"] = {
                self.model.items.name(at): {"stated": one.stated, "shape": one.shape}
                for at, one in wording.items()
            }
        record |= {"options": options_used(self._run), "versions": versions_used(self._run)}
        return record | {"seed": self.seed, "notes": self.notes}

    def summary(self, most: int | None = None) -> Summary:
        items, remarks, suppliers = self.model.items, self.remarks(most), self.by_supplier()
        table = list(lines(suppliers, self.columns, range(len(remarks))))
        rows = []
        for line in table:
            sums = ["" if one is None else money(one) for one in (line.spend, line.expected_profit)]
            if line.kind == "item":
                units = quantity(self.quantities[line.at], self.whole)
                rows.append([items.name(line.at), units, *sums, remarks[line.at]])
            else:
                rows.append([line.label, "", *sums, line.note])
        headings = {at for at, line in enumerate(table) if line.kind == "supplier"}
        unseen = [one for one in suppliers if one.positions[0] >= len(remarks)]
        if unseen:
            headings.add(len(rows))
            rows.append([f"({len(unseen):,} more supplier{'s' * (len(unseen) > 1)})", *[""] * 4])
        elif not suppliers and len(rows) < len(items):
            rows.append([f"({len(items) - len(rows):,} more)", "", "", "", ""])
        totals = ["Total", "", money(self.spend), money(self.expected_profit), ""]
        header = ["Item", "Quantity", "Spend", "Expected profit", "Note"]
        return Summary(header, rows, totals, list(self.facts().items()), self.notes, headings)
