"""The one table reader: cells by field, which know where they came from."""

import copy
import gc
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from operator import itemgetter

from fuzzy_newsvendor.basics.errors import InputError, Place, Remedy, listing, nearest, warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.basics.patterns import regex
from fuzzy_newsvendor.files import numbers, sources
from fuzzy_newsvendor.files.body import body_of
from fuzzy_newsvendor.files.dialect import Dialect, Source
from fuzzy_newsvendor.files.grid import Grid, Uncalculated
from fuzzy_newsvendor.files.headers import Schema, column_setting, joined_columns
from fuzzy_newsvendor.files.layout import (
    Turned,
    column_letters,
    header_cells,
    header_row,
    no_rows,
    widened,
)
from fuzzy_newsvendor.files.reshaping import side_labels

BLANKS = frozenset({"", "-", "–", "—", "n/a", "N/A", "NA", "na", "null", "NULL", "None"})
NO_VARIANT = frozenset({"", "Default Title"})
"""What shops write as the variant of a product that has only one."""
_PROTECTED = regex(r"""'(?='*[=+\-@])(.*)|="(.*)\"""", re.S)


@dataclass(frozen=True)
class Places:
    """Names the place of a cell, for error messages."""

    source: str
    rows: Sequence[int]
    headers: Mapping[str, str]
    turned: bool = False

    def __call__(self, index: int, column: str | None) -> str:
        number = self.rows[index]
        line = f"column {column_letters(number)}" if self.turned else f"row {number}"
        if not column:
            return Place.of(f"{self.source}, {line}", None if self.turned else number, None)
        header = self.headers.get(column, column)
        if self.turned:
            return f"{self.source}, {line}, row {header!r}"
        return Place.of(f"{self.source}, {line}, column {header!r}", number, header)


@dataclass(frozen=True)
class Heading:
    """Where the header is in a grid's rows, and what it means, for a reader that has settled it."""

    at: int
    fields: Mapping[str, int]
    joined: Sequence[int] = ()


