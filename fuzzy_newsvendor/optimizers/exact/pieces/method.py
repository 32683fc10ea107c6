"""The best order when items have a choice of offers, under any declared rules.

The score and each rule's slack are sums over items, concave within each offer (``sums``,
``offers``). An offer ends where a tariff breaks, or where a dent bends (``stretches``).
With a price on every rule, each item can choose for itself (``priced``).
Under suppliers' terms (``deals``) it is each supplier that chooses (``by_supplier``).

Invariant: the order in hand is allowed, and no allowed order scores above the bound in hand
(``standing``). Every step raises the one or lowers the other, so the method can stop anywhere.

1. *Enclose*: find a finite most of each item (``ceilings``).
2. *Bound*: find the prices at which the items' own choices give the lowest bound (``prices``).
3. *Round*: make an allowed order of those choices, and use up its slack (``orders``). With
   dents, in packs and under one limit, a knapsack search does all the rest (``one_limit``).
4. *Branch*: split on the few items that are torn between two offers (``branching``), or on the
   suppliers that are torn between two states (``supplier_search``).
5. *Narrow*: let HiGHS search the few items that are cheapest to move, for a better order.
6. *Close*: a quantity whose reduced cost is above the gap is in no better order. HiGHS searches
   what is left (``programme``), and its bound is a bound on every order.
"""

from dataclasses import replace

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, ratio, total
from fuzzy_newsvendor.model.curves import PerItem, terms_of
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.tariffs import Piece
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort, Optimum
from fuzzy_newsvendor.optimizers.exact.pieces import ceilings
from fuzzy_newsvendor.optimizers.exact.pieces.branching import branch
from fuzzy_newsvendor.optimizers.exact.pieces.by_supplier import BySupplier
from fuzzy_newsvendor.optimizers.exact.pieces.deals import Deals
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.one_limit import by_knapsack
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.prices import relax
from fuzzy_newsvendor.optimizers.exact.pieces.programme import Programme
from fuzzy_newsvendor.optimizers.exact.pieces.sharpening import narrowed
from fuzzy_newsvendor.optimizers.exact.pieces.standing import Standing
from fuzzy_newsvendor.optimizers.exact.pieces.stretches import Stretches
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum, before_delivery
from fuzzy_newsvendor.optimizers.exact.pieces.supplier_search import search_states

_PARTS = (24, 96, 384)
_FEW_NODES, _FEW_ROUNDS, _MOST_ROUNDS = 200, 6, 60
# On a larger programme HiGHS proves nothing, and looks at its clock only every few seconds.
_MOST_FOR_HIGHS = 12_000


def maximise(score: PerItem, rules: Rules, effort: Effort, *, reach: float = 100.0) -> Optimum:
    """The curves in the score and the floors must be closed forms. The anchor need not be allowed.

    If no allowed order is found, the anchor comes back. The bound is then minus infinity if there
    is none. Where no ceiling can be proven, ``reach`` says how far out to look.
    """
    pieces, deals = _buying(score, rules)
    if deals is not None:
        rules = replace(rules, horizon=ceilings.for_terms(rules, pieces, deals))
    ceiling, rowless_bound = _enclose(score, rules, pieces)
    if not (enclosed := np.isfinite(ceiling).all()):
        ceiling = np.where(np.isinf(ceiling), ceilings.guessed(rules, reach), ceiling)
    stretches = Stretches.of([score, *(floor.curve for floor in rules.floors)], ceiling)
    offers = Offers.of(pieces, rules, ceiling, deals, stretches)
    found = _search(Standing(score, rules, offers, effort if enclosed else effort.aside, stretches))
    return found if enclosed or found.bound == -np.inf else replace(found, bound=rowless_bound)


def _buying(score: PerItem, rules: Rules) -> tuple[list[Piece], Deals | None]:
    """The tariffs' pieces and the suppliers' states, if they matter to the score or to any rule."""
    paying = [terms_of(one).spending for one in [score, *(floor.curve for floor in rules.floors)]]
    for spending in [
        *paying,
        *(rule.spending for rule in rules.caps),
        *(rule.spending for rule in rules.terms),
    ]:
        if spending is not None:
            assert spending.pieces is not None
            if spending.delivered or rules.terms:
                return spending.pieces, Deals.of(spending, rules)
            return spending.pieces, None
    return [Piece(0.0, 0.0, 0.0)], None


