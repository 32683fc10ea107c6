"""What any search needs to know and only a solver can show: that rules and targets can be met."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, listing
from fuzzy_newsvendor.basics.numerics import Floats, total
from fuzzy_newsvendor.fuzzy.forms.laws import TwoPoints
from fuzzy_newsvendor.model.constraints import Count, Floor, Limit, Row, SpendCap
from fuzzy_newsvendor.model.curves import Curve, PerItem, dents_of
from fuzzy_newsvendor.model.model import Model
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.suppliers import Suppliers
from fuzzy_newsvendor.model.terms import SupplierTerms
from fuzzy_newsvendor.optimizers.exact.continuous import concave
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.methods import maximise
from fuzzy_newsvendor.policies.base import Levelled

_FEW_NODES = 200
_TERMS = ("min_spend", "min_units", "max_spend")


def within_reach(policy: Levelled, model: Model) -> bool:
    """Whether the best case of some order may reach the policy's target."""
    curve = policy.curve_at(model, 0.0)
    if curve is None:
        return False
    if dents_of(curve):
        quick = replace(Effort.within(None), gap=1.0, nodes=0)
        return maximise(curve, all_rules(model), quick).bound >= policy.target
    if not isinstance(curve, Curve):
        most = np.maximum(model.useful(1e-3), model.rules.lower)
        orders = model.rules.fit(np.linspace(model.rules.lower, most, 33))
        return bool(total(curve.value(orders)).max() >= policy.target)
    found = concave.maximise(curve, model.rules.relaxed(), Effort.within(None))
    return found.bound >= policy.target


def good_order(curve: PerItem, model: Model) -> Floats:
    """An order near the best, found with a fixed effort so that a run can be repeated."""
    return maximise(curve, all_rules(model), replace(Effort.within(None), gap=1e-4, nodes=0)).order


def all_rules(model: Model) -> Rules:
    """With the floor on the fill rate, and an anchor that obeys them all, in any market."""
    if model.fill_floor is None and not model.rules.sides:
        return model.rules

    def build() -> Rules:
        rules = _anchored(model.rules)
        return rules if model.fill_floor is None else _with_fill_rate(rules, model.fill_floor)

    return model.remember(all_rules, build)


def _anchored(rules: Rules) -> Rules:
    if rules.allows(rules.lower):
        return rules
    effort = Effort.within(None)
    found = _small_order(rules, effort)
    if rules.allows(found.order):
        return replace(rules, witness=found.order)
    if found.bound > -np.inf:
        cause = f"no order was found in time that meets {_joined(_names(rules))}."
        raise InputError(cause, remedy="Loosen one of these rules.")
    conflict = _conflict(rules, effort)
    if conflict.terms:
        conflict = _fewest_terms(conflict, effort)
    *others, last = _names(conflict)
    if not others:
        raise InputError(f"no order can meet {last}.", remedy="Loosen that rule, or leave it out.")
    raise InputError(
        f"{_joined([*others, last])} cannot hold together.",
        remedy="Loosen one of them, or leave it out.",
    )


def _small_order(rules: Rules, effort: Effort) -> Optimum:
    """An allowed order of few units, whatever the market. Its bound is -inf if there is none."""
    from fuzzy_newsvendor.optimizers.exact.pieces import method as pieces

    zero = np.zeros(len(rules.lower))
    fewest_units = Curve(zero - 1, zero, TwoPoints(zero, zero, 1.0), 0.0, 0.0)
    # Small orders are tried first: far out, HiGHS cannot tell a little from nothing.
    for reach in (1.0, 1e2, 1e4):
        hurried = replace(effort, gap=0.05, nodes=_FEW_NODES)
        found = pieces.maximise(fewest_units, rules, hurried, reach=reach)
        if found.bound > -np.inf and not rules.allows(found.order):
            found = pieces.maximise(fewest_units, rules, replace(effort, gap=1e9), reach=reach)
        if found.bound > -np.inf:
            break
    return found


def _conflict(rules: Rules, effort: Effort) -> Rules:
    """Rules that no order meets, less each one without which there is still no order."""
    for index in reversed(range(len(list(_without_each(rules))))):
        fewer = list(_without_each(rules))[index]
        if not fewer.allows(fewer.lower) and _small_order(fewer, effort).bound == -np.inf:
            rules = fewer
    return rules


