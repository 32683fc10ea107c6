"""The score and every rule in one form: a sum over items that is concave within each offer."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, Number, floats, total
from fuzzy_newsvendor.fuzzy.forms.laws import pick
from fuzzy_newsvendor.model.constraints import Count, Floor, Limit, Row, SpendCap
from fuzzy_newsvendor.model.curves import Curve, Dented, PerItem, dents_of, terms_of
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.terms import SupplierTerms
from fuzzy_newsvendor.optimizers.exact.duality.lagrangian import Blend
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Concave
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.stretches import Stretches


@dataclass(frozen=True)
class Sum:
    """constant + Σ over items of curves(q) + per_unit · q + per_item · ordered + per_spend · spend.

    A rule's sum is its slack: the rule holds where that is not negative. Spend includes
    delivery, which only ``at`` counts, as it is no one item's. Any ``dents`` are taken off, as
    the lines that they are on each stretch.
    """

    curves: tuple[Curve, ...] = ()
    per_unit: Number = 0.0
    per_item: Number = 0.0
    per_spend: float = 0.0
    constant: float = 0.0
    dents: Floats | None = None

    @classmethod
    def of_score(cls, score: PerItem, stretches: Stretches | None = None) -> "Sum":
        """Without ``stretches`` it has no dents, and so is a bound on the score."""
        terms, paid, _ = terms_of(score)
        hulls = [(weight, one.hull if isinstance(one, Dented) else one) for weight, one in terms]
        curves = [curve.times(weight) for weight, curve in hulls if isinstance(curve, Curve)]
        assert len(curves) == len(terms), "only closed forms can be priced"
        lines = [by * stretches.lines(dent) for by, dent in dents_of(score)] if stretches else []
        return cls(_merged(curves), per_spend=-paid, dents=_added(lines))

    @classmethod
    def of_rule(
        cls, rule: Limit | Floor | Row | Count | SpendCap, stretches: Stretches | None = None
    ) -> "Sum":
        if isinstance(rule, Floor):
            return replace(cls.of_score(rule.curve, stretches), constant=-rule.amount)
        if isinstance(rule, Count):
            return cls(per_item=-floats(rule.among), constant=rule.amount)
        if isinstance(rule, SpendCap):
            return cls(per_spend=-1.0, constant=rule.amount)
        return cls(per_unit=-rule.use, constant=rule.amount)

    @classmethod
    def weighted(cls, weights: Floats, sums: Iterable["Sum"]) -> "Sum":
        """No weight may be negative, or the result would not be concave."""
        pairs = [pair for pair in zip(weights.tolist(), sums, strict=True) if pair[0]]
        return cls(
            _merged([curve.times(weight) for weight, one in pairs for curve in one.curves]),
            sum(weight * one.per_unit for weight, one in pairs),
            sum(weight * one.per_item for weight, one in pairs),
            sum(weight * one.per_spend for weight, one in pairs),
            sum(weight * one.constant for weight, one in pairs),
            _added([weight * one.dents for weight, one in pairs if one.dents is not None]),
        )

    @cached_property
    def curve(self) -> Concave | None:
        if len(self.curves) > 1:
            return Blend([(1.0, curve) for curve in self.curves])
        return self.curves[0] if self.curves else None

    def fixed(self, offers: Offers) -> Floats:
        """What taking each offer adds, whatever the quantity."""
        fixed = floats(self.per_item * offers.ordered + self.per_spend * offers.base)
        return fixed if self.dents is None else fixed - _on(offers, self.dents[0])

    def rate(self, offers: Offers) -> Floats:
        """What each unit of an offer adds, apart from the curves."""
        rate = self.per_unit + self.per_spend * offers.unit
        return rate if self.dents is None else rate - _on(offers, self.dents[1])

    def each(self, offers: Offers, quantity: Floats) -> Floats:
        """The items' parts, without the constant, for quantities bought on these offers."""
        straight = self.fixed(offers) + self.rate(offers) * quantity
        return straight if self.curve is None else straight + self.curve.value(quantity)

    def at(self, chosen: Offers, order: Floats) -> float:
        """The whole sum. What is only a rounding error away from zero is zero."""
        parts = self.each(chosen, order)
        value = float(total(parts)) + self.constant
        if (deals := chosen.deals) is not None and self.per_spend:
            state = deals.state(deals.sums(chosen.goods(order)))
            value += self.per_spend * float(np.choose(state, deals.charge).sum())
        return value if abs(value) > 5e-14 * float(total(np.abs(parts))) else 0.0

    def best(self, offers: Offers) -> Floats:
        """The best quantity of each offer. In packs, it is next to the best of any size."""
        rate = self.rate(offers)
        if self.curve is None:
            return np.where(rate > 0, offers.most, offers.least)
        free = self.curve.demanded(-rate, offers.least, offers.most)
        if not offers.step.any():
            return free
        down, up = offers.quantities.down(free), offers.quantities.up(free)
        gain = self.curve.value(up) - self.curve.value(down) + rate * (up - down)
        return np.where(gain > 0, up, down)

    def take(self, items: Indices) -> "Sum":
        return replace(
            self,
            curves=tuple(curve.take(items) for curve in self.curves),
            per_unit=pick(self.per_unit, items),
            per_item=pick(self.per_item, items),
            dents=None if self.dents is None else self.dents[..., items],
        )

    def tightened(self, offers: Offers) -> "Sum":
        """If every offer's cost is a multiple of 0.06, a budget of 100 is really one of 99.96."""
        rate = self.rate(offers) * offers.open
        if self.curves or (rate * (offers.step == 0)).any():
            return self
        ticks = 1e4 * np.abs([rate * offers.step, self.fixed(offers) * offers.open])
        if offers.deals is not None:
            ticks = np.append(ticks, 1e4 * abs(self.per_spend) * offers.deals.charge)
        whole = np.round(ticks)
        if not (0 < whole.max() < 2**53 and np.allclose(ticks, whole, rtol=1e-13, atol=0)):
            return self
        tick = int(np.gcd.reduce(whole.astype(np.int64), axis=None)) / 1e4
        count = self.constant / tick
        reachable = float(np.floor(count + 1e-6 + 1e-9 * abs(count))) * tick
        return replace(self, constant=min(reachable, self.constant))


def priced_rules(rules: Rules) -> list[Limit | Floor | Row | Count | SpendCap]:
    """The rules that each have one price: all that tie items together but suppliers' terms."""
    return [rule for rule in rules.tying if not isinstance(rule, SupplierTerms)]


def before_delivery(score: PerItem, orders: Floats) -> Floats:
    """The items' parts without their shares of delivery, which depend on other items."""
    _, paid, spending = terms_of(score)
    if spending is None or not spending.delivered:
        return score.value(orders)
    return score.value(orders) + paid * (spending.each(orders) - spending.own(orders))


def _on(offers: Offers, table: Floats) -> Floats:
    """From a table (stretches, n), each offer's entry."""
    return floats(table[offers.stretch, np.arange(table.shape[1])])


def _added(tables: list[Floats]) -> Floats | None:
    return floats(np.sum(tables, axis=0)) if tables else None


def _merged(curves: list[Curve]) -> tuple[Curve, ...]:
    """Curves with one law add up to one curve, whose best quantity has a closed form."""
    merged: dict[tuple[int, int], Curve] = {}
    for curve in curves:
        key = id(curve.law), id(curve.stock)
        merged[key] = merged[key].plus(1.0, curve) if key in merged else curve
    return tuple(merged.values())
