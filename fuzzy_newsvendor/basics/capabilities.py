"""Asks whether a part declares a capability, which is a ``Protocol`` with a few members."""

from collections.abc import Callable
from functools import cache
from inspect import isfunction
from typing import TypeGuard, TypeVar

T = TypeVar("T")

_ABSENT = object()


def declares(part: object, protocol: Callable[..., T]) -> TypeGuard[T]:
    """Whether the part has each member of the protocol. A method that is set to None is absent.

    On Python 3.11 ``isinstance`` lists the protocol's members anew at each call, which a small
    solve feels. From 3.12 it misses those that a wrapper forwards.

    >>> class Named:
    ...     def name(self): ...
    >>> class Bread:
    ...     name = staticmethod(lambda: "bread")
    >>> declares(Bread(), Named), declares("bread", Named)
    (True, False)
    """
    for name, is_method in _members(protocol):
        member = getattr(part, name, _ABSENT)
        if member is _ABSENT or (is_method and member is None):
            return False
    return True


@cache
def _members(protocol: type) -> tuple[tuple[str, bool], ...]:
    """The methods and properties that it defines itself, and which of them are methods."""
    own = vars(protocol).items()
    return tuple((name, isfunction(one)) for name, one in own if not name.startswith("_"))
