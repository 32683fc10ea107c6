"""Where price breaks, fixed costs and suppliers' terms explain a quantity.

Each reason is a claim about another order, and is given only if pricing that order bears it out.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats, ratio, total
from fuzzy_newsvendor.model.suppliers import Suppliers, reaches
from fuzzy_newsvendor.solving.alone import Alone

_ROUNDING = 1e-9
_CELLS_TO_TRY = 100_000
"""To make room for a supplier prices whole orders, so only this many suppliers × items try it."""


def on_terms(alone: Alone, order: Floats) -> dict[int, str]:
    """The reasons, by the items' positions."""
    found = dict(_for_a_price(alone, order))
    if (suppliers := alone.model.spending.suppliers) is not None:
        found |= _for_a_threshold(alone, suppliers, order)
        found |= _on_idle_suppliers(alone, suppliers, order)
    return found


def supplier_pays(alone: Alone, order: Floats) -> Flags:
    """Whether each item's supplier, if any, is ordered from, or would pay with money to spare."""
    if (suppliers := alone.model.spending.suppliers) is None:
        return np.ones(len(order), dtype=bool)
    shut = (suppliers.sums(order) == 0) & ~_worth_opening(alone, suppliers)
    return np.asarray(suppliers.of_items(floats(shut)) == 0)


def _worth_opening(alone: Alone, suppliers: Suppliers) -> Flags:
    """Whether a supplier's paying items, topped up to its minimums, earn more than its delivery."""
    rules, wished = alone.model.rules, alone.wished
    for terms in rules.terms:
        share = suppliers.of_items(np.minimum(terms.progress(wished), 1))
        wished = np.minimum(alone.up(ratio(wished, share)), rules.upper)
    due = suppliers.deliveries(suppliers.sums(alone.model.spending.goods(wished)))
    return suppliers.sums(alone.gain(wished)) > alone.paid * due


def _for_a_price(alone: Alone, order: Floats) -> Iterator[tuple[int, str]]:
    """The last pack reaches a break and pays, and at the price before the break it would not."""
    less = alone.less(order)
    adds, pays = alone.takings(order) - alone.takings(less), alone.gain(order) > alone.gain(less)
    before = price = floats(alone.pieces[0].unit)
    reached = np.zeros(len(order), dtype=bool)
    for start, base, unit in alone.pieces[1:]:
        all_units = base == alone.model.spending.fixed
        reached |= (less < start) & (start <= order) & all_units
        before, price = np.where(start <= less, unit, before), np.where(start <= order, unit, price)
    if (reached := reached & pays & (price < before)).any():
        cost = before * (order - less)
        forgone = alone.paid * cost + _elsewhere(alone, order, cost, (order > 0) & ~reached)
        for at in _where(reached & (adds < forgone * (1 - _ROUNDING))):
            yield at, f"raised to {_amount(order[at])} for the price {_price(price[at])}"


def _elsewhere(alone: Alone, order: Floats, money: Floats, among: Flags) -> Floats:
    """What each sum would gain as the next pack of another item, if only the budget forbids it."""
    model, rules = alone.model, alone.model.rules
    if not rules.caps or rules.limits or rules.rows or model.undeclared:
        return 0 * money
    more = alone.more(order)
    cost = model.spending.own(more) - model.spending.own(order)
    among = (
        among & (more <= rules.upper) & (cost > rules.caps[0].amount - rules.caps[0].used(order))
    )
    if (terms := model.spending.suppliers) is not None:
        room = terms.max_spend - terms.sums(model.spending.goods(order))
        among &= (terms.owner < 0) | (cost <= terms.of_items(room))
    turn = np.argsort(cost)
    gains = np.append(0.0, ((alone.gain(more) - alone.gain(order)) * among)[turn])
    return floats(np.maximum.accumulate(gains)[np.searchsorted(cost[turn], money, side="right")])


def _for_a_threshold(
    alone: Alone, suppliers: Suppliers, order: Floats
) -> Iterator[tuple[int, str]]:
    """The item would earn more with less, but with any less its supplier's threshold is missed."""
    spending, less, own = alone.model.spending, alone.less(order), suppliers.of_items
    goods = spending.goods(order)
    now = own(suppliers.sums(goods))
    then, units = now - goods + spending.goods(less), own(suppliers.sums(order)) - order + less
    loses = (alone.gain(less) > alone.gain(order) + _ROUNDING * goods) & (then > _ROUNDING * now)
    free = own(suppliers.free_from)
    if (for_delivery := loses & reaches(now, free) & ~reaches(then, free)).any():
        wished = alone.best_within(alone.model.rules.lower, order)
        loss = (alone.gain(wished) - alone.gain(order)) * for_delivery
        saved = suppliers.sums(loss) < alone.paid * suppliers.delivery_cost
        for at in _where(for_delivery & (own(floats(saved)) > 0) & (wished < order)):
            yield at, f"{_amount(order[at] - wished[at])} more for free delivery"
    for left, least, unit in (
        (units, suppliers.min_units, " units"),
        (then, suppliers.min_spend, ""),
    ):
        for at in _where(loses & ~reaches(left, own(least))):
            owner = suppliers.owner[at]
            minimum = f"{suppliers.names[owner]}'s minimum of {_amount(least[owner])}{unit}"
            yield at, f"raised to reach {minimum}"


