"""A problem together with the way its demand is read."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.checks import require
from fuzzy_newsvendor.basics.errors import InputError, PluginError
from fuzzy_newsvendor.basics.numerics import Flags, Floats, Number, floats, total
from fuzzy_newsvendor.fuzzy.conjunctions import Conjunction, Minimum, boundless_level
from fuzzy_newsvendor.fuzzy.demands import joined
from fuzzy_newsvendor.fuzzy.mappings import Mapping, QuantileMapping
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.buying import Forms, forms_of, needed, rules_of
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.constraints import Floor
from fuzzy_newsvendor.model.curves import Curve, PerItem
from fuzzy_newsvendor.model.market import Market, Selling, Standard
from fuzzy_newsvendor.model.problem import Problem, built_in_rules, unused
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.model.rule import Context, Counting, FunctionRule, Rule, counted_form
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.standard_rules import Budget
from fuzzy_newsvendor.model.suppliers import Suppliers
from fuzzy_newsvendor.model.tariffs import Flat, Tariff
from fuzzy_newsvendor.model.traced import TracedProfit

T = TypeVar("T")


class Model:
    """All that estimators and optimizers need to know. Each part is built when first used.

    The problem's market, tariff and rules must be objects here; ``solve`` and the rest look names
    up. ``demand`` holds the n fuzzy demands, and ``uncertain`` those and then the market's fuzzy
    columns. Scores such as ``expected`` have ``value(orders)``, from (..., n) to (..., n).
    """

    def __init__(
        self,
        problem: Problem,
        mapping: Mapping | None = None,
        conjunction: Conjunction | None = None,
    ) -> None:
        if not isinstance(problem, Problem):
            raise InputError(
                f"{problem!r:.60} is not a Problem.", remedy="Give Problem(items, budget)."
            )
        self.problem, self.items = problem, problem.items
        self.mapping, self.conjunction = mapping or QuantileMapping(), conjunction or Minimum()
        self.market = _as(Market, problem.market or Standard())
        suppliers = Suppliers(problem.suppliers, self.items) if problem.suppliers else None
        self.all_rules = built_in_rules(problem, suppliers)
        for name, rule in problem.rules.items():
            plain = callable(rule) and not isinstance(rule, Rule | type)
            own = FunctionRule(rule) if plain else rule  # type: ignore[arg-type]
            self.all_rules[unused(name, self.all_rules)] = _as(Rule, own)
        self._kept: dict[Hashable, Any] = {}
        try:
            self.spending = Spending(self.items, _as(Tariff, problem.tariff or Flat()), suppliers)
            self.demand = self.uncertain = DemandVector(self.items.demand, self.mapping)
            self.profit = self._profit()
            self._require_finite_loss()
        except InputError as error:
            raise self.items.locate(error) from None

    def __getstate__(self) -> dict[str, Any]:
        """Without what is derived, which a worker rebuilds faster than it could receive it."""
        derived = {"expected", "rough", "classical", "filled", "fill_floor"}
        return {key: one for key, one in vars(self).items() if key not in derived} | {"_kept": {}}

    def remember(self, key: Hashable, build: Callable[[], T]) -> T:
        """What ``build`` returns, built once for each of the last few keys."""
        kept = self._kept
        if key not in kept:
            value = build()
            self._kept = kept = dict(list(self._kept.items())[-6:]) | {key: value}
        found: T = kept[key]
        return found

    @property
    def concave(self) -> bool:
        """Whether each item's takings depend on that item alone, and are concave in its order.

        If the model is ``dented``, that holds for any one demand, but not for the best of several.
        """
        return isinstance(self.profit, Profit) or self.profit.concave

    @property
    def separable(self) -> bool:
        """Whether the model is concave, and each item's demand is all that is uncertain."""
        return self.concave and self.uncertain is self.demand

    @property
    def cuts_known(self) -> bool:
        """Whether ``worst`` and ``best`` are the true extremes, and not just cases found."""
        return self.concave or (isinstance(self.profit, TracedProfit) and self.profit.monotone)

    @cached_property
    def sells_own_demand(self) -> bool:
        """Whether each item sells min(stock, demand), so that fill rate and waste are exact."""
        return isinstance(self.profit, Profit) or not isinstance(self.market, Selling)

    @property
    def hulled(self) -> Flags:
        """The items whose extreme cases may be overstated, since a cut is read as its hull."""
        return self.profit.hulled

    @property
    def dented(self) -> bool:
        """Whether gaps between listed demands leave the best case concave only in stretches."""
        return isinstance(self.profit, Profit) and self.profit.gaps is not None

    @cached_property
    def expected(self) -> PerItem:
        """Each item's fuzzy expected profit, ½ ∫ (worst + best) dα. Under min they add up."""
        return self.profit.fuzzy_mean()

    @cached_property
    def rough(self) -> PerItem:
        """The same, on fewer levels where it has no closed form: quick enough to search on."""
        if isinstance(self.profit, Profit):
            return self.expected
        return self.profit.fuzzy_mean(rough=True)

    @cached_property
    def classical(self) -> PerItem:
        """Each item's ordinary expected profit."""
        return self.profit.mean()

    @cached_property
    def filled(self) -> PerItem:
        """Each item's part of the fill rate: its expected sales over all expected demand."""
        size, stock = len(self.items), self.profit.stock
        demand = float(np.broadcast_to(self.demand.law.expectation(), size).sum())
        if not demand:
            return Curve(np.zeros(size), np.zeros(size), self.demand.law, stock, 1 / size)
        if isinstance(self.profit, TracedProfit) and not self.sells_own_demand:
            return self.profit.mean_sold(per=demand)
        each = np.full(size, 1 / demand)
        return Curve(each, each, self.demand.law, stock, stock / demand)

    def left_over(self, orders: Floats) -> Floats:
        """The units of each item that are left on average, stock on hand included."""
        stock = orders + self.profit.stock
        if isinstance(self.profit, TracedProfit) and not self.sells_own_demand:
            return floats(np.maximum(stock - self.profit.mean_sold(per=1).value(orders), 0))
        return floats(np.maximum(self.demand.law.surplus(stock), 0))

    def worst(self, alpha: Number, *, strict: bool = False) -> PerItem:
        """Each item's profit in the worst case within the cuts."""
        return self.profit.worst(*self.uncertain.cut(alpha, strict=strict))

    def best(self, alpha: Number) -> PerItem:
        """Each item's profit in the best case within the cuts."""
        if isinstance(self.profit, Profit):
            return self.profit.best(*self.uncertain.cut(alpha), alpha)
        return self.profit.best(*self.uncertain.cut(alpha))

    def assured(self, credibility: float) -> PerItem:
        """Each item's part of the profit that has the given credibility under min."""
        if credibility <= 0.5:
            return self.best(2 * credibility)
        return self.worst(2 * (1 - credibility), strict=True)

    def outcome(self, demand: Floats) -> Floats:
        """Known demands (..., n), with each of the market's fuzzy columns at its mean."""
        means = np.broadcast_to(self.uncertain.law.expectation(), self.uncertain.size)
        rest = means[len(self.items) :]
        return np.concatenate([demand, np.broadcast_to(rest, (*demand.shape[:-1], len(rest)))], -1)

    def turnover(self, orders: Floats) -> Floats:
        """The size of the sums behind an order's profit, against which rounding is judged."""
        return total(orders * (self.items.price + self.items.shortage_cost))

    @cached_property
    def rules(self) -> Rules:
        """The declared rules but ``fill_floor``: it takes a solver to show that it can be met."""
        try:
            return rules_of(self.problem, self._forms, self.demand, self.profit, self.spending)
        except InputError as error:
            raise self.items.locate(error) from None

    @property
    def undeclared(self) -> dict[str, Rule]:
        """The rules that can only be asked how far an order breaks them."""
        return self._forms.undeclared

    @cached_property
    def fill_floor(self) -> Floor | None:
        """The least share of all demand to serve, as a rule, or None if none was asked for."""
        if not (share := self._forms.fill_rate):
            return None
        if share == 1 and self.demand.endless.any():
            message = "its demand has no upper end, so no order has fill rate 1. Ask for less."
            raise self.items.locate(InputError(message, None, int(self.demand.endless.argmax())))
        return Floor("fill rate", self.filled, share)

    def context(self, name: str, profit: Callable[[Floats], Any]) -> Context:
        """What the named rule may ask. ``profit`` gives the fuzzy profit of orders."""
        return Context(
            self._views.get(name) or self.items.view((), name),
            self.spending.total,
            self.spending.goods,
            lambda orders: total(self.filled.value(orders)),
            lambda orders: self.demand.credibility_law.cdf(orders + self.profit.stock),
            profit,
        )

    def useful(self, alpha: Number) -> Floats:
        """The most of each item worth searching, if demand stays in its cut at ``alpha``."""
        most = needed(self.demand, self.profit, self.spending, self.rules, alpha)
        most = floats(np.minimum(most, self.rules.affordable))
        for row in self.rules.rows:  # an item may be needed to make up for others
            owed = float(np.maximum(row.use, 0) @ most) - row.amount
            most = np.maximum(most, owed / np.where(row.use < 0, -row.use, np.inf))
        return floats(np.minimum(most, self.rules.affordable))

    @cached_property
    def _views(self) -> dict[str, Columns]:
        views = {}
        for name, rule in self.all_rules.items():
            if any(column.kind == "fuzzy" for column in rule.columns):
                raise PluginError(f"the rule {name!r} has a fuzzy column. Only a market can.")
            if not isinstance(rule, Budget):
                views[name] = self.items.view(rule.columns, f"the rule {name!r}")
                rule.check(views[name])
            if declares(rule, Counting):
                counted_form(rule, views[name])
        return views

    @cached_property
    def _forms(self) -> Forms:
        try:
            concave = self.sells_own_demand
            return forms_of(
                self.all_rules, self._views, self.items, self.spending, sales_are_concave=concave
            )
        except InputError as error:
            raise self.items.locate(error) from None

    def _profit(self) -> Profit | TracedProfit:
        if isinstance(self.market, Standard):
            return Profit(self.items, self.spending, self.demand)
        reader = f"the market {type(self.market).__name__}"
        columns = self.items.view(self.market.columns, reader)
        self.market.check(columns)
        fuzzy = [column for column in self.market.columns if column.kind == "fuzzy"]
        if layers := [self.items.fuzzy(column, reader) for column in fuzzy]:
            self.uncertain = DemandVector(joined([self.items.demand, *layers]), self.mapping)
        return TracedProfit(self.market, columns, self.spending, self.uncertain)

    def _require_finite_loss(self) -> None:
        if isinstance(self.profit, Profit) and not self.profit.penalised:
            return
        if boundless_level(self.conjunction, self.uncertain.size) > 0:
            self.require_finite_worst(
                "it has a shortage_cost and its demand has no upper end. Under this conjunction "
                "even an endless demand is possible, so the expected loss is infinite. Bound the "
                "demand, for example with the trapezoidal mapping."
            )

    def require_finite_worst(self, message: str) -> None:
        """Raise, with its index, at the first item whose loss has no end."""
        require(np.isfinite(self.worst(0.0).value(np.zeros(len(self.items)))), "demand", message)


def _as(kind: type[T], part: object) -> T:
    if isinstance(part, kind):
        return part
    word = kind.__name__.lower()
    if isinstance(part, str):
        raise InputError(
            f"a Model cannot look the {word} {part!r} up.",
            remedy="Give the object, or use open_search(problem).model.",
        )
    raise InputError(
        f"{part!r:.60} is not a {word}.", remedy=f"Give a name, or a {kind.__name__} object."
    )
