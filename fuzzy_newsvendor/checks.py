"""Checks on the numbers that users give, one at a time or a column at once."""

import numbers
from itertools import pairwise

import numpy as np

from fuzzy_newsvendor.errors import InputError
from fuzzy_newsvendor.numerics import Floats

LARGEST = 1e15
"""Above this a float no longer tells one unit, or one cent, from the next."""


def require(holds: object, column: str, message: str, *shown: object) -> None:
    """Raise at the first place where ``holds`` is false; ``message`` formats ``shown`` there."""
    passed = np.asarray(holds)
    if passed.all():
        return
    index = int(np.argmin(passed))
    values = [np.broadcast_to(np.asarray(value), passed.shape).flat[index] for value in shown]
    raise InputError(message.format(*values), column, index if passed.ndim else None)


def amounts(values: object, name: str) -> Floats:
    """A float copy of ``values``, which must be finite and not negative."""
    try:
        array = np.array(values, dtype=float)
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
    if not isinstance(value, numbers.Real) or not np.isfinite(float(value)):
        raise InputError(f"{name} is {value!r}. Give a finite number.", name)
    return float(value)


def share(value: object, name: str, *, zero: bool = True) -> float:
    """A number from 0 to 1; above 0 if ``zero`` is false."""
    number = finite(value, name)
    if not 0 <= number <= 1 or (number == 0 and not zero):
        span = "from 0 to 1" if zero else "above 0 and at most 1"
        raise InputError(f"{name} is {number:g}. Give a number {span}, such as 0.9.", name)
    return number


def count(value: object, name: str, least: int = 1, *, most: int | None = None) -> int:
    """A whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.", name)
    if most is not None and int(value) > most:
        raise InputError(f"{name} is {value}. Give at most {most:,}.", name)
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
