"""The prices that give the lowest bound, by Dantzig-Wolfe column generation.

A *column* is the best order at some prices, with its score and each rule's slack. A small LP finds
the best mix of the columns that leaves no slack negative, and its duals are the next prices. The
mix rises and the bound falls until they meet. Until some mix is allowed, the score has no weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.optimizers.exact.duality import mixing
from fuzzy_newsvendor.optimizers.exact.duality.optimum import Effort
from fuzzy_newsvendor.optimizers.exact.milp import highs
from fuzzy_newsvendor.optimizers.exact.pieces.by_supplier import BySupplier
from fuzzy_newsvendor.optimizers.exact.pieces.offers import Offers
from fuzzy_newsvendor.optimizers.exact.pieces.priced import Priced
from fuzzy_newsvendor.optimizers.exact.pieces.sums import Sum

_MOST_ROUNDS = 300


@dataclass(frozen=True)
class Relaxation:
    """The lowest ``bound`` found, at ``prices``; minus infinity if no order obeys the rules.

    The columns are ``orders`` (m, n) and ``table`` (m, 1 + rules), with the score first.
    ``shares`` (m,) are their best mix, if any is allowed.
    """

    bound: float
    prices: Floats
    priced: Priced | BySupplier
    orders: Floats
    table: Floats
    shares: Floats | None = None

    @property
    def mixed(self) -> Floats:
        """The columns that have a share."""
        return self.orders[:0] if self.shares is None else self.orders[self.shares > 0]


def relax(
    sums: Sequence[Sum],
    offers: Offers,
    effort: Effort,
    *,
    known: Floats | None = None,
    start: Floats | None = None,
    gap: float = 1e-10,
    enough: float = -np.inf,
) -> Relaxation:
    """To a relative ``gap``, or until the bound is low ``enough``.

    ``sums`` are the score and then the rules. It begins with a ``known`` order as a column, and
    at the prices ``start``.
    """
    orders, rows = [], []

    def at_prices(weights: Floats) -> Priced | BySupplier:
        lagrangian = Sum.weighted(weights, sums)
        if offers.deals is None:
            return Priced(lagrangian, offers)
        return BySupplier(lagrangian, offers, gap / 2)

    if known is not None:
        chosen = offers.chosen(offers.holding(known))
        orders.append(known)
        rows.append([one.at(chosen, known) for one in sums])
    weights = proof = np.append(1.0, np.zeros(len(sums) - 1) if start is None else start)
    priced = best = at_prices(weights)
    for _ in range(_MOST_ROUNDS):
        orders.append(priced.order)
        rows.append(priced.column(sums))
        table = np.array(rows)
        least = -np.inf if weights[0] else -1e-9 * (weights @ np.abs(table).max(axis=0))
        if priced.bound < least or priced.bound == -np.inf:
            return Relaxation(-np.inf, proof[1:], best, np.array(orders), table)
        if weights[0] and priced.bound < best.bound:
            best, proof = priced, weights
        last, (shares, weights) = weights, best_mix(table)
        if shares is not None:
            reached, spread = shares @ table[:, 0], np.ptp(table[:, 0])
            if best.bound - reached <= gap * abs(reached) + 1e-13 * spread:
                break
        stuck = np.array_equal(last, weights) or not weights.any()
        if stuck or best.bound <= enough or effort.expired:
            break
        priced = at_prices(weights)
    return Relaxation(best.bound, proof[1:], best, np.array(orders), table, shares)


def best_mix(table: Floats) -> tuple[Floats | None, Floats]:
    """Each column's share, if some mix obeys the rules, and the next weight of each sum."""
    broken = 1 + np.flatnonzero((table[:, 1:] < 0).any(axis=0))
    score, weights = table[:, 0] - table[-1, 0], np.zeros(table.shape[1])
    if len(broken) > 1:
        shares, weights[broken] = _under_several(score, table[:, broken])
    else:
        slack = table[:, broken[0]] if len(broken) else np.zeros(len(table))
        shares, weights[broken] = _under_one(score, slack)
    weights[0] = shares is not None
    return shares, weights


def _under_one(score: Floats, slack: Floats) -> tuple[Floats | None, float]:
    """The best mix is of one column that obeys the rule and at most one that does not."""
    shares = np.zeros(len(score))
    if not (inside := np.flatnonzero(slack >= 0)).size:
        return None, 1.0
    if not (outside := np.flatnonzero((slack < 0) & (score > score[inside].max()))).size:
        shares[inside[score[inside].argmax()]] = 1
        return shares, 0.0
    rise, run = score[outside] - score[inside, None], slack[inside, None] - slack[outside]
    mixed = score[inside, None] + slack[inside, None] * rise / run
    at = int(mixed.max(axis=1).argmax())
    other = int((rise / run)[at].argmax())
    share = slack[inside[at]] / run[at, other]
    shares[[inside[at], outside[other]]] = 1 - share, share
    return shares, float(rise[at, other] / run[at, other])


def _under_several(score: Floats, slack: Floats) -> tuple[Floats | None, Floats]:
    if (best := mixing.best_mix(score, -slack)) is not None:
        return best.shares, best.prices
    # Scaled so that the LP's absolute tolerances stand for about 1e-13 of each row.
    worth, sizes = float(np.abs(score).max()) / 1e3 or 1.0, np.abs(slack).max(axis=0) / 1e3
    misses, whole = -(slack / sizes).T, highs.Rows.dense(np.ones(len(score)), 1.0, 1.0)
    mix = highs.Programme(score / worth, [highs.Rows.dense(misses, most=0.0), whole])
    answer = highs.maximise(mix, tolerance=1e-10)
    if answer.solution is not None and answer.duals is not None:
        return answer.solution, floats(np.maximum(answer.duals[:-1], 0) * worth / sizes)
    # No mix obeys. One more variable, the largest miss, is made as small as it can be.
    eased = highs.Rows.dense(np.column_stack([misses, -np.ones(len(misses))]), most=0.0)
    answer = highs.maximise(highs.Programme(np.append(0 * score, -1), [eased, whole]))
    return None, 0 * sizes if answer.duals is None else np.maximum(answer.duals[:-1], 0) / sizes
