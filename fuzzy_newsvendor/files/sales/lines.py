"""The lines of a sales table: which of them count, and what their empty cells stand for."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError, Remedy, listing, warn
from fuzzy_newsvendor.basics.numerics import Flags
from fuzzy_newsvendor.files.dialect import Dialect
from fuzzy_newsvendor.files.headers import Schema
from fuzzy_newsvendor.files.sales import words
from fuzzy_newsvendor.files.sales.coded import Coded
from fuzzy_newsvendor.files.sales.content import Column
from fuzzy_newsvendor.files.sales.heading import Heading
from fuzzy_newsvendor.files.sales.roles import Roles
from fuzzy_newsvendor.files.table import Table

_FEWEST_LINES = 10
_LINES_A_FAULT = 100


class Lines:
    """``kept`` marks the lines that still count, and ``notes`` says why others do not."""

    def __init__(self, heading: Heading, roles: Roles, dialect: Dialect) -> None:
        self.heading, self.roles, self.dialect = heading, roles, dialect
        self.source = heading.grid.source
        self.notes: list[str] = []
        self._faults: dict[int, InputError] = {}
        self._coded: dict[int, Coded] = {}
        self.table = self._table()
        self.kept: Flags = np.ones(len(self.table), bool)
        self.undated: Flags = ~self.kept
        """The lines that take their date from the one above."""
        own = [roles.date, *roles.item, *roles.other_names, roles.quantity, roles.sold_out]
        self.used = {column.at for column in own if column} | {*heading.across}

    def _table(self) -> Table:
        """The table reader drops totals and footnotes. It is told only what names a row."""
        key = self.roles.item[0] if self.roles.item else self.roles.date
        assert key is not None
        grid = self.heading.grid
        rows, header = list(grid.rows), list(grid.rows[0])
        if self.heading.label(key) != key.header:
            header[key.at] = f"column {key.at + 1}"
        rows[0], width = header, len(header)
        if max(map(len, rows)) > width:
            for at in (at for at, row in enumerate(rows) if "".join(row[width:]).strip()):
                rows[at] = ()
                self._faults[grid.first_row + at] = InputError(
                    f"{self.source}, row {grid.first_row + at}: there are more cells than headers.",
                    remedy=f"Put quotes around any cell that holds {grid.separator!r}.",
                )
            if self._faults:
                self._refuse_many(len(rows) - 1, min(self._faults))
        named = (("item", " ".join(header[key.at].split())),)
        dialect = replace(self.dialect, columns=named, matched=set())
        return Table(replace(grid, rows=rows), Schema({"item": "item"}, ("item",)), dialect)

    def spare(self) -> list[Column]:
        return [column for column in self.heading.columns if column.at not in self.used]

    def written(self, column: Column) -> Coded:
        """A column's text as it stands."""
        if column.at not in self._coded:
            self._coded[column.at] = Coded.of(self.table.column(column.at)).map(self.table.text)
        return self._coded[column.at]

    def carried(self, column: Column) -> Coded:
        """With what is written once for a day or an order, on its first line, on all its lines."""
        cells = self.written(column)
        if "" not in cells.values:
            return cells
        blank = cells.where(lambda cell: not cell)
        for rest in (self.undated, self.same_order):
            if rest.any() and np.array_equal(blank, rest):
                return cells.filled(rest)
        rest = self.same_order
        dated = column.says(words.VOID) and column.says(words.DATED)
        if rest.any() and blank[rest].all() and (dated or self._writes_orders_once):
            return cells.filled(rest)
        return cells

    @cached_property
    def same_order(self) -> Flags:
        """The lines that belong to the order of the line above."""
        days = self.roles.date.cells if self.roles.date else []
        for column in self.heading.columns:
            by_name = words.spelt(column.header) == "name" and column not in self.roles.item
            if days and (column.says(words.ORDER) or by_name) and column.filled:
                numbers = self.written(column)
                blank = numbers.where(lambda cell: not cell)
                numbers = numbers.filled(blank) if self._undated_with(column) else numbers
                same = np.diff(numbers.codes, prepend=-1) == 0
                return np.asarray(same & numbers.where(bool))
        return np.zeros(len(self.table), bool)

    def _undated_with(self, order: Column) -> bool:
        """Whether the order's number is itself on its first line only, like its date."""
        days = self.roles.date.cells if self.roles.date else []
        return not any(day for day, number in zip(days, order.cells, strict=True) if not number)

    @cached_property
    def _writes_orders_once(self) -> bool:
        """Some column is filled on the first line of nearly every order, and on no other."""
        rest = self.same_order
        for column in (one for one in self.heading.columns if "" in one.cells and one.filled):
            filled = self.written(column).where(bool)
            if not filled[rest].any() and filled[~rest].mean() >= 0.9:
                return True
        return False

    def leave_out(self, lines: Flags, why: str = "") -> None:
        if why and (count := int((lines & self.kept).sum())):
            self.notes.append(f"{why}, left out: {count:,}.")
        self.kept &= ~lines

    def error(self, line: int, column: Column, cause: str, remedy: Remedy | str) -> InputError:
        place = f"{self.table.place(line, None)}, column {column.header or column.at + 1!r}"
        return InputError(cause, remedy=remedy).at(place)

    def blame(self, lines: Flags, first: InputError) -> None:
        """Records bad lines, with the fault of the first. Few are borne; many are refused."""
        rows = [self.table.place.rows[at] for at in np.flatnonzero(lines).tolist()]
        self._faults |= dict.fromkeys(rows, first)
        self._refuse_many(len(self.table), rows[0])

    def _refuse_many(self, lines: int, row: int) -> None:
        borne = max(lines // _LINES_A_FAULT, lines >= _FEWEST_LINES)
        if (count := len(self._faults)) > borne:
            fault = self._faults[row]
            many = f" In all, {count:,} of {lines:,} lines are bad: too many to skip." * (count > 1)
            raise InputError(fault.cause + many, remedy=fault.remedy)

    def report_faults(self) -> None:
        if self._faults:
            first = self._faults[min(self._faults)]
            rows = listing(map(str, sorted(self._faults)), 8)
            many = f" The bad rows are {rows}." if len(self._faults) > 1 else ""
            warn(f"{first.cause} It was skipped.{many}", first.remedy)
            self.notes.append(f"Lines that could not be read, skipped: {len(self._faults):,}.")

    def require_some(self) -> Flags:
        """The lines that count."""
        if not self.kept.any():
            why = " ".join(note for note in self.notes if "left out" in note)
            raise InputError(
                f"{self.source}: no line is left to count. {why}".strip(),
                remedy="Give at least one sale.",
            )
        return self.kept
