"""Array types, and the searches that the mathematics is built on."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Flags: TypeAlias = NDArray[np.bool_]
Number: TypeAlias = float | Floats
"""One value, or an array whose last axis runs over items."""

_LONG = 500
_FLOAT = np.dtype(np.float64)


def floats(values: Any) -> Floats:
    return np.asarray(values, _FLOAT)


def clip(values: Number, low: Number, high: Number) -> Floats:
    """``np.clip``, which is itself the quicker way only for a long array between two numbers."""
    if type(low) is type(high) is float and isinstance(values, np.ndarray) and values.size > _LONG:
        return floats(values.clip(low, high))
    return floats(np.minimum(np.maximum(values, low), high))


def times(weight: Number, value: Number) -> Floats:
    """``weight * value``, where a zero weight also cancels an infinite value."""
    idle = weight == 0
    return floats(weight * (np.where(idle, 0.0, value) if np.count_nonzero(idle) else value))


def ratio(top: Number, bottom: Number, otherwise: Number = 0.0) -> Floats:
    """``top / bottom``, or ``otherwise`` where the bottom is zero."""
    empty = bottom == 0
    with np.errstate(over="ignore"):
        if isinstance(otherwise, float) and not np.count_nonzero(empty):
            return floats(top / bottom)
        return np.where(empty, otherwise, top / np.where(empty, 1.0, bottom))


def ramp(values: Number, start: Number, end: Number) -> Floats:
    """0 up to ``start``, rising evenly to 1 at ``end``; a step where the two are equal."""
    return clip(ratio(values - start, end - start, floats(values >= end)), 0.0, 1.0)


def total(values: Floats) -> Floats:
    """Sum over items. Unlike a matrix product, a row's sum does not depend on its batch."""
    return floats(np.add.reduce(np.ascontiguousarray(values), axis=-1))


def column_of(values: Floats, size: int) -> Floats:
    """A read-only view, (size,), of so many values, or of one that stands for them all."""
    column = values.view() if values.ndim else np.ndarray(size, values.dtype, values, strides=(0,))
    column.flags.writeable = False
    return column


def is_set(values: Number) -> bool:
    """Whether any value is not zero. A column that repeats one number is read only once."""
    if not isinstance(values, np.ndarray):
        return bool(values)
    return bool(values[0] if values.strides == (0,) and values.size else values.any())


def last_below(table: Floats, values: Number, *, strict: bool = False) -> Indices:
    """Flat index of the last entry at most (or under) each value, or else of the row's first.

    ``table`` is (k,) or (n, k) with rising rows; ``values`` is (..., n).
    """
    if table.ndim == 1:
        found = np.searchsorted(table, values, side="left" if strict else "right")
        return np.asarray(np.maximum(found - 1, 0))
    rows, length = table.shape
    if length > 8 and np.shape(values)[-1:] == (rows,) and np.size(values) > 200 * rows:
        each = [
            last_below(table[row], floats(values)[..., row], strict=strict) for row in range(rows)
        ]
        return np.asarray(np.stack(each, axis=-1) + np.arange(rows) * length)
    flat, below = table.ravel(), np.less if strict else np.less_equal
    place = np.arange(rows) * length + np.zeros(np.shape(values), dtype=np.intp)
    while length > 1:
        half = length // 2
        place += half * below(flat[place + half], values)
        length -= half
    return np.asarray(place)


def bisect(
    holds: Callable[[Floats], Flags], good: Floats, bad: Floats, steps: int = 52
) -> tuple[Floats, Floats]:
    """Narrow many brackets at once around the point where ``holds`` stops being true."""
    for _ in range(steps):
        middle = (good + bad) / 2
        inside = holds(middle)
        good, bad = np.where(inside, middle, good), np.where(inside, bad, middle)
    return good, bad


def is_negligible(one: tuple[float, float], other: tuple[float, float], area: float) -> bool:
    """Whether a bracket is a millionth wide, and its width times its smaller value within ``area``.

    Each end is a (point, value) pair.
    """
    (a, fa), (b, fb) = one, other
    return abs(b - a) <= 1e-6 * abs(a) and abs(b - a) * min(abs(fa), abs(fb)) <= area


def crossing(
    function: Callable[[float], float],
    low: tuple[float, float],
    high: tuple[float, float],
    *,
    relative: float,
    absolute: float,
    jumps: Floats | None = None,
    area: float = -1.0,
) -> tuple[float, float]:
    """Bracket the point where a falling function, which may jump, stops being positive.

    ``low`` and ``high`` are (point, value) pairs, the first value positive and the second not.
    This is Chandrupatla's method: inverse quadratic interpolation where the last three points
    look smooth, else bisection. Interpolation cannot find a jump, so once few of the suspected
    ``jumps`` are left in the bracket, the search tries either side of them. It also ends once the
    bracket ``is_negligible`` beside ``area``.
    """
    (a, fa), (b, fb) = high, low
    step = 0.5
    while abs(b - a) > 2 * (tolerance := relative * max(abs(a), abs(b)) + absolute):
        if area >= 0 and is_negligible((a, fa), (b, fb), area):
            break
        least = tolerance / abs(b - a)
        x = a + min(max(step, least), 1 - least) * (b - a)
        if jumps is not None and jumps.size:
            left, right = min(a, b), max(a, b)
            jumps = jumps[(jumps > left) & (jumps < right)]
            if jumps.size and step == 0.5 and (jumps.size < 5 or np.ptp(jumps) < tolerance):
                jump = float(jumps[np.argmin(np.abs(jumps - x))])
                side = (relative * abs(jump) + absolute) / 2
                x = jump + side if right - jump > jump - left else jump - side
        fx = function(x)
        if (fx > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = x, fx
        along, rise = (a - b) / (c - b), (fa - fb) / (fc - fb)
        step = 0.5
        if rise * rise < along and (1 - rise) * (1 - rise) < 1 - along:
            step = fa / (fb - fa) * fc / (fb - fc)
            step += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return min(a, b), max(a, b)
