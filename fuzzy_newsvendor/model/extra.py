"""Columns that the core does not read. They are kept as they came, until a part asks for one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from fuzzy_newsvendor.basics import checks
from fuzzy_newsvendor.basics.errors import InputError, unknown
from fuzzy_newsvendor.basics.numerics import Floats, floats
from fuzzy_newsvendor.fuzzy.demands import Demands
from fuzzy_newsvendor.model.columns import Column


class CellReader(Protocol):
    """How the table that a column came from writes its cells. An error carries a cell's index."""

    def figures(self, header: str, cells: list[str], *, shares: bool) -> Floats:
        """NaN for an empty cell. With ``shares``, a percentage is read too."""

    def texts(self, cells: list[str]) -> list[str]: ...

    def demands(self, cells: list[str]) -> Sequence[object]:
        """None for an empty cell."""


class Written(str):
    """A cell that was taken out of its table, and remembers how that table is read."""

    __slots__ = ("cell", "column")
    cell: str
    column: tuple[str, CellReader]


@dataclass(frozen=True)
class Extra:
    """One value for each item: text if there is a ``reader``, else as Python gave it.

    ``held_for`` names the installed parts that read this column, if that is why nobody was told
    that it is ignored. Only a ``wanted`` column is saved with its table.
    """

    header: str
    values: Sequence[Any]
    reader: CellReader | None = None
    held_for: tuple[tuple[str, str], ...] = ()
    wanted: bool = True

    @classmethod
    def of(cls, name: str, values: object) -> "Extra":
        if isinstance(values, Extra):
            return values
        if isinstance(values, str) or not isinstance(values, Sequence | np.ndarray):
            raise InputError(f"the extra column {name!r} needs one value for each item.")
        return cls(name, list(values))

    def __getitem__(self, index: int) -> object:
        if self.reader is None:
            return self.values[index]
        written = Written(self.values[index])
        written.cell, written.column = self.values[index], (self.header, self.reader)
        return written

    def read(self, column: Column, positions: Mapping[str, int]) -> NDArray[Any]:
        """As the part declared it. An error carries the cell's index."""
        if column.kind in ("text", "item"):
            texts = [text or column.default or "" for text in self._each("texts")]
            if column.kind == "text":
                return np.array(texts, dtype=object)
            for index, text in enumerate(texts):
                if text and text not in positions:
                    error = unknown("item", str(text), positions)
                    raise InputError(error.cause, self.header, index, remedy=error.remedy)
            return np.array([positions[str(text)] if text else -1 for text in texts])
        values = floats(self._each("shares" if column.kind == "share" else "figures"))
        empty = np.isnan(values)
        if column.default is None:
            checks.require(~empty, self.header, "the cell is empty. Give a number.")
        values = np.where(empty, 0.0, values)
        if column.kind == "number":
            checks.require(np.isfinite(values), self.header, "{:g} is not finite.", values)
        else:
            checks.amounts(values, self.header)
        if column.kind == "share":
            message = "{} is {:g}. Give a number up to 1, such as 0.9, or a percentage."
            checks.require(values <= 1, self.header, message, column.name, values)
        return np.where(empty, float(column.default or 0), values)

    def fuzzy(self, column: Column) -> Demands:
        values = [column.default if one is None else one for one in self._each("demands")]
        try:
            stated = Demands.of(values, len(values))
        except InputError as error:
            raise InputError(error.cause, self.header, error.index, remedy=error.remedy) from None
        if stated.unstated:
            message = "the cell is empty. Give a number, or a shape such as triangular(4, 5, 6)."
            raise InputError(message, self.header, min(stated.unstated))
        return stated

    def _each(self, form: str) -> Sequence[Any]:
        if self.reader is not None:
            try:
                return _read(self.reader, self.header, list(self.values), form)
            except InputError as error:
                raise self._at(error, error.index) from None
        values = []
        for index, value in enumerate(self.values):
            try:
                values.append(_given(value, form))
            except InputError as error:
                raise self._at(error, index) from None
        return values

    def _at(self, error: InputError, index: int | None) -> InputError:
        return InputError(error.cause, self.header, index, remedy=error.remedy)

    @classmethod
    def empty(cls, name: str, size: int) -> Self:
        return cls(name, [None] * size)


def _read(reader: CellReader, header: str, cells: list[str], form: str) -> Sequence[Any]:
    if form in ("figures", "shares"):
        return list(reader.figures(header, cells, shares=form == "shares"))
    return reader.texts(cells) if form == "texts" else reader.demands(cells)


def _given(value: Any, form: str) -> object:
    if isinstance(value, Written):
        header, reader = value.column
        return _read(reader, header, [value.cell], form)[0]
    blank = value is None or (isinstance(value, float) and np.isnan(value))
    if form == "demands":
        return None if blank else value
    if form == "texts":
        return "" if blank else str(value)
    try:
        return np.nan if blank else float(value)
    except (TypeError, ValueError):
        raise InputError(f"{value!r:.60} is not a number.", remedy="Give one.") from None