class Table:
    """``fields`` maps each field that was found to its column in ``header``.

    Where several columns name the item, ``joined`` lists them and ``fields`` has the first.
    """

    def __init__(
        self, grid: Grid, schema: Schema, dialect: Dialect, heading: Heading | None = None
    ) -> None:
        self.source = grid.source
        self.separator = grid.separator
        header_at = heading.at if heading else header_row(grid, schema, dialect)
        if not grid.separator:  # a sheet's rows end where their last cell does
            grid = widened(grid, header_at)
        self.header = header_cells(grid.rows[header_at])
        if heading:
            self.fields, self.joined = dict(heading.fields), list(heading.joined)
        else:
            self.fields = schema.assign(self.header, dialect, self.source)
            self.joined = joined_columns(self.header, dialect) if "item" in self.fields else []
        key = self.fields.get(schema.needed[0])
        self._body, rows = body_of(
            grid, header_at, key, self.joined if schema.needed[0] == "item" else ()
        )
        if not rows:
            raise no_rows(self.source)
        self._headers = {name: self.header[at] for name, at in self.fields.items()}
        self.place = Places(self.source, rows, self._headers, isinstance(grid, Turned))
        self._schema = schema
        self._numbers = numbers.Reader(dialect.decimal, grid.separator, self.numeric_columns)

    def __len__(self) -> int:
        return len(self._body)

    def bind(self, name: str, column: int) -> None:
        self.fields[name], self._headers[name] = column, self.header[column]

    def merged(self, groups: Sequence[Sequence[int]]) -> "Table":
        """One row for each group of rows, with the first cell that is filled in of each column."""
        table = copy.copy(self)
        table._body = [
            [
                next((cell for cell in cells if cell.strip() not in BLANKS), cells[0])
                for cells in zip(*(self._body[at] for at in rows), strict=True)
            ]
            for rows in groups
        ]
        table.place = replace(self.place, rows=[self.place.rows[rows[0]] for rows in groups])
        return table

    def spare(self) -> list[int]:
        """The columns that no field has."""
        return sorted(set(range(len(self.header))) - {*self.fields.values(), *self.joined})

    def error(
        self, index: int, name: str | None, message: str, remedy: Remedy | str | None = None
    ) -> InputError:
        return InputError(message, remedy=remedy).at(self.place(index, name))

    def column(self, at: int) -> list[str]:
        return list(map(itemgetter(at), self._body))

    def cells(self, name: str) -> list[str]:
        """A field's cells as they are, spaces and all."""
        if name not in self.fields:
            guess = nearest(name, [self.header[at] for at in self.spare()])
            found = listing(repr(header) for header in self.header if header)
            raise InputError(
                f"{self.source}: there is no column {name!r} among {found}.",
                remedy=Remedy(
                    "Add it, or name it with {}.", column_setting(name, guess or "HEADER")
                ),
            )
        return self.column(self.fields[name])

    def text(self, cell: str) -> str:
        return text_of(cell, self.separator)

    def names(self, name: str) -> list[str]:
        for at in () if self.separator else self.joined or [self.fields.get(name, 0)]:
            if Uncalculated in (kinds := list(map(type, self.column(at)))):
                remedy = "To calculate it, open and save the file in a spreadsheet."
                raise self.error(
                    kinds.index(Uncalculated), name, "its formula has no result.", remedy
                )
        if name == "item" and self.joined:
            rows = list(zip(*map(self.column, self.joined), strict=True))
            whole = {
                row: " ".join(part for part in map(self.text, row) if part not in NO_VARIANT)
                for row in set(rows)
            }
            return [whole[row] for row in rows]
        cells = self.cells(name)
        clean = {cell: self.text(cell) for cell in set(cells)}
        return [clean[cell] for cell in cells]

    def numbers(
        self, name: str, blank: float | None = None, blanks: Collection[str] = BLANKS
    ) -> Floats:
        """Finite numbers. Empty cells become ``blank``, or are refused."""
        return self.convert(name, self.cells(name), blank, blanks)

    def convert(
        self, name: str, cells: list[str], blank: float | None, blanks: Collection[str] = BLANKS
    ) -> Floats:
        with self.located(name):
            return self._numbers.column(cells, blank, blanks)

    def figure(self, cell: str) -> float:
        """One number, read with the table's decimal mark."""
        return float(self._numbers.column([cell], None, ())[0])

    @contextmanager
    def located(self, name: str, first: int = 0) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise error.at(self.place(first + (error.index or 0), name)) from None

    def numeric_columns(self) -> Iterator[list[str]]:
        return (
            self.column(at)
            for name, at in self.fields.items()
            if name not in ("item", "date", "supplier", "expert")
        )

    def report_ignored(self, columns: Iterable[int]) -> None:
        """Named, so that a misspelt header is noticed."""
        shown: list[str] = []
        for at in columns:
            if self.header[at] or any(cell.strip() for cell in self.column(at)):
                free = [name for name in self._schema.words if name not in self.fields]
                unknown = len(shown) < 20 and not self._schema.field_of(self.header[at])
                guess = self._schema.exported_field_of(self.header[at])
                if guess not in free:
                    alike = [name for name in free if name[0] == self.header[at][:1].lower()]
                    guess = nearest(self.header[at], alike) if unknown else None
                name = (
                    repr(self.header[at]) if self.header[at] else f"number {at + 1}, with no header"
                )
                shown.append(name + (f" (did you mean {guess!r}?)" if guess else ""))
        if shown:
            warn(
                f"{self.source}: ignored columns: {listing(shown)}.",
                Remedy("To use one, give {}.", column_setting("FIELD", "HEADER")),
            )


def text_of(cell: str, separator: str) -> str:
    """As typed, less outer spaces and the marks that keep a CSV cell text in a spreadsheet."""
    marked = _PROTECTED.fullmatch(cell.strip()) if separator else None
    return str(marked[marked.lastindex or 0] if marked else cell.strip())


def read_table(source: Source, schema: Schema, dialect: Dialect) -> Table:
    return Table(load_grid(source, schema, dialect), schema, dialect)


def load_grid(source: Source, schema: Schema, dialect: Dialect) -> Grid:
    """The cells of a file or a frame. The schema helps to choose the sheet and the separator."""
    if sources.is_file(source):
        return grid_in(*sources.read_bytes(source), schema, dialect)
    return sources.grid_of_frame(source, most_rows=schema.most_rows)


def grid_in(data: bytes, name: str, schema: Schema, dialect: Dialect) -> Grid:
    def fitness(rows: Sequence[Sequence[str]]) -> int:
        best = max((schema.fitness(row, dialect) for row in rows), default=0)
        if schema.turns and best < 50:  # a table that stands upright is always preferred
            best = max(best, min(side_labels(rows, schema, dialect)[0], 99))
        return best

    return sources.grid_of(data, name, dialect, fitness, most_rows=schema.most_rows)


@contextmanager
def no_collection() -> Iterator[None]:
    """The cycle collector would scan the growing list of rows again and again, and find nothing."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()
