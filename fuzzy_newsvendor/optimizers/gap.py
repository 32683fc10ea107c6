"""How far a score may be from the best, given a bound on every order's score.

The best score lies between the two. The gap is their distance as a share of the one nearer to
zero, so it is no less than the shortfall as a share of the best, wherever that lies.
"""

import math
from decimal import ROUND_CEILING, Context, Decimal

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting

_TWO_DIGITS_UP = Context(prec=2, rounding=ROUND_CEILING)


def gap_between(score: float, bound: float) -> float:
    """Infinite if zero lies between them, where a share says nothing.

    >>> gap_between(200, 201), gap_between(-201, -200), gap_between(-1, 1)
    (0.005, 0.005, inf)
    """
    if bound <= score:
        return 0.0
    nearer = max(score, -bound)
    return (bound - score) / nearer if nearer > 0 else math.inf


def percent(gap: float) -> str:
    """Rounded up to two digits, so that it never flatters.

    >>> percent(0.0001), percent(0.0001001), percent(3.21e-8)
    ('0.01%', '0.011%', '0.0000033%')
    """
    return f"{(100 * _rounded_up(gap)).normalize():f}%"


def within(score: float, bound: float) -> str:
    """The gap in words: as a share, or as an amount where a share would be 100% or more.

    >>> within(200, 201), within(-1.0, 0.234)
    ('within 0.5% of the best', 'within 1.3 of the best')
    """
    if (gap := gap_between(score, bound)) < 1:
        return f"within {percent(gap)} of the best"
    if not math.isfinite(bound - score):
        return "at an unknown distance from the best"
    return f"within {_rounded_up(bound - score).normalize():,f} of the best"


def checked_gap(given: object) -> float:
    """A share from 0 up to 1, from a number or from text such as "0.01%"."""
    remedy = Remedy("Give a share or a percentage under 100%, such as {}.", Setting("gap", "0.01%"))
    if isinstance(given, str):
        text = given.strip()
        try:
            gap = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        except ValueError:
            gap = math.nan
    else:
        gap = checks.finite(given, "gap")
    if not 0 <= gap < 1:
        raise InputError(f"gap is {given!r}.", "gap", remedy=remedy)
    return gap


def _rounded_up(amount: float) -> Decimal:
    # Twelve digits first, or the last bit of a float would turn 0.01 into 0.011.
    return _TWO_DIGITS_UP.create_decimal(f"{amount:.11e}")
