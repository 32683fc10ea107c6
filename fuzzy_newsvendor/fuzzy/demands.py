"""The demands of all items, as they were stated, grouped by family."""

import numbers
from collections.abc import Iterable, Sequence
from typing import Self, TypeAlias

import numpy as np

from fuzzy_newsvendor.basics.errors import InputError
from fuzzy_newsvendor.basics.numerics import Indices
from fuzzy_newsvendor.fuzzy.distribution import Distribution
from fuzzy_newsvendor.fuzzy.forms.family import is_built_in
from fuzzy_newsvendor.fuzzy.from_scipy import FromScipy
from fuzzy_newsvendor.fuzzy.membership import Membership
from fuzzy_newsvendor.fuzzy.shapes import Crisp
from fuzzy_newsvendor.fuzzy.words import from_words

Demand: TypeAlias = Membership | Distribution


def as_demand(value: object) -> Demand:
    """Accept also a plain number, words such as "about 70", and a frozen SciPy distribution."""
    if isinstance(value, Membership | Distribution):
        if not is_built_in(type(value)):
            value._require_sound()
        return value
    if isinstance(value, numbers.Number):
        return Crisp(value)  # type: ignore[arg-type]
    if isinstance(value, str) and (shape := from_words(value)) is not None:
        return shape
    if hasattr(value, "ppf") and hasattr(value, "cdf"):
        if getattr(value, "shapes", None):
            raise InputError(
                "the SciPy distribution has no parameters.", remedy="Call it, as in poisson(6)."
            )
        return FromScipy(value)
    raise InputError(
        f"{value!r:.60} is not a demand.",
        "demand",
        remedy="Give a number, a membership function such as Triangular(40, 70, 120), a "
        "distribution such as Normal(70, 20), or a frozen SciPy one such as "
        "stats.norm(70, 20). Words such as 'about 70' do too, and parse_demand reads any cell.",
    )


def group(singles: Iterable[tuple[int, Demand]]) -> list[tuple[Indices, Demand]]:
    """Stack single demands, each with its item's index, into as few columns as possible."""
    families: dict[object, list[tuple[int, Demand]]] = {}
    for index, demand in singles:
        families.setdefault(demand._group() or index, []).append((index, demand))
    parts = []
    for members in families.values():
        indices, demands = zip(*members, strict=True)
        first = demands[0]
        parts.append((np.array(indices), first._stack(demands) if first._group() else first))
    return parts


class Demands:
    """``columns`` hold many items each, at rising indices; ``singles`` hold one each.

    The ``unstated`` items have no demand yet: a forecast is to give them one.
    """

    def __init__(
        self,
        columns: Sequence[tuple[Indices, Demand]],
        singles: dict[int, Demand],
        unstated: Sequence[int] = (),
    ) -> None:
        self.unstated = frozenset(unstated)
        self.singles = {index: one for index, one in singles.items() if not one.columnar}
        # A column keeps only numbers, and a pooled demand must keep its experts.
        self._pooled = {index: one for index, one in singles.items() if one.experts}
        stackable = ((index, one) for index, one in sorted(singles.items()) if one.columnar)
        self.columns = [*columns, *group(stackable)]

    @classmethod
    def of(cls, demand: object, size: int | None) -> Self:
        """From a sequence of demands, or from one that stands for ``size`` items."""
        if isinstance(demand, Iterable) and not isinstance(demand, str):
            singles, unstated = {}, []
            for index, one in enumerate(demand):
                if one is None:
                    unstated.append(index)
                    continue
                try:
                    singles[index] = as_demand(one)
                    if singles[index]._length() is not None:
                        raise InputError("one item's demand must have numbers, not arrays.")
                except InputError as error:
                    raise InputError(error.cause, "demand", index, remedy=error.remedy) from None
            return cls([], singles, unstated)
        column = as_demand(demand)
        if length := column._length():
            return cls([(np.arange(length), column)], {})
        return cls([], dict.fromkeys(range(size or 1), column))

    def __len__(self) -> int:
        return len(self.singles) + len(self.unstated) + sum(len(index) for index, _ in self.columns)

    def parts(self) -> list[tuple[Indices, Demand]]:
        return [*self.columns, *((np.array([item]), one) for item, one in self.singles.items())]

    def stated(self, item: int) -> Demand | None:
        return None if item in self.unstated else self[item]

    def __getitem__(self, item: int) -> Demand:
        if item in self._pooled:
            return self._pooled[item]
        for index, column in self.columns:
            at = int(np.searchsorted(index, item))
            if at < len(index) and index[at] == item:
                return column._take(at)
        return self.singles[item]


def joined(layers: Sequence[Demands]) -> Demands:
    """The demands of each of ``layers``, all stated, one after another."""
    columns: list[tuple[Indices, Demand]] = []
    singles: dict[int, Demand] = {}
    start = 0
    for layer in layers:
        columns += [(index + start, column) for index, column in layer.columns]
        singles |= {index + start: single for index, single in layer.singles.items()}
        start += len(layer)
    return Demands(columns, singles)
