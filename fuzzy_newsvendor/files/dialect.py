"""What a user can say about a file, where the file itself is ambiguous."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, Literal, Self, TypeAlias, TypedDict

from fuzzy_newsvendor.basics.errors import InputError, Remedy, Setting, unknown

Source: TypeAlias = str | os.PathLike[str] | IO[Any] | Mapping[str, Any] | Sequence[Any] | Any
"""A path, "-" for standard input, an open file, a pandas or Polars frame, columns or records."""


class Hints(TypedDict, total=False):
    sheet: str | None
    encoding: str | None
    decimal: Literal["point", "comma"] | None
    date_order: Literal["dmy", "mdy"] | None
    columns: Mapping[str, str] | None


@dataclass(frozen=True)
class Dialect:
    """``columns`` pairs fields with headers; an empty header leaves a field unread.

    One dialect can serve several files. ``matched`` collects the pairs that some file had.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    columns: Sequence[tuple[str, str]] = ()
    sheet_setting: str = "sheet"
    matched: set[tuple[str, str]] = field(default_factory=set)

    def __post_init__(self) -> None:
        for name, choices in (("decimal", ["point", "comma"]), ("date_order", ["dmy", "mdy"])):
            if getattr(self, name) not in (None, *choices):
                raise unknown(name, getattr(self, name), choices)

    @classmethod
    def of(cls, hints: Hints) -> Self:
        for name in hints.keys() - Hints.__annotations__.keys():
            raise unknown("argument", name, Hints.__annotations__)
        settings: dict[str, Any] = dict(hints)
        settings["columns"] = tuple((hints.get("columns") or {}).items())
        return cls(**settings)

    def require_matched(self) -> None:
        for name, header in self.columns:
            if (name, header) not in self.matched:
                raise InputError(
                    f"the choice of {header!r} as {name!r} fits no table: none has both that "
                    "field and that header.",
                    remedy=Remedy("Check the spelling in {}.", Setting("columns", header, name)),
                )
