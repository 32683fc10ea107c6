"""A finite most of each item that cuts off no best order, though rows may force a lot of it."""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, floats, ratio
from fuzzy_newsvendor.model.rules import Rules
from fuzzy_newsvendor.model.tariffs import Piece
from fuzzy_newsvendor.optimizers.exact.pieces.deals import Deals

_ROUNDS = 40


def allowed(rules: Rules) -> Floats:
    """What no allowed order passes; infinite for an item that no rule bounds.

    A bound that a limit implies is loosened, or it would take the limit's place and its price.
    """
    loosened = _up(rules, 2 * rules.affordable + 1) * (rules.affordable > 0)
    return floats(np.minimum(rules.upper, loosened))


def useful(rules: Rules) -> Floats:
    """What no best order passes, if the rows are left out. It is finite, and holds the anchor."""
    return floats(np.maximum(np.minimum(allowed(rules), rules.horizon), rules.anchor))


def for_terms(rules: Rules, pieces: list[Piece], deals: Deals) -> Floats:
    """A horizon that allows for buying more than can sell, to meet a supplier's terms.

    At it an item is past its last break, and meets every threshold alone or adds no more goods.
    Cutting an order down to it then misses no minimum and loses no free delivery.
    """
    goods, units = deals.least.max(axis=0)[deals.owner], deals.units.max(axis=0)[deals.owner]
    most = np.zeros(len(goods))
    for start, base, unit in pieces:
        alone = ratio(goods - base + deals.fixed, unit + 0 * goods)
        most = np.where(np.isfinite(start), np.maximum(start, alone), most)
    return floats(np.maximum(rules.horizon, _up(rules, np.maximum(most, units))))


def forced(rules: Rules, limit: Floats) -> Floats:
    """What no best order needs to pass, given that none passes ``limit``. It may be infinite.

    Raise each item's ceiling until that much of it alone makes up, in every row, for all other
    items at their ceilings. Cutting an order down to such ceilings then breaks no row, and past
    the horizon it loses nothing. Rows that feed each other can raise them without end.
    """
    most = useful(rules)
    limit = np.maximum(limit, most)
    rounds = 0
    while (
        rising := (needed := np.minimum(_needed(rules, most), limit)) > most * (1 + 1e-12)
    ).any():
        rounds += 1
        most = np.where(rising, needed if rounds < _ROUNDS else limit, most)
    return floats(np.minimum(most * (1 + 1e-9), limit))  # so that rounding breaks no row


def guessed(rules: Rules, reach: float) -> Floats:
    """A ceiling with no proof: ``reach`` times what the rows ask for at first."""
    most = useful(rules)
    return _up(rules, np.full(len(most), reach * max(most.max(), _needed(rules, most).max(), 1.0)))


def _needed(rules: Rules, most: Floats) -> Floats:
    needed = np.zeros(len(most))
    for row in rules.rows:
        owed = float(row.use[row.use > 0] @ most[row.use > 0]) - row.amount
        needed = np.maximum(needed, ratio(owed, np.maximum(-row.use, 0)))
    return _up(rules, np.where(needed > 1e15, np.inf, needed))


def _up(rules: Rules, most: Floats) -> Floats:
    if rules.quantities is None:
        return most
    return np.where(np.isinf(most), np.inf, rules.quantities.up(np.minimum(most, 1e200)))
