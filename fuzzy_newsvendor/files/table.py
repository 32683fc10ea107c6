"""A table of text cells that knows where each came from."""

import csv
import os
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fuzzy_newsvendor.errors import InputError, nearest
from fuzzy_newsvendor.numerics import Floats


@dataclass(frozen=True)
class Places:
    """Names the place of a cell, for error messages."""

    source: str
    rows: Sequence[int]

    def __call__(self, index: int, column: str | None) -> str:
        place = f"{self.source}, row {self.rows[index]}"
        return f"{place}, column {column!r}" if column else place


@dataclass(frozen=True)
class Table:
    columns: dict[str, list[str]]
    place: Places

    def error(self, index: int, column: str | None, message: str) -> InputError:
        return InputError(f"{self.place(index, column)}: {message}")

    def require(self, column: str) -> list[str]:
        if column not in self.columns:
            guess = nearest(column, self.columns)
            remedy = f"Is it {guess!r}? Rename it." if guess else "Add it to the header row."
            raise InputError(f"{self.place.source}: there is no column {column!r}. {remedy}")
        return self.columns[column]

    def numbers(self, column: str, blank: float | None = None) -> Floats:
        """A column of finite numbers. Empty cells become ``blank``, or are refused."""
        values = np.empty(len(self.place.rows))
        for index, cell in enumerate(self.require(column)):
            if not cell and blank is not None:
                values[index] = blank
                continue
            try:
                values[index] = float(cell)
            except ValueError:
                values[index] = np.nan
            if not np.isfinite(values[index]):
                what = f"{cell!r} is not a finite number" if cell else "the cell is empty"
                raise self.error(index, column, f"{what}. Give a number such as 12.5.")
        return values


def read_table(path: str | os.PathLike[str]) -> Table:
    source = os.fspath(path)
    try:
        with open(path, encoding="utf-8-sig", newline="") as file:
            numbered = [(at, row) for at, row in enumerate(csv.reader(file), 1) if any(row)]
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check the path.") from None
    except (UnicodeDecodeError, csv.Error):
        raise InputError(f"{source}: this is not CSV. Save it as UTF-8 CSV.") from None
    if len(numbered) < 2:
        raise InputError(f"{source}: there are no rows. Give a header row and at least one more.")
    (_, header), *body = numbered
    header = [name.strip() for name in header]
    for name in header:
        if header.count(name) > 1:
            raise InputError(f"{source}: the column {name!r} appears twice. Remove one.")
    for at, row in body:
        if any(row[len(header) :]):
            raise InputError(
                f"{source}, row {at}: there are more cells than headers. Put quotes around a cell "
                'that holds commas, as in "triangular(10, 20, 40)".'
            )
    columns = {
        name: [row[column].strip() if column < len(row) else "" for _, row in body]
        for column, name in enumerate(header)
    }
    return Table(columns, Places(source, [at for at, _ in body]))
