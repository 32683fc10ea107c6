"""One promotion column of the sales, as it was known before the days of an order.

A table that lists an item only when it sells shows a promotion only then, so its line for an
ordered day would give away that something sold. Such a line is not believed. What is not known is
taken to go on as it last was, if promotions in this shop mostly do, and otherwise to be as usual.
"""

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Floats, floats

_RECENT = 28


def foreseen(values: Floats, sold: Floats, past: int, is_open: Flags) -> Floats:
    """``values`` (days, items), with NaN in place of any that the first ``past`` days can't know.

    ``sold`` is NaN on a line that was filled in ahead. ``is_open`` covers the past days.
    """
    recent = values[:past][is_open][-_RECENT:]
    begun = np.logical_or.accumulate(~np.isnan(values[:past][is_open]), axis=0)[-_RECENT:]
    patchy = (np.isnan(recent) & begun).any(axis=0)
    known = values.copy()
    known[past:][patchy & ~np.isnan(sold[past:])] = np.nan
    return known


def completed(values: Floats, past: int, is_open: Flags) -> tuple[Floats, bool]:
    """With no NaN left, and whether promotions were taken to go on from one day to the next."""
    seen = values[:past][is_open]
    before, after = seen[:-1], seen[1:]
    running = (before > 0) & ~np.isnan(after)
    lasting = bool(2 * np.count_nonzero(after[running]) > running.sum())
    unknown = np.isnan(values)
    if lasting:
        latest = np.maximum.accumulate(np.where(unknown, 0, np.arange(len(values))[:, None]))
        return np.nan_to_num(np.take_along_axis(values, latest, axis=0)), True
    filled = np.nan_to_num(values)
    if len(seen):
        usual = np.quantile(np.nan_to_num(seen[-_RECENT:]), 0.5, axis=0, method="lower")
        filled[past:] = np.where(unknown[past:], usual, values[past:])
    return floats(filled), False


def usual_depth(values: Floats) -> float:
    """What a promotion amounts to, where an event gives no amount."""
    return float(np.median(values[values > 0])) if np.any(values > 0) else 1.0
