"""A checked table of items, held as columns."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzy_newsvendor.basics.checks import amounts, require
from fuzzy_newsvendor.basics.errors import (
    InputError,
    Place,
    PluginError,
    Remedy,
    Setting,
    nearest,
    unknown,
)
from fuzzy_newsvendor.basics.numerics import Floats, column_of, is_set
from fuzzy_newsvendor.fuzzy.demands import Demands
from fuzzy_newsvendor.fuzzy.words import Wording, shape_of
from fuzzy_newsvendor.model.columns import Column, Columns, key_of
from fuzzy_newsvendor.model.extra import Extra
from fuzzy_newsvendor.model.item import Item
from fuzzy_newsvendor.model.outlook import Outlook
from fuzzy_newsvendor.model.tariffs import Tariff

OPTIONAL = {
    "leftover_cost": 0.0,
    "salvage": 0.0,
    "shortage_cost": 0.0,
    "pack_size": 0.0,
    "min_order": 0.0,
    "max_order": np.inf,
    "on_hand": 0.0,
    "service_level": 0.0,
    "fixed_cost": 0.0,
}
"""The optional columns, and the value that stands for "not given" in each."""

MOST_ITEMS = 2_000_000


class Items:
    """A checked table of items. Index it by position or name; each column is a read-only array.

    The columns are those of ``Item``: ``price``, ``cost``, ``leftover_cost``, ``salvage``,
    ``shortage_cost``, ``pack_size``, ``min_order``, ``max_order`` (inf for none), ``on_hand``,
    ``service_level`` and ``fixed_cost``, each (items,), and ``demand``. ``uses`` and ``extra`` hold
    columns by name, and ``cost_breaks`` tariffs by position.

    >>> from fuzzy_newsvendor import Triangular
    >>> items = Items.from_arrays(price=[5, 9], cost=[2, 4], demand=Triangular(10, [25, 30], 60))
    >>> items[1].demand
    Triangular(low=10.0, likely=30.0, high=60.0)
    """

    price: Floats
    cost: Floats
    leftover_cost: Floats
    salvage: Floats
    shortage_cost: Floats
    pack_size: Floats
    min_order: Floats
    max_order: Floats
    on_hand: Floats
    service_level: Floats
    fixed_cost: Floats
    supplier: tuple[str, ...]
    """Each item's supplier, or "" for none; empty if no item has one."""
    uses: dict[str, Floats]
    demand: Demands
    cost_breaks: dict[int, Tariff]
    extra: dict[str, Extra]
    outlook: Outlook | None = None
    """Set on the items that a forecast gives."""
    loadings: Floats | None = None
    """The outlook's, which a saved table keeps. NaN where none was learnt."""
    wording: Mapping[int, Wording] = MappingProxyType({})
    """By position: what was stated and the shape that it became, where the two differ."""

    def __init__(self, items: Iterable[Item]) -> None:
        rows = list(items)
        for row in rows:
            if not isinstance(row, Item):
                raise InputError(
                    f"{row!r:.60} is not an Item.", remedy="To read a file, use read_items."
                )
        columns = {
            name: [blank if (value := getattr(row, name)) is None else value for row in rows]
            for name, blank in {"price": np.nan, "cost": np.nan, **OPTIONAL}.items()
        }
        limits = dict.fromkeys(limit for row in rows for limit in row.uses)
        uses = {limit: [row.uses.get(limit, 0) for row in rows] for limit in limits}
        self._fill([row.name for row in rows], [row.demand for row in rows], columns, uses, None)
        further = dict.fromkeys(name for row in rows for name in row.extra)
        extra = {name: [row.extra.get(name) for row in rows] for name in further}
        self._fill_for_parts([row.cost_breaks for row in rows], extra)
        self._fill_suppliers([row.supplier for row in rows])

    @classmethod
    def from_arrays(
        cls,
        *,
        price: ArrayLike,
        cost: ArrayLike,
        demand: object,
        names: Sequence[str] | None = None,
        uses: Mapping[str, ArrayLike] | None = None,
        place: Callable[[int, str | None], str] | None = None,
        cost_breaks: Sequence[Tariff | None] | Mapping[int, Tariff] = (),
        supplier: Sequence[str | None] = (),
        extra: Mapping[str, object] | None = None,
        **optional: ArrayLike,
    ) -> Self:
        """Build from columns named as in ``Item``, with no object per item.

        ``demand`` is a sequence of demands, or one whose fields are arrays. A number stands for a
        whole column. ``names`` default to "1", "2", ... For error messages, ``place(index,
        column)`` says where a value came from.
        """
        for name in optional.keys() - OPTIONAL.keys():
            raise unknown("item column", name, OPTIONAL)
        self = cls.__new__(cls)
        columns = {"price": price, "cost": cost, **OPTIONAL, **optional}
        self._fill(names, demand, columns, uses or {}, place)
        self._fill_for_parts(cost_breaks, extra or {})
        self._fill_suppliers(supplier)
        return self

    def __len__(self) -> int:
        return len(self.price)

    def __getitem__(self, key: int | str) -> Item:
        at = self.positions[key] if isinstance(key, str) else range(len(self))[key]
        values: dict[str, Any] = {name: float(getattr(self, name)[at]) for name in OPTIONAL}
        if values["max_order"] == np.inf:
            values["max_order"] = None
        uses = {limit: float(column[at]) for limit, column in self.uses.items()}
        price, cost = float(self.price[at]), float(self.cost[at])
        values["cost_breaks"] = self.cost_breaks.get(at)
        values["supplier"] = (self.supplier[at] or None) if self.supplier else None
        values["extra"] = {
            column.header if key_of(column.header) == key else key: column[at]
            for key, column in self.extra.items()
        }
        return Item(self.name(at), price, cost, self.demand.stated(at), uses=uses, **values)

    def __iter__(self) -> Iterator[Item]:
        return (self[at] for at in range(len(self)))

    def __repr__(self) -> str:
        first = ", ".join(repr(self.name(at))[1:-1] for at in range(min(len(self), 5)))
        return f"<{len(self):,} items: {first}{', ...' if len(self) > 5 else ''}>"

    @cached_property
    def names(self) -> tuple[str, ...]:
        """Each item's name, in the order of the table."""
        return self._names or tuple(map(str, range(1, len(self) + 1)))

    @cached_property
    def positions(self) -> dict[str, int]:
        """Each item's position, by its name."""
        return {name: at for at, name in enumerate(self.names)}

    def name(self, index: int) -> str:
        """The name of the item at a position."""
        return self._names[index] if self._names else str(index + 1)

    def with_demand(self, demand: object, outlook: Outlook | None = None) -> Self:
        """The same items with other demands, given as to ``from_arrays``."""
        changed = copy.copy(self)
        changed.outlook, changed.loadings = outlook, outlook.loadings if outlook else None
        try:
            changed._fill_demand(demand, len(self))
        except InputError as error:
            raise self.locate(error) from None
        if len(changed.demand) != len(self):
            raise InputError(f"give one demand for each of the {len(self)} items.")
        return changed

    def with_columns(self, **columns: ArrayLike) -> Self:
        """The same items with some numeric columns replaced, as in ``price=2 * items.cost``."""
        kept = {name: getattr(self, name) for name in ("price", "cost", *OPTIONAL)}
        about: dict[str, Any] = {
            "names": self._names or None,
            "uses": self.uses,
            "place": self._place,
            "cost_breaks": self.cost_breaks,
            "supplier": self.supplier,
            "extra": self.extra,
        }
        about.update(kept, **columns)
        changed = self.from_arrays(demand=self.demand, **about)
        changed.outlook, changed.loadings = self.outlook, self.loadings
        changed.wording = self.wording
        return changed

    def view(self, columns: Sequence[Column], reader: str) -> Columns:
        """The built-in columns and the declared ones, checked. ``reader`` names who asks.

        An error about one item carries its index.
        """
        arrays = {name: getattr(self, name) for name in ("price", "cost", *OPTIONAL)} | self.uses
        for column in columns:
            if column.kind != "fuzzy" and column.name not in arrays:
                arrays[column.name] = self._extra(column, reader).read(column, self.positions)
                arrays[column.name].flags.writeable = False
        return Columns(arrays, self._name_column)

    def fuzzy(self, column: Column, reader: str) -> Demands:
        """A declared column whose cells are written like demands."""
        return self._extra(column, reader).fuzzy(column)

    def _name_column(self) -> NDArray[Any]:
        return np.array(self.names, dtype=object)

    def _extra(self, column: Column, reader: str) -> Extra:
        if (found := self.extra.get(key_of(column.name))) is not None:
            return found
        if column.name == "supplier" and self.supplier:
            return Extra("supplier", self.supplier)
        if column.default is not None:
            return Extra.empty(column.name, len(self))
        if column.name in ("price", "cost", *OPTIONAL):
            raise PluginError(
                f"{reader} reads the built-in column {column.name!r} as fuzzy, but that holds "
                f"plain numbers. Give its column another name, such as 'day_{column.name}'."
            )
        guess = nearest(column.name, [one.header for one in self.extra.values()])
        named = Setting("columns", guess or "HEADER", key=column.name)
        raise InputError(
            f"the item table has no column {column.name!r}, which {reader} reads.",
            remedy=Remedy("Add it, or name it with {}.", named)
            if self._place
            else "Add it to the items' extra.",
        )

    def locate(self, error: InputError) -> InputError:
        """The error of a check on a column, reworded to name the item's place."""
        if error.index is None:
            return error
        item = f"item {self.name(error.index)!r}"
        if not self._place:
            return error.at(item)
        cell = self._place(error.index, error.column)
        row, header = (cell.row, cell.header) if isinstance(cell, Place) else (None, None)
        return error.at(Place.of(f"{cell} ({item})", row, header))

    def _fill(
        self,
        names: Sequence[str] | None,
        demand: object,
        columns: Mapping[str, Any],
        uses: Mapping[str, Any],
        place: Callable[[int, str | None], str] | None,
    ) -> None:
        self._names, self._place = () if names is None else tuple(map(str, names)), place
        try:
            checked = {name: _column(values, name) for name, values in columns.items()}
            used = {name: amounts(values, name) for name, values in uses.items()}
            shapes = {column.shape for column in [*checked.values(), *used.values()]} - {()}
            shapes |= set() if names is None else {(len(names),)}
            size = min(shapes)[0] if shapes else None
            self._fill_demand(demand, size)
            size = len(self.demand)
            if shapes - {(size,)}:
                raise InputError(f"every column needs one value for each of the {size} demands.")
            if not 0 < size <= MOST_ITEMS:
                raise InputError(
                    f"there are {size:,} items.", remedy=f"Give from 1 to {MOST_ITEMS:,}."
                )
            for name, column in checked.items():
                setattr(self, name, column_of(column, size))
            self.uses = {name: column_of(column, size) for name, column in used.items()}
            self._check_names()
            self._check_money()
            self._check_rules(checked)
        except InputError as error:
            raise self.locate(error) from None

    def _fill_demand(self, demand: object, size: int | None) -> None:
        if isinstance(demand, str):
            demand = [demand] * (size or 1)
        elif isinstance(demand, Iterator):
            demand = list(demand)
        self.demand = demand if isinstance(demand, Demands) else Demands.of(demand, size)
        self.wording = {
            at: Wording(one.strip(), shape_of(self.demand[at]))
            for at, one in enumerate(demand if isinstance(demand, Iterable) else ())
            if isinstance(one, str)
        }

    def _fill_for_parts(
        self,
        tariffs: Sequence[Tariff | None] | Mapping[int, Tariff],
        extra: Mapping[str, object],
    ) -> None:
        self.extra = {key_of(name): Extra.of(name, values) for name, values in extra.items()}
        lengths = {len(column.values) for column in self.extra.values()}
        if not isinstance(tariffs, Mapping):
            lengths.add(len(tariffs) or len(self))
            tariffs = {at: tariff for at, tariff in enumerate(tariffs) if tariff is not None}
        if lengths - {len(self)}:
            raise InputError(f"every column needs one value for each of the {len(self)} items.")
        self.cost_breaks = dict(tariffs)
        for at, tariff in self.cost_breaks.items():
            if not isinstance(tariff, Tariff):
                remedy = "Give one such as AllUnits(80, 1.6) or Incremental(60, 0.5)."
                error = InputError(
                    f"{tariff!r:.60} is not a tariff.", "cost_breaks", at, remedy=remedy
                )
                raise self.locate(error)

    def _fill_suppliers(self, names: Sequence[str | None]) -> None:
        if isinstance(names, str) or len(names) not in (0, len(self)):
            raise InputError(f"supplier needs one name for each of the {len(self)} items.")
        named = tuple("" if name is None else str(name) for name in names)
        self.supplier = named if any(named) else ()

    def _check_names(self) -> None:
        seen: dict[str, int] = {}
        for index, name in enumerate(self._names):
            if not name.strip():
                raise InputError(
                    "the name is empty.", "item", index, remedy="Give every item a name."
                )
            if (first := seen.setdefault(name, index)) != index:
                other = self._place(first, None) if self._place else f"position {first + 1}"
                message = f"a duplicate of {other}. Merge the two, or rename one."
                raise InputError(message, "item", index)

    def _check_money(self) -> None:
        if is_set(self.salvage):
            sale = self.price + self.shortage_cost + self.leftover_cost
            message = (
                "salvage ({:g}) is above price + shortage_cost + leftover_cost ({:g}), so a "
                "leftover would be worth more than a sale. Lower the salvage or raise the price."
            )
            require(self.salvage <= sale * (1 + 1e-12), "salvage", message, self.salvage, sale)

    def _check_rules(self, columns: Mapping[str, Floats]) -> None:
        least, most, level, pack = (
            columns[name] for name in ("min_order", "max_order", "service_level", "pack_size")
        )
        if not any(map(is_set, (least, level, pack))):
            return
        message = "min_order ({:g}) is above max_order ({:g}). Change one of them."
        require((least <= most) | (most == 0), "min_order", message, least, most)
        message = "service_level is {:g}. Give a number up to 1, such as 0.9."
        require(level <= 1, "service_level", message, level)
        message = "pack_size is {:g}. Give 0.000001 or more, or leave it empty."
        require((pack == 0) | (pack >= 1e-6), "pack_size", message, pack)


def _column(values: Any, name: str) -> Floats:
    if OPTIONAL.get(name) != np.inf:
        return amounts(values, name)
    if values is np.inf:
        return np.array(values)
    unlimited = np.asarray(values) == np.inf
    return np.where(unlimited, np.inf, amounts(np.where(unlimited, 0, values), name))
