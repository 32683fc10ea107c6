"""From an order near the best to a better one."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, Indices, clip, floats, total
from fuzzy_newsvendor.model.constraints import Limit
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.packs import discrete
from fuzzy_newsvendor.optimizers.exact.pieces.deals import NEARLY, NONE
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.prices import Relaxation, best_mix, relax
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum, priced_rules

_PASSES = 6
_AIMS = 5


def aimed_inside(
    sums: Sequence[Sum], offers: Offers, relaxed: Relaxation, effort: Effort
) -> Floats:
    """Orders (k, n). If each mixed column breaks some rule, price rules that are a bit tighter."""
    margins, aimed = np.zeros(len(sums)), relaxed
    for _ in range(_AIMS):
        if aimed.shares is None:
            break
        slack = (aimed.table[aimed.shares > 0] + margins)[:, 1:]
        if (slack >= 0).all(axis=1).any():
            break
        margins[1:] = 2 * margins[1:] + np.maximum(-slack, 0).max(axis=0)
        tighter = [
            replace(one, constant=one.constant - by) for one, by in zip(sums, margins, strict=True)
        ]
        aimed = relax(tighter, offers, effort, start=relaxed.prices, gap=1e-8)
    return aimed.mixed


def filled(sums: Sequence[Sum], offers: Offers, relaxed: Relaxation, order: Floats) -> Floats:
    """Use up an allowed order's slack greedily, by the moves that gain most for what they take.

    A move takes one item to its best quantity on some offer, or a pack up or down on its own.
    """
    order, shape = order.copy(), offers.open.shape
    for _ in range(_PASSES):
        near = offers.quantities.nearest(order + np.array([[-1], [1]]) * offers.step)
        wanted = np.stack(np.broadcast_arrays(relaxed.priced.quantities, *near))
        moves = clip(wanted, offers.least, offers.most)
        chosen = offers.chosen(offers.holding(order))
        slack = floats([one.at(chosen, order) for one in sums[1:]])
        change = np.stack([one.each(offers, moves) - one.each(chosen, order) for one in sums], -1)
        useful = offers.open & (change[..., 0] > 0) & (change[..., 1:] + slack >= 0).all(axis=-1)
        if not useful.any():
            break
        items, quantities, change = np.flatnonzero(useful) % shape[1], moves[useful], change[useful]
        moved, kept = set(), _keeps_terms(offers, order, moves, useful)
        for at in np.argsort(-(change[:, 1:] @ relaxed.prices) / change[:, 0], kind="stable"):
            if items[at] not in moved and (slack + change[at, 1:] >= 0).all() and kept(at):
                moved.add(items[at])
                order[items[at]], slack = quantities[at], slack + change[at, 1:]
    return order


def _keeps_terms(
    offers: Offers, order: Floats, moves: Floats, useful: Flags
) -> Callable[[int], bool]:
    """Says whether a useful move leaves its supplier in its state, and if so counts it as made."""
    if (deals := offers.deals) is None:
        return lambda _: True
    goods, units = offers.totals(order)
    state = deals.state(goods)
    least, fewest = np.choose(state, deals.least), np.choose(state, deals.units)
    most = np.where(state == NONE, 0.0, deals.most)
    before = offers.chosen(offers.holding(order)).goods(order)
    dearer, more = (offers.goods(moves) - before)[useful], (moves - order)[useful]
    owners = np.broadcast_to(deals.owner, moves.shape)[useful]

    def kept(at: int) -> bool:
        own = owners[at]
        spent, count = goods[own] + dearer[at], units[own] + more[at]
        if not (least[own] <= spent <= most[own] and count >= fewest[own]):
            return False
        goods[own], units[own] = spent, count
        return True

    return kept


def in_packs_on_terms(
    sums: Sequence[Sum], offers: Offers, order: Floats, effort: Effort
) -> Floats | None:
    """The knapsack on an order's offers. A supplier whose terms it upsets keeps its quantities."""
    deals = offers.deals
    assert deals is not None
    goods, units = offers.totals(order)
    if not np.isfinite(due := deals.due(goods, units)).all():
        return None
    paying = [replace(one, constant=one.constant + one.per_spend * due.sum()) for one in sums]
    chosen, held = offers.chosen(offers.holding(order)), goods == 0
    for _ in range(_PASSES):
        if (found := in_packs(paying, chosen.pinned(order, held[deals.owner]), effort)) is None:
            return None
        if not (upset := deals.due(*offers.totals(found.order)) > due).any():
            return found.order
        held |= upset
    return None


def in_packs(sums: Sequence[Sum], chosen: Offers, effort: Effort) -> Optimum | None:
    """On one offer an item, what is left is often a knapsack under one limit. None if it is not."""
    score, *slacks = sums
    if len(score.curves) != 1 or not chosen.step.all():
        return None
    limits = []
    for slack in slacks:
        use, amount = -slack.rate(chosen), slack.constant + float(total(slack.fixed(chosen)))
        limit = Limit("", use, amount + 1e-14 * abs(slack.constant))
        if slack.curves or use.min() < 0 or not limit.holds(chosen.least):
            return None
        if not limit.holds(chosen.most):
            limits.append(limit)
    if len(limits) > 1:
        return None
    (takings,) = score.curves
    margin, offset = takings.margin + score.rate(chosen), takings.offset + score.fixed(chosen)
    rules = Rules(chosen.least, chosen.most, tuple(limits), quantities=chosen.quantities)
    quick = replace(effort, gap=effort.gap / 2, nodes=0, target=None)
    return discrete.maximise(replace(takings, margin=margin, offset=offset), rules, quick)


def polished(
    sums: Sequence[Sum],
    offers: Offers,
    rules: Rules,
    choice: Indices,
    order: Floats,
    effort: Effort,
) -> tuple[Floats, Floats]:
    """The best amounts, on the chosen offers and with the order's packs, and the rules' prices.

    What is left is concave, so a mix of columns is itself an order, and as good as the mix says.
    It is not allowed if these offers and packs leave no way to obey the rules.
    """
    kept = offers.only(choice).pinned(order, offers.step > 0)
    known: Floats | None = order
    if (deals := offers.deals) is not None:
        goods, units = deals.sums(offers.chosen(choice).goods(order)), deals.sums(order)
        state = deals.state(goods, NEARLY)
        kept = replace(kept, deals=deals.only(state))
        if (deals.due(goods, units) != np.choose(state, deals.charge)).any():
            known = None
    relaxed = relax(sums, kept, effort, known=known, gap=1e-12)
    chosen, table = kept.chosen(choice), relaxed.table.copy()
    for margin in (1e-13, 1e-11, 1e-9, 0.0):
        if (shares := best_mix(table)[0]) is None:
            break
        order = clip(shares @ relaxed.orders, chosen.least, chosen.most)
        for end in (chosen.least, chosen.most):
            order = np.where(np.abs(order - end) <= 1e-14 * (end + order.max()), end, order)
        if rules.allows(order):
            break
        # The LP's rounding broke a rule. Aim a little inside it.
        missed = [False, *(not rule.holds(order) for rule in priced_rules(rules))]
        table -= margin * np.abs(table).max(axis=0) * missed
    return order, relaxed.prices
