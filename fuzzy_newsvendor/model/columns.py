"""Item columns that a part asks for, and the view in which it gets them."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias, get_args

from numpy.typing import NDArray

from fuzzy_newsvendor.basics.errors import PluginError, listing
from fuzzy_newsvendor.basics.numerics import Indices

Kind: TypeAlias = Literal["amount", "number", "share", "text", "item", "fuzzy"]


@dataclass(frozen=True)
class Column:
    """A column of the item table that a market, a tariff or a rule reads.

    Parameters
    ----------
    name
        Its header, whatever the case and spacing, and its name on ``Columns``.
    kind
        "amount" (zero or more), "number" (of either sign), "share" (0 to 1, or a percentage),
        "text", "item" (another item's name, read as its position, or -1 if the cell is empty), or
        "fuzzy". A fuzzy cell is written like a demand, and is as uncertain: a market gets one
        value of it beside each demand.
    default
        What an empty cell stands for; NaN tells it from any figure. Without a default, the column
        must be there, and a column of figures must be full.
    help
        A line for the list of plugins.
    """

    name: str
    kind: Kind = "amount"
    default: float | str | None = None
    help: str = ""

    def __post_init__(self) -> None:
        if self.kind not in get_args(Kind):
            raise PluginError(
                f"the column {self.name!r} has the kind {self.kind!r}. Give one of: "
                f"{listing(get_args(Kind))}."
            )


def key_of(name: str) -> str:
    """A column's name without its case, spacing or punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


class Columns:
    """The items as a part sees them: one array for each column, as in ``items.price``.

    It has ``name``, the numeric columns of ``Item``, and those that the part declared. A name that
    is no identifier is read as ``items["shelf space"]``.
    """

    def __init__(
        self,
        arrays: Mapping[str, NDArray[Any]],
        names: Callable[[], NDArray[Any]],
        index: Indices | None = None,
    ) -> None:
        self._arrays, self._names, self._index = arrays, names, index

    def __len__(self) -> int:
        return len(self._arrays["price"] if self._index is None else self._index)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name != "name" and name not in self._arrays:
            raise PluginError(f"a part reads the column {name!r}. Declare it in its columns.")
        column = self._arrays[name] if name in self._arrays else self._names()
        return column if self._index is None else column[self._index]

    def __getattr__(self, name: str) -> NDArray[Any]:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def _of(self, index: Indices) -> "Columns":
        return Columns(self._arrays, self._names, index)

    def _with(self, arrays: Mapping[str, NDArray[Any]]) -> "Columns":
        return Columns({**self._arrays, **arrays}, self._names)
