"""Many demands of one family, held as one object whose fields are arrays."""

import dataclasses
from collections.abc import Callable, Sequence
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from fuzzy_newsvendor.basics.errors import PluginError
from fuzzy_newsvendor.basics.numerics import Indices

F = TypeVar("F", bound="Family")


class Family:
    """What membership functions and distributions share."""

    columnar: ClassVar[bool] = False
    """True on a dataclass of numbers whose methods also work when each field is an (n,) array.

    Its items are then computed together, in place of one call each.
    """

    experts: tuple[Any, ...] = ()
    """The ``Expert``s that this demand was pooled from, if it was."""

    def __init_subclass__(cls) -> None:
        """A built-in has closed forms for its own shape, which would be wrong for another."""
        for name in ("cut", "grade", "quantile", "cdf") if not is_built_in(cls) else ():
            parent = next((base for base in cls.__mro__[1:] if name in vars(base)), None)
            if (
                name in vars(cls)
                and parent
                and is_built_in(parent)
                and Family not in parent.__bases__
            ):
                raise PluginError(
                    f"{cls.__name__} cannot change the {name} of a built-in. Subclass Membership "
                    "or Distribution, and call the built-in from there."
                )

    def _require_sound(self) -> None:
        if self.columnar and not dataclasses.is_dataclass(self):
            raise PluginError(f"{type(self).__name__} is columnar, so it must be a dataclass.")

    def _take(self, index: Indices | int) -> Self:
        """The given items of a column; an integer gives one with plain numbers as fields."""

        def pick(name: str) -> object:
            value = getattr(self, name)
            if isinstance(value, Family):
                return value._take(index)
            if not isinstance(value, np.ndarray):
                return value
            return value[index] if isinstance(index, np.ndarray) else float(value[index])

        return _rebuild(self, pick)

    def _stack(self, members: Sequence[Self]) -> Self:
        """One column from single demands of this family."""

        def gather(name: str) -> object:
            values = [getattr(member, name) for member in members]
            if isinstance(values[0], Family):
                return values[0]._stack(values)
            return np.array(values, dtype=float)

        return _rebuild(self, gather)

    def _length(self) -> int | None:
        """How many items the fields hold, or None if they are plain numbers."""
        if self.columnar:
            for field in dataclasses.fields(self):  # type: ignore[arg-type]
                if isinstance(value := getattr(self, field.name), np.ndarray):
                    return len(value)
        return None

    def _group(self) -> object:
        """Demands with equal groups can be stacked. None: this one stands alone."""
        return type(self) if self.columnar else None


def is_built_in(kind: type) -> bool:
    return kind.__module__.partition(".")[0] == __name__.partition(".")[0]


def _rebuild(model: F, value_of: Callable[[str], object]) -> F:
    """A dataclass like ``model``. The values were checked before, so its checks are skipped."""
    copy = object.__new__(type(model))
    for field in dataclasses.fields(model):  # type: ignore[arg-type]
        object.__setattr__(copy, field.name, value_of(field.name))
    return copy