def _fewest_terms(rules: Rules, effort: Effort) -> Rules:
    """The same for suppliers' terms. They are dropped in halves, as there may be hundreds."""
    (terms,) = rules.terms

    def keeping(kept: list[tuple[int, str]]) -> Rules:
        return replace(rules, terms=(replace(terms, suppliers=_with_only(terms.suppliers, kept)),))

    kept = _stated(terms.suppliers)
    size = len(kept)
    while size > 1:
        size = (size + 1) // 2
        for start in reversed(range(0, len(kept), size)):
            fewer = keeping(rest := kept[:start] + kept[start + size :])
            if rest and not effort.expired and _small_order(fewer, effort).bound == -np.inf:
                kept = rest
    return keeping(kept)


def _stated(suppliers: Suppliers) -> list[tuple[int, str]]:
    """Each minimum and maximum, as its supplier's place and its name."""
    stated = np.array(
        [suppliers.min_spend > 0, suppliers.min_units > 0, suppliers.max_spend < np.inf]
    )
    return [(at, _TERMS[term]) for at, term in np.argwhere(stated.T).tolist()]


def _with_only(suppliers: Suppliers, kept: list[tuple[int, str]]) -> Suppliers:
    flags = np.zeros((len(_TERMS), len(suppliers.names)), dtype=bool)
    for at, term in kept:
        flags[_TERMS.index(term), at] = True
    fewer = copy(suppliers)
    fewer.min_spend, fewer.min_units = (
        suppliers.min_spend * flags[0],
        suppliers.min_units * flags[1],
    )
    fewer.max_spend = np.where(flags[2], suppliers.max_spend, np.inf)
    return fewer


def _without_each(rules: Rules) -> Iterator[Rules]:
    # Without its limits an item may have no horizon, and here none is needed but the breaks'.
    breaks = [cap.spending.worth_reaching for cap in rules.caps]
    horizon = np.max([rules.lower, *breaks], axis=0)
    rules = replace(
        rules, horizon=horizon if rules.quantities is None else rules.quantities.up(horizon)
    )
    yield from (rules.without(rule) for rule in rules.tying)
    yield replace(rules, lower=0 * rules.lower)
    yield replace(rules, upper=rules.upper + np.inf)
    yield replace(rules, quantities=None)


def _with_fill_rate(rules: Rules, floor: Floor) -> Rules:
    effort = Effort.within(None)
    found = maximise(floor.curve, rules, effort.content_with(1e-2))
    if not floor.holds(found.order):
        found = maximise(floor.curve, rules, effort)
    if not floor.holds(found.order):
        names = [f"the {limit.name}" for limit in rules.limits] + [*map(_name, rules.sides)]
        names += ["the items' max_order"] * bool((rules.upper < np.inf).any())
        verdict = "cannot be met" if found.bound < floor.amount else "was not reached in time"
        raise InputError(
            f"the fill rate {floor.amount:g} {verdict} within {_joined(names)}: the "
            f"most found is {int(10000.0 * floor.reached(found.order)) / 10000.0}.",
            remedy="Lower the fill rate, or loosen that limit.",
        )
    return rules.with_floor(floor, found.order)


def _names(rules: Rules) -> list[str]:
    own = {
        f"the {rules.forced_by}": rules.lower.any(),
        "the items' max_order" + " or held quantities" * ("held" in rules.forced_by): (
            rules.upper < np.inf
        ).any(),
        "the whole units, packs or minimum orders": rules.quantities is not None,
    }
    return [*map(_name, rules.tying), *(name for name, given in own.items() if given)]


def _name(rule: Limit | Floor | Row | Count | SpendCap | SupplierTerms) -> str:
    if isinstance(rule, SupplierTerms):
        terms = rule.suppliers
        amounts = dict(
            zip(_TERMS, (terms.min_spend, terms.min_units, terms.max_spend), strict=True)
        )
        named = [
            f"the {term} of {amounts[term][at]:,.10g} at {terms.listed[at].label}"
            for at, term in _stated(terms)
        ]
        return listing(named)
    if isinstance(rule, Row | Count):
        return f"the rule {rule.name!r}"
    if isinstance(rule, SpendCap) and rule.spending.delivered:
        return "the budget (which also pays for delivery)"
    return "the budget" if rule.name == "budget" else f"the limit {rule.name!r}"


def _joined(names: list[str]) -> str:
    return " and ".join([listing(names[:-1]), names[-1]] if len(names) > 1 else names)