def _enclose(score: PerItem, rules: Rules, pieces: list[Piece]) -> tuple[Floats, float]:
    """Ceilings, which may be infinite, and a bound that holds beyond them."""
    useful = ceilings.useful(rules)
    if not rules.rows:
        return useful, np.inf
    limit = ceilings.allowed(rules)
    bound = Priced(Sum.of_score(score), Offers.of(pieces, rules, useful)).bound
    if rules.allows(rules.anchor):
        # Past the horizon each unit loses at least as much as the one before. An order that beats
        # the anchor can afford only so many of them.
        near, far = useful + 1, 2 * useful + 2
        before, after = before_delivery(score, np.stack([near, far]))
        loss = (before - after) * (before - after > 1e-9 * np.abs(before)) / (far - near)
        spare = max(bound - float(total(score.value(rules.anchor))), 0.0)
        limit = np.minimum(limit, far + ratio(spare, loss, np.inf))
    return ceilings.forced(rules, limit), bound


def _search(standing: Standing) -> Optimum:
    effort, few = standing.effort, standing.few_items
    gap = 1e-3 if few and len(standing.sums) > 2 else max(effort.precision, 1e-10)
    if standing.offers.deals is not None:
        gap = 1e-3 if few else float(np.clip(effort.gap / 20, 1e-9, 1e-4))
    relaxed = relax(standing.sums, standing.offers, effort, known=standing.order, gap=gap)
    standing.prices = relaxed.prices
    standing.tighten(relaxed.bound)
    standing.round(relaxed)
    dented = standing.offers.stretch is not None
    if (dented and by_knapsack(standing, relaxed)) or effort.nodes == 0:
        return standing.result()
    if dented and not (few or standing.finished or standing.order is None):
        # Most stretches are far from any good order. Without them every later step is quicker.
        standing.restrict(_core(standing, relaxed.priced).packed())
        relaxed = relax(
            standing.sums,
            standing.offers,
            effort,
            known=standing.order,
            start=relaxed.prices,
            gap=gap,
        )
        standing.tighten(relaxed.bound)
    if not few:
        (branch if standing.offers.deals is None else search_states)(standing, relaxed)
    _narrow(standing, relaxed.priced)
    if not standing.finished:
        _by_highs(standing, _core(standing, relaxed.priced), standing.told, whole=True)
    return standing.result()


def _core(standing: Standing, priced: Priced | BySupplier) -> Offers:
    """Offers that hold every order that is better than the one in hand."""
    gap = priced.bound - standing.value
    if isinstance(priced, BySupplier):
        return narrowed(priced, gap, standing.effort)
    return priced.within(gap)


def _narrow(standing: Standing, priced: Priced | BySupplier) -> None:
    for size in _PARTS:
        if standing.finished:
            return
        core, gap = _core(standing, priced), priced.bound - standing.value
        # An item in any amount on one offer costs HiGHS no branching.
        choosing = (core.open.sum(axis=0) > 1) | (core.step > 0)
        if choosing[core.undecided].sum() <= size:
            return
        hurried = replace(standing.effort, nodes=_FEW_NODES)
        _by_highs(standing, priced.part(size, gap), hurried, whole=False)


def _by_highs(standing: Standing, core: Offers, effort: Effort, *, whole: bool) -> None:
    """Its bound counts only if the core is ``whole``, which is to hold every better order."""
    if not core.undecided.size:
        standing.keep(core.chosen(core.open.argmax(axis=0)).least)
        standing.bound = standing.value if whole else standing.bound
        return
    if len(core.undecided) > _MOST_FOR_HIGHS:
        return
    programme = Programme(standing.sums, core)
    if standing.order is not None:
        programme.add_lines(standing.order)
    rounds = _MOST_ROUNDS if effort.nodes is None else _FEW_ROUNDS if whole else 1
    for _ in range(rounds):
        if effort.watch(standing.order) or standing.finished:
            return
        gap = effort.allowed(standing.value, standing.bound) / 2
        taken, bound = programme.solve(standing.order, standing.bound, gap, effort)
        order = None if taken is None else standing.complete(*taken)
        # A bound under an allowed order is HiGHS's numerical trouble, and proves nothing.
        if whole and bound >= standing.value - 1e-7 * (abs(standing.value) + 1):
            standing.tighten(bound)
        if taken is None or order is None or standing.finished:
            return
        if not programme.add_lines(taken[1]) | programme.add_lines(order):
            return
