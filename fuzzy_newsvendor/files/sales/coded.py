"""A column as its few distinct values, so that each is looked at once and not on every line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from fuzzy_newsvendor.basics.numerics import Flags, Indices


@dataclass(frozen=True)
class Coded:
    """Line ``i`` holds ``values[codes[i]]``."""

    values: list[str]
    codes: Indices

    @classmethod
    def of(cls, cells: Sequence[str]) -> Self:
        places = {cell: at for at, cell in enumerate(dict.fromkeys(cells))}
        return cls(list(places), np.fromiter(map(places.__getitem__, cells), np.intp, len(cells)))

    def __getitem__(self, line: int) -> str:
        return self.values[int(self.codes[line])]

    def map(self, change: Callable[[str], str]) -> "Coded":
        changed = Coded.of([change(value) for value in self.values])
        return Coded(changed.values, changed.codes[self.codes])

    def where(self, test: Callable[[str], object]) -> Flags:
        return np.array([bool(test(value)) for value in self.values], bool)[self.codes]

    def among(self, lines: Flags) -> list[str]:
        """The distinct values of some lines."""
        return [self.values[at] for at in np.flatnonzero(np.bincount(self.codes[lines]))]

    def filled(self, lines: Flags) -> "Coded":
        """With each of ``lines`` holding the value of the last line above that is not of them."""
        sources = np.maximum.accumulate(np.where(lines, 0, np.arange(len(lines))))
        return Coded(self.values, self.codes[sources])
