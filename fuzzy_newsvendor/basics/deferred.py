"""A dataclass field whose value may be worked out only if it is read."""

from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")


class Deferred(Generic[T]):
    """The field takes a value, or a function that is called for it at the first reading.

    >>> from dataclasses import dataclass
    >>> @dataclass(frozen=True)
    ... class Shelf:
    ...     room: Deferred[int] = Deferred(0)
    >>> Shelf().room, Shelf(3).room, Shelf(lambda: 2 * 6).room
    (0, 3, 12)
    """

    def __init__(self, default: T) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type | None = None) -> T:
        if instance is None:
            return self._default
        value: T = vars(instance)[self._name]
        if callable(value):
            value = vars(instance)[self._name] = value()
        return value

    def __set__(self, instance: object, value: T | Callable[[], T]) -> None:
        vars(instance)[self._name] = value
