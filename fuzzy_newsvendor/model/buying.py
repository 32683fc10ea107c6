"""From a problem's rules to the forms that they declare, naming any that cannot hold together."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fuzzy_newsvendor.basics.checks import count, require
from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats, Number, clip, floats, is_set, ratio
from fuzzy_newsvendor.fuzzy.vector import DemandVector
from fuzzy_newsvendor.model.columns import Columns
from fuzzy_newsvendor.model.constraints import Count, Limit, Row, SpendCap
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.problem import Problem
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.model.quantities import Quantities
from fuzzy_newsvendor.model.rule import Counting, Linear, Rule, linear_form
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.spending import Spending
from fuzzy_newsvendor.model.standard_rules import (
    Budget,
    Held,
    LeastFillRate,
    ServiceLevel,
    SupplierMinimums,
)
from fuzzy_newsvendor.model.suppliers import Suppliers
from fuzzy_newsvendor.model.terms import SupplierTerms
from fuzzy_newsvendor.model.traced import TracedProfit


@dataclass
class Forms:
    """Rules, sorted by what they declare. ``undeclared`` ones can only give their excess."""

    levels: Floats
    limits: list[Limit] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    counts: list[Count] = field(default_factory=list)
    caps: list[SpendCap] = field(default_factory=list)
    terms: list[SupplierTerms] = field(default_factory=list)
    fill_rate: float = 0.0
    held: Held | None = None
    undeclared: dict[str, Rule] = field(default_factory=dict)

    @property
    def forced_by(self) -> str:
        if self.held is None:
            return "service levels"
        return "held quantities" + " and service levels" * is_set(self.levels)


def forms_of(
    rules: Mapping[str, Rule],
    views: Mapping[str, Columns],
    items: Items,
    spending: Spending,
    *,
    sales_are_concave: bool,
) -> Forms:
    forms = Forms(items.service_level)
    # A floor or a row needs an order that is known to meet it, and a solver to find that order.
    solvable = spending.flat or spending.pieces is not None
    # Without service levels or held quantities, to order nothing meets any supplier's terms.
    unforced = not any(isinstance(rule, ServiceLevel | Held) for rule in rules.values())
    for name, rule in rules.items():
        if isinstance(rule, Budget) and spending.flat:
            forms.limits.append(Limit(name, spending.last_unit, rule.amount))
        elif isinstance(rule, Budget):
            forms.caps.append(SpendCap(name, spending, rule.amount))
        elif isinstance(rule, SupplierMinimums) and (solvable or unforced):
            forms.terms.append(SupplierTerms(name, spending, rule.suppliers))
        elif isinstance(rule, ServiceLevel):
            forms.levels = np.maximum(forms.levels, rule.levels(items.service_level))
        elif isinstance(rule, Held):
            forms.held = rule
        elif isinstance(rule, LeastFillRate) and sales_are_concave and solvable:
            forms.fill_rate = max(forms.fill_rate, rule.share)
        elif isinstance(rule, Linear):
            uses, amounts = linear_form(rule, views[name])
            for at, (use, most) in enumerate(zip(uses, amounts.tolist(), strict=True), 1):
                label = name if len(uses) == 1 else f"{name} {at}"
                if use.min() >= 0 and most >= 0:
                    forms.limits.append(Limit(label, use, most))
                elif solvable:
                    forms.rows.append(Row(label, use, most))
                else:
                    forms.undeclared[name] = rule
        elif isinstance(rule, Counting):
            among, allowed = rule.counted(views[name])
            flags = np.broadcast_to(np.asarray(among, dtype=bool), len(items))
            weight = items.price + items.shortage_cost + 1e-9
            forms.counts.append(Count(name, flags, count(allowed, name, 0), weight))
        else:
            forms.undeclared[name] = rule
    return forms


def rules_of(
    problem: Problem,
    forms: Forms,
    demand: DemandVector,
    profit: Profit | TracedProfit,
    spending: Spending,
) -> Rules:
    """All but a floor on the fill rate. An error about one item carries its index."""
    lower, upper = _serving(forms.levels, problem.items, demand), problem.items.max_order
    if (quantities := _quantities(problem)) is not None:
        lower, upper = quantities.up(lower), quantities.down(upper)
    if forms.held is not None:
        lower, upper = _holding(forms.held, lower, upper, quantities)
    if lower.any():
        _require_affordable(forms, lower, upper)
    rules = Rules(
        lower,
        upper,
        tuple(forms.limits),
        quantities=quantities,
        rows=tuple(forms.rows),
        counts=tuple(forms.counts),
        caps=tuple(forms.caps),
        terms=tuple(forms.terms),
        forced_by=forms.forced_by,
    )
    if isinstance(profit, TracedProfit):
        # A floor on the fill rate may need all of demand, whatever the market thinks worth it.
        horizon = np.maximum(needed(demand, profit, spending, rules, 1e-13), _peak(demand, 1e-13))
        return replace(rules, horizon=horizon if quantities is None else quantities.up(horizon))
    _require_bounded(problem.items, rules, demand, profit, spending)
    if np.isinf(rules.affordable).any():
        rules = replace(rules, horizon=partial(needed, demand, profit, spending, rules, 1e-13))
    return rules


def needed(
    demand: DemandVector,
    profit: Profit | TracedProfit,
    spending: Spending,
    rules: Rules,
    alpha: Number,
) -> Floats:
    """The order past which nothing is gained, if demand stays in its cut at ``alpha``."""
    stock = profit.most(_peak(demand, alpha))
    most = floats(np.maximum(stock - profit.stock, rules.lower))
    if not spending.flat:
        most = np.maximum(most, spending.worth_reaching)
    if spending.suppliers is not None:
        most = _for_suppliers(most, profit, spending, spending.suppliers)
    if rules.quantities is None:
        return most
    return np.where(np.isinf(most), np.inf, rules.quantities.up(np.minimum(most, 1e200)))


def _for_suppliers(
    most: Floats, profit: Profit | TracedProfit, spending: Spending, suppliers: Suppliers
) -> Floats:
    """``most``, raised to what one item may have to make up of a minimum or of free delivery."""

    def worth(goods: Floats) -> Floats:
        money = suppliers.of_items(goods)
        quantity = spending.affordable(money + spending.fixed)
        return np.where((money > 0) & np.isfinite(quantity), quantity, 0.0)

    most = np.max([most, worth(suppliers.min_spend), suppliers.of_items(suppliers.min_units)], 0)
    offered = np.isfinite(suppliers.free_from) & (suppliers.delivery_cost > 0)
    free = worth(np.where(offered, suppliers.free_from, 0.0))
    if isinstance(profit, Profit) and spending.pieces is not None:
        # Units that cannot sell are bought only while they lose less than the delivery costs.
        loss = clip(profit.drop - profit.margin, 0.0, spending.last_unit)
        free = np.minimum(
            free, most + ratio(suppliers.of_items(suppliers.delivery_cost), loss, np.inf)
        )
    return floats(np.maximum(most, free))


def _peak(demand: DemandVector, alpha: Number) -> Floats:
    likely = demand.law.quantile(np.full(demand.size, 1 - alpha / 2))
    return floats(np.maximum(demand.cut(alpha)[1], likely))


def _holding(
    held: Held, lower: Floats, upper: Floats, quantities: Quantities | None
) -> tuple[Floats, Floats]:
    """The bounds, closed in on each held quantity."""
    at, order = list(held.positions), np.zeros(len(lower))
    order[at] = held.quantities
    if quantities is not None:
        message = "it is held at {:g}, but comes in multiples of {:g}. Hold one of those."
        require(~quantities.off_step(order), "pack_size", message, order, quantities.step)
        message = "it is held at {:g}, under its least order of {:g}. Hold that much, or 0."
        require(~quantities.under_minimum(order), "min_order", message, order, quantities.minimum)
        order = quantities.up(order)  # the very float that the optimizers reach
    message = "it is held at {:g}, over its largest order of {:g}. Hold less."
    require(order <= upper, "max_order", message, order, upper)
    lower, upper = np.array(lower), np.array(upper)
    lower[at] = upper[at] = order[at]
    return lower, upper


def _require_affordable(forms: Forms, lower: Floats, upper: Floats) -> None:
    message = (
        "its service level needs an order of {:g}, but its max_order allows {:g}. Lower the "
        "service level, or raise the max_order."
    )
    require(lower <= upper, "max_order", message, lower, upper)
    forced = forms.forced_by
    # Under price breaks a larger order can cost less, which only a solver can rule out.
    capped: list[Limit | SpendCap] = [cap for cap in forms.caps if cap.spending.pieces is None]
    for limit in (limit for limit in [*forms.limits, *capped] if not limit.holds(lower)):
        raise InputError(
            f"the {forced} need {float(limit.used(lower)):,.2f} of the {limit.name}, "
            f"which is only {limit.amount:,.2f}.",
            remedy="Lower them, or raise that limit.",
        )
    for one in (one for one in forms.counts if not one.holds(lower)):
        raise InputError(
            f"the {forced} need {one.used(lower):,.0f} items to be ordered, but the rule "
            f"{one.name!r} allows {one.amount:,}.",
            remedy="Lower them, or allow more items.",
        )


def _quantities(problem: Problem) -> Quantities | None:
    items = problem.items
    if not (problem.integer or is_set(items.pack_size) or is_set(items.min_order)):
        return None
    step = np.array(items.pack_size)
    if problem.integer:
        for at in np.flatnonzero(step != np.round(step)):  # packs of 2.5 come in fives
            from fractions import Fraction

            step[at] = Fraction(step[at]).limit_denominator(10**6).numerator
        step = np.maximum(step, 1)
    minimum = Quantities(step, np.zeros(len(step))).up(items.min_order)
    return Quantities(step, minimum)


def _serving(levels: Floats, items: Items, demand: DemandVector) -> Floats:
    """The least order with which demand is within the stock at the wanted credibility."""
    if not is_set(levels):
        return np.zeros(demand.size)
    low = demand.cut(2 * np.minimum(levels, 0.5))[0]
    stock = np.where(levels > 0.5, demand.cut(2 * np.minimum(1 - levels, 0.5), strict=True)[1], low)
    message = "its demand has no upper end, so no order has service level 1. Ask for less."
    require(np.isfinite(stock), "service_level", message)
    return floats(np.maximum(stock * (levels > 0) - items.on_hand, 0))


def _require_bounded(
    items: Items, rules: Rules, demand: DemandVector, profit: Profit, spending: Spending
) -> None:
    losing = profit.margin < profit.drop * (1 - 1e-12)
    if losing.all():
        return
    capped = np.isfinite(rules.affordable)
    message = (
        "salvage ({:g}) is above cost + leftover_cost ({:g}), so every extra unit makes money "
        "and the order is unbounded. Lower the salvage, or set a max_order."
    )
    outlay = spending.last_unit + items.leftover_cost
    require(capped | ~profit.resold, "salvage", message, items.salvage, outlay)
    message = (
        "an unsold unit loses nothing and demand has no upper end, so the order is unbounded. "
        "Raise the cost, lower the salvage, or set a max_order."
    )
    require(capped | losing | ~demand.endless, "salvage", message)
