"""A request, checked and frozen, so that it can be the key of a cache.

It never names a path: a file is an id, which only the server's store or the example resolves.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self, TypeAlias, TypeVar

from fuzzy_newsvendor_app.protocol import Problem

T = TypeVar("T")
Pairs: TypeAlias = tuple[tuple[str, str], ...]

EXAMPLE = Path(__file__).with_name("example")
EXAMPLE_FILES = {f"example-{kind}": EXAMPLE / f"{kind}.csv" for kind in ("sales", "suppliers")}
MOST_ROWS, MOST_COLUMNS = 100_000, 500
_TYPED = ("budget", "careful", "day", "days", "holidays", "target")


class Refused(Exception):
    def __init__(self, *problems: Problem) -> None:
        super().__init__(problems[0]["message"])
        self.problems = list(problems)


def malformed(what: str) -> Refused:
    return Refused({"message": f"The page sent a {what} that cannot be used. Reload it."})


def checked(value: object, kind: type[T], what: str) -> T:
    if not isinstance(value, kind) or (isinstance(value, bool) and kind is not bool):
        raise malformed(f"value for “{what}”")
    return value


def _texts(value: object, what: str) -> tuple[str, ...]:
    texts = tuple(checked(value, list, what))
    if not set(map(type, texts)) <= {str}:
        raise malformed(f"value for “{what}”")
    return texts


def _pairs(value: object, what: str) -> Pairs:
    found = checked(value, dict, what)
    return tuple(zip(_texts([*found], what), _texts([*found.values()], what), strict=True))


@dataclass(frozen=True)
class Cells:
    """The item table. Every row is as wide as the header."""

    columns: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    @classmethod
    def of(cls, table: object) -> Self:
        table = checked(table, dict, "table")
        columns = _texts(table.get("columns", []), "columns")
        given = checked(table.get("rows", []), list, "rows")
        if len(given) > MOST_ROWS or len(columns) > MOST_COLUMNS:
            limit = f"{MOST_ROWS:,} rows and {MOST_COLUMNS} columns"
            raise Refused({"message": f"The page takes up to {limit}. Split the table."})
        rows = [_texts(row, "rows") for row in given]
        if any("".join(row[len(columns) :]).strip() for row in rows):
            raise malformed("row with more cells than columns")
        padding = ("",) * len(columns)
        return cls(columns, tuple((row + padding)[: len(columns)] for row in rows))

    @cached_property
    def filled(self) -> list[int]:
        """The rows that are not blank."""
        return [at for at, row in enumerate(self.rows) if "".join(row).strip()]

    def find(self, header: str | None) -> int | None:
        headers = [" ".join(one.split()) for one in self.columns]
        return headers.index(header) if header in headers else None


@dataclass(frozen=True)
class Upload:
    """``name`` is only for messages. A stored file never changes, so its path stands for it."""

    path: Path
    name: str
    hints: Pairs

    @classmethod
    def of(cls, reference: object, files: Mapping[str, Path]) -> Self:
        reference = checked(reference, dict, "file")
        key = checked(reference.get("id"), str, "id")
        name = checked(reference.get("name", ""), str, "name")[:200] or "the file"
        hints = _pairs(reference.get("hints", {}), "hints")
        return cls(EXAMPLE_FILES.get(key) or files[key], name, hints)


@dataclass(frozen=True)
class Request:
    table: Cells
    sales: Upload | None
    suppliers: Upload | None
    events: Upload | None
    typed: Pairs
    whole: bool
    parts: Pairs
    rules: tuple[str, ...]
    options: Pairs
    overrules: Pairs

    @classmethod
    def of(cls, state: Mapping[str, Any], files: Mapping[str, Path]) -> Self:
        settings = checked(state.get("settings", {}), dict, "settings")
        references = checked(state.get("files", {}), dict, "files")
        sales, suppliers, events = (
            None if references.get(kind) is None else Upload.of(references[kind], files)
            for kind in ("sales", "suppliers", "events")
        )
        return cls(
            Cells.of(state.get("table", {})),
            sales,
            suppliers,
            events,
            tuple((name, checked(settings.get(name, ""), str, name).strip()) for name in _TYPED),
            checked(settings.get("whole", False), bool, "whole"),
            _pairs(settings.get("parts", {}), "parts"),
            _texts(settings.get("rules", []), "rules"),
            _pairs(settings.get("options", {}), "options"),
            _pairs(state.get("overrules", {}), "overrules"),
        )