def _on_idle_suppliers(
    alone: Alone, suppliers: Suppliers, order: Floats
) -> Iterator[tuple[int, str]]:
    """Only for the items that would pay on their own."""
    model = alone.model
    if not (idle := suppliers.sums(order) == 0).any():
        return
    wished, pays = alone.wished, alone.wished > 0
    gains = suppliers.sums(alone.best_gain * pays)
    due = suppliers.deliveries(suppliers.sums(model.spending.goods(wished)))
    budget = np.inf if model.problem.budget is None else model.problem.budget
    plainly, tries = _plainly_in_the_way(alone, suppliers), _CELLS_TO_TRY // len(order)
    for one in _where(idle & (gains > 0)):
        own, least = suppliers.owner == one, suppliers.min_spend[one]
        delivered = min(least + suppliers.delivery_cost[one], max(least, suppliers.free_from[one]))
        if least > budget:
            why = f"its minimum of {_amount(least)} is over the budget"
        elif least and delivered > budget:
            why = f"with delivery, its minimum of {_amount(least)} is over the budget"
        elif gains[one] <= alone.paid * due[one]:
            why = f"its delivery of {_amount(due[one])} doesn't pay"
        elif plainly[:, one].any():
            why = _does_not_pay(suppliers, one, spend=plainly[0, one])
        elif tries > 0 and (least or suppliers.min_units[one]):
            tries -= 1
            why = _minimum_in_the_way(alone, one, order, wished * own)
        else:
            why = ""
        for at in _where(own & pays) if why else ():
            yield at, f"nothing from {suppliers.names[one]}: {why}"


def _plainly_in_the_way(alone: Alone, suppliers: Suppliers) -> Flags:
    """(2, s): the best order misses min_spend or min_units, and topped up it loses money."""
    short = suppliers.shortfalls(alone.model.spending.goods(alone.wished), alone.wished) > 0
    return np.asarray(short[:2] & ~_worth_opening(alone, suppliers))


def _minimum_in_the_way(alone: Alone, one: int, order: Floats, wished: Floats) -> str:
    """With room made for it, an order under the minimum improves the plan, and one at it not."""
    model, rules = alone.model, alone.model.rules
    if not rules.terms or model.undeclared:
        return ""
    terms = rules.terms[0]
    suppliers, others = terms.suppliers, rules.without(terms)

    def better(orders: Floats) -> Flags:
        now = total(alone.score.value(order))
        allowed = others.allows(orders) & np.delete(terms.met(orders), one, axis=-1).all(axis=-1)
        if model.fill_floor is not None:
            allowed &= model.fill_floor.holds(orders)
        return allowed & (total(alone.score.value(orders)) > now + _ROUNDING * abs(now))

    trials = alone.down(wished * floats([[1], [0.75], [0.5], [0.25]]))
    tried = np.vstack([order + trials, others.fit(order + trials)])
    missed = terms.shortfalls(tried)[:2, better(tried), one] > 0
    enough = alone.up(wished / min(terms.progress(wished)[one] or 1, 1))
    topped = replace(rules, floors=()).fit(order + enough)
    if not missed.size or not missed.any(axis=0).all() or (terms.holds(topped) & better(topped)):
        return ""
    return _does_not_pay(suppliers, one, spend=bool(missed[0].any()))


def _does_not_pay(suppliers: Suppliers, one: int, *, spend: bool) -> str:
    if spend:
        return f"its minimum of {_amount(suppliers.min_spend[one])} doesn't pay"
    return f"its minimum of {_amount(suppliers.min_units[one])} units doesn't pay"


def _where(flags: Flags) -> list[int]:
    return np.flatnonzero(flags).tolist()


def _amount(value: float) -> str:
    return f"{value:,.2f}".removesuffix(".00") if value >= 0.005 else f"{value:.1g}"


def _price(value: float) -> str:
    return f"{value:,.2f}" if round(value, 2) == value else f"{value:,.6g}"
