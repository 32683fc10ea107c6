"""The errors and warnings that users see, and helpers that word them."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import TypeAlias


@dataclass(frozen=True)
class Setting:
    """Something that the user can give, by its name in Python.

    ``key`` is for a setting that is a mapping: ``Setting("columns", "Spread", key="sd")`` stands
    for ``columns={"sd": "Spread"}``. With no ``value`` it is only named.
    """

    name: str
    value: object = None
    key: str | None = None


Spelling: TypeAlias = Callable[[Sequence[Setting]], str]
"""Writes settings that are given together, as one kind of user would type them."""


def as_arguments(settings: Sequence[Setting]) -> str:
    """Settings as the keyword arguments of a call."""
    values: dict[str, object] = {}
    for one in settings:
        earlier = values.get(one.name)
        if one.key is None:
            values[one.name] = one.value
        else:
            values[one.name] = (earlier if isinstance(earlier, dict) else {}) | {one.key: one.value}
    return ", ".join(
        f"{name}={'...' if one is None else repr(one)}" for name, one in values.items()
    )


@dataclass(frozen=True, init=False)
class Remedy:
    """What to do: ``text``, with a ``{}`` for each part.

    A part is a setting, several that are given together, or plain text. Users' own text must be
    a part, never in ``text``.

    ``parts`` keeps them in order, each setting in a tuple.

    >>> str(Remedy("Give {}.", Setting("decimal", "comma")))
    "Give decimal='comma'."
    """

    text: str
    parts: tuple[str | tuple[Setting, ...], ...]

    def __init__(self, text: str, *parts: str | Setting | Iterable[Setting]) -> None:
        kept = tuple(
            part if isinstance(part, str) else (part,) if isinstance(part, Setting) else tuple(part)
            for part in parts
        )
        object.__setattr__(self, "text", text)
        object.__setattr__(self, "parts", kept)

    @property
    def settings(self) -> list[Setting]:
        """The settings that it asks for."""
        return [one for part in self.parts if not isinstance(part, str) for one in part]

    def worded(self, spell: Spelling = as_arguments) -> str:
        """The text, with settings written by ``spell``: by default as keyword arguments."""
        parts = [part if isinstance(part, str) else spell(part) for part in self.parts]
        return self.text.format(*parts) if parts else self.text

    def __str__(self) -> str:
        return self.worded()


class Explained(Exception):
    """A ``cause``, and a ``remedy`` that each edge words for its own users."""

    def __init__(self, cause: str = "", remedy: Remedy | str | None = None) -> None:
        self.cause = cause
        self.remedy = Remedy(remedy) if isinstance(remedy, str) else remedy
        super().__init__(self.worded())

    def worded(self, spell: Spelling = as_arguments) -> str:
        """The whole message, with settings written by ``spell``: by default as keywords."""
        return f"{self.cause} {self.remedy.worded(spell)}" if self.remedy else str(self.cause)


class Place(str):
    """A place in words, which also knows its ``row`` and ``header`` in a table."""

    row: int | None = None
    header: str | None = None

    @classmethod
    def of(cls, words: str, row: int | None, header: str | None) -> "Place":
        place = cls(words)
        place.row, place.header = row, header
        return place


class InputError(Explained, ValueError):
    """Input that cannot be used. The message names the place, the cause and the remedy.

    ``cause`` and ``remedy`` hold the two halves; ``remedy.settings`` lists what it asks for.
    A check that runs on a whole column sets ``column`` and ``index``, so that the caller, who
    knows where the column came from, can name the file and row.

    An error about a cell of a table that stands upright has its ``row``, counted from 1 as in the
    file, and its column's ``header``. Either is None where it is not known.
    """

    row: int | None = None
    header: str | None = None

    def __init__(
        self,
        message: str,
        column: str | None = None,
        index: int | None = None,
        *,
        remedy: Remedy | str | None = None,
    ) -> None:
        super().__init__(message, remedy)
        self.column = column
        self.index = index

    def at(self, place: str) -> "InputError":
        """The same error, said of a place."""
        error = InputError(f"{place}: {self.cause}", remedy=self.remedy)
        known = place if isinstance(place, Place) else self
        error.row, error.header = known.row, known.header
        return error


class PluginError(RuntimeError):
    """A part broke its contract. The message names the part."""


class NewsvendorWarning(Explained, UserWarning):
    """The work went on, but something about it should be known.

    ``cause`` and ``remedy`` hold the two halves of the message; the remedy may be None.
    """


def warn(message: str, remedy: Remedy | str | None = None) -> None:
    warnings.warn(NewsvendorWarning(message, remedy), stacklevel=3)


def nearest(name: str, known: Iterable[str]) -> str | None:
    """The known name that ``name`` is most likely a misspelling of."""
    import difflib

    folded = {candidate.casefold(): candidate for candidate in known}
    matches = difflib.get_close_matches(name.casefold(), folded, n=1)
    return folded[matches[0]] if matches else None


def listing(names: Iterable[str], most: int = 20) -> str:
    """Names joined by commas, with a count in place of a long tail."""
    names = list(names)
    rest = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + rest


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one that does."""
    known = list(known)
    guess = nearest(name, known)
    hint = f" Did you mean {guess!r}?" if guess else ""
    choices = f" Choose from: {listing(known)}." if known else " There are none to choose from."
    return InputError(f"unknown {kind} {name!r}.", remedy=f"{hint}{choices}".lstrip())


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or say how to get it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs the package {module.partition('.')[0]}. Install the {extra!r} extra: "
            f'in a clone of fuzzy-newsvendor, pip install ".[{extra}]".'
        ) from None
