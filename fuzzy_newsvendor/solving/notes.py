"""The sentences that explain a result."""

import re
from collections import Counter
from dataclasses import replace
from heapq import nsmallest
from textwrap import shorten

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.summary import money
from fuzzy_newsvendor.credibility.base import FuzzyProfit
from fuzzy_newsvendor.model.items import Items
from fuzzy_newsvendor.model.market import Standard
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.profit import Profit
from fuzzy_newsvendor.optimizers.misses import Misses

_MOST_WORDINGS = 8


def on_figures(model: Model, profit: FuzzyProfit, faithful: bool) -> list[str]:
    notes = ["Credibility is not probability."]
    if len(model.items) > 1 and model.conjunction.levelwise:
        notes[0] += " Assured profit supposes that all items go badly together."
    notes += on_wording(model.items)
    if not isinstance(model.market, Standard):
        notes.append(model.market.sentence() or f"The market is {type(model.market).__name__}.")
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
        own = (
            "each item's own figure is exact"
            if model.cuts_known
            else "so are the items' own figures, which need not add up to them"
        )
        notes.append(f"The totals are estimates, made {how}; {own}.")
    elif not model.conjunction.levelwise and len(model.items) > 1:
        notes.append("Under this conjunction the items' own figures need not add up to the totals.")
    if (hulled := model.hulled).any():
        names = listing((repr(model.items.name(int(at))) for at in np.flatnonzero(hulled)), 3)
        notes.append(
            f"The demand for {names} has more than one peak, and is read as if the gaps between "
            "them were filled. With a shortage cost that can overstate the good cases, so expected "
            "profit is an estimate, and may be too high."
        )
    if not isinstance(model.profit, Profit):
        return notes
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


def on_wording(items: Items) -> list[str]:
    """What stated demands became. A long plan shows one of each kind before a second of any."""
    seen: Counter[str] = Counter()
    turns = []
    for at, one in items.wording.items():
        seen[kind := re.sub(r"[\d.,]+", "", one.stated)] += 1
        turns.append((seen[kind], at))
    notes = [
        f"Demand for {items.name(at)!r}: {shorten(items.wording[at].stated, 240)} became "
        f"{shorten(items.wording[at].shape, 120)}."
        for at in sorted(at for _, at in nsmallest(_MOST_WORDINGS, turns))
    ]
    if more := len(turns) - len(notes):
        notes.append(f"The plan's JSON says the same of {more:,} more, under 'demand_as_read'.")
    return notes


def on_rules(model: Model, misses: Misses, order: Floats) -> list[str]:
    try:
        rules = replace(model.rules, floors=(model.fill_floor,) if model.fill_floor else ())
    except InputError:  # rules that admit no best order do not stop an order from being priced
        return []
    faults = [] if rules.allows(order) else rules.broken(order, model.items.names)
    return [f"This order breaks a rule: {fault}." for fault in faults + misses.broken(order)]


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
