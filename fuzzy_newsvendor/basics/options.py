"""A part's options: the typed keyword parameters of its class or factory."""

import dataclasses
import inspect
import math
import numbers
import types
import typing
from abc import ABCMeta
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, TypeVar

from fuzzy_newsvendor.basics.errors import InputError

T = TypeVar("T")

REQUIRED = inspect.Parameter.empty
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def option(default: T, help: str) -> T:
    """A dataclass field with a line of help, which ``fuzzy-newsvendor plugins`` shows.

    On a registered part, the field is set by ``options={"part.field": value}``, and text is
    converted to the type of its annotation. Left unset, it is ``default``.

    >>> @dataclasses.dataclass(frozen=True)
    ... class Wary:
    ...     weight: float = option(0.5, "the say of the worst case")
    >>> Wary().weight
    0.5
    """
    return dataclasses.field(default=default, metadata={"help": help})


@dataclasses.dataclass(frozen=True)
class Option:
    name: str
    kind: Any
    default: object
    help: str

    @property
    def wording(self) -> str:
        return _wording(self.kind)

    def convert(self, value: object, label: str) -> object:
        """``value``, which may be text from the command line, as this option's type."""
        try:
            return _convert(value, self.kind)
        except (ValueError, KeyError):
            raise InputError(f"{label} is {value!r}.", remedy=f"Give {self.wording}.") from None


def options_of(factory: Callable[..., object]) -> dict[str, Option]:
    if _takes_nothing(factory):
        return {}
    try:
        hints = typing.get_type_hints(factory.__init__ if isinstance(factory, type) else factory)  # type: ignore[misc]
    except (NameError, TypeError):  # annotations that name things imported only for type checks
        hints = {}
    fields = dataclasses.fields(factory) if dataclasses.is_dataclass(factory) else ()
    helps = {field.name: field.metadata.get("help", "") for field in fields}
    found = {}
    for name, parameter in inspect.signature(factory).parameters.items():
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            default = parameter.default
            kind = hints.get(name, type(default) if type(default) in _WORDS else Any)
            found[name] = Option(name, kind, default, helps.get(name, ""))
    return found


def _takes_nothing(factory: object) -> bool:
    """Whether it is a class with no constructor, whose signature ``inspect`` is slow to find."""
    if type(factory) not in (type, ABCMeta) or hasattr(factory, "__signature__"):
        return False
    return all(getattr(factory, name) is getattr(object, name) for name in ("__new__", "__init__"))


def _convert(value: object, kind: Any) -> object:
    origin, members = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        if type(None) in members and (value is None or str(value).lower() == "none"):
            return None
        *firsts, last = (member for member in members if member is not type(None))
        for member in firsts:
            with suppress(ValueError, KeyError):
                return _convert(value, member)
        return _convert(value, last)
    if origin is Literal:
        return {str(member): member for member in members}[str(value)]
    if origin in (tuple, list):
        values = value.split(",") if isinstance(value, str) else value
        if not isinstance(values, tuple | list):
            raise ValueError(value)
        return origin(_convert(one, members[0]) for one in values)
    if kind is bool:
        return _TRUTHS[str(value).strip().lower()]
    if kind in (int, float):
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise ValueError(value)
        number = float(value)
        if not math.isfinite(number) or (kind is int and not number.is_integer()):
            raise ValueError(value)
        return kind(number)
    if kind is not Any and kind is not str and isinstance(value, str):
        raise ValueError(value)
    return value


def _wording(kind: Any) -> str:
    origin, members = typing.get_origin(kind), typing.get_args(kind)
    if origin in (typing.Union, types.UnionType):
        return " or ".join("none" if one is type(None) else _wording(one) for one in members)
    if origin is Literal:
        return " or ".join(map(str, members))
    if origin in (tuple, list):
        return "values joined by commas"
    return "any value" if kind is Any else _WORDS.get(kind, "an object, from Python")
