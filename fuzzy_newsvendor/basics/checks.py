"""Checks on the numbers that users give, one at a time or a column at once."""

import math
import numbers
from decimal import Decimal
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Floats

LARGEST = 1e15
"""Above this a float no longer tells one unit, or one cent, from the next."""

_NARROW = (np.float32, np.float16)


def require(holds: object, column: str, message: str, *shown: object) -> None:
    """Raise at the first place where ``holds`` is false; ``message`` formats ``shown`` there.

    Its first sentence is the cause, and any others are the remedy.
    """
    if holds is True or holds is np.True_:
        return
    passed = np.asarray(holds)
    if passed.all():
        return
    index = int(np.argmin(passed))
    values = [np.broadcast_to(np.asarray(value), passed.shape).flat[index] for value in shown]
    cause, stop, remedy = message.format(*values).partition(". ")
    place = index if passed.ndim else None
    raise InputError(cause + stop.strip(), column, place, remedy=remedy or None)


def widened(narrow: NDArray[Any]) -> Floats:
    """float32 or float16 as the shortest decimals that they stand for.

    A plain cast makes 0.1 a little more, and then a budget of 1 buys only nine at that cost.

    >>> widened(np.float32([0.1, 19.99])).tolist()
    [0.1, 19.99]
    """
    flat = narrow.ravel()
    wide = flat.astype(float)
    left = np.flatnonzero(np.isfinite(wide) & (wide != 0))
    sure = np.finfo(narrow.dtype).precision
    for digits in range(sure, sure + 4):
        places = digits - 1 - np.floor(np.log10(np.abs(wide[left])))
        # Powers of ten are exact floats and their inverses are not, so only those are used.
        up, down = 10 ** np.maximum(places, 0), 10 ** np.maximum(-places, 0)
        rounded = np.rint(wide[left] * up / down) * down / up
        with np.errstate(over="ignore"):
            same = rounded.astype(narrow.dtype) == flat[left]
        wide[left[same]] = rounded[same]
        left = left[~same]
    return wide.reshape(narrow.shape)


def as_meant(values: Any) -> Floats:
    """A float64 copy of a number, a list or an array, with narrower floats ``widened``."""
    if not isinstance(values, list | tuple):
        array = np.asarray(values)
        if array.dtype.type in _NARROW:
            return widened(array)
        if array.dtype != object or array.ndim != 1:
            return np.array(values, dtype=float)
    elif set(map(type, values)).isdisjoint(_NARROW):
        return np.array(values, dtype=float)
    wide = np.array(values, dtype=float)
    for kind in _NARROW:
        places = [at for at, value in enumerate(values) if type(value) is kind]
        wide[places] = widened(wide[places].astype(kind))
    return wide


def amounts(values: object, name: str) -> Floats:
    """A float copy of ``values``, which must be finite and not negative."""
    if type(values) is float and 0 <= values <= LARGEST:
        return np.array(values)
    try:
        array = as_meant(values)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number, not {values!r:.60}.", name) from None
    if array.size and not (array.min() >= 0 and array.max() <= LARGEST):
        require(np.isfinite(array), name, name + " is {:g}. Give a finite number.", array)
        require(array >= 0, name, name + " is negative ({:g}). Give zero or more.", array)
        too_large = f"{name} is {{:g}}, above the limit of {LARGEST:g}. Use larger units."
        require(array <= LARGEST, name, too_large, array)
    return array


def amount(value: object, name: str) -> float:
    """One finite number that is not negative."""
    if type(value) is float and 0 <= value <= LARGEST:
        return value
    array = amounts(value, name)
    if array.ndim:
        raise InputError(f"{name} must be one number.", name)
    return float(array)


def finite(value: object, name: str) -> float:
    """One finite number of either sign."""
    if type(value) is float and math.isfinite(value):
        return value
    real = isinstance(value, numbers.Real) or (isinstance(value, Decimal) and value.is_finite())
    if not real or not np.isfinite(number := float(as_meant(value))):
        raise InputError(f"{name} is {value!r}.", name, remedy="Give a finite number.")
    return number


def share(value: object, name: str, *, zero: bool = True) -> float:
    """A number from 0 to 1; above 0 if ``zero`` is false."""
    number = finite(value, name)
    if not 0 <= number <= 1 or (number == 0 and not zero):
        span = "from 0 to 1" if zero else "above 0 and at most 1"
        raise InputError(
            f"{name} is {number:g}.", name, remedy=f"Give a number {span}, such as 0.9."
        )
    return number


def count(value: object, name: str, least: int = 1, *, most: int | None = None) -> int:
    """A whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(
            f"{name} is {value!r}.", name, remedy=f"Give a whole number, {least} or more."
        )
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {value}.", name, remedy=f"Give at most {most:,}.")
    return int(value)


def set_amounts(owner: object, *names: str) -> None:
    """Replace fields of a frozen dataclass by checked floats, or arrays of them."""
    lengths = set()
    for name in names:
        value = getattr(owner, name)
        if isinstance(value, float | int):
            checked: float | Floats = amount(float(value), name)
        else:
            array = amounts(value, name)
            checked = array if array.ndim else float(array)
            lengths |= {array.shape} - {()}
        object.__setattr__(owner, name, checked)
    if len(lengths) > 1 or any(len(shape) > 1 for shape in lengths):
        raise InputError(f"{', '.join(names)} must be numbers, or flat arrays of one length.")


def require_rising(owner: object, *names: str) -> None:
    """Each named field must be at most the next."""
    for first, second in pairwise(names):
        low, high = getattr(owner, first), getattr(owner, second)
        if (holds := low <= high) is not True:
            message = f"{first} ({{:g}}) is above {second} ({{:g}}). Keep {' <= '.join(names)}."
            require(holds, first, message, low, high)
