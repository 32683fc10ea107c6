"""The item table's further columns, kept for the markets, tariffs and rules that read them."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzy_newsvendor.basics.errors import warn
from fuzzy_newsvendor.basics.numerics import Floats
from fuzzy_newsvendor.files import numbers
from fuzzy_newsvendor.files.demand_cells import DemandCells
from fuzzy_newsvendor.files.headers import fold
from fuzzy_newsvendor.files.table import BLANKS, Table, text_of
from fuzzy_newsvendor.fuzzy.words import ABOUT
from fuzzy_newsvendor.model.columns import key_of
from fuzzy_newsvendor.model.extra import Extra
from fuzzy_newsvendor.model.part import Part
from fuzzy_newsvendor.registry.catalogue import registry

_EVIDENCE = 1000


@dataclass(frozen=True)
class TableCells:
    """Reads cells as their table would, without holding it: ``evidence`` shows its decimal mark."""

    source: str
    decimal: str | None
    separator: str
    evidence: Sequence[list[str]]
    about: float = ABOUT

    @classmethod
    def of(cls, table: Table, decimal: str | None, about: float = ABOUT) -> "TableCells":
        evidence = [column[:_EVIDENCE] for column in table.numeric_columns()]
        return cls(table.source, decimal, table.separator, evidence, about)

    def figures(self, header: str, cells: list[str], *, shares: bool) -> Floats:
        """With ``shares``, 95% is 0.95, and so is 95 under a header with a percent sign."""
        if not shares:
            return self._numbers(cells)
        cells = [cell.replace("％", "%") if "％" in cell else cell for cell in cells]
        percent = np.array(["%" in cell for cell in cells])
        values = self._numbers([cell.strip().strip("%") if "%" in cell else cell for cell in cells])
        if "%" in header and (bare := np.nan_to_num(values[~percent])).any():
            if bare.max() < 1:
                warn(f"{self.source}: {header!r} is read as shares, in which 0.95 means 95%.")
            else:
                percent[:] = True
        return values / np.where(percent, 100, 1)

    def texts(self, cells: list[str]) -> list[str]:
        return ["" if cell.strip() in BLANKS else text_of(cell, self.separator) for cell in cells]

    def demands(self, cells: list[str]) -> list[object]:
        reader = DemandCells(
            self.decimal, self.separator, lambda: [*self.evidence, cells], self.about
        )
        found = reader.read(cells)[0]
        return [found.get(index) for index in range(len(cells))]

    def _numbers(self, cells: list[str]) -> Floats:
        reader = numbers.Reader(self.decimal, self.separator, lambda: [*self.evidence, cells])
        return reader.column(cells, np.nan, BLANKS)


class Wanted:
    """The columns of the ``given`` parts, and those that any installed part would read."""

    def __init__(self, given: Iterable[Part]) -> None:
        self.columns = {column.name: column for part in given for column in part.columns}

    def fields(self, chosen: Iterable[str]) -> list[str]:
        """Those that the reader looks for: the given parts', and any that the user has chosen."""
        return [*self.columns, *(name for name in chosen if key_of(name) in self._installed)]

    def extra(self, table: Table, fields: Iterable[str], cells: TableCells) -> dict[str, Extra]:
        """Every column that the core does not read, but one of several under the same header."""
        kept: dict[str, Extra] = {}
        for at in table.spare():
            # A last word such as "units" may be the header's unit, or belong to its name.
            keys = key_of(table.header[at].partition("(")[0]), fold(table.header[at])
            for key in [key for key in keys if key in self._installed][:1] or keys:
                if key and (key not in kept or key == keys[0] != key_of(kept[key].header)):
                    held = self._installed.get(key, ())
                    kept[key] = Extra(table.header[at], table.column(at), cells, held, bool(held))
        for name in (name for name in fields if name in table.fields):
            held = () if name in self.columns else self._installed[key_of(name)]
            kept[key_of(name)] = Extra(table.place.headers[name], table.cells(name), cells, held)
        return kept

    @cached_property
    def _installed(self) -> dict[str, tuple[tuple[str, str], ...]]:
        found: dict[str, tuple[tuple[str, str], ...]] = {}
        for kind in ("market", "tariff", "rule"):
            for entry in registry().entries(kind):
                for key in (key_of(column.name) for column in entry.columns):
                    found[key] = (*found.get(key, ()), (kind, entry.name))
        return found
