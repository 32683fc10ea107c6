"""The best mix of a few orders, by the simplex method: the master of column generation.

    maximise Σ share · value, where Σ share · excess <= 0 for each rule, and the shares add up to 1

There is a row for each rule and a column for each order, so the programme is tiny, and it is solved
again after each new column. From the last basis that takes a pivot or two, a twentieth of the time
of setting up HiGHS. No bound rests on it: any prices that are not negative give a true one.
"""

from typing import NamedTuple

import numpy as np

from fuzzy_newsvendor.basics.numerics import Floats, Indices, floats, ratio

_ROUNDING = 1e-13
_LEAST_PIVOT = 1e-11


class Mix(NamedTuple):
    """Each column's share, each rule's price, and the ``basis`` to go on from."""

    shares: Floats
    prices: Floats
    basis: Indices


def best_mix(values: Floats, excesses: Floats, basis: Indices | None = None) -> Mix | None:
    """From ``values`` (m,) and ``excesses`` (m, rules); a ``basis`` is that of fewer columns.

    None if no column obeys every rule, to start from, or if rounding spoils the answer.
    """
    rules = excesses.shape[1]
    if basis is None:
        if not (allowed := np.flatnonzero((excesses <= 0).all(axis=1))).size:
            return None
        basis = np.append(np.arange(rules), rules + allowed[values[allowed].argmax()])
    worth, sizes = np.abs(values).max() or 1.0, np.abs(excesses).max(axis=0) + 1e-300
    # Each rule's slack comes first, so that a column keeps its number as more are added.
    table = np.eye(rules + 1, rules + len(values))
    table[:rules, rules:], table[rules, rules:] = (excesses / sizes).T, 1.0
    gains = np.append(np.zeros(rules), values / worth)
    try:
        solved = _pivot(table, gains, basis.copy())
    except np.linalg.LinAlgError:
        return None
    if solved is None:
        return None
    levels, duals, basis = solved
    shares = np.zeros(len(gains))
    shares[basis] = np.maximum(levels, 0)
    return Mix(shares[rules:], np.maximum(duals[:-1], 0) * worth / sizes, basis)


def _pivot(table: Floats, gains: Floats, basis: Indices) -> tuple[Floats, Floats, Indices] | None:
    """The best basis, its variables' levels and the duals. None if it cycles or goes astray."""
    sides = np.zeros((len(basis), 2))
    sides[-1, 0] = 1.0
    for _ in range(30 + 10 * len(basis)):
        square = table[:, basis]
        duals = np.linalg.solve(square.T, gains[basis])
        reduced = gains - duals @ table
        reduced[basis] = 0.0
        entering = int(reduced.argmax())
        sides[:, 1] = table[:, entering]
        levels, falls = np.linalg.solve(square, sides).T
        if reduced[entering] <= _ROUNDING:
            return (levels, floats(duals), basis) if levels.min() >= -_ROUNDING else None
        steps = ratio(np.maximum(levels, 0), falls * (falls > _LEAST_PIVOT), np.inf)
        if steps.min() == np.inf:
            return None
        basis[np.where(steps == steps.min(), falls, 0.0).argmax()] = entering
    return None
