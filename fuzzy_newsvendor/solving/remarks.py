"""Why each item was left out or held back. A reason is given only where the model shows it."""

from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.capabilities import declares
from fuzzy_newsvendor.basics.numerics import Flags, Floats
from fuzzy_newsvendor.model.constraints import Limit, SpendCap
from fuzzy_newsvendor.model.curves import Curve, Dented
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.policies.base import Policy, Separable

if TYPE_CHECKING:
    from fuzzy_newsvendor.solving.alone import Alone

Reasons: TypeAlias = list[tuple[Flags, str]]


def on_items(model: Model, policy: Policy, order: Floats, count: int) -> list[str]:
    """A few words, or "", for each of the first ``count`` items."""
    items, rules, out = model.items, model.rules, order == 0
    own = policy.curve(model) if declares(policy, Separable) else None
    curve = own or model.expected
    priced = not model.spending.flat or model.spending.suppliers is not None
    known = model.concave and model.spending.pieces is not None
    alone, by_terms = None, {}
    if own is not None and priced and known:
        from fuzzy_newsvendor.solving.alone import Alone
        from fuzzy_newsvendor.solving.terms_remarks import on_terms

        alone = Alone(model, own)
        by_terms = on_terms(alone, order)
    least = 0 * order if rules.quantities is None else rules.quantities.up(0 * order + 1e-6)
    held = np.zeros(len(order), dtype=bool)
    held[[items.positions[name] for name in model.problem.hold]] = True
    reasons = [
        (held, "held as given"),
        (out & (items.max_order == 0), "left out: its max_order is 0"),
        (out & (rules.upper == 0), "left out: no allowed quantity fits its max_order"),
        (order == rules.upper, "at its max_order"),
        (~out & (order <= rules.lower), "raised to its service level"),
    ]
    plain = len(reasons)
    reasons.append((~out, ""))
    if isinstance(curve, Curve):
        reasons += _not_paying(model, curve, least)
    elif isinstance(curve, Dented):  # no order adds more than its hull says, if none has no dent
        clear = curve.dent.depth(0 * order) == 0
        reasons += [(clear & so, why) for so, why in _not_paying(model, curve.hull, least)]
    elif alone is not None and out[:count].any():
        reasons += _not_paying_its_tariff(alone, order)
    reasons += _crowded_out(model, order, least, pays=isinstance(curve, Curve))
    reasons.append((out, "left out: it did not improve the goal"))
    first = np.argmax([applies[:count] for applies, _ in reasons], axis=0)
    remarks = [reasons[reason][1] for reason in first]
    for at, reason in by_terms.items():
        if at < count and first[at] >= plain:
            remarks[at] = reason
    for at in np.flatnonzero((items.pack_size > 1)[:count] & ~out[:count]).tolist():
        packs = _packs(order[at], items.pack_size[at])
        remarks[at] = f"{packs}, {remarks[at]}" if remarks[at] else packs
    return remarks


def _packs(quantity: float, size: float) -> str:
    count = f"{quantity / size:,.0f}"
    return f"{count} pack{'s' * (count != '1')} of {size:,.10g}"


def _not_paying(model: Model, curve: Curve, least: Floats) -> Reasons:
    items, none = model.items, 0 * least
    pays = curve.slope(none) > 0
    least_pays = (least <= 1e-6) | (curve.value(least) > curve.value(none))
    plain = isinstance(model.expected, Curve | Dented)  # the standard market, at flat costs
    margin = items.price + items.shortage_cost - items.cost
    return [
        (plain & (margin < 0), "left out: its price is below its cost"),
        (plain & (margin == 0), "left out: its price only covers its cost"),
        (~pays & (items.on_hand > 0), "left out: the stock on hand is enough"),
        (~pays, "left out: it is too likely to go unsold"),
        (~least_pays, "left out: its smallest order would lose money"),
    ]


def _not_paying_its_tariff(alone: "Alone", order: Floats) -> Reasons:
    from fuzzy_newsvendor.solving.terms_remarks import supplier_pays

    model, none = alone.model, 0 * order
    items, spending = model.items, model.spending
    cheapest = np.min([np.where(np.isfinite(at), unit, np.inf) for at, _, unit in alone.pieces], 0)
    loses = alone.best_gain <= 0
    covers_goods = alone.best_gain + alone.paid * spending.fixed > 0
    first_pays = alone.takings(none + 1e-6) - alone.takings(none) > alone.paid * cheapest * 1e-6
    margin = items.price + items.shortage_cost - cheapest
    plain = loses & isinstance(model.profit, Profit)
    reasons = [
        (loses & covers_goods, "left out: its fixed cost doesn't pay"),
        (plain & (margin < 0), "left out: its price is below its cost"),
        (plain & (margin == 0), "left out: its price only covers its cost"),
        (loses & ~first_pays & (items.on_hand > 0), "left out: the stock on hand is enough"),
        (loses & ~first_pays, "left out: it is too likely to go unsold"),
        (loses, "left out: every allowed quantity would lose money"),
    ]
    for cap in model.rules.caps:
        dear = spending.affordable(cap.amount) < alone.least
        reasons.append((dear, f"left out: its smallest order is over the {cap.name}"))
    if not (model.rules.rows or model.rules.counts or model.undeclared):
        capped: list[Limit | SpendCap] = [*model.rules.caps, *model.rules.limits]
        for one in capped:
            wanted = one.each(alone.best) * supplier_pays(alone, order)
            tight = (one.used(order) + wanted > one.amount) & (wanted > 0) & (one.used(order) > 0)
            reasons.append((tight, f"left out: the {one.name} earns more on other items"))
    return reasons


def _crowded_out(model: Model, order: Floats, least: Floats, *, pays: bool) -> Reasons:
    """``pays`` says that the items which come this far are known to pay on their own."""
    rules = model.rules
    reasons: Reasons = []
    for one in rules.limits:
        reasons.append(
            (least * one.use > one.amount, f"left out: its smallest order is over the {one.name}")
        )
    for one in rules.limits:
        reasons.append(((one.use > 0) & (one.amount == 0), f"left out: the {one.name} is 0"))
    for count in rules.counts:
        full = count.among & (count.excess(order) >= 0)
        reasons.append((full, f"left out: only {count.amount:,} may be ordered"))
    for one in rules.limits if pays and not (rules.rows or model.undeclared) else ():
        tight = (one.used(order) + least * one.use > 0.97 * one.amount) & (one.use > 0)
        reasons.append((tight, f"left out: the {one.name} earns more on other items"))
    return reasons
