"""The sentences that explain a result."""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.policies.base import Policy, Separable


def on_figures(model: Model, profit: FuzzyProfit, faithful: bool) -> list[str]:
    notes = ["Credibility is not probability."]
    if len(model.items) > 1 and model.conjunction.levelwise:
        notes[0] += " Assured profit supposes that all items go badly together."
    if not model.conjunction.levelwise:
        notes.append(
            "Under this conjunction the items' expected profits, each taken alone, do not add up "
            "to the total."
        )
    if not faithful:
        notes.append(
            "The totals are the estimator's. Each item's own figure is the built-in profit, which "
            "the estimator does not declare itself equal to."
        )
    elif not profit.exact:
        how = "by fuzzy simulation" if profit.sampled else "on a grid"
        notes.append(f"The totals are estimates, made {how}; each item's own figure is exact.")
    if (hulled := model.hulled).any():
        names = listing((repr(model.items.name(int(at))) for at in np.flatnonzero(hulled)), 3)
        notes.append(
            f"The demand for {names} has more than one peak, and is read as if the gaps between "
            "them were filled. With a shortage cost that can overstate the good cases, so expected "
            "profit is an estimate, and may be too high."
        )
    if model.items.shortage_cost.any():
        notes.append(
            "With a shortage cost, expected profit takes whichever extreme of demand hurts more, "
            "so a small one may change nothing. By probability this order earns "
            f"{money(model.classical.value(profit.orders).sum())} on average; the classical "
            "policy maximises that."
        )
    if (resold := model.profit.resold).any():
        notes.append(
            f"The salvage of {model.items.name(int(np.argmax(resold)))!r} is above its cost, so "
            "even unsold units make money and only a limit holds its order back. Check the salvage."
        )
    return notes


def on_rules(model: Model, order: Floats) -> list[str]:
    try:
        rules = replace(model.rules, floors=(model.fill_floor,) if model.fill_floor else ())
    except InputError:  # rules that admit no best order do not stop an order from being priced
        return []
    faults = [] if rules.allows(order) else rules.broken(order, model.items.names)
    return [f"This order breaks a rule: {fault}." for fault in faults]


def on_target(credibility: float, proven: bool) -> list[str]:
    if credibility >= 1:
        return [
            "The target is trivial: this order earns it whatever the demand. Among the orders that "
            "do, the one with the most expected profit was sought."
        ]
    if credibility > 0:
        return []
    verdict = (
        "is out of reach for every order" if proven else "is out of reach for all orders tried"
    )
    return [f"The target {verdict}, so the order with the most expected profit was sought."]


def on_items(model: Model, policy: Policy, order: Floats, count: int) -> list[str]:
    """For each of the first ``count`` items, why it was left out or held back, or ""."""
    items, rules, none = model.items, model.rules, np.zeros(len(order))
    curve = (policy.curve(model) if isinstance(policy, Separable) else None) or model.expected
    out, pays = order == 0, curve.slope(none) > 0
    least = none if rules.quantities is None else rules.quantities.up(none + 1e-6)
    least_pays = (least <= 1e-6) | (curve.value(least) > curve.value(none))
    tight = [
        (
            out & (limit.used(order) + least * limit.use > 0.97 * limit.amount) & (limit.use > 0),
            limit.name,
        )
        for limit in rules.limits
    ]
    reasons = [
        (out & (items.max_order == 0), "left out: its max_order is 0"),
        (out & (rules.upper == 0), "left out: no allowed quantity fits its max_order"),
        (order == rules.upper, "at its max_order"),
        (~out & (order <= rules.lower), "raised to its service level"),
        (~out, ""),
        (items.price + items.shortage_cost < items.cost, "left out: its price is below its cost"),
        (model.profit.margin <= 0, "left out: its price only covers its cost"),
        (~pays & (items.on_hand > 0), "left out: the stock on hand is enough"),
        (~pays, "left out: it is too likely to go unsold"),
        (~least_pays, "left out: its smallest order would lose money"),
        *(
            (least * one.use > one.amount, f"left out: its smallest order is over the {one.name}")
            for one in rules.limits
        ),
        *(
            ((one.use > 0) & (one.amount == 0), f"left out: the {one.name} is 0")
            for one in rules.limits
        ),
        *((applies, f"left out: the {name} earns more on other items") for applies, name in tight),
        (out, "left out: it did not improve the goal"),
    ]
    first = np.argmax([applies[:count] for applies, _ in reasons], axis=0)
    remarks = [reasons[reason][1] for reason in first]
    for at in np.flatnonzero((items.pack_size > 1)[:count] & ~out[:count]).tolist():
        packs = f"{order[at] / items.pack_size[at]:,.0f} × {items.pack_size[at]:g}"
        remarks[at] = f"{packs}, {remarks[at]}" if remarks[at] else packs
    return remarks
