"""What every kind of workbook gives: sheets of cells, and what the cells alone do not show."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from fuzzy_newsvendor.basics.errors import InputError


class Formula(NamedTuple):
    """``row`` and ``column`` count from 0. ``stored`` is the result that the file holds for it."""

    row: int
    column: int
    text: str
    stored: Literal["nothing", "empty text", "zero", "a value"]


@dataclass
class Marks:
    """``uncalculated``: the file has the signs of a program that writes formulas and runs none."""

    hidden_rows: bool = False
    merged_rows: bool = False
    from_1904: bool = False
    uncalculated: bool = False
    formulas: list[Formula] = field(default_factory=list)


@dataclass(frozen=True)
class Sheet:
    """Both are read on demand, since most sheets are only glanced at."""

    title: str
    visible: bool
    rows: Callable[[], Iterator[list[str]]]
    marks: Callable[[], Marks]


def locked(source: str) -> InputError:
    return InputError(
        f"{source}: the workbook is locked with a password.", remedy="Save a copy without one."
    )


def too_many_cells(source: str, limit: int) -> InputError:
    return InputError(
        f"{source}: the sheet has too many cells, over the limit of {limit:,}.",
        remedy="Save it as CSV.",
    )
