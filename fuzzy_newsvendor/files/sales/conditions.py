"""Keeps the lines that the user asks for, such as those of one shop."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from fuzzy_newsvendor.basics.errors import (
    InputError,
    Remedy,
    Setting,
    listing,
    nearest,
    unknown,
    warn,
)
from fuzzy_newsvendor.files.grid import cell_text
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.content import Column
from fuzzy_newsvendor.files.sales.lines import Lines

Where: TypeAlias = str | Iterable[str] | Mapping[str, object] | None


@dataclass(frozen=True)
class Condition:
    header: str
    value: str
    equal: bool = True

    def __str__(self) -> str:
        return f"{self.header}{'=' if self.equal else '!='}{self.value}"


def conditions_of(where: Where) -> list[Condition]:
    """The conditions of ``read_sales(where=...)``.

    >>> [str(one) for one in conditions_of({"Store": ["North", "South"], "Till": 2})]
    ['Store=North', 'Store=South', 'Till=2']
    """
    if isinstance(where, Mapping):
        return [
            Condition(str(header), cell_text(value).strip())
            for header, some in where.items()
            for value in (some if isinstance(some, list | tuple | set | frozenset) else [some])
        ]
    texts = where if isinstance(where, Iterable) and not isinstance(where, str) else [where]
    return [_parsed(str(text)) for text in texts if text is not None]


def _parsed(text: str) -> Condition:
    header, equals, value = text.partition("=")
    if not equals or not header.removesuffix("!").strip():
        remedy = Remedy("Write COLUMN=VALUE or COLUMN!=VALUE, as in {}.", _where("Store=North"))
        raise InputError(f"{text!r} is not a condition.", remedy=remedy)
    return Condition(header.removesuffix("!").strip(), value.strip(), not header.endswith("!"))


def keep(lines: Lines, conditions: Sequence[Condition]) -> set[int]:
    """A line needs one of the values asked of each column, and none that is ruled out.

    Returns the columns of which values were asked.
    """
    by_column: dict[Column, list[Condition]] = {}
    for condition in conditions:
        if (column := lines.heading.find(condition.header)) is None:
            headers = [one.header for one in lines.heading.columns if one.header]
            raise unknown("column", condition.header, headers).at(lines.source)
        by_column.setdefault(column, []).append(condition)
    for column, some in by_column.items():
        cells = lines.carried(column)
        held = set(map(_plain, cells.values))
        for absent in (one for one in some if _plain(one.value) not in held):
            guess = nearest(absent.value, cells.values[:1000])
            cause = f"{lines.source}: no line has {absent.value!r} as its {column.header!r}."
            remedy = f"Did you mean {guess!r}? " * bool(guess)
            remedy += f"It holds {listing(map(repr, cells.values), 10)}."
            if absent.equal:
                raise InputError(cause, remedy=remedy)
            warn(cause, remedy)
        wanted = {_plain(one.value) for one in some if one.equal} or held
        wanted -= {_plain(one.value) for one in some if not one.equal}
        why = f"Lines that do not meet {listing(map(str, some))}"
        lines.leave_out(~cells.map(_plain).where(wanted.__contains__), why)
        lines.used.add(column.at)
    return {column.at for column, some in by_column.items() if any(one.equal for one in some)}


def point_out_shops(lines: Lines) -> None:
    """Several shops' sales are added together, which is right only for a common order."""
    shops = [one for one in lines.spare() if one.says(words.SHOP)]
    for column in sorted(shops, key=lambda one: one.holds_numbers):
        if len(names := list(filter(None, lines.carried(column).among(lines.kept)))) > 1:
            condition = Condition(lines.heading.label(column), names[0])
            warn(
                f"{lines.source}: the column {column.header!r} names several shops "
                f"({listing(map(repr, names), 5)}), and their sales are added together.",
                Remedy("To order for one, name it, as in {}.", _where(str(condition))),
            )
            break
    lines.used |= {column.at for column in shops}


def _where(text: str) -> Setting:
    return Setting("where", text)


def _plain(cell: str) -> str:
    return " ".join(cell.casefold().split())
